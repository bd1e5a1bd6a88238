//! Elimination by halving the rows: eliminate the top, update the bottom, eliminate the bottom.
//!
//! Each row in turn takes its leftmost non-zero entry as a pivot, and the other columns keep their
//! order. That is what reveals the rank profile matrix.

use std::ops::Range;

use super::shuffle::Shuffle;
use super::triangular::halfway;
use super::{PivotRows, Pluq};
use crate::context::Buffer;
use crate::error::Error;
use crate::kernel::Kernel;
use crate::matrix::{Dense, Elements};

/// An elimination under way.
///
/// The pivots so far are on the diagonal of `lu`. Next come the rows that were found to have no
/// pivot, in any order, and then those not yet reached, in their first order.
pub(super) struct Elimination<'a> {
    pub kernel: Kernel<'a>,
    pub lu: Dense,
    pub rows: Buffer<usize>,
    pub cols: Buffer<usize>,
    /// One for each pivot.
    pub inverses: Elements,
}

pub(super) fn eliminate(kernel: Kernel, a: Dense) -> Result<Pluq, Error> {
    let mut state = Elimination {
        kernel,
        rows: kernel.cx.collect(0..a.rows())?,
        cols: kernel.cx.collect(0..a.cols())?,
        inverses: Elements::new(kernel.field, kernel.cx),
        lu: a,
    };
    state.eliminate(0..state.rows.len())?;
    state.sort_dependent_rows()?;
    Ok(Pluq {
        rank: state.rank(),
        lu: state.lu,
        rows: state.rows,
        cols: state.cols,
    })
}

impl Elimination<'_> {
    pub fn rank(&self) -> usize {
        self.inverses.len()
    }

    pub fn swap_rows(&mut self, low: usize, high: usize) {
        self.rows.swap(low, high);
        self.lu.view_mut().swap_rows(low, high);
    }

    /// Finds the pivots of `rows`, which all earlier pivots have updated. Columns move in these rows
    /// alone: the caller moves them in the others.
    fn eliminate(&mut self, rows: Range<usize>) -> Result<(), Error> {
        if self.rank() == self.cols.len() {
            return Ok(());
        }
        if rows.len() <= self.kernel.cutoffs.panel {
            return self.eliminate_panel(rows);
        }
        if self.eliminate_by_window(rows.clone())? {
            return Ok(());
        }
        // Halves of whole words keep the pivots of a generic matrix in whole words.
        let unit = self.kernel.storage().alignment();
        let height = halfway(rows.len(), if rows.len() > unit { unit } else { 1 });
        let (first, middle) = (self.rank(), rows.start + height);
        self.eliminate(rows.start..middle)?;
        let (pivots, bottom) = (first..self.rank(), middle..rows.end);
        if pivots.is_empty() {
            return self.eliminate(bottom);
        }
        self.follow_pivots(first, bottom.clone())?;
        self.update(pivots.clone(), bottom.clone())?;
        self.eliminate(bottom)?;
        self.follow_pivots(pivots.end, pivots)
    }

    /// Moves the columns of `rows` as the pivots from `first` on have moved them.
    fn follow_pivots(&mut self, first: usize, rows: Range<usize>) -> Result<(), Error> {
        match Shuffle::new(&self.cols, first..self.rank(), self.kernel.cx)? {
            Some(shuffle) => shuffle.apply(self.kernel, &mut self.lu.view_mut().part(rows, ..)),
            None => Ok(()),
        }
    }

    fn update(&mut self, pivots: Range<usize>, rows: Range<usize>) -> Result<(), Error> {
        let lead = pivots.start % self.kernel.storage().alignment();
        let mut lu = self.lu.view_mut();
        let mut lu = lu.part(..rows.end, pivots.start - lead..);
        let (above, mut below) = lu.split_rows(rows.start);
        let pivot_rows = PivotRows {
            rows: above.view().part(pivots.clone(), ..),
            lead,
            inverses: self.inverses.run(pivots),
        };
        pivot_rows.reduce(self.kernel, &mut below)
    }

    fn sort_dependent_rows(&mut self) -> Result<(), Error> {
        let (rank, cx) = (self.rank(), self.kernel.cx);
        let mut sorted = cx.copied(&self.rows[rank..])?;
        sorted.sort_unstable();
        for row in rank..self.rows.len() {
            cx.check_cancelled()?;
            while self.rows[row] != sorted[row - rank] {
                let place = sorted.partition_point(|&other| other < self.rows[row]);
                self.swap_rows(row, rank + place);
            }
        }
        Ok(())
    }
}
