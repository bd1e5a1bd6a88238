//! What the provers ask of the factors. Each answer reads a factor once, a line at a time.

use super::factors::Echelon;
use super::lines::Entries;
use crate::claim::Axis;
use crate::context::Context;
use crate::elimination::sparse::pivot_block::NONE;
use crate::error::Error;
use crate::field::Arithmetic;
use crate::kernel::{LaneTable, Line};
use crate::matrix::{Dense, Elements, Factorization, InMemory, NewSweep, Pivots, Revealing, Sweep};

impl Factorization for Echelon {
    fn pivots(&self) -> &Pivots {
        &self.pivots
    }

    fn solve(&self, mut b: Dense, cx: &Context) -> Result<Dense, Error> {
        let (mut vector, mut spare) = (self.field.zeros(b.cols()), Entries::new(&self.field, cx));
        let (mut middle, mut w) = (self.by_pivot(b.cols(), cx)?, self.by_column(b.cols(), cx)?);
        for (t, &row) in self.pivots.rows[..b.rows()].iter().enumerate() {
            cx.check_cancelled()?;
            b.read_row(t, &mut vector);
            middle.subtract_product(self.lower.get(row, &mut spare)?, &mut vector);
            middle.set(t, &vector);
        }
        for t in (0..b.rows()).rev() {
            middle.take(t, &mut vector);
            self.back_substitute(t, &mut w, &mut vector, &mut spare, cx)?;
            w.set(self.pivots.cols[t], &vector);
            b.write_row(t, &vector);
        }
        Ok(b)
    }

    fn complete_kernel(&self, v: &mut Dense, cx: &Context) -> Result<(), Error> {
        let is_pivot = |col| self.pivot_of[col] != NONE;
        complete(self.kernel_sweep(Axis::Columns, v.cols(), cx)?, is_pivot, v)
    }

    fn lower_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.sweep(Kind::Lower, lanes, cx)
    }

    fn upper_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.sweep(Kind::Upper, lanes, cx)
    }
}

impl Revealing for Echelon {
    fn solve_transposed(&self, mut b: Dense, cx: &Context) -> Result<Dense, Error> {
        let (mut vector, mut spare) = (self.field.zeros(b.cols()), Entries::new(&self.field, cx));
        let (mut given, mut w) = (self.by_column(b.cols(), cx)?, self.by_pivot(b.cols(), cx)?);
        for (t, &col) in self.pivots.cols.iter().enumerate() {
            b.read_row(t, &mut vector);
            given.set(col, &vector);
        }
        self.reduce(&mut given, &mut w, cx)?;
        for (t, &row) in self.pivots.rows.iter().enumerate().rev() {
            cx.check_cancelled()?;
            w.take(t, &mut vector);
            w.subtract_multiples(self.lower.get(row, &mut spare)?, &vector);
            b.write_row(t, &vector);
        }
        Ok(b)
    }

    fn kernel_sweep<'a>(&'a self, axis: Axis, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.sweep(Kind::kernel(axis), lanes, cx)
    }

    fn echelon_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.sweep(Kind::Echelon, lanes, cx)
    }
}

impl InMemory for Echelon {
    fn multipliers_below(&self, cx: &Context) -> Result<Elements, Error> {
        let below = |t: usize| (self.pivots.rows[t] + 1, t);
        self.lower
            .entries_at(self.pivots.rank(), below, &self.field, cx)
    }
}

/// Fills in the vectors of `v` at the pivots, by a kernel sweep.
pub(super) fn complete(
    mut kernel: Box<dyn Sweep + '_>,
    is_pivot: impl Fn(usize) -> bool,
    v: &mut Dense,
) -> Result<(), Error> {
    let mut vector = v.field().zeros(v.cols());
    for index in (0..v.rows()).rev() {
        if is_pivot(index) {
            kernel.respond(index, &mut vector)?;
            v.write_row(index, &vector);
        }
        v.read_row(index, &mut vector);
        kernel.reveal(index, &vector)?;
    }
    Ok(())
}

/// Those that respond with a row of U keep the vectors that are revealed. The others keep the
/// negated responses so far, and subtract a row of their factor at each vector.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Upper,
    ColumnKernel,
    Echelon,
    /// The same, but asked for the response at any column.
    EchelonByColumn,
    Lower,
    RowKernel,
}

impl Kind {
    pub fn kernel(axis: Axis) -> Self {
        axis.orient((Self::RowKernel, Self::ColumnKernel)).1
    }
}

struct LineSweep<'a> {
    factors: &'a Echelon,
    kind: Kind,
    table: LaneTable,
    /// The negated sum of the skipped rows of A times their vectors, less what has been answered.
    skipped: Option<LaneTable>,
    spare: Entries,
    cx: &'a Context,
}

impl Echelon {
    pub fn sweep<'a>(&'a self, kind: Kind, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        Ok(Box::new(LineSweep {
            factors: self,
            kind,
            table: match kind {
                Kind::Lower | Kind::RowKernel => self.by_pivot(lanes, cx)?,
                _ => self.by_column(lanes, cx)?,
            },
            skipped: None,
            spare: Entries::new(&self.field, cx),
            cx,
        }))
    }
}

impl Sweep for LineSweep<'_> {
    fn reveal(&mut self, index: usize, vector: &[u64]) -> Result<(), Error> {
        self.cx.check_cancelled()?;
        let (factors, table, spare) = (self.factors, &mut self.table, &mut self.spare);
        let Echelon { pivots, lower, .. } = factors;
        match self.kind {
            Kind::Upper => table.set(pivots.cols[index], vector),
            Kind::ColumnKernel => table.set(index, vector),
            Kind::Echelon | Kind::EchelonByColumn => {
                let (indices, values) = (&[pivots.cols[index] as u32], factors.field.one());
                table.subtract_multiples(Line { indices, values }, vector);
                let mut divided = vector.to_vec();
                factors.field.scale(&mut divided, &factors.inverses[index]);
                table.subtract_multiples(factors.upper.get(index, spare)?, &divided);
            }
            Kind::Lower => table.subtract_multiples(lower.get(pivots.rows[index], spare)?, vector),
            Kind::RowKernel if factors.is_skipped[index] => {
                let sum = match &mut self.skipped {
                    Some(sum) => sum,
                    none => none.insert(factors.by_column(table.lanes(), self.cx)?),
                };
                sum.subtract_multiples(factors.row(index), vector);
            }
            Kind::RowKernel => table.subtract_multiples(lower.get(index, spare)?, vector),
        }
        Ok(())
    }

    fn respond(&mut self, index: usize, vector: &mut [u64]) -> Result<(), Error> {
        let (factors, table, cx) = (self.factors, &mut self.table, self.cx);
        vector.fill(0);
        match self.kind {
            Kind::Upper => factors.back_substitute(index, table, vector, &mut self.spare, cx)?,
            Kind::ColumnKernel => {
                let t = factors.pivot_of[index] as usize;
                return factors.back_substitute(t, table, vector, &mut self.spare, cx);
            }
            Kind::Echelon => table.take(factors.pivots.cols[index], vector),
            Kind::Lower | Kind::EchelonByColumn => table.take(index, vector),
            Kind::RowKernel => {
                let t = factors.pivots.rows.partition_point(|&row| row < index);
                // Where no other row of U has the pivot's column, the sum shows its multiplier there.
                let is_shared = factors.is_shared[factors.pivots.cols[t]];
                if let Some(mut sum) = self.skipped.take_if(|_| is_shared) {
                    factors.reduce(&mut sum, table, cx)?;
                }
                table.take(t, vector);
                if let Some(sum) = &mut self.skipped {
                    let mut multiplier = vector.to_vec();
                    factors.clear_column(t, sum, &mut multiplier, &mut self.spare)?;
                    factors.field.add_assign(vector, &multiplier);
                }
                return Ok(());
            }
        }
        factors.field.negate(vector);
        Ok(())
    }
}
