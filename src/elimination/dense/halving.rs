//! Elimination by halving the rows: eliminate the top, update the bottom, eliminate the bottom.
//!
//! Each row in turn takes its leftmost non-zero entry as a pivot, and the other columns keep their
//! order. That is what reveals the rank profile matrix.

use std::ops::Range;

use super::Pluq;
use super::shuffle::Shuffle;
use super::triangle::{halfway, solve_on_right};
use crate::kernel::{Kernel, Sign, Storage};
use crate::matrix::Dense;

/// An elimination under way.
///
/// The pivots so far are on the diagonal of `lu`. Next come the rows that were found to have no
/// pivot, in any order, and then those not yet reached, in their first order.
pub(super) struct Elimination {
    pub kernel: Kernel,
    pub lu: Dense,
    pub rows: Vec<usize>,
    pub cols: Vec<usize>,
    /// One for each pivot.
    pub inverses: Vec<u64>,
}

pub(super) fn eliminate(kernel: Kernel, a: Dense) -> Pluq {
    let mut state = Elimination {
        kernel,
        rows: (0..a.rows()).collect(),
        cols: (0..a.cols()).collect(),
        inverses: Vec::with_capacity(a.rows().min(a.cols())),
        lu: a,
    };
    state.eliminate(0..state.rows.len());
    state.sort_dependent_rows();
    Pluq {
        rank: state.rank(),
        lu: state.lu,
        rows: state.rows,
        cols: state.cols,
    }
}

impl Elimination {
    pub fn rank(&self) -> usize {
        self.inverses.len()
    }

    pub fn swap_rows(&mut self, low: usize, high: usize) {
        self.rows.swap(low, high);
        self.lu.view_mut().swap_rows(low, high);
    }

    /// Finds the pivots of `rows`, which all earlier pivots have updated. Columns move in these rows
    /// alone: the caller moves them in the others.
    fn eliminate(&mut self, rows: Range<usize>) {
        if self.rank() == self.cols.len() {
            return;
        }
        if rows.len() <= self.kernel.cutoffs.slab {
            return self.eliminate_slab(rows);
        }
        let (first, middle) = (self.rank(), rows.start + halfway(rows.len(), 1));
        self.eliminate(rows.start..middle);
        let (pivots, bottom) = (first..self.rank(), middle..rows.end);
        if pivots.is_empty() {
            return self.eliminate(bottom);
        }
        self.follow_pivots(first, bottom.clone());
        match self.kernel.storage() {
            Storage::Bits => self.update_bits(pivots.clone(), bottom.clone()),
            _ => self.update(pivots.clone(), bottom.clone()),
        }
        self.eliminate(bottom);
        self.follow_pivots(pivots.end, pivots);
    }

    /// Moves the columns of `rows` as the pivots from `first` on have moved them.
    fn follow_pivots(&mut self, first: usize, rows: Range<usize>) {
        if let Some(shuffle) = Shuffle::new(&self.cols, first..self.rank()) {
            shuffle.apply(self.kernel, &mut self.lu.view_mut().part(rows, ..));
        }
    }

    /// With the pivots' rows [a00 a01] and `rows` [a10 a11]: a10 ← a10·a00⁻¹, a11 −= a10·a01.
    fn update(&mut self, pivots: Range<usize>, rows: Range<usize>) {
        let mut lu = self.lu.view_mut();
        let mut lu = lu.part(..rows.end, pivots.start..);
        let (above, mut below) = lu.split_rows(rows.start);
        let top = above.view().part(pivots.clone(), ..);
        let (a00, a01) = (top.part(.., ..pivots.len()), top.part(.., pivots.len()..));
        let (mut a10, mut a11) = below.split_cols(pivots.len());
        solve_on_right(self.kernel, &mut a10, a00, &self.inverses[pivots]);
        self.kernel
            .add_product(&mut a11, Sign::Minus, a10.view(), a01);
    }

    /// As [`Self::update`], through copies, since the pivots may start and end inside a word.
    fn update_bits(&mut self, pivots: Range<usize>, rows: Range<usize>) {
        let mut a10 = self.lu.gather(rows.clone(), pivots.clone());
        let a00 = self.lu.gather(pivots.clone(), pivots.clone());
        solve_on_right(
            self.kernel,
            &mut a10.view_mut(),
            a00.view(),
            &self.inverses[pivots.clone()],
        );
        drop(a00);

        let mut lu = self.lu.view_mut();
        for (row, words) in rows.clone().zip(a10.view().each_row()) {
            overwrite_bits(lu.row(row), pivots.clone(), words);
        }
        if pivots.end < self.cols.len() {
            let (lead, start) = (pivots.end % 64, pivots.end / 64 * 64);
            let mut a01 = self.lu.gather(pivots, start..self.cols.len());
            let mut a01 = a01.view_mut();
            (0..a01.rows()).for_each(|row| a01.row::<u64>(row)[0] &= u64::MAX << lead);
            let mut lu = self.lu.view_mut();
            self.kernel.add_product(
                &mut lu.part(rows, start..),
                Sign::Minus,
                a10.view(),
                a01.view(),
            );
        }
    }

    fn sort_dependent_rows(&mut self) {
        let rank = self.rank();
        let mut sorted = self.rows[rank..].to_vec();
        sorted.sort();
        for row in rank..self.rows.len() {
            while self.rows[row] != sorted[row - rank] {
                let place = sorted.partition_point(|&other| other < self.rows[row]);
                self.swap_rows(row, rank + place);
            }
        }
    }
}

/// Puts the bits of `from`, which has zeros past them, in the columns `cols` of a row.
fn overwrite_bits(row: &mut [u64], cols: Range<usize>, from: &[u64]) {
    let (first, last, shift) = (cols.start / 64, (cols.end - 1) / 64, cols.start % 64);
    let after = row[last] & !(u64::MAX >> (cols.end.wrapping_neg() % 64));
    let mut carried = row[first] & !(u64::MAX << shift);
    for (index, word) in row[first..=last].iter_mut().enumerate() {
        let shifted = u128::from(from.get(index).copied().unwrap_or(0)) << shift;
        *word = carried | shifted as u64;
        carried = (shifted >> 64) as u64;
    }
    row[last] |= after;
}
