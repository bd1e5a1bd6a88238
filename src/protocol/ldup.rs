//! In the committed pivot order the minor is M = L·D·U, with the committed D (Protocol 6).
//!
//! ```text
//! for t = r down to 1:
//!     P → V   z̃_t, x̃_t   Σ λ_s·L[s,t] and Σ U[t,s]·φ_s over s > t; not sent for t = r
//!     P ← V   λ_t, φ_t
//! V checks Σ d_t·(λ_t + z̃_t) ⊗ (φ_t + x̃_t) = Σ M[s,t]·λ_s ⊗ φ_t, in all k² entries
//! ```
//! A wrong pivot leaves an error of degree two, which a round cancels with a chance of 2/|E|.

use super::{Check, Checks, require_invertible};
use crate::matrix::{Dense, Factorization, Pivots};
use crate::progress;
use crate::rejection::{Reason, Rejection, require};
use crate::transcript::{ProverChannel, Space, VerifierChannel};

pub fn prove(channel: &mut ProverChannel, space: Space, factors: &dyn Factorization) {
    channel.begin("ldup");
    let (k, rank) = (space.lanes(), factors.pivots().rank());
    let (mut lower, mut upper) = (factors.lower_sweep(k), factors.upper_sweep(k));
    let (mut sent, mut drawn) = (vec![0; 2 * k], vec![0; 2 * k]);
    for t in (0..rank).rev() {
        lower.respond(t, &mut sent[..k]);
        upper.respond(t, &mut sent[k..]);
        if t + 1 < rank {
            channel.send_elements("z,x", space, &sent);
        }
        channel.draw("lambda,phi").fill(space, &mut drawn);
        lower.reveal(t, &drawn[..k]);
        upper.reveal(t, &drawn[k..]);
        progress::advance(1);
    }
}

/// `len` is the number of columns of A.
pub fn receive(
    channel: &mut VerifierChannel,
    space: Space,
    len: usize,
    pivots: Pivots,
) -> Result<Ldup, Rejection> {
    channel.begin("ldup");
    let (k, rank) = (space.lanes(), pivots.rank());
    let block = || channel.room_for(space, rank);
    let (mut lambda, mut phi, mut z, mut x) = (block()?, block()?, block()?, block()?);
    let mut drawn = vec![0; 2 * k];
    for t in (0..rank).rev() {
        if t + 1 < rank {
            let sent = channel.receive_elements("z,x", space, 2 * k)?;
            z.write_row(t, &sent[..k]);
            x.write_row(t, &sent[k..]);
        }
        channel.draw("lambda,phi").fill(space, &mut drawn);
        lambda.write_row(t, &drawn[..k]);
        phi.write_row(t, &drawn[k..]);
    }
    z.add(&lambda);
    z.scale_rows(&pivots.diagonal);
    x.add(&phi);
    Ok(Ldup {
        len,
        pivots,
        lambda,
        phi,
        z,
        x,
    })
}

/// The `ldup` claim: the rows are in their natural order, and the claim gives the rest.
pub fn receive_claim(
    channel: &mut VerifierChannel,
    space: Space,
    cols: &[usize],
    diagonal: &[u64],
) -> Result<Checks, Rejection> {
    let pivots = Pivots {
        rows: (0..cols.len()).collect(),
        cols: cols.to_vec(),
        diagonal: diagonal.to_vec(),
    };
    Ok(vec![Box::new(receive(channel, space, cols.len(), pivots)?)])
}

/// The blocks are in pivot order.
pub struct Ldup {
    len: usize,
    pub pivots: Pivots,
    lambda: Dense,
    pub phi: Dense,
    /// d_t·(λ_t + z̃_t).
    z: Dense,
    /// φ_t + x̃_t.
    pub x: Dense,
}

impl Ldup {
    /// The two k × k sides of the check.
    pub fn sides(&self, product: &Dense) -> (Dense, Dense) {
        let on_minor = product.gather_rows(self.pivots.rows.iter().copied());
        (
            self.z.transposed_times(&self.x),
            self.lambda.transposed_times(&on_minor),
        )
    }
}

impl Check for Ldup {
    fn probe(&self, _: &[Dense]) -> Dense {
        self.phi.spread(&self.pivots.cols, self.len)
    }

    fn conclude(&self, products: &[Dense]) -> Result<(), Rejection> {
        require_invertible(&self.pivots.diagonal)?;
        let (from_factors, from_matrix) = self.sides(&products[0]);
        require(from_factors == from_matrix, Reason::Ldup)
    }
}
