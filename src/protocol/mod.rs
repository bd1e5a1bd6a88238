//! The protocols of `spec/`, one to a file, prover and verifier side by side.
//!
//! A verifier first replays the messages, which needs no matrix and yields [`Check`]s. Each check
//! names a block of vectors to multiply each matrix by, and judges the products.

pub(crate) mod black_box;
pub(crate) mod charpoly;
pub(crate) mod determinant;
pub(crate) mod factors;
pub(crate) mod generic;
pub(crate) mod independence;
pub(crate) mod ldup;
pub(crate) mod minimality;
pub(crate) mod product;
pub(crate) mod profile;
pub(crate) mod profile_matrix;
pub(crate) mod rank;
pub(crate) mod rationals;
pub(crate) mod span;
pub(crate) mod triangular;

use std::borrow::Cow;

use crate::claim::{Axis, Claim, Evidence};
use crate::context::Context;
use crate::error::Error;
use crate::matrix::{Dense, Elements, Overfield};
use crate::rejection::{Reason, require};
use crate::transcript::{Space, VerifierChannel};

/// Rows and columns.
pub(crate) type Shape = (usize, usize);

/// An equation that the messages of a proof must satisfy.
pub(crate) trait Check: Send + Sync {
    /// The product wanted is A·probe for columns, and Aᵀ·probe for rows.
    fn axis(&self) -> Axis {
        Axis::Columns
    }

    /// The block to multiply the next matrix by, given the products with those before it.
    fn probe(&self, earlier: &[Dense], cx: &Context) -> Result<Cow<'_, Dense>, Error>;

    /// Judges the products, one for each matrix.
    fn conclude(&self, products: &[Dense], cx: &Context) -> Result<(), Error>;
}

pub(crate) type Checks = Vec<Box<dyn Check>>;

/// Replays the proof of `claim` over one finite field. `shape`, the first matrix's, fits the claim.
pub(crate) fn receive(
    channel: &mut VerifierChannel,
    space: &Space,
    shape: Shape,
    claim: &Claim,
    evidence: Evidence,
) -> Result<Checks, Error> {
    if evidence == Evidence::Factors {
        return factors::receive(channel, space, shape, claim);
    }
    match claim {
        Claim::Determinant(value) if evidence == Evidence::BlackBox => {
            black_box::receive(channel, space, shape.0, value)
        }
        Claim::CharacteristicPolynomial(coefficients) => {
            charpoly::receive(channel, space, coefficients)
        }
        Claim::Determinant(value) => determinant::receive(channel, space, shape.0, value),
        Claim::Rank(rank) => rank::receive(channel, space, shape, *rank),
        Claim::RankAtLeast(bound) => rank::receive_at_least(channel, space, shape, *bound),
        Claim::RankAtMost(bound) => rank::receive_at_most(channel, space, shape, *bound),
        Claim::RowProfile(rows) => profile::receive(channel, space, shape, Axis::Rows, rows),
        Claim::ColumnProfile(cols) => profile::receive(channel, space, shape, Axis::Columns, cols),
        Claim::RankProfileMatrix(ones) => profile_matrix::receive(channel, space, shape, ones),
        Claim::Generic(rank) => generic::receive(channel, space, shape, *rank),
        Claim::Ldup { columns, diagonal } => ldup::receive_claim(channel, space, columns, diagonal),
        Claim::LargeLdup { columns, diagonal } => {
            ldup::receive_claim(channel, space, columns, diagonal)
        }
        Claim::Product => Ok(product::receive(channel, space, shape.0)),
        Claim::Triangular(side, triangle) => {
            triangular::receive(channel, space, shape, *side, *triangle)
        }
    }
}

/// It is yet to be tested for being a field.
fn receive_overfield(channel: &mut VerifierChannel, space: &Space) -> Result<Overfield, Error> {
    let tail = channel.receive_elements("g", space, space.overfield_degree())?;
    Ok(Overfield::new(space.field(), tail.vector()))
}

fn require_invertible(diagonal: &Elements) -> Result<(), Error> {
    require(!diagonal.has_zero(), Reason::ZeroDiagonal)
}
