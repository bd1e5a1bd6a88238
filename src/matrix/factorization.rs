//! Pivots, which a proof commits to, and what else a prover needs of an elimination.

use super::Dense;
use crate::claim::Axis;
use crate::field::Field;

/// The pivots of an elimination, in the order that it took them.
///
/// With its rows and columns in this order, the minor M = A[rows, cols] is L·D·U, where L and U are
/// unit triangular and D is `diagonal`. Their number is the rank of A.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Pivots {
    pub rows: Vec<usize>,
    pub cols: Vec<usize>,
    pub diagonal: Vec<u64>,
}

impl Pivots {
    pub fn rank(&self) -> usize {
        self.diagonal.len()
    }

    /// The determinant of the `size` × `size` matrix that has these pivots.
    pub fn determinant(&self, field: Field, size: usize) -> u64 {
        if self.rank() < size {
            return 0;
        }
        let product = self
            .diagonal
            .iter()
            .fold(1, |product, &d| field.mul(product, d));
        if is_odd(&self.rows) == is_odd(&self.cols) {
            product
        } else {
            field.neg(product)
        }
    }
}

/// Whether sorting a permutation takes an odd number of swaps.
fn is_odd(permutation: &[usize]) -> bool {
    let mut permutation = permutation.to_vec();
    let mut odd = false;
    for place in 0..permutation.len() {
        while permutation[place] != place {
            let home = permutation[place];
            permutation.swap(place, home);
            odd = !odd;
        }
    }
    odd
}

/// The product of a triangular matrix and a block of lane vectors that comes a vector at a time.
///
/// The maker of a sweep says what the indices mean and in which order they are to be asked.
pub(crate) trait Sweep {
    /// Gives the vector at `index`, once.
    fn reveal(&mut self, index: usize, vector: &[u64]);

    /// Writes the product's vector at `index`, once all that it depends on is revealed.
    fn respond(&mut self, index: usize, vector: &mut [u64]);
}

/// An eliminated m × n matrix A.
pub(crate) trait Factorization {
    fn pivots(&self) -> &Pivots;

    /// Solves M′·w = b, where M′ is the leading block of M with as many rows as b.
    fn solve(&self, b: &Dense) -> Dense;

    /// Takes n rows that are zero at the pivot columns, and sets those so that A·v = 0.
    fn complete_kernel(&self, v: &mut Dense);

    /// For a square A of full rank. For t from the last pivot down: responds with
    /// Σ λ_s·L\[s,t\] over s > t, and is then given λ_t.
    fn lower_sweep(&self, lanes: usize) -> Box<dyn Sweep + '_>;

    /// For a square A of full rank. For t from the last pivot down: responds with
    /// Σ U\[t,s\]·φ_s over s > t, and is then given φ_t.
    fn upper_sweep(&self, lanes: usize) -> Box<dyn Sweep + '_>;
}

/// A factorization whose pivots are the ones of the rank profile matrix, by increasing row.
///
/// Its lower and upper sweeps serve any shape and rank.
pub(crate) trait Revealing: Factorization {
    /// Solves Mᵀ·w = b.
    fn solve_transposed(&self, b: &Dense) -> Dense;

    /// Is given v_j for the columns j of A from the last down. At a pivot column it first responds
    /// with the v_j that keeps A·v = 0 within reach. [`Axis::Rows`] does the same for Aᵀ.
    fn kernel_sweep(&self, axis: Axis, lanes: usize) -> Box<dyn Sweep + '_>;

    /// For the pivots t by increasing column: is given e_t, and responds with Σ e_s·U\[s,t\].
    fn echelon_sweep(&self, lanes: usize) -> Box<dyn Sweep + '_>;

    /// Row t of the unit U with an entry for each column of A, or for [`Axis::Rows`] column t of
    /// the unit L with an entry for each row. The entries at pivots up to t are unspecified.
    fn factor_line(&self, axis: Axis, t: usize) -> Vec<u64>;
}
