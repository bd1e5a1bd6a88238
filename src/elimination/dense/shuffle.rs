//! The move of columns that brings some pivots to the diagonal, repeated on other rows.

use std::ops::Range;

use crate::field::Field;
use crate::kernel::{Kernel, Storage, ViewMut, transpose};

/// Column `start + t` is to get what column `start + sources[t]` holds.
pub(super) struct Shuffle {
    start: usize,
    sources: Vec<u32>,
}

/// The bytes that a thread takes to shuffle rows of this length.
pub(super) fn workspace(field: Field, cols: usize) -> u128 {
    let words = if Storage::of(field) == Storage::Bits {
        2
    } else {
        1
    };
    8 * words * cols as u128
}

impl Shuffle {
    /// What the last `pivots` did to `cols`, if anything.
    ///
    /// Before them, `cols` was increasing from `pivots.start` on, and it still is past them.
    pub fn new(cols: &[usize], pivots: Range<usize>) -> Option<Self> {
        let last = *cols[pivots.clone()].iter().max()?;
        let passed = cols[pivots.end..].partition_point(|&col| col < last);
        let moved = &cols[pivots.start..pivots.end + passed];
        if moved.is_sorted() {
            return None;
        }
        let mut places: Vec<u32> = (0..moved.len() as u32).collect();
        places.sort_by_key(|&place| moved[place as usize]);
        let mut sources = vec![0; moved.len()];
        for (source, place) in (0..).zip(places) {
            sources[place as usize] = source;
        }
        let start = pivots.start;
        Some(Self { start, sources })
    }

    pub fn apply(&self, kernel: Kernel, rows: &mut ViewMut) {
        let lead = if kernel.storage() == Storage::Bits {
            self.start % 64
        } else {
            0
        };
        let end = self.start + self.sources.len();
        let end = if kernel.storage() == Storage::Bits {
            end.next_multiple_of(64).min(rows.cols())
        } else {
            end
        };
        kernel.share_rows(
            &mut rows.part(.., self.start - lead..end),
            &|_, rows| match kernel.storage() {
                Storage::Bits => self.move_bits(rows, lead),
                Storage::Halves => self.move_cells::<u32>(rows),
                Storage::Words => self.move_cells::<u64>(rows),
            },
        );
    }

    fn move_cells<T: bytemuck::Pod>(&self, rows: &mut ViewMut) {
        let mut spare = Vec::new();
        (0..rows.rows()).for_each(|row| self.move_within(rows.row::<T>(row), &mut spare));
    }

    /// Turns 64 rows at a time, so that each of their columns is a word.
    fn move_bits(&self, rows: &mut ViewMut, lead: usize) {
        let (mut columns, mut spare) = (vec![0; rows.cols()], Vec::new());
        for top in (0..rows.rows()).step_by(64) {
            let mut band = rows.part(top..rows.rows().min(top + 64), ..);
            let (height, width) = (band.rows(), band.cols());
            transpose(
                &mut ViewMut::new(&mut columns, Storage::Bits, width, height),
                band.view(),
            );
            self.move_within(&mut columns[lead..][..self.sources.len()], &mut spare);
            transpose(
                &mut band,
                ViewMut::new(&mut columns, Storage::Bits, width, height).view(),
            );
        }
    }

    fn move_within<T: Copy>(&self, cells: &mut [T], spare: &mut Vec<T>) {
        spare.clear();
        spare.extend_from_slice(cells);
        for (cell, &source) in cells.iter_mut().zip(&self.sources) {
            *cell = spare[source as usize];
        }
    }
}
