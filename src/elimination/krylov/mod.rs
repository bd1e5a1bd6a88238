//! The characteristic polynomial, from a basis of Krylov chains.
//!
//! A chain takes n products by A one after another, and each would read all of A. So [`blocks`]
//! first grows many chains side by side, by matrix products. With s of them, a product by A in that
//! basis costs n·s, and [`chains`] can afford to grow one at a time. Both keep their vectors in a
//! [`span`]. In all it is the work of about five eliminations, whatever the invariant factors.

mod blocks;
mod chains;
mod span;
#[cfg(test)]
mod tests;

use self::blocks::BlockCompanion;
use self::chains::Grower;
use self::span::Span;
use crate::context::Context;
use crate::error::Error;
use crate::field::{Arithmetic, Field};
use crate::matrix::{Chains, Dense, Elements, KrylovBasis, Polynomials, Residues};

/// Each try at the end of a chain is this many times as long as the last.
const GROWTH: usize = 4;

/// A sparse product is the faster one if no more than one entry in so many is not zero.
const SPARSE_BELOW: usize = 128;

pub(crate) struct Krylov {
    outer: Span,
    /// In the coordinates of `outer`.
    inner: Span,
    chains: Chains,
    successors: Dense,
}

impl Krylov {
    /// For a square matrix.
    pub fn new(mut a: Residues, cx: &Context) -> Result<Self, Error> {
        let (field, size) = (a.field().clone(), a.shape().0);
        cx.begin("growing Krylov chains", 2 * size as u64);
        if matches!(&a, Residues::Sparse(_, a) if a.non_zeros() / size.max(1) >= size / SPARSE_BELOW)
        {
            a = Residues::Dense(a.into_dense(cx)?);
        }
        let (outer, form) = BlockCompanion::of(&a, cx)?;
        drop(a);
        let grown = Grower::fill(Span::new(&field, size, cx)?, &form, cx)?;
        let successors = grown
            .span
            .coordinates(grown.successors.transposed(cx)?, cx)?;
        let mut polynomials = Elements::zeroed(&field, size, cx)?;
        for (chain, ends) in grown.bounds.windows(2).enumerate() {
            (ends[0]..ends[1])
                .for_each(|t| successors.view().read(t, chain, polynomials.at_mut(t)));
        }
        field.negate(polynomials.vector_mut());
        let (starts, bounds) = (grown.starts, grown.bounds);
        Ok(Self {
            outer,
            inner: grown.span,
            chains: Chains {
                starts,
                bounds,
                polynomials,
            },
            successors,
        })
    }

    /// From the constant up to the leading 1.
    pub fn characteristic_polynomial(&self, cx: &Context) -> Result<Elements, Error> {
        let (field, chains) = (self.successors.field(), &self.chains);
        let mut factors = cx.filled(Polynomials::scalar(field, field.one(), cx)?, 1)?;
        for span in chains.spans() {
            let monic = [chains.polynomials.run(span), field.one()].concat();
            factors.push(Polynomials::scalar(field, &monic, cx)?)?;
        }
        while factors.len() > 1 {
            let mut products = cx.buffer();
            for pair in factors.chunks(2) {
                products.push(match pair {
                    [a, b] => a.times(b, cx)?,
                    _ => pair[0].clone(),
                })?;
            }
            factors = products;
        }
        let mut coefficients = Elements::zeroed(field, factors[0].len(), cx)?;
        factors[0].wide().read_row(0, coefficients.vector_mut());
        Ok(coefficients)
    }
}

impl KrylovBasis for Krylov {
    fn chains(&self) -> &Chains {
        &self.chains
    }

    fn successors(&self) -> &Dense {
        &self.successors
    }

    fn solve(&self, b: Dense, cx: &Context) -> Result<Dense, Error> {
        self.inner.coordinates(self.outer.coordinates(b, cx)?, cx)
    }

    fn times(&self, x: &Dense, cx: &Context) -> Result<Dense, Error> {
        let in_blocks = self.inner.vectors.transposed_times(x, cx)?;
        self.outer.vectors.transposed_times(&in_blocks, cx)
    }

    fn transposed_times(&self, u: &Dense, cx: &Context) -> Result<Dense, Error> {
        self.inner
            .vectors
            .times(&self.outer.vectors.times(u, cx)?, cx)
    }
}

/// A row for each of `places`.
fn unit_vectors(field: &Field, places: &[usize], len: usize, cx: &Context) -> Result<Dense, Error> {
    let mut rows = Dense::zeros(field, places.len(), len, cx)?;
    (places.iter().enumerate()).for_each(|(row, &place)| rows.write(row, place, field.one()));
    Ok(rows)
}

/// `front`, and below it its images under `next`, again and again, to `levels` blocks in all.
fn with_successors(
    mut front: Dense,
    levels: usize,
    next: impl Fn(&Dense) -> Result<Dense, Error>,
    cx: &Context,
) -> Result<Dense, Error> {
    let mut rows = front.copy(cx)?;
    rows.reserve((levels - 1) * front.rows())?;
    for _ in 1..levels {
        front = next(&front)?;
        rows.append(&front)?;
    }
    Ok(rows)
}
