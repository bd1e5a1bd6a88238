//! Pivots, which a proof commits to, and what else a prover needs of an elimination.
//!
//! Factors may lie on a disk or on other machines, so all that reads them can fail.

use super::{Dense, Elements, Values};
use crate::claim::Axis;
use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::field::{Arithmetic, Field};

/// The pivots of an elimination, in the order that it took them.
///
/// With its rows and columns in this order, the minor M = A[rows, cols] is L·D·U, where L and U are
/// unit triangular and D is `diagonal`. Their number is the rank of A.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pivots {
    pub rows: Buffer<usize>,
    pub cols: Buffer<usize>,
    pub diagonal: Elements,
}

impl Pivots {
    pub fn none(field: &Field, cx: &Context) -> Self {
        Self {
            rows: cx.buffer(),
            cols: cx.buffer(),
            diagonal: Elements::new(field, cx),
        }
    }

    /// The same pivots for [`Axis::Columns`], and those of the transpose for [`Axis::Rows`].
    pub fn oriented(&self, axis: Axis, cx: &Context) -> Result<Self, Error> {
        let (rows, cols) = axis.orient((cx.copied(&self.rows)?, cx.copied(&self.cols)?));
        let diagonal = self.diagonal.copy(0..self.rank(), cx)?;
        Ok(Self {
            rows,
            cols,
            diagonal,
        })
    }

    pub fn rank(&self) -> usize {
        self.rows.len()
    }

    pub fn positions(&self) -> impl ExactSizeIterator<Item = (usize, usize)> {
        self.rows.iter().copied().zip(self.cols.iter().copied())
    }

    /// The determinant of the `size` × `size` matrix that has these pivots.
    pub fn determinant(&self, field: &Field, size: usize, cx: &Context) -> Result<Vec<u64>, Error> {
        if self.rank() < size {
            return Ok(field.zeros(1));
        }
        let mut product = self.diagonal.product(field);
        if is_odd(&self.rows, cx)? != is_odd(&self.cols, cx)? {
            field.negate(&mut product);
        }
        Ok(product)
    }

    /// The size of the first leading minor that vanishes, among those up to `size`. The pivots
    /// are the ones of the rank profile matrix, by increasing row.
    pub fn first_vanishing_minor(&self, size: usize) -> Option<usize> {
        let on_diagonal = (self.positions().enumerate()).take_while(|&(t, one)| one == (t, t));
        Some(on_diagonal.count() + 1).filter(|&first| first <= size)
    }
}

/// Whether sorting a permutation takes an odd number of swaps.
pub(super) fn is_odd(permutation: &[usize], cx: &Context) -> Result<bool, Error> {
    let mut permutation = cx.copied(permutation)?;
    let mut odd = false;
    for place in 0..permutation.len() {
        while permutation[place] != place {
            let home = permutation[place];
            permutation.swap(place, home);
            odd = !odd;
        }
    }
    Ok(odd)
}

/// The product of a triangular matrix and a block of lane vectors that comes a vector at a time.
///
/// The maker of a sweep says what the indices mean and in which order they are to be asked.
pub(crate) trait Sweep {
    /// Gives the vector at `index`, once.
    fn reveal(&mut self, index: usize, vector: &[u64]) -> Result<(), Error>;

    /// Writes the product's vector at `index`, once all that it depends on is revealed.
    fn respond(&mut self, index: usize, vector: &mut [u64]) -> Result<(), Error>;
}

pub(crate) type NewSweep<'a> = Result<Box<dyn Sweep + 'a>, Error>;

/// An eliminated m × n matrix A.
pub(crate) trait Factorization {
    fn pivots(&self) -> &Pivots;

    /// Solves M′·w = b, where M′ is the leading block of M with as many rows as b.
    fn solve(&self, b: Dense, cx: &Context) -> Result<Dense, Error>;

    /// Takes n rows that are zero at the pivot columns, and sets those so that A·v = 0.
    fn complete_kernel(&self, v: &mut Dense, cx: &Context) -> Result<(), Error>;

    /// For a square A of full rank. For t from the last pivot down: responds with
    /// Σ λ_s·L\[s,t\] over s > t, and is then given λ_t.
    fn lower_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a>;

    /// For a square A of full rank. For t from the last pivot down: responds with
    /// Σ U\[t,s\]·φ_s over s > t, and is then given φ_t.
    fn upper_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a>;
}

/// A factorization whose pivots are the ones of the rank profile matrix, by increasing row.
///
/// Its lower and upper sweeps serve any shape and rank.
pub(crate) trait Revealing: Factorization {
    /// Solves Mᵀ·w = b.
    fn solve_transposed(&self, b: Dense, cx: &Context) -> Result<Dense, Error>;

    /// Is given v_j for the columns j of A from the last down. At a pivot column it first responds
    /// with the v_j that keeps A·v = 0 within reach, counting as zero any that it has not yet been
    /// given. [`Axis::Rows`] does the same for Aᵀ.
    fn kernel_sweep<'a>(&'a self, axis: Axis, lanes: usize, cx: &'a Context) -> NewSweep<'a>;

    /// For the pivots t by increasing column: is given e_t, and responds with Σ e_s·U\[s,t\].
    fn echelon_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a>;
}

/// Revealing factors in memory, of which single entries can be looked up.
pub(crate) trait InMemory: Revealing {
    /// For each pivot, the share of its row in the next row of A, if that is a dependent one.
    fn multipliers_below(&self, cx: &Context) -> Result<Elements, Error>;
}
