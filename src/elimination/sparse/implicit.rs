//! Blocks of a Schur complement, and its products, without the complement itself.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::combine::{Batch, Program};
use super::triangle::{NONE, Triangle};
use crate::error::Error;
use crate::limits;
use crate::matrix::{Dense, Row, RowMut};

impl Triangle<'_> {
    /// S\[rows, cols\].
    pub fn block(&self, rows: &[u32], cols: &[u32]) -> Result<Dense, Error> {
        let lanes = Batch::lanes(self.field);
        self.evaluate(rows, cols, cols.len(), |first, inputs| {
            inputs.fill(Batch::default());
            for (lane, input) in inputs[first..].iter_mut().take(lanes).enumerate() {
                input.set(self.field, lane, 1);
            }
        })
    }

    /// S\[rows, cols\]·x.
    pub fn times(&self, rows: &[u32], cols: &[u32], x: &Dense) -> Result<Dense, Error> {
        self.evaluate(rows, cols, x.cols(), |first, inputs| {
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
        width: usize,
        load: impl Fn(usize, &mut [Batch]) + Sync,
    ) -> Result<Dense, Error> {
        if width == 0 || rows.is_empty() || cols.is_empty() {
            return Ok(Dense::zeros(self.field, rows.len(), width));
        }
        let program = self.program(rows, cols);
        let lanes = Batch::lanes(self.field);
        let workers = rayon::current_num_threads().min(width.div_ceil(lanes));
        let scratch = (workers * program.slots() * size_of::<Batch>()) as u128;
        limits::memory(
            scratch + Dense::bytes(self.field, rows.len(), width),
            || format!("a dense {} × {width} part of the elimination", rows.len()),
        )?;
        let product = Mutex::new(Dense::zeros(self.field, rows.len(), width));
        (0..workers).into_par_iter().for_each(|worker| {
            let mut slots = vec![Batch::default(); program.slots()];
            for first in (worker * lanes..width).step_by(workers * lanes) {
                load(first, &mut slots[..cols.len()]);
                program.run(&mut slots);
                let mut product = product.lock().unwrap_or_else(PoisonError::into_inner);
                for (row, Batch(words)) in slots[slots.len() - rows.len()..].iter().enumerate() {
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
    /// a path between the two, to the values of `rows`.
    fn program(&self, rows: &[u32], cols: &[u32]) -> Program {
        let mut program = Program::new(self.field, cols.len());
        let mut slots = vec![NONE; self.a.cols()];
        (cols.iter().zip(0..)).for_each(|(&col, slot)| slots[col as usize] = slot);
        let in_use = |slots: &[u32], (col, factor): (usize, u64)| {
            (slots[col] != NONE).then_some((slots[col], factor))
        };
        for t in self.needed_by(rows) {
            let (row, pivot) = self.positions[t];
            let columns = self.a.row(row as usize).0;
            if columns.iter().any(|&col| slots[col as usize] != NONE) {
                program.push((self.substitution(t)).filter_map(|term| in_use(&slots, term)));
                slots[pivot as usize] = program.slots() as u32 - 1;
            }
        }
        for &row in rows {
            let entries = self.a.entries(row as usize);
            program.push(entries.filter_map(|(col, &value)| in_use(&slots, (col, value))));
        }
        program
    }
}

/// Copies as much as both have.
fn copy<T: Copy>(to: &mut [T], from: &[T]) {
    let len = to.len().min(from.len());
    to[..len].copy_from_slice(&from[..len]);
}
