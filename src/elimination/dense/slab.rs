//! Elimination of a few rows, one at a time. This is where pivots are chosen.

use std::ops::Range;

use super::halving::Elimination;
use crate::kernel::{Sign, Storage, ViewMut, xor};

impl Elimination {
    pub(super) fn eliminate_slab(&mut self, rows: Range<usize>) {
        let first = self.rank();
        for row in rows.clone() {
            let rank = self.rank();
            if rank > first {
                self.reduce_row(row, first..rank);
            }
            let Some(col) = self.first_non_zero(row, rank) else {
                continue;
            };
            self.swap_rows(rank, row);
            if col > rank {
                self.cols[rank..=col].rotate_right(1);
                let mut lu = self.lu.view_mut();
                for row in (first..=rank).chain(row + 1..rows.end) {
                    bring_forward(&mut lu, row, rank, col);
                }
            }
            self.inverses
                .push(self.kernel.field.inv(self.lu.get(rank, rank)));
        }
    }

    /// Subtracts from `row` the multiples of the pivots' rows that clear their columns, and leaves
    /// the multipliers there.
    fn reduce_row(&mut self, row: usize, pivots: Range<usize>) {
        let (kernel, field) = (self.kernel, self.kernel.field);
        let mut lu = self.lu.view_mut();
        let (above, mut below) = lu.split_rows(row);
        let above = above.view();
        if kernel.storage() == Storage::Bits {
            kernel.report(pivots.len() * (above.cols() - pivots.end));
            let words = below.row::<u64>(0);
            for pivot in pivots {
                let (at, bit) = (pivot / 64, pivot % 64);
                if words[at] >> bit & 1 == 1 {
                    let pivot_words = above.row::<u64>(pivot);
                    words[at] ^= pivot_words[at] & (!1 << bit);
                    xor(&mut words[at + 1..], &pivot_words[at + 1..]);
                }
            }
            return;
        }
        for pivot in pivots.clone() {
            let multiplier = field.mul(below.view().get(0, pivot), self.inverses[pivot]);
            below.set(0, pivot, multiplier);
            for col in pivot + 1..pivots.end {
                let term = field.mul(multiplier, above.get(pivot, col));
                below.set(0, col, field.sub(below.view().get(0, col), term));
            }
        }
        let mut line = below.part(..1, pivots.start..);
        let (multipliers, mut rest) = line.split_cols(pivots.len());
        let pivot_rows = above.part(pivots.clone(), pivots.end..);
        kernel.add_product(&mut rest, Sign::Minus, multipliers.view(), pivot_rows);
    }

    /// The first column from `start` on where `row` is not zero.
    fn first_non_zero(&self, row: usize, start: usize) -> Option<usize> {
        let lu = self.lu.view();
        let per_cell = match lu.storage() {
            Storage::Bits => 64,
            _ => 1,
        };
        let aligned = start.next_multiple_of(per_cell).min(lu.cols());
        (start..aligned)
            .find(|&col| lu.get(row, col) != 0)
            .or_else(|| {
                // Runs of zeros are passed over by a loop that vectorizes.
                let blank = |run: Range<usize>| {
                    let cells = lu.part(.., run).row::<u32>(row);
                    cells.iter().fold(0, |any, cell| any | cell) == 0
                };
                let run = |start: usize| start..lu.cols().min(start + 64);
                let start = (aligned..lu.cols())
                    .step_by(64)
                    .find(|&start| !blank(run(start)))?;
                run(start).find(|&col| lu.get(row, col) != 0)
            })
    }
}

/// Moves the entry at column `from` to column `to` before it, and those between one place on.
fn bring_forward(lu: &mut ViewMut, row: usize, to: usize, from: usize) {
    let entry = lu.view().get(row, from);
    match lu.view().storage() {
        Storage::Bits => {
            let words = &mut lu.row::<u64>(row)[to / 64..=from / 64];
            let last = words.len() - 1;
            let (before, after) = (!(u64::MAX << (to % 64)), !1 << (from % 64));
            let (first_word, last_word, mut carried) = (words[0], words[last], 0);
            for word in &mut *words {
                (*word, carried) = (*word << 1 | carried, *word >> 63);
            }
            words[0] = words[0] & !before | first_word & before;
            words[last] = words[last] & !after | last_word & after;
        }
        Storage::Halves => lu.row::<u32>(row).copy_within(to..from, to + 1),
        Storage::Words => lu.row::<u64>(row).copy_within(to..from, to + 1),
    }
    lu.set(row, to, entry);
}
