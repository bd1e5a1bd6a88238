//! Elimination that keeps a sparse matrix sparse.

mod check;
#[path = "../../kernel/combine.rs"]
mod combine;
mod factors;
mod implicit;
mod markowitz;
mod remainder;
mod rounds;
mod strategy;
mod structural;
#[cfg(test)]
mod tests;
mod triangle;

use self::factors::Factors;
use self::strategy::{Strategy, Tuning};
use crate::error::Error;
use crate::field::{Field, Sampler};
use crate::kernel::kt128;
use crate::matrix::{Factorization, Sparse};

/// Whether [`eliminate`] is the better choice for such a matrix than going dense at once.
pub(crate) fn suits(field: Field, (rows, cols): (usize, usize), non_zeros: usize) -> bool {
    let sparsity = if field.modulus() == 2 { 256 } else { 32 };
    non_zeros as u128 * sparsity <= rows as u128 * cols as u128
}

/// Factors `a` in an order of pivots that depends on nothing else, and tests the result.
pub(crate) fn eliminate(field: Field, a: Sparse) -> Result<impl Factorization, Error> {
    eliminate_with(field, a, Tuning::of(field))
}

fn eliminate_with(field: Field, a: Sparse, tuning: Tuning) -> Result<Factors, Error> {
    let mut sampler = Sampler::seeded(&fingerprint(&a));
    let (rounds, corner) = Strategy { field, tuning }.eliminate(&a, &mut sampler)?;
    let factors = Factors::new(field, a, rounds, corner);
    factors.check(&mut sampler)?;
    Ok(factors)
}

/// A hash of the entries, so that no matrix can be made to defeat the random choices.
fn fingerprint(a: &Sparse) -> [u8; 32] {
    const CHUNK: usize = 1 << 18;
    let mut bytes = Vec::new();
    for row in 0..a.rows() {
        for (col, value) in a.entries(row) {
            bytes.extend(((row as u64) << 32 | col as u64).to_le_bytes());
            bytes.extend(value.to_le_bytes());
        }
        if bytes.len() >= CHUNK {
            let hash = kt128::hash(&bytes);
            bytes.clear();
            bytes.extend(hash);
        }
    }
    kt128::hash(&bytes)
}
