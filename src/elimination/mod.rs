//! Gaussian elimination, for the prover alone.

pub(crate) mod dense;
pub(crate) mod exact;
mod revealed;
pub(crate) mod sparse;
mod sweep;

pub(crate) use revealed::Revealed;
pub(crate) use sweep::over_rows;

use crate::error::Error;
use crate::matrix::{Factorization, Residues};

/// Eliminates in any pivot order, dense or sparse as suits the entries, however they are stored.
pub(crate) fn factor(a: Residues) -> Result<Box<dyn Factorization>, Error> {
    Ok(Box::new(Revealed::new(a)?))
}
