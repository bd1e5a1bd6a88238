//! Elimination that keeps a sparse matrix sparse.
//!
//! It goes by rounds. Each takes a set of pivots whose minor T is triangular, and so needs no
//! arithmetic of its own:
//!
//! ```text
//!     A = [ T  B ]        S = E − C·T⁻¹·B
//!         [ C  E ]
//! ```
//!
//! T, B and C are kept as they stand, and the work goes on with the Schur complement S.
//!
//! 1. [`structural`] finds a large T from the pattern alone, in linear time. On a boundary matrix,
//!    a band or a grid it holds all but a small part of the rank.
//! 2. If S is large, A is split into its connected [`components`], each of which starts afresh. Or,
//!    if S is no fuller than A, it is built ([`explicit`]) and step 1 is repeated on it.
//! 3. Otherwise S is not built. [`implicit`] gives any block of it, or its product with vectors, by
//!    substitution in T, many columns to a pass. [`remainder`] samples blocks for the dense kernel
//!    until random vectors show that nothing is left. So a vast S of low rank is cheap. With a work
//!    folder or a cluster, a large block is eliminated in stripes.
//! 4. If the rank of S turns out high, rounds of low fill ([`markowitz`]) are tried in place of T,
//!    and kept if they lead to a smaller S. Irregular meshes and networks need this.
//!
//! [`strategy`] makes these choices, [`factors`] serves the provers, and [`check`] tests the result.
//! Random choices are seeded by the matrix, so the pivots are a function of it alone.
//!
//! Rank profiles fix the pivots, and have an elimination of their own in [`profile`].
//!
//! Structural pivots and the sampling of a remainder of low rank are ideas of Bouillaguet and
//! Delaplace's SpaSM.

mod check;
mod components;
mod explicit;
mod factors;
mod implicit;
mod markowitz;
mod minor;
mod pivot_block;
pub(super) mod profile;
mod remainder;
mod rounds;
mod strategy;
mod structural;
#[cfg(test)]
mod tests;

use self::factors::Factors;
pub(super) use self::strategy::dense_cost;
use self::strategy::{Strategy, Tuning};
use crate::context::Context;
use crate::error::Error;
use crate::field::{Field, Sampler};
use crate::kernel::kt128;
use crate::matrix::{Dense, Factorization, Sparse};

/// Sparse elimination takes about the time of this many rounds, its test included.
const LEAST_ROUNDS: f64 = 16.0;

/// Dense elimination spends about this many products' time on each entry just to move it.
const PRODUCTS_PER_PASS: f64 = 100.0;

/// The matrices, each as large as the one at hand, that a round holds at once.
const COPIES: u128 = 6;

/// Whether [`eliminate`] is the better choice for such a matrix than going dense at once.
pub(crate) fn suits(field: &Field, (rows, cols): (usize, usize), non_zeros: usize) -> bool {
    let (area, side) = (rows as f64 * cols as f64, rows.min(cols) as f64);
    let dense_products = area * (side / 3.0 + PRODUCTS_PER_PASS);
    let sparse_products = LEAST_ROUNDS * Tuning::of(field).dense_speed * non_zeros as f64;
    let sparse_bytes = COPIES * Sparse::bytes(field, 0, non_zeros);
    sparse_products < dense_products && sparse_bytes < 2 * Dense::bytes(field, rows, cols)
}

/// Factors `a` in an order of pivots that depends on nothing else, and tests the result.
pub(crate) fn eliminate(
    field: &Field,
    a: Sparse,
    cx: &Context,
) -> Result<Box<dyn Factorization>, Error> {
    let factors = eliminate_within(f64::INFINITY, field, a, cx)?;
    Ok(factors.expect("nothing is past that allowance"))
}

/// As [`eliminate`], but gives `a` back if a dense part would take more than so many multiply-adds.
pub(super) fn eliminate_within(
    allowance: f64,
    field: &Field,
    a: Sparse,
    cx: &Context,
) -> Result<Result<Box<dyn Factorization>, Sparse>, Error> {
    let strategy = Strategy {
        allowance,
        ..Strategy::new(field, cx)
    };
    let factors = eliminate_by(&strategy, a).map_err(|error| error.during("sparse elimination"))?;
    Ok(factors.map(|factors| Box::new(factors) as _))
}

/// Whether [`eliminate_within`] would give `a` back. It eliminates no large dense part.
pub(super) fn exceeds(
    allowance: f64,
    field: &Field,
    a: &Sparse,
    cx: &Context,
) -> Result<bool, Error> {
    if dense_cost(a.rows().min(a.cols())) <= allowance {
        return Ok(false);
    }
    let strategy = Strategy {
        allowance,
        is_forecast: true,
        ..Strategy::new(field, cx)
    };
    Ok(strategy
        .eliminate(a, &mut Sampler::seeded(&fingerprint(a, cx)?))?
        .is_none())
}

fn eliminate_by(strategy: &Strategy, a: Sparse) -> Result<Result<Factors, Sparse>, Error> {
    let (field, cx) = (strategy.field, strategy.cx);
    let mut sampler = Sampler::seeded(&fingerprint(&a, cx)?);
    let Some(outcome) = strategy.eliminate(&a, &mut sampler)? else {
        return Ok(Err(a));
    };
    let factors = Factors::new(field, a, outcome, cx)?;
    factors.check(&mut sampler, cx)?;
    Ok(Ok(factors))
}

/// A hash of the entries, so that no matrix can be made to defeat the random choices.
fn fingerprint(a: &Sparse, cx: &Context) -> Result<[u8; 32], Error> {
    const CHUNK: usize = 1 << 18;
    let mut bytes = cx.buffer();
    for row in 0..a.rows() {
        for (col, value) in a.entries(row) {
            for word in [(row as u64) << 32 | col as u64].iter().chain(value) {
                bytes.extend_from_slice(&word.to_le_bytes())?;
            }
        }
        if bytes.len() >= CHUNK {
            let hash = kt128::hash(&bytes);
            bytes.clear();
            bytes.extend(hash)?;
            cx.check_cancelled()?;
        }
    }
    Ok(kt128::hash(&bytes))
}
