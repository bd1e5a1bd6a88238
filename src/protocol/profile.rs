//! The column rank profile is J. For the row rank profile, read Aᵀ for A.
//!
//! ```text
//! P → V   I   as many rows as J has columns, increasing
//! independence on I and J;   minimality of J
//! ```

use super::indices::sorted;
use super::{Checks, Shape, independence, minimality};
use crate::claim::Axis;
use crate::matrix::Revealing;
use crate::rejection::Rejection;
use crate::transcript::packing::Order;
use crate::transcript::{ProverChannel, Space, VerifierChannel};

pub fn prove(
    channel: &mut ProverChannel,
    space: Space,
    shape: Shape,
    axis: Axis,
    factors: &dyn Revealing,
) {
    let (across, profile) = axis.orient((&factors.pivots().rows, &factors.pivots().cols));
    let ((bound, len), (label, _)) = (axis.orient(shape), axis.orient(("rows", "columns")));
    channel.send_indices(label, &sorted(across), bound);
    independence::prove(channel, space, (across, profile), |b| match axis {
        Axis::Rows => factors.solve_transposed(b),
        Axis::Columns => factors.solve(b),
    });
    let mut kernel = factors.kernel_sweep(axis, space.lanes());
    minimality::prove(channel, space, len, &sorted(profile), &mut *kernel);
}

pub fn receive(
    channel: &mut VerifierChannel,
    space: Space,
    shape: Shape,
    axis: Axis,
    profile: &[usize],
) -> Result<Checks, Rejection> {
    let ((bound, _), (label, _)) = (axis.orient(shape), axis.orient(("rows", "columns")));
    let across = channel.receive_indices(label, profile.len(), bound, Order::Increasing)?;
    let mut checks = vec![independence::receive(
        channel,
        space,
        shape,
        axis,
        (&across, profile),
    )?];
    checks.extend(minimality::receive(channel, space, shape, axis, profile)?);
    Ok(checks)
}
