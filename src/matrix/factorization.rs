//! What a prover needs of an elimination. The verifier has no use for any of it.

use super::Dense;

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
