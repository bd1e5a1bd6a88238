//! Matrices: their storage, their products, and their arrival in blocks of rows.

mod assemble;
mod dense;
mod factorization;
mod product;
mod rows;
mod source;
mod sparse;

pub(crate) use assemble::{EntryBuilder, RowBuilder, push_within_memory, room_for};
pub(crate) use dense::{Dense, Row, RowMut};
pub(crate) use factorization::{Factorization, Pivots, Revealing, Sweep};
pub(crate) use rows::{Residues, Rows};
pub use source::Source;
pub(crate) use source::{Blocks, GROUP_ROWS, Heading, block_rows};
pub(crate) use sparse::Sparse;

use crate::field::{Domain, Number};

/// A matrix over a [`Domain`], in memory, dense or sparse as suits its entries.
#[derive(Clone, Debug)]
pub struct Matrix(pub(crate) Rows);

impl Matrix {
    /// What the entries are taken to be.
    pub fn domain(&self) -> Domain {
        self.0.domain()
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.0.shape().0
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.0.shape().1
    }

    /// The entry at (`row`, `col`), counted from 0, or `None` outside the matrix.
    pub fn get(&self, row: usize, col: usize) -> Option<Number> {
        (row < self.rows() && col < self.cols()).then(|| self.0.get(row, col))
    }
}
