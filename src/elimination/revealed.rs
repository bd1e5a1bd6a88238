//! Dense factors in the form that the provers use.

use std::ops::Range;

use super::dense::{Factor, Pluq};
use super::sweep::{Entries, Lines, Plan, UNUSED};
use super::tested::{self, free_share};
use crate::claim::Axis;
use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::field::{Arithmetic, Field};
use crate::kernel::pick_upper_columns;
use crate::matrix::indices::ascending;
use crate::matrix::{
    Dense, Elements, Factorization, InMemory, NewSweep, Pivots, Residues, Revealing, Sparse, Sweep,
};

/// A matrix eliminated so as to reveal its rank profile matrix.
pub(crate) struct Revealed {
    /// Its `rows` and `cols` leave out the empty ones of a sparse matrix.
    pluq: Pluq,
    shape: (usize, usize),
    pivots: Pivots,
    inverses: Elements,
}

impl Revealed {
    /// A sparse matrix loses its empty rows and columns, and goes dense.
    pub fn new(a: Residues, cx: &Context) -> Result<Self, Error> {
        match a {
            Residues::Dense(dense) => Self::of_dense(dense, cx),
            Residues::Sparse(field, sparse) => Self::of_sparse(&field, sparse, cx),
        }
    }

    pub fn of_dense(a: Dense, cx: &Context) -> Result<Self, Error> {
        let shape = (a.rows(), a.cols());
        Self::wrap(tested::eliminate(a, cx)?, shape, cx)
    }

    fn of_sparse(field: &Field, mut a: Sparse, cx: &Context) -> Result<Self, Error> {
        let shape = (a.rows(), a.cols());
        let (rows, cols) = a.compact(cx)?;
        let dense = a.to_dense(field, cx).map_err(|error| {
            let (m, n) = (rows.len(), cols.len());
            error.during(&format!(
                "dense elimination of the {m} × {n} non-empty rows and columns"
            ))
        })?;
        drop(a);
        let mut pluq = tested::eliminate(dense, cx)?;
        (pluq.rows.iter_mut()).for_each(|row| *row = rows[*row] as usize);
        (pluq.cols.iter_mut()).for_each(|col| *col = cols[*col] as usize);
        Self::wrap(pluq, shape, cx)
    }

    pub(super) fn wrap(pluq: Pluq, shape: (usize, usize), cx: &Context) -> Result<Self, Error> {
        let pivots = Pivots {
            rows: cx.copied(&pluq.rows[..pluq.rank])?,
            cols: cx.copied(&pluq.cols[..pluq.rank])?,
            diagonal: pluq.lu.diagonal(pluq.rank, cx)?,
        };
        Ok(Self {
            inverses: pivots.diagonal.inverses(pluq.lu.field(), cx)?,
            pluq,
            shape,
            pivots,
        })
    }

    fn field(&self) -> &Field {
        self.pluq.lu.field()
    }

    /// Row t of the unit U with an entry for each column of A, or for [`Axis::Rows`] column t of
    /// the unit L with an entry for each row. The entries at pivots up to t are unspecified.
    pub fn factor_line(&self, axis: Axis, t: usize, cx: &Context) -> Result<Elements, Error> {
        let (_, kept) = axis.orient((&self.pluq.rows, &self.pluq.cols));
        let mut line = Elements::zeroed(self.field(), axis.orient(self.shape).1, cx)?;
        for (s, &index) in kept.iter().enumerate().skip(t + 1) {
            let (row, col) = axis.orient((t, s));
            self.pluq.lu.view().read(row, col, line.at_mut(index));
        }
        if axis == Axis::Columns {
            self.field().scale(line.vector_mut(), &self.inverses[t]);
        }
        Ok(line)
    }

    /// The plan that answers with the columns of L or the rows of U, from the last pivot down and as
    /// far as row or column `len`.
    ///
    /// The other factor's entries beside them meet only vectors that are not yet revealed.
    fn plan_downwards(
        &self,
        axis: Axis,
        slots: Buffer<usize>,
        len: usize,
        scales: Elements,
    ) -> Plan<'_> {
        let fetch = Box::new(move |responses: Range<usize>| {
            let (start, end) = (
                self.pluq.rank - responses.end,
                self.pluq.rank - responses.start,
            );
            let (rows, cols) = axis.orient((start..len, start..end));
            let entries = Entries::Backwards(self.pluq.lu.view().part(rows, cols));
            Ok(Lines {
                entries,
                axis,
                start,
            })
        });
        Plan {
            slots,
            len,
            scales,
            fetch,
        }
    }

    /// Whole rows of U in any order, with the entries of L beside them cleared.
    fn upper_lines<'a>(&self, pivots: &[usize], cx: &Context) -> Result<Lines<'a>, Error> {
        let (lu, start) = (&self.pluq.lu, pivots.iter().copied().min().unwrap_or(0));
        let mut rows = lu.gather(pivots.iter().copied(), start..lu.cols(), cx)?;
        for (line, &t) in pivots.iter().enumerate() {
            rows.view_mut().clear_start(line, t - start);
        }
        Ok(Lines {
            entries: Entries::Gathered(rows),
            axis: Axis::Rows,
            start,
        })
    }

    /// Whole columns of U in any order, with the entries of L below them cleared.
    fn upper_columns<'a>(&self, pivots: &[usize], cx: &Context) -> Result<Lines<'a>, Error> {
        let end = pivots.iter().max().map_or(0, |t| t + 1);
        let mut columns = Dense::zeros(self.field(), end, pivots.len(), cx)?;
        let lu = self.pluq.lu.view().part(..end, ..);
        pick_upper_columns(&mut columns.view_mut(), lu, pivots);
        Ok(Lines {
            entries: Entries::Gathered(columns),
            axis: Axis::Columns,
            start: 0,
        })
    }
}

impl Factorization for Revealed {
    fn pivots(&self) -> &Pivots {
        &self.pivots
    }

    fn solve(&self, mut b: Dense, cx: &Context) -> Result<Dense, Error> {
        self.pluq.solve_minor(&mut b, cx).map(|()| b)
    }

    fn complete_kernel(&self, v: &mut Dense, cx: &Context) -> Result<(), Error> {
        let mut at_pivots = free_share(&self.pluq, v, cx)?;
        self.pluq.solve(Factor::Upper, &mut at_pivots, cx)?;
        at_pivots.negate(cx)?;
        v.scatter_rows(self.pivots.cols.iter().copied(), &at_pivots);
        Ok(())
    }

    fn lower_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        let rank = self.pluq.rank;
        let ones = Elements::repeated(self.field().one(), rank, cx)?;
        (self.plan_downwards(Axis::Columns, cx.collect(0..rank)?, rank, ones)).start(
            self.field(),
            lanes,
            cx,
        )
    }

    fn upper_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        let rank = self.pluq.rank;
        let scales = self.inverses.gather((0..rank).rev(), cx)?;
        (self.plan_downwards(Axis::Rows, cx.collect(0..rank)?, rank, scales)).start(
            self.field(),
            lanes,
            cx,
        )
    }
}

impl Revealing for Revealed {
    fn solve_transposed(&self, mut b: Dense, cx: &Context) -> Result<Dense, Error> {
        self.pluq.solve_minor_transposed(&mut b, cx).map(|()| b)
    }

    fn kernel_sweep<'a>(&'a self, axis: Axis, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        let field = self.field();
        let (_, kept) = axis.orient((&self.pluq.rows, &self.pluq.cols));
        let (mut slots, len) = (cx.filled(UNUSED, axis.orient(self.shape).1)?, kept.len());
        (kept.iter().enumerate()).for_each(|(slot, &index)| slots[index] = slot);
        let plan = match axis {
            Axis::Rows => {
                let scales = Elements::repeated(&field.minus_one(), self.pluq.rank, cx)?;
                self.plan_downwards(Axis::Columns, slots, len, scales)
            }
            Axis::Columns => {
                let mut order = ascending(&self.pivots.cols, cx)?;
                order.reverse();
                let mut scales = self.inverses.gather(order.iter().copied(), cx)?;
                field.negate(scales.vector_mut());
                let fetch = Box::new(move |responses| self.upper_lines(&order[responses], cx));
                Plan {
                    slots,
                    len,
                    scales,
                    fetch,
                }
            }
        };
        plan.start(field, lanes, cx)
    }

    fn echelon_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        let (field, len, order) = (
            self.field(),
            self.pluq.rank,
            ascending(&self.pivots.cols, cx)?,
        );
        let plan = Plan {
            slots: cx.collect(0..len)?,
            len,
            scales: Elements::repeated(field.one(), len, cx)?,
            fetch: Box::new(move |responses| self.upper_columns(&order[responses], cx)),
        };
        Ok(Box::new(OverPivots {
            factors: self,
            inner: plan.start(field, lanes, cx)?,
        }))
    }
}

impl InMemory for Revealed {
    fn multipliers_below(&self, cx: &Context) -> Result<Elements, Error> {
        let Pluq { lu, rows, rank, .. } = &self.pluq;
        let mut multipliers = Elements::zeroed(self.field(), *rank, cx)?;
        for (t, row) in rows[..*rank].iter().enumerate() {
            if let Ok(place) = rows[*rank..].binary_search(&(row + 1)) {
                lu.view().read(rank + place, t, multipliers.at_mut(t));
            }
        }
        Ok(multipliers)
    }
}

/// Divides the vector at each pivot by that pivot, which makes the stored U a unit one.
struct OverPivots<'a> {
    factors: &'a Revealed,
    inner: Box<dyn Sweep + 'a>,
}

impl Sweep for OverPivots<'_> {
    fn reveal(&mut self, t: usize, vector: &[u64]) -> Result<(), Error> {
        let mut divided = vector.to_vec();
        (self.factors.field()).scale(&mut divided, &self.factors.inverses[t]);
        self.inner.reveal(t, &divided)
    }

    fn respond(&mut self, t: usize, vector: &mut [u64]) -> Result<(), Error> {
        self.inner.respond(t, vector)
    }
}
