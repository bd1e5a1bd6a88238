//! A Schur complement, built as a sparse matrix.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::triangle::{NONE, Triangle};
use crate::field::Field;
use crate::matrix::Sparse;

/// Rows that a thread builds between looks at the limits.
const CHUNK: usize = 64;

impl Triangle<'_> {
    /// S, unless it or T⁻¹·B has over `most_entries`, or the two take over `most_work` products.
    /// Its columns keep their numbers, so those of the pivots are empty.
    pub fn sparse_complement(&self, most_entries: usize, most_work: usize) -> Option<Sparse> {
        let cols = self.a.cols();
        let mut solved = Solved {
            rows: Sparse::new(cols),
            places: vec![NONE; cols],
        };
        let (mut sum, mut work) = (RowSum::new(self.field, cols), 0);
        for t in self.needed_by(&self.free_rows) {
            work += sum.add(self.substitution(t), &solved);
            solved.places[self.positions[t].1 as usize] = solved.rows.rows() as u32;
            sum.drain_into(&mut solved.rows);
            if work > most_work || solved.rows.non_zeros() > most_entries {
                return None;
            }
        }

        // Some thread sees a total past its limit exactly when the whole is.
        let (work, entries) = (AtomicUsize::new(work), AtomicUsize::new(0));
        let exceeds =
            |total: &AtomicUsize, more, most| total.fetch_add(more, Relaxed) + more > most;
        let share = (self.free_rows.len().div_ceil(rayon::current_num_threads())).max(CHUNK);
        let parts = self.free_rows.par_chunks(share).map(|rows| {
            let (mut part, mut sum) = (Sparse::new(cols), RowSum::new(self.field, cols));
            for rows in rows.chunks(CHUNK) {
                let (before, mut products) = (part.non_zeros(), 0);
                for &row in rows {
                    let terms = (self.a.entries(row as usize)).map(|(col, &value)| (col, value));
                    products += sum.add(terms, &solved);
                    sum.drain_into(&mut part);
                }
                if exceeds(&work, products, most_work)
                    || exceeds(&entries, part.non_zeros() - before, most_entries)
                {
                    return None;
                }
            }
            Some(part)
        });
        let mut parts = parts.collect::<Option<Vec<_>>>()?.into_iter();
        let mut complement = parts.next().unwrap_or_else(|| Sparse::new(cols));
        parts.for_each(|part| complement.append(part));
        Some(complement)
    }
}

/// Rows of −T⁻¹·B, and which of them belongs to each pivot's column.
struct Solved {
    rows: Sparse,
    places: Vec<u32>,
}

/// A sparse row being added up.
struct RowSum {
    field: Field,
    /// By column: one more than the sum, or 0 if it has had no term.
    sums: Vec<u64>,
    support: Vec<u32>,
}

impl RowSum {
    fn new(field: Field, cols: usize) -> Self {
        Self {
            field,
            sums: vec![0; cols],
            support: Vec::new(),
        }
    }

    /// Adds `terms`, each in a pivot's column replaced by its solved row. Returns the products made.
    fn add(&mut self, terms: impl Iterator<Item = (usize, u64)>, solved: &Solved) -> usize {
        let (field, sums, mut products) = (self.field, &mut self.sums[..], 0);
        let mut add = |col: usize, value| {
            if sums[col] == 0 {
                self.support.push(col as u32);
            }
            sums[col] = field.add(sums[col].saturating_sub(1), value) + 1;
        };
        for (col, factor) in terms {
            match solved.places[col] {
                NONE => add(col, factor),
                place => {
                    products += solved.rows.row(place as usize).0.len();
                    for (col, &value) in solved.rows.entries(place as usize) {
                        add(col, field.mul(factor, value));
                    }
                }
            }
        }
        products
    }

    /// Ends a row of `matrix` with the sum, and starts again from zero.
    fn drain_into(&mut self, matrix: &mut Sparse) {
        // The support is a few sorted runs, which the stable sort merges.
        self.support.sort();
        for col in self.support.drain(..).map(|col| col as usize) {
            match std::mem::take(&mut self.sums[col]) - 1 {
                0 => {}
                sum => matrix.push(col, sum),
            }
        }
        matrix.end_row();
    }
}
