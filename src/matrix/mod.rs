//! Matrices: their storage, their products, and their arrival in blocks of rows.

mod black_box;
mod construct;
mod dense;
mod factorization;
pub(crate) mod indices;
mod krylov;
mod overfield;
pub(crate) mod packing;
mod polynomials;
mod product;
mod random;
mod rows;
mod runs;
mod short_integers;
mod source;
mod sparse;
mod spool;
mod streamed;
mod triples;
mod values;

pub(crate) use black_box::{Preconditioner, Transfer};
pub(crate) use dense::Dense;
pub(crate) use factorization::{Factorization, InMemory, NewSweep, Pivots, Revealing, Sweep};
pub(crate) use krylov::{Chains, KrylovBasis};
pub(crate) use overfield::Overfield;
pub(crate) use polynomials::Polynomials;
pub(crate) use rows::{Residues, Rows};
pub(crate) use short_integers::ShortIntegers;
pub use source::Source;
pub(crate) use source::{Blocks, GROUP_ROWS, Heading, InPlace, block_rows};
pub(crate) use sparse::Sparse;
pub(crate) use spool::{Rationals, Spool};
pub(crate) use streamed::{RowBuilder, RowReader, Streamed};
pub(crate) use triples::{EntryBuilder, sort_by_position};
pub(crate) use values::{Elements, Numbers, Values};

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
