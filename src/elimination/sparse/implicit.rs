//! Blocks of a Schur complement, and its products, without the complement itself.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::triangle::{NONE, Triangle, places};
use crate::error::Error;
use crate::kernel::combine::{Batch, Program, Steps};
use crate::limits;
use crate::matrix::{Dense, Row, RowMut};

impl Triangle<'_> {
    /// S\[rows, cols\].
    pub fn block(&self, rows: &[u32], cols: &[u32]) -> Result<Dense, Error> {
        let lanes = Batch::lanes(self.field);
        let mut block = self.evaluate(rows, cols, false, cols.len(), |first, inputs| {
            inputs.fill(Batch::default());
            for (lane, input) in inputs[first..].iter_mut().take(lanes).enumerate() {
                input.set(self.field, lane, 1);
            }
        })?;
        // An entry of E belongs to one lane, and would cost a product in all of them.
        let places = places(cols.iter().map(|&col| col as usize), self.a.cols());
        for (at, &row) in rows.iter().enumerate() {
            for (col, &value) in self.a.entries(row as usize) {
                if places[col] != NONE {
                    let col = places[col] as usize;
                    block.set(at, col, self.field.add(block.get(at, col), value));
                }
            }
        }
        Ok(block)
    }

    /// S\[rows, cols\]·x.
    pub fn times(&self, rows: &[u32], cols: &[u32], x: &Dense) -> Result<Dense, Error> {
        self.evaluate(rows, cols, true, x.cols(), |first, inputs| {
            for (row, Batch(words)) in inputs.iter_mut().enumerate() {
                words.fill(0);
                match x.row(row) {
                    Row::Bits(from) => copy(words, &from[first / 64..]),
                    Row::Halves(from) => copy(bytemuck::cast_slice_mut(words), &from[first..]),
                    Row::Words(from) => copy(words, &from[first..]),
                }
            }
        })
    }

    /// The product by a matrix of `width` columns, of which `load` gives a batch from the one named.
    fn evaluate(
        &self,
        rows: &[u32],
        cols: &[u32],
        with_corner: bool,
        width: usize,
        load: impl Fn(usize, &mut [Batch]) + Sync,
    ) -> Result<Dense, Error> {
        if width == 0 || rows.is_empty() || cols.is_empty() {
            return Ok(Dense::zeros(self.field, rows.len(), width));
        }
        let program = self.program(rows, cols, with_corner);
        let lanes = Batch::lanes(self.field);
        let workers = rayon::current_num_threads().min(width.div_ceil(lanes));
        let scratch = (workers * program.slots() * size_of::<Batch>()) as u128;
        limits::memory(
            scratch + Dense::bytes(self.field, rows.len(), width),
            || job(rows.len(), width),
        )?;
        let product = Mutex::new(Dense::zeros(self.field, rows.len(), width));
        (0..workers).into_par_iter().for_each(|worker| {
            let mut slots = vec![Batch::default(); program.slots()];
            for first in (worker * lanes..width).step_by(workers * lanes) {
                load(first, &mut slots[..cols.len()]);
                program.run(&mut slots);
                let mut product = product.lock().unwrap_or_else(PoisonError::into_inner);
                for (row, Batch(words)) in slots[cols.len()..][..rows.len()].iter().enumerate() {
                    match product.row_mut(row) {
                        RowMut::Bits(to) => copy(&mut to[first / 64..], words),
                        RowMut::Halves(to) => copy(&mut to[first..], bytemuck::cast_slice(words)),
                        RowMut::Words(to) => copy(&mut to[first..], words),
                    }
                }
            }
        });
        Ok(product.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// From the unknowns at `cols`, the other free ones being zero, through the pivots that lie on
    /// a path between the two, to the values of `rows`. Without the corner, E is taken to be zero.
    fn program(&self, rows: &[u32], cols: &[u32], with_corner: bool) -> Program {
        let mut steps = Steps::new(self.field, cols.len());
        let mut values = places(cols.iter().map(|&col| col as usize), self.a.cols());
        let in_use = |values: &[u32], (col, factor): (usize, u64)| {
            (values[col] != NONE).then_some((values[col], factor))
        };
        for t in self.needed_by(rows) {
            let (row, pivot) = self.positions[t];
            let columns = self.a.row(row as usize).0;
            if columns.iter().any(|&col| values[col as usize] != NONE) {
                values[pivot as usize] =
                    steps.push((self.substitution(t)).filter_map(|term| in_use(&values, term)));
            }
        }
        if !with_corner {
            cols.iter().for_each(|&col| values[col as usize] = NONE);
        }
        for &row in rows {
            let entries = self.a.entries(row as usize);
            steps.push(entries.filter_map(|(col, &value)| in_use(&values, (col, value))));
        }
        steps.compile(rows.len())
    }
}

/// What an error calls a block that does not fit in memory.
pub(super) fn job(rows: usize, cols: usize) -> String {
    format!("the dense {rows} × {cols} block that sparse elimination leaves")
}

/// Copies as much as both have.
fn copy<T: Copy>(to: &mut [T], from: &[T]) {
    let len = to.len().min(from.len());
    to[..len].copy_from_slice(&from[..len]);
}
