//! The prover's linear algebra: Gaussian elimination, and the methods of Krylov and Wiedemann.

pub(crate) mod dense;
pub(crate) mod exact;
pub(crate) mod krylov;
mod operand;
mod revealed;
pub(crate) mod sparse;
pub(crate) mod stripes;
mod sweep;
mod tested;
pub(crate) mod wiedemann;

pub(crate) use operand::Operand;
pub(crate) use revealed::Revealed;
pub(crate) use tested::probes;

use crate::context::Context;
use crate::error::Error;
use crate::field::Field;
use crate::matrix::{Dense, Factorization, InMemory, Residues, Revealing, Sparse};

/// What a claim needs the row profile to be.
#[derive(Clone, Copy)]
pub(crate) enum Expecting {
    AnyProfile,
    /// The first rows, as in a generic or an invertible matrix.
    LeadingRows,
}

/// Eliminates in any pivot order.
pub(crate) fn factor<'a>(
    a: impl Into<Operand<'a>>,
    cx: &Context,
) -> Result<Box<dyn Factorization>, Error> {
    match a.into() {
        Operand::Supplied(a) => Ok(Box::new(stripes::eliminate(a, cx)?)),
        Operand::Held(a) => match choose(a, cx)? {
            Method::Sparse(field, a) => sparse::eliminate(&field, a, cx),
            Method::Dense(a) => Ok(Box::new(Revealed::new(a, cx)?)),
        },
    }
}

/// Elimination gives way once it is predicted to take this many times as long as the black-box
/// method, whose proofs older verifiers do not accept.
const BLACK_BOX_MARGIN: f64 = 3.0;

/// The multiply-adds that the dense part of a square matrix's elimination is allowed.
fn allowance(field: &Field, a: &Sparse) -> f64 {
    BLACK_BOX_MARGIN * wiedemann::cost(field, a.rows(), a.non_zeros())
}

/// Whether any matrix of this order [is costly](is_costly): a diagonal one makes the black-box method cheapest.
pub(crate) fn may_be_costly(field: &Field, size: usize) -> bool {
    sparse::dense_cost(size) > BLACK_BOX_MARGIN * wiedemann::cost(field, size, size)
}

/// As [`factor`], for a square matrix. It is given back as soon as the black-box method is seen to
/// be far cheaper.
pub(crate) fn factor_unless_costly(
    a: Operand,
    cx: &Context,
) -> Result<Result<Box<dyn Factorization>, Sparse>, Error> {
    let Operand::Held(a) = a else {
        return factor(a, cx).map(Ok);
    };
    match choose(a, cx)? {
        Method::Sparse(field, a) => {
            let remedy = "with --method black-box, nothing fills in";
            sparse::eliminate_within(allowance(&field, &a), &field, a, cx)
                .map_err(|error| error.with_remedy(remedy))
        }
        Method::Dense(a) => Ok(Ok(Box::new(Revealed::new(a, cx)?))),
    }
}

/// Whether [`factor_unless_costly`] would give the matrix back.
pub(crate) fn is_costly(a: Operand, cx: &Context) -> Result<bool, Error> {
    let Operand::Held(a) = a else {
        return Ok(false);
    };
    match choose(a, cx)? {
        Method::Sparse(field, a) => sparse::exceeds(allowance(&field, &a), &field, &a, cx),
        Method::Dense(_) => Ok(false),
    }
}

/// Eliminates so as to reveal the rank profile matrix.
pub(crate) fn reveal(
    a: Operand,
    expecting: Expecting,
    cx: &Context,
) -> Result<Box<dyn Revealing>, Error> {
    match a {
        Operand::Supplied(a) => Ok(Box::new(stripes::eliminate(a, cx)?)),
        Operand::Held(a) => match choose(a, cx)? {
            Method::Sparse(field, a) => sparse::profile::eliminate(&field, a, expecting, cx),
            Method::Dense(a) => Ok(Box::new(Revealed::new(a, cx)?)),
        },
    }
}

/// As [`reveal`], with no stripes.
pub(crate) fn reveal_in_memory(
    a: Residues,
    expecting: Expecting,
    cx: &Context,
) -> Result<Box<dyn InMemory>, Error> {
    match choose(a, cx)? {
        Method::Sparse(field, a) => sparse::profile::eliminate_in_memory(&field, a, expecting, cx),
        Method::Dense(a) => Ok(Box::new(Revealed::new(a, cx)?)),
    }
}

enum Method {
    Sparse(Field, Sparse),
    Dense(Residues),
}

/// The method that suits the entries, however they are stored.
fn choose(a: Residues, cx: &Context) -> Result<Method, Error> {
    let (field, shape) = (a.field().clone(), a.shape());
    let suits = |non_zeros| sparse::suits(&field, shape, non_zeros);
    // Counted by rows, so that a dense matrix is known as such from its first few.
    let few_non_zeros = |a: &Dense| {
        let add_row = |count, row| Some(count + a.row_non_zeros(row)).filter(|&count| suits(count));
        (0..shape.0).try_fold(0, add_row).is_some_and(suits)
    };
    Ok(match a {
        Residues::Sparse(_, a) if suits(a.non_zeros()) => Method::Sparse(field, a),
        Residues::Dense(a) if few_non_zeros(&a) => {
            Method::Sparse(field, Sparse::from_dense(&a, cx)?)
        }
        a => Method::Dense(a),
    })
}
