//! The search for a large triangular set of pivots, from the pattern alone.
//!
//! A row with one open column left is a pivot, and closes that column. When there is no such row,
//! one with the fewest gives up all but one to the Schur complement, which closes them too. Rows are
//! taken in the order that they became light, so the closed columns spread as one front: a band
//! gives up about its width, and a grid one of its sides, however they are shuffled.

use std::collections::VecDeque;

use super::triangle::{Positions, transposed};
use crate::matrix::Sparse;

/// The better of the searches by rows and by columns, or the first if it leaves only `few` pivots
/// to be found. Each is linear in the non-zeros.
pub(super) fn search(a: &Sparse, transpose: &Sparse, few: usize) -> Positions {
    let by_rows = by_rows(a, transpose);
    if by_rows.len() + few >= a.rows().min(a.cols()) {
        return by_rows;
    }
    let by_cols = transposed(&self::by_rows(transpose, a));
    std::cmp::max_by_key(by_cols, by_rows, Vec::len)
}

fn by_rows(a: &Sparse, transpose: &Sparse) -> Positions {
    // A column with one entry gives a pivot that no other row depends on, so it can go last.
    let singletons = transposed(&Peeling::new(transpose, a, &[], 1).run());
    let mut positions = Peeling::new(a, transpose, &singletons, a.cols()).run();
    positions.extend(singletons);
    positions
}

struct Peeling<'a> {
    a: &'a Sparse,
    transpose: &'a Sparse,
    open: Vec<bool>,
    /// The open columns in each row; 0 for a row that is done with.
    degrees: Vec<u32>,
    /// The rows by degree. A row stays in the queues of the degrees that it had before.
    queues: Vec<VecDeque<u32>>,
    /// The queues below this one are empty.
    lowest: usize,
}

impl<'a> Peeling<'a> {
    /// Leaves out the rows of `taken`, and stops when no row has at most `most` open columns.
    fn new(a: &'a Sparse, transpose: &'a Sparse, taken: &[(u32, u32)], most: usize) -> Self {
        let mut degrees: Vec<u32> = (0..a.rows()).map(|i| a.row(i).0.len() as u32).collect();
        taken.iter().for_each(|&(row, _)| degrees[row as usize] = 0);
        let most = most.min(degrees.iter().copied().max().unwrap_or(0) as usize);
        let mut peeling = Self {
            a,
            transpose,
            open: vec![true; a.cols()],
            degrees,
            queues: vec![VecDeque::new(); most + 1],
            lowest: 1,
        };
        (0..a.rows() as u32).for_each(|row| peeling.enqueue(row));
        peeling
    }

    fn run(mut self) -> Positions {
        let (mut positions, mut open) = (Positions::new(), Vec::new());
        while let Some(row) = self.lightest_row() {
            open.clear();
            open.extend(
                (self.a.row(row as usize).0.iter()).filter(|&&col| self.open[col as usize]),
            );
            // The fuller columns are given up, because that makes the most rows lighter.
            let height = |&col: &u32| self.transpose.row(col as usize).0.len();
            let pivot = match open[..] {
                [only] => only,
                _ => (open.iter().copied().min_by_key(height)).expect("a queued row is open"),
            };
            positions.push((row, pivot));
            self.degrees[row as usize] = 0;
            (open.iter().filter(|&&col| col != pivot)).for_each(|&col| self.close(col));
            self.close(pivot);
        }
        positions
    }

    fn lightest_row(&mut self) -> Option<u32> {
        loop {
            match self.queues.get_mut(self.lowest)?.pop_front() {
                Some(row) if self.degrees[row as usize] as usize == self.lowest => {
                    return Some(row);
                }
                Some(_) => {}
                None => self.lowest += 1,
            }
        }
    }

    fn close(&mut self, col: u32) {
        self.open[col as usize] = false;
        for &row in self.transpose.row(col as usize).0 {
            self.degrees[row as usize] = self.degrees[row as usize].saturating_sub(1);
            self.enqueue(row);
        }
    }

    fn enqueue(&mut self, row: u32) {
        let degree = self.degrees[row as usize] as usize;
        if (1..self.queues.len()).contains(&degree) {
            self.queues[degree].push_back(row);
            self.lowest = self.lowest.min(degree);
        }
    }
}
