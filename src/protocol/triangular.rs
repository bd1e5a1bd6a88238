//! An invertible lower triangular T has A·T = B (Protocol 4).
//!
//! ```text
//! P → V   τ   the diagonal of T
//! for i = 1 to n:
//!     P → V   ỹ_i   Σ T[i,j]·x_j over j < i; not sent for i = 1
//!     P ← V   x_i
//! V checks A·(τx + ỹ) = B·x
//! ```
//! An upper T takes the indices from n down. T·A = B is Aᵀ·Tᵀ = Bᵀ, where Tᵀ has the other shape.

use super::{Check, Checks, Shape, require_invertible};
use crate::claim::{Axis, Side, Triangle};
use crate::matrix::{Dense, Sweep};
use crate::rejection::{Reason, Rejection, require};
use crate::transcript::{ProverChannel, Space, VerifierChannel};

/// Whether T mixes rows or columns, and those in the order of the rounds.
pub fn rounds(shape: Shape, side: Side, triangle: Triangle) -> (Axis, Vec<usize>) {
    let axis = axis_of(side);
    let mut order: Vec<usize> = (0..axis.orient(shape).1).collect();
    if (side == Side::Right) != (triangle == Triangle::Lower) {
        order.reverse();
    }
    (axis, order)
}

fn axis_of(side: Side) -> Axis {
    match side {
        Side::Left => Axis::Rows,
        Side::Right => Axis::Columns,
    }
}

pub fn prove(
    channel: &mut ProverChannel,
    space: Space,
    order: &[usize],
    diagonal: &[u64],
    off_diagonal: &mut dyn Sweep,
) {
    channel.begin("triangular");
    channel.send_elements("diagonal", space, diagonal);
    let mut vector = vec![0; space.lanes()];
    for &i in order {
        off_diagonal.respond(i, &mut vector);
        if i != order[0] {
            channel.send_elements("y", space, &vector);
        }
        channel.draw("x").fill(space, &mut vector);
        off_diagonal.reveal(i, &vector);
    }
}

pub fn receive(
    channel: &mut VerifierChannel,
    space: Space,
    shape: Shape,
    side: Side,
    triangle: Triangle,
) -> Result<Checks, Rejection> {
    channel.begin("triangular");
    let diagonal = channel.receive_elements("diagonal", space, axis_of(side).orient(shape).1)?;
    let (mut x, mut y) = (
        channel.room_for(space, diagonal.len())?,
        space.zeros(diagonal.len()),
    );
    let ((axis, order), mut drawn) = (rounds(shape, side, triangle), vec![0; space.lanes()]);
    for &i in &order {
        if i != order[0] {
            y.write_row(i, &channel.receive_elements("y", space, space.lanes())?);
        }
        channel.draw("x").fill(space, &mut drawn);
        x.write_row(i, &drawn);
    }
    Ok(vec![Box::new(Triangular {
        axis,
        diagonal,
        x,
        y,
    })])
}

struct Triangular {
    axis: Axis,
    diagonal: Vec<u64>,
    x: Dense,
    y: Dense,
}

impl Check for Triangular {
    fn axis(&self) -> Axis {
        self.axis
    }

    fn probe(&self, earlier: &[Dense]) -> Dense {
        let mut probe = self.x.clone();
        if earlier.is_empty() {
            probe.scale_rows(&self.diagonal);
            probe.add(&self.y);
        }
        probe
    }

    fn conclude(&self, products: &[Dense]) -> Result<(), Rejection> {
        require_invertible(&self.diagonal)?;
        require(products[0] == products[1], Reason::Triangular)
    }
}
