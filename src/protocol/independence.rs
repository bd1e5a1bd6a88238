//! The minor on committed rows I and columns J is invertible (Protocol 8).
//!
//! ```text
//! P ← V   b   a lane vector for each row in I
//! P → V   w   one for each column in J;   V checks A[I,J]·w = b
//! ```
//! A singular minor reaches at most one b in |E|.

use super::indices::ascending;
use super::{Check, Shape};
use crate::claim::Axis;
use crate::matrix::Dense;
use crate::rejection::{Reason, Rejection, require};
use crate::transcript::{Challenge, ProverChannel, Space, VerifierChannel};

/// I and J, as the step's axis sees them.
pub type Minor<'a> = (&'a [usize], &'a [usize]);

/// The minor is in pivot order, and so are the vectors that `solve` takes and gives.
pub fn prove(
    channel: &mut ProverChannel,
    space: Space,
    (rows, cols): Minor,
    solve: impl FnOnce(&Dense) -> Dense,
) {
    channel.begin("independence");
    let b = channel.draw("b").vectors(space, rows.len());
    let w = solve(&b.spread(&ascending(rows), rows.len()));
    channel.send_vectors("w", &w.gather_rows(ascending(cols).into_iter()));
}

/// The minor is in increasing order.
pub fn receive(
    channel: &mut VerifierChannel,
    space: Space,
    shape: Shape,
    axis: Axis,
    (rows, cols): Minor,
) -> Result<Box<dyn Check>, Rejection> {
    channel.begin("independence");
    let b = channel.draw("b");
    let w = channel.receive_vectors("w", space, cols.len())?;
    let (rows, cols, len) = (rows.to_vec(), cols.to_vec(), axis.orient(shape).1);
    Ok(Box::new(Independence {
        space,
        axis,
        len,
        rows,
        cols,
        b,
        w,
    }))
}

struct Independence {
    space: Space,
    axis: Axis,
    len: usize,
    rows: Vec<usize>,
    cols: Vec<usize>,
    b: Challenge,
    w: Dense,
}

impl Check for Independence {
    fn axis(&self) -> Axis {
        self.axis
    }

    fn probe(&self, _: &[Dense]) -> Dense {
        self.w.spread(&self.cols, self.len)
    }

    fn conclude(&self, products: &[Dense]) -> Result<(), Rejection> {
        let on_minor = products[0].gather_rows(self.rows.iter().copied());
        require(
            on_minor == self.b.vectors(self.space, self.rows.len()),
            Reason::Independence,
        )
    }
}
