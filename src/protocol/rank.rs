//! The rank r, or a bound r on it.
//!
//! ```text
//! at least   P → V   I, J   r rows and r columns, increasing;   then independence
//! at most    P → V   J      r columns, increasing;   then span
//! exactly    as at least;   then span on the same J
//! ```
//! Where the shape bounds the rank by r, span is left out, and "at most" has no message.

use super::indices::{others, sorted};
use super::{Check, Checks, Shape, independence, span};
use crate::claim::Axis;
use crate::matrix::Factorization;
use crate::rejection::Rejection;
use crate::transcript::packing::Order;
use crate::transcript::{ProverChannel, Space, VerifierChannel};

pub fn prove(channel: &mut ProverChannel, space: Space, shape: Shape, factors: &dyn Factorization) {
    let pivots = factors.pivots();
    prove_at_least(channel, space, shape, pivots.rank(), factors);
    if span::is_needed(shape, pivots.rank()) {
        span::prove(channel, space, shape.1, &sorted(&pivots.cols), factors);
    }
}

pub fn receive(
    channel: &mut VerifierChannel,
    space: Space,
    shape: Shape,
    rank: usize,
) -> Result<Checks, Rejection> {
    let (independent, cols) = receive_minor(channel, space, shape, rank)?;
    let mut checks = vec![independent];
    if span::is_needed(shape, rank) {
        checks.push(span::receive(channel, space, shape.1, cols)?);
    }
    Ok(checks)
}

pub fn prove_at_least(
    channel: &mut ProverChannel,
    space: Space,
    shape: Shape,
    bound: usize,
    factors: &dyn Factorization,
) {
    let (rows, cols) = (
        &factors.pivots().rows[..bound],
        &factors.pivots().cols[..bound],
    );
    channel.send_indices("rows", &sorted(rows), shape.0);
    channel.send_indices("columns", &sorted(cols), shape.1);
    independence::prove(channel, space, (rows, cols), |b| factors.solve(b));
}

pub fn receive_at_least(
    channel: &mut VerifierChannel,
    space: Space,
    shape: Shape,
    bound: usize,
) -> Result<Checks, Rejection> {
    Ok(vec![receive_minor(channel, space, shape, bound)?.0])
}

fn receive_minor(
    channel: &mut VerifierChannel,
    space: Space,
    shape: Shape,
    size: usize,
) -> Result<(Box<dyn Check>, Vec<usize>), Rejection> {
    let rows = channel.receive_indices("rows", size, shape.0, Order::Increasing)?;
    let cols = channel.receive_indices("columns", size, shape.1, Order::Increasing)?;
    let check = independence::receive(channel, space, shape, Axis::Columns, (&rows, &cols))?;
    Ok((check, cols))
}

pub fn prove_at_most(
    channel: &mut ProverChannel,
    space: Space,
    shape: Shape,
    bound: usize,
    factors: &dyn Factorization,
) {
    if !span::is_needed(shape, bound) {
        return;
    }
    let pivots = &factors.pivots().cols;
    let cols = sorted(&[pivots, &others(pivots, shape.1)[..bound - pivots.len()]].concat());
    channel.send_indices("columns", &cols, shape.1);
    span::prove(channel, space, shape.1, &cols, factors);
}

pub fn receive_at_most(
    channel: &mut VerifierChannel,
    space: Space,
    shape: Shape,
    bound: usize,
) -> Result<Checks, Rejection> {
    if !span::is_needed(shape, bound) {
        return Ok(Vec::new());
    }
    let cols = channel.receive_indices("columns", bound, shape.1, Order::Increasing)?;
    Ok(vec![span::receive(channel, space, shape.1, cols)?])
}
