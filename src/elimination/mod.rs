//! Gaussian elimination, for the prover alone.

pub(crate) mod dense;
pub(crate) mod exact;
pub(crate) mod sparse;
