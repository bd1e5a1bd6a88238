//! The determinant of an n × n matrix.
//!
//! ```text
//! non-zero   P → V   the pivots' rows, columns and diagonal d;   then LDUP
//!            V checks that the value is Π d_t times the signs of both orders
//! zero       P → V   v   n elements;   V checks v ≠ 0 and A·v = 0
//! ```

use std::borrow::Cow;

use super::ldup::{self, Ldup};
use super::{Check, Checks};
use crate::context::Context;
use crate::error::Error;
use crate::field::Number;
use crate::matrix::indices::others;
use crate::matrix::{Dense, Factorization, Pivots};
use crate::rejection::{Reason, require};
use crate::transcript::packing::Order;
use crate::transcript::{ProverChannel, Space, VerifierChannel};

pub fn prove(
    channel: &mut ProverChannel,
    space: &Space,
    size: usize,
    factors: &dyn Factorization,
) -> Result<(), Error> {
    let (cx, pivots) = (channel.cx, factors.pivots());
    if let Some(free) = others(pivots.cols.iter().copied(), size, cx)?.next() {
        let mut v = Dense::zeros(space.field(), size, 1, cx)?;
        v.write(free, 0, space.field().one());
        factors.complete_kernel(&mut v, cx)?;
        return prove_singular(channel, &v);
    }
    channel.send_indices("rows", &pivots.rows, size)?;
    channel.send_indices("columns", &pivots.cols, size)?;
    channel.send_elements("diagonal", space, pivots.diagonal.vector())?;
    ldup::prove(channel, space, factors)
}

pub fn prove_singular(channel: &mut ProverChannel, kernel_vector: &Dense) -> Result<(), Error> {
    channel.send_block("kernel", kernel_vector)
}

/// `value` is an element of the field.
pub fn receive(
    channel: &mut VerifierChannel,
    space: &Space,
    size: usize,
    value: &Number,
) -> Result<Checks, Error> {
    if value.is_zero() {
        let v = channel.receive_block("kernel", space, (size, 1))?;
        return Ok(vec![Box::new(Singular { v })]);
    }
    let pivots = Pivots {
        rows: channel.receive_indices("rows", size, size, Order::Distinct)?,
        cols: channel.receive_indices("columns", size, size, Order::Distinct)?,
        diagonal: channel.receive_elements("diagonal", space, size)?,
    };
    let from_pivots = pivots.determinant(space.field(), size, channel.cx)?;
    Ok(vec![Box::new(Invertible {
        stated: value.clone(),
        from_pivots: space.field().number(&from_pivots),
        ldup: ldup::receive(channel, space, size, pivots, &mut |_| Ok(()))?,
    })])
}

struct Singular {
    v: Dense,
}

impl Check for Singular {
    fn probe(&self, _: &[Dense], _: &Context) -> Result<Cow<'_, Dense>, Error> {
        Ok(Cow::Borrowed(&self.v))
    }

    fn conclude(&self, products: &[Dense], _: &Context) -> Result<(), Error> {
        require(!self.v.is_zero(), Reason::ZeroVector)?;
        require(products[0].is_zero(), Reason::Kernel)
    }
}

struct Invertible {
    stated: Number,
    from_pivots: Number,
    ldup: Ldup,
}

impl Check for Invertible {
    fn probe(&self, earlier: &[Dense], cx: &Context) -> Result<Cow<'_, Dense>, Error> {
        self.ldup.probe(earlier, cx)
    }

    fn conclude(&self, products: &[Dense], cx: &Context) -> Result<(), Error> {
        self.ldup.conclude(products, cx)?;
        require(self.from_pivots == self.stated, Reason::Determinant)
    }
}
