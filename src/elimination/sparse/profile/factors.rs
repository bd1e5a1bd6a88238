//! The factors of the rows in order, their test, and substitution in them.

use super::blocks::Block;
use super::lines::{Entries, Lines};
use crate::context::{Buffer, Context};
use crate::elimination::sparse::pivot_block::NONE;
use crate::elimination::tested::test_lanes;
use crate::error::Error;
use crate::field::{Arithmetic, Field, Sampler, is_zero};
use crate::kernel::{LaneTable, Line};
use crate::matrix::{Elements, Pivots, Sparse, Values};

/// A = L·U, as the dense elimination has them: L has ones at the pivots, and U the pivots themselves.
pub(super) struct Echelon {
    pub field: Field,
    pub a: Sparse,
    pub pivots: Pivots,
    pub inverses: Elements,
    /// For each column, its pivot or [`NONE`].
    pub pivot_of: Buffer<u32>,
    /// For each row of A, the multipliers of earlier pivots.
    pub lower: Lines,
    /// For each row, whether it was seen to be dependent without finding its multipliers. The row
    /// after a pivot's never is.
    pub is_skipped: Buffer<bool>,
    /// For each pivot, the other entries of its row, by column of A.
    pub upper: Lines,
    /// For each column, whether a row of U may have an entry there besides its own pivot.
    pub is_shared: Buffer<bool>,
    /// In the order of their pivots.
    pub blocks: Buffer<Block>,
}

impl Echelon {
    /// With no row reduced yet.
    pub fn new(field: &Field, a: Sparse, cx: &Context) -> Result<Self, Error> {
        Ok(Self {
            field: field.clone(),
            pivots: Pivots::none(field, cx),
            inverses: Elements::new(field, cx),
            pivot_of: cx.filled(NONE, a.cols())?,
            lower: Lines::new(field, cx),
            is_skipped: cx.zeroed(a.rows())?,
            is_shared: cx.zeroed(a.cols())?,
            upper: Lines::new(field, cx),
            blocks: cx.buffer(),
            a,
        })
    }

    pub fn add_pivot(&mut self, row: usize, col: u32, value: &[u64]) -> Result<(), Error> {
        let t = self.pivots.rank();
        self.pivot_of[col as usize] = t as u32;
        self.pivots.rows.push(row)?;
        self.pivots.cols.push(col as usize)?;
        self.pivots.diagonal.push(value)?;
        self.inverses.push(value)?;
        self.field.invert(self.inverses.at_mut(t));
        Ok(())
    }

    /// A row of A.
    pub fn row(&self, row: usize) -> Line<'_> {
        let (indices, values) = (self.a.columns(row), self.a.values(row));
        Line { indices, values }
    }

    pub fn mark_shared(&mut self, columns: &[u32]) {
        (columns.iter()).for_each(|&col| self.is_shared[col as usize] = true);
    }

    /// Zeros, with a slot for each column.
    pub fn by_column(&self, lanes: usize, cx: &Context) -> Result<LaneTable, Error> {
        LaneTable::new(&self.field, self.a.cols(), lanes, cx)
    }

    /// Zeros, with a slot for each pivot.
    pub fn by_pivot(&self, lanes: usize, cx: &Context) -> Result<LaneTable, Error> {
        LaneTable::new(&self.field, self.pivots.rank(), lanes, cx)
    }

    /// A uniform vector for each column.
    pub fn random_vectors(
        &self,
        lanes: usize,
        sampler: &mut Sampler,
        cx: &Context,
    ) -> Result<LaneTable, Error> {
        let (mut table, mut vector) = (self.by_column(lanes, cx)?, self.field.zeros(lanes));
        for col in 0..self.a.cols() {
            cx.check_cancelled()?;
            sampler.fill(&self.field, &mut vector);
            table.set(col, &vector);
        }
        Ok(table)
    }

    /// Replaces `vector` by the one at pivot t's column that makes row t of U·`known` equal to it.
    pub fn back_substitute(
        &self,
        t: usize,
        known: &mut LaneTable,
        vector: &mut [u64],
        spare: &mut Entries,
        cx: &Context,
    ) -> Result<(), Error> {
        cx.check_cancelled()?;
        known.subtract_product(self.upper.get(t, spare)?, vector);
        self.field.scale(vector, &self.inverses[t]);
        Ok(())
    }

    /// Clears the pivots' columns of `by_column` with the rows of U, and adds the multipliers to
    /// `by_pivot`.
    pub fn reduce(
        &self,
        by_column: &mut LaneTable,
        by_pivot: &mut LaneTable,
        cx: &Context,
    ) -> Result<(), Error> {
        let (mut vector, mut spare) = (
            self.field.zeros(by_column.lanes()),
            Entries::new(&self.field, cx),
        );
        let minus_one = self.field.minus_one();
        for t in 0..self.pivots.rank() {
            cx.check_cancelled()?;
            if self.clear_column(t, by_column, &mut vector, &mut spare)? {
                let (indices, values) = (&[t as u32], &minus_one);
                by_pivot.subtract_multiples(Line { indices, values }, &vector);
            }
        }
        Ok(())
    }

    /// Clears the column of pivot `t` with its row of U. Returns whether the multiplier is non-zero.
    pub fn clear_column(
        &self,
        t: usize,
        by_column: &mut LaneTable,
        multiplier: &mut [u64],
        spare: &mut Entries,
    ) -> Result<bool, Error> {
        by_column.take(self.pivots.cols[t], multiplier);
        if is_zero(multiplier) {
            return Ok(false);
        }
        self.field.scale(multiplier, &self.inverses[t]);
        by_column.subtract_multiples(self.upper.get(t, spare)?, multiplier);
        Ok(true)
    }

    /// Tests that A·x = L·U·x in the rows that are done, for random x. Skipped rows have passed a test of their own.
    pub fn check(&self, sampler: &mut Sampler, cx: &Context) -> Result<(), Error> {
        let (field, lanes) = (&self.field, test_lanes(&self.field));
        let (mut x, mut image) = (
            self.random_vectors(lanes, sampler, cx)?,
            self.by_pivot(lanes, cx)?,
        );
        let (mut vector, mut spare) = (field.zeros(lanes), Entries::new(field, cx));
        let mut pivots = self.pivots.positions().enumerate().peekable();
        for row in (0..self.lower.len()).filter(|&row| !self.is_skipped[row]) {
            cx.check_cancelled()?;
            x.subtract_product(self.row(row), &mut vector);
            field.negate(&mut vector);
            image.subtract_product(self.lower.get(row, &mut spare)?, &mut vector);
            if let Some((t, (_, col))) = pivots.next_if(|(_, pivot)| pivot.0 == row) {
                image.set(t, &vector);
                x.subtract_product(self.upper.get(t, &mut spare)?, &mut vector);
                let (indices, values) = (&[col as u32], &self.pivots.diagonal[t]);
                x.subtract_product(Line { indices, values }, &mut vector);
            }
            if !is_zero(&vector) {
                let fault = "the sparse factors do not multiply back to the matrix";
                return Err(Error::Fault(fault.into()));
            }
        }
        Ok(())
    }
}
