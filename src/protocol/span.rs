//! The committed columns J span all the others (Protocol 7).
//!
//! ```text
//! P ← V   v_j   for each column j outside J
//! P → V   v_j   for each column j in J;   V checks A·v = 0
//! ```
//! If some column is outside their span, at most one challenge in |E| has an answer.

use super::indices::others;
use super::{Check, Shape};
use crate::matrix::{Dense, Factorization};
use crate::rejection::{Reason, Rejection, require};
use crate::transcript::{Challenge, ProverChannel, Space, VerifierChannel};

/// Whether the shape alone does not already bound the rank by `rank`.
pub fn is_needed((rows, cols): Shape, rank: usize) -> bool {
    rank < rows.min(cols)
}

/// `columns` is increasing, and has every pivot column.
pub fn prove(
    channel: &mut ProverChannel,
    space: Space,
    len: usize,
    columns: &[usize],
    factors: &dyn Factorization,
) {
    channel.begin("span");
    let mut v = outside(channel.draw("v"), space, len, columns);
    factors.complete_kernel(&mut v);
    channel.send_vectors("v", &v.gather_rows(columns.iter().copied()));
}

pub fn receive(
    channel: &mut VerifierChannel,
    space: Space,
    len: usize,
    columns: Vec<usize>,
) -> Result<Box<dyn Check>, Rejection> {
    channel.begin("span");
    let drawn = channel.draw("v");
    let sent = channel.receive_vectors("v", space, columns.len())?;
    Ok(Box::new(Span {
        space,
        len,
        columns,
        drawn,
        sent,
    }))
}

/// The drawn part of v, with zeros at `columns`.
fn outside(drawn: Challenge, space: Space, len: usize, columns: &[usize]) -> Dense {
    let free = others(columns, len);
    drawn.vectors(space, free.len()).spread(&free, len)
}

struct Span {
    space: Space,
    len: usize,
    columns: Vec<usize>,
    drawn: Challenge,
    sent: Dense,
}

impl Check for Span {
    fn probe(&self, _: &[Dense]) -> Dense {
        let mut v = outside(self.drawn, self.space, self.len, &self.columns);
        v.scatter_rows(self.columns.iter().copied(), &self.sent);
        v
    }

    fn conclude(&self, products: &[Dense]) -> Result<(), Rejection> {
        require(products[0].is_zero(), Reason::Span)
    }
}
