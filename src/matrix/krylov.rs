//! A basis of Krylov chains, which a proof of the characteristic polynomial commits to.

use std::ops::Range;

use super::{Dense, Elements};
use crate::context::{Buffer, Context};
use crate::error::Error;

/// Unit vectors e_j, each with its vectors A^t·e_j for t below its degree.
#[derive(Clone)]
pub(crate) struct Chains {
    /// The j of each chain.
    pub starts: Buffer<usize>,
    /// Where each chain starts in the basis, and then where the last one ends.
    pub bounds: Buffer<usize>,
    /// End to end, each chain's monic polynomial f without its leading 1. f(A)·e_j lies in the span
    /// of the chains before.
    pub polynomials: Elements,
}

impl Chains {
    /// The places of each chain's vectors in the basis.
    pub fn spans(&self) -> impl DoubleEndedIterator<Item = Range<usize>> + ExactSizeIterator {
        self.bounds.windows(2).map(|ends| ends[0]..ends[1])
    }

    pub fn greatest_degree(&self) -> usize {
        self.spans().map(|span| span.len()).max().unwrap_or(0)
    }
}

/// The matrix K whose columns are the vectors of some chains, and a basis.
pub(crate) trait KrylovBasis {
    fn chains(&self) -> &Chains;

    /// With a column for each chain: K⁻¹ times the vector that would follow its last.
    fn successors(&self) -> &Dense;

    /// K⁻¹·b.
    fn solve(&self, b: Dense, cx: &Context) -> Result<Dense, Error>;

    /// K·x.
    fn times(&self, x: &Dense, cx: &Context) -> Result<Dense, Error>;

    /// Kᵀ·u.
    fn transposed_times(&self, u: &Dense, cx: &Context) -> Result<Dense, Error>;
}
