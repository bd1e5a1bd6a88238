//! The rank profile matrix has its ones at (i_t, j_t), by increasing row (Protocol 10).
//!
//! ```text
//! P → V   d
//! minimality of the columns;   minimality of the rows
//! for the pivots t by increasing column:
//!     P ← V   e_t
//!     P → V   f_t   Σ e_s·U[s,t] over the pivots s with j_s ≤ j_t
//! LDUP;   V also checks Σ e_t ⊗ (φ_t + x̃_t) = Σ f_t ⊗ φ_t
//! ```
//! f_t is sent before the e_s of later columns, so `U[s,t]` must be zero for those.

use super::indices::{ascending, sorted};
use super::ldup::{self, Ldup};
use super::{Check, Checks, Shape, minimality};
use crate::claim::Axis;
use crate::matrix::{Dense, Pivots, Revealing};
use crate::rejection::{Reason, Rejection, require};
use crate::transcript::{ProverChannel, Space, VerifierChannel};

pub fn prove(channel: &mut ProverChannel, space: Space, shape: Shape, factors: &dyn Revealing) {
    let (k, pivots) = (space.lanes(), factors.pivots());
    channel.send_elements("diagonal", space, &pivots.diagonal);
    let (mut by_columns, mut by_rows) = (
        factors.kernel_sweep(Axis::Columns, k),
        factors.kernel_sweep(Axis::Rows, k),
    );
    minimality::prove(
        channel,
        space,
        shape.1,
        &sorted(&pivots.cols),
        &mut *by_columns,
    );
    minimality::prove(channel, space, shape.0, &pivots.rows, &mut *by_rows);
    channel.begin("echelon");
    let (mut echelon, mut vector) = (factors.echelon_sweep(k), vec![0; k]);
    for t in ascending(&pivots.cols) {
        channel.draw("e").fill(space, &mut vector);
        echelon.reveal(t, &vector);
        echelon.respond(t, &mut vector);
        channel.send_elements("f", space, &vector);
    }
    ldup::prove(channel, space, factors);
}

pub fn receive(
    channel: &mut VerifierChannel,
    space: Space,
    shape: Shape,
    ones: &[(usize, usize)],
) -> Result<Checks, Rejection> {
    let (rows, cols): (Vec<usize>, Vec<usize>) = ones.iter().copied().unzip();
    let diagonal = channel.receive_elements("diagonal", space, ones.len())?;
    let mut checks = Checks::new();
    checks.extend(minimality::receive(
        channel,
        space,
        shape,
        Axis::Columns,
        &sorted(&cols),
    )?);
    checks.extend(minimality::receive(
        channel,
        space,
        shape,
        Axis::Rows,
        &rows,
    )?);
    channel.begin("echelon");
    let (mut e, mut f) = (
        channel.room_for(space, ones.len())?,
        space.zeros(ones.len()),
    );
    let mut drawn = vec![0; space.lanes()];
    for t in ascending(&cols) {
        channel.draw("e").fill(space, &mut drawn);
        e.write_row(t, &drawn);
        f.write_row(t, &channel.receive_elements("f", space, space.lanes())?);
    }
    let ldup = ldup::receive(
        channel,
        space,
        shape.1,
        Pivots {
            rows,
            cols,
            diagonal,
        },
    )?;
    checks.push(Box::new(Echelon { ldup, e, f }));
    Ok(checks)
}

struct Echelon {
    ldup: Ldup,
    e: Dense,
    f: Dense,
}

impl Check for Echelon {
    fn probe(&self, earlier: &[Dense]) -> Dense {
        self.ldup.probe(earlier)
    }

    fn conclude(&self, products: &[Dense]) -> Result<(), Rejection> {
        self.ldup.conclude(products)?;
        require(
            self.e.transposed_times(&self.ldup.x) == self.f.transposed_times(&self.ldup.phi),
            Reason::Echelon,
        )
    }
}
