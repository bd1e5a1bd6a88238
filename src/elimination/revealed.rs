//! Dense factors in the form that the provers use.

use std::ops::Range;

use super::dense::{self, Pluq};
use super::sweep::{BlockSweep, Entries, Lines, Plan, UNUSED};
use super::tested::{self, free_share};
use crate::claim::Axis;
use crate::error::Error;
use crate::field::Field;
use crate::limits;
use crate::matrix::{Dense, Factorization, Pivots, Residues, Revealing, RowMut, Sparse, Sweep};

/// A matrix eliminated so as to reveal its rank profile matrix.
pub(crate) struct Revealed {
    /// Its `rows` and `cols` leave out the empty ones of a sparse matrix.
    pluq: Pluq,
    shape: (usize, usize),
    pivots: Pivots,
    inverses: Vec<u64>,
}

impl Revealed {
    /// A sparse matrix loses its empty rows and columns, and goes dense.
    pub fn new(a: Residues) -> Result<Self, Error> {
        match a {
            Residues::Dense(dense) => Self::of_dense(dense),
            Residues::Sparse(field, sparse) => Self::of_sparse(field, sparse),
        }
    }

    pub fn of_dense(a: Dense) -> Result<Self, Error> {
        let shape = (a.rows(), a.cols());
        Ok(Self::wrap(tested::eliminate(a)?, shape))
    }

    fn of_sparse(field: Field, mut a: Sparse) -> Result<Self, Error> {
        let shape = (a.rows(), a.cols());
        let (rows, cols) = a.compact();
        let (m, n) = (rows.len(), cols.len());
        limits::memory(
            Dense::bytes(field, m, n) + dense::workspace(field, m, n),
            || format!("dense elimination of the {m} × {n} non-empty rows and columns"),
        )?;
        let packed = a.to_dense(field);
        drop(a);
        let mut pluq = tested::eliminate(packed)?;
        pluq.rows
            .iter_mut()
            .for_each(|row| *row = rows[*row] as usize);
        pluq.cols
            .iter_mut()
            .for_each(|col| *col = cols[*col] as usize);
        Ok(Self::wrap(pluq, shape))
    }

    pub(super) fn wrap(pluq: Pluq, shape: (usize, usize)) -> Self {
        let pivots = Pivots {
            rows: pluq.rows[..pluq.rank].to_vec(),
            cols: pluq.cols[..pluq.rank].to_vec(),
            diagonal: (0..pluq.rank).map(|t| pluq.lu.get(t, t)).collect(),
        };
        let inverses = pluq.lu.field().inv_all(&pivots.diagonal);
        Self {
            pluq,
            shape,
            pivots,
            inverses,
        }
    }

    fn sweep<'a>(
        &self,
        lanes: usize,
        plan: Plan<impl Fn(Range<usize>) -> Lines<'a> + 'a>,
    ) -> Box<dyn Sweep + 'a> {
        Box::new(BlockSweep::new(self.pluq.lu.field(), lanes, plan))
    }

    /// Columns of L or rows of U from the last pivot down, as far as row or column `len`.
    ///
    /// The other factor's entries beside them meet only vectors that are not yet revealed.
    fn lines_from_last(&self, axis: Axis, responses: Range<usize>, len: usize) -> Lines<'_> {
        let (start, end) = (
            self.pluq.rank - responses.end,
            self.pluq.rank - responses.start,
        );
        let (rows, cols) = axis.orient((start..len, start..end));
        Lines {
            entries: Entries::Backwards(self.pluq.lu.view().part(rows, cols)),
            axis,
            start,
        }
    }

    /// Whole rows of U in any order, with the entries of L beside them cleared.
    fn upper_lines(&self, pivots: &[usize]) -> Lines<'_> {
        let start = pivots.iter().copied().min().unwrap_or(0);
        let mut rows = self
            .pluq
            .lu
            .gather(pivots.iter().copied(), start..self.pluq.lu.cols());
        for (line, &t) in pivots.iter().enumerate() {
            clear_prefix(rows.row_mut(line), t - start);
        }
        Lines {
            entries: Entries::Gathered(rows),
            axis: Axis::Rows,
            start,
        }
    }

    fn pivots_by_column(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.pluq.rank).collect();
        order.sort_unstable_by_key(|&t| self.pivots.cols[t]);
        order
    }
}

impl Factorization for Revealed {
    fn pivots(&self) -> &Pivots {
        &self.pivots
    }

    fn solve(&self, b: &Dense) -> Dense {
        let mut w = b.clone();
        self.pluq.solve_lower(&mut w);
        self.pluq.solve_upper(&mut w);
        w
    }

    fn complete_kernel(&self, v: &mut Dense) {
        let mut at_pivots = free_share(&self.pluq, v);
        self.pluq.solve_upper(&mut at_pivots);
        at_pivots.negate();
        v.scatter_rows(self.pivots.cols.iter().copied(), &at_pivots);
    }

    fn lower_sweep(&self, lanes: usize) -> Box<dyn Sweep + '_> {
        let len = self.pluq.rank;
        let fetch = move |responses| self.lines_from_last(Axis::Columns, responses, len);
        self.sweep(
            lanes,
            Plan {
                slots: (0..len).collect(),
                len,
                scales: vec![1; len],
                fetch,
            },
        )
    }

    fn upper_sweep(&self, lanes: usize) -> Box<dyn Sweep + '_> {
        let (len, scales) = (
            self.pluq.rank,
            self.inverses.iter().rev().copied().collect(),
        );
        let fetch = move |responses| self.lines_from_last(Axis::Rows, responses, len);
        self.sweep(
            lanes,
            Plan {
                slots: (0..len).collect(),
                len,
                scales,
                fetch,
            },
        )
    }
}

impl Revealing for Revealed {
    fn solve_transposed(&self, b: &Dense) -> Dense {
        let mut w = b.clone();
        self.pluq.solve_upper_transposed(&mut w);
        self.pluq.solve_lower_transposed(&mut w);
        w
    }

    fn kernel_sweep(&self, axis: Axis, lanes: usize) -> Box<dyn Sweep + '_> {
        let field = self.pluq.lu.field();
        let (_, kept) = axis.orient((&self.pluq.rows, &self.pluq.cols));
        let (slots, len) = (slots(kept, axis.orient(self.shape).1), kept.len());
        match axis {
            Axis::Rows => {
                let scales = vec![field.neg(1); self.pluq.rank];
                let fetch = move |responses| self.lines_from_last(Axis::Columns, responses, len);
                self.sweep(
                    lanes,
                    Plan {
                        slots,
                        len,
                        scales,
                        fetch,
                    },
                )
            }
            Axis::Columns => {
                let order: Vec<usize> = self.pivots_by_column().into_iter().rev().collect();
                let scales = order.iter().map(|&t| field.neg(self.inverses[t])).collect();
                let fetch = move |responses: Range<usize>| self.upper_lines(&order[responses]);
                self.sweep(
                    lanes,
                    Plan {
                        slots,
                        len,
                        scales,
                        fetch,
                    },
                )
            }
        }
    }

    fn echelon_sweep(&self, lanes: usize) -> Box<dyn Sweep + '_> {
        let (lu, len, order) = (&self.pluq.lu, self.pluq.rank, self.pivots_by_column());
        let fetch = move |responses: Range<usize>| {
            let pivots = &order[responses];
            let end = pivots.iter().max().map_or(0, |t| t + 1);
            let columns = Dense::from_rows(lu.field(), end, pivots.len(), |s, entries| {
                for (entry, &t) in entries.iter_mut().zip(pivots) {
                    *entry = if s <= t { lu.get(s, t) } else { 0 };
                }
            });
            Lines {
                entries: Entries::Gathered(columns),
                axis: Axis::Columns,
                start: 0,
            }
        };
        let plan = Plan {
            slots: (0..len).collect(),
            len,
            scales: vec![1; len],
            fetch,
        };
        Box::new(OverPivots {
            field: lu.field(),
            inverses: &self.inverses,
            inner: self.sweep(lanes, plan),
        })
    }

    fn factor_line(&self, axis: Axis, t: usize) -> Vec<u64> {
        let lu = &self.pluq.lu;
        let (_, kept) = axis.orient((&self.pluq.rows, &self.pluq.cols));
        let mut line = vec![0; axis.orient(self.shape).1];
        for (s, &index) in kept.iter().enumerate().skip(t + 1) {
            line[index] = match axis {
                Axis::Rows => lu.get(s, t),
                Axis::Columns => lu.field().mul(lu.get(t, s), self.inverses[t]),
            };
        }
        line
    }
}

/// Divides the vector at each pivot by that pivot, which makes the stored U a unit one.
struct OverPivots<'a> {
    field: Field,
    inverses: &'a [u64],
    inner: Box<dyn Sweep + 'a>,
}

impl Sweep for OverPivots<'_> {
    fn reveal(&mut self, t: usize, vector: &[u64]) {
        let divided: Vec<u64> = vector
            .iter()
            .map(|&lane| self.field.mul(lane, self.inverses[t]))
            .collect();
        self.inner.reveal(t, &divided);
    }

    fn respond(&mut self, t: usize, vector: &mut [u64]) {
        self.inner.respond(t, vector);
    }
}

/// For each index below `len`, its place in `kept`.
fn slots(kept: &[usize], len: usize) -> Vec<usize> {
    let mut slots = vec![UNUSED; len];
    kept.iter()
        .enumerate()
        .for_each(|(slot, &index)| slots[index] = slot);
    slots
}

/// `len` is less than the row's length.
fn clear_prefix(row: RowMut<'_>, len: usize) {
    match row {
        RowMut::Bits(words) => {
            words[..len / 64].fill(0);
            words[len / 64] &= u64::MAX << (len % 64);
        }
        RowMut::Halves(entries) => entries[..len].fill(0),
        RowMut::Words(entries) => entries[..len].fill(0),
    }
}
