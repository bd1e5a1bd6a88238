//! The rank is r, and the first r leading minors are non-zero (Protocol 5).
//!
//! ```text
//! independence and span, on the first r rows and columns, whose minor is M = L·U
//! for t = r down to 1:
//!     P ← V   φ_t, ψ_t
//!     P → V   x_t, y_t   (U·φ)_t and (U·ψ)_t
//!     P ← V   λ_t
//!     P → V   z_t        (λᵀL)_t
//! V checks Σ z_t ⊗ (x_t, y_t) = Σ M[s,t]·λ_s ⊗ (φ_t, ψ_t)
//! ```
//! Where a leading minor vanishes, one z_t would have to solve two independent equations.

use super::{Check, Checks, Shape, independence, span};
use crate::claim::Axis;
use crate::matrix::{Dense, Revealing};
use crate::rejection::{Reason, Rejection, require};
use crate::transcript::{ProverChannel, Space, VerifierChannel};

pub fn prove(channel: &mut ProverChannel, space: Space, shape: Shape, factors: &dyn Revealing) {
    let (field, k, pivots) = (space.field(), space.lanes(), factors.pivots());
    independence::prove(channel, space, (&pivots.rows, &pivots.cols), |b| {
        factors.solve(b)
    });
    if span::is_needed(shape, pivots.rank()) {
        span::prove(channel, space, shape.1, &pivots.cols, factors);
    }
    channel.begin("generic");
    let (mut lower, mut upper) = (factors.lower_sweep(k), factors.upper_sweep(2 * k));
    for t in (0..pivots.rank()).rev() {
        let rounds = [
            (&mut upper, "phi,psi", "x,y", 2 * k, 1),
            (&mut lower, "lambda", "z", k, pivots.diagonal[t]),
        ];
        for (sweep, challenge, response, lanes, scale) in rounds {
            let (mut drawn, mut sent) = (vec![0; lanes], vec![0; lanes]);
            channel.draw(challenge).fill(space, &mut drawn);
            sweep.respond(t, &mut sent);
            sweep.reveal(t, &drawn);
            sent.iter_mut()
                .zip(&drawn)
                .for_each(|(a, &b)| *a = field.mul(scale, field.add(*a, b)));
            channel.send_elements(response, space, &sent);
        }
    }
}

pub fn receive(
    channel: &mut VerifierChannel,
    space: Space,
    shape: Shape,
    rank: usize,
) -> Result<Checks, Rejection> {
    let (mut lambda, mut z) = (channel.room_for(space, rank)?, space.zeros(rank));
    let leading: Vec<usize> = (0..rank).collect();
    let mut checks = vec![independence::receive(
        channel,
        space,
        shape,
        Axis::Columns,
        (&leading, &leading),
    )?];
    if span::is_needed(shape, rank) {
        checks.push(span::receive(channel, space, shape.1, leading.clone())?);
    }
    channel.begin("generic");
    let pairs = || Dense::zeros(space.field(), rank, 2 * space.lanes());
    let (mut phi_psi, mut x_y) = (pairs(), pairs());
    for t in (0..rank).rev() {
        let rounds = [
            ("phi,psi", &mut phi_psi, "x,y", &mut x_y),
            ("lambda", &mut lambda, "z", &mut z),
        ];
        for (challenge, challenges, response, responses) in rounds {
            let mut drawn = vec![0; challenges.cols()];
            channel.draw(challenge).fill(space, &mut drawn);
            challenges.write_row(t, &drawn);
            responses.write_row(t, &channel.receive_elements(response, space, drawn.len())?);
        }
    }
    checks.push(Box::new(Generic {
        len: shape.1,
        leading,
        phi_psi,
        x_y,
        lambda,
        z,
    }));
    Ok(checks)
}

struct Generic {
    len: usize,
    leading: Vec<usize>,
    phi_psi: Dense,
    x_y: Dense,
    lambda: Dense,
    z: Dense,
}

impl Check for Generic {
    fn probe(&self, _: &[Dense]) -> Dense {
        self.phi_psi.spread(&self.leading, self.len)
    }

    fn conclude(&self, products: &[Dense]) -> Result<(), Rejection> {
        let on_minor = products[0].gather_rows(self.leading.iter().copied());
        require(
            self.z.transposed_times(&self.x_y) == self.lambda.transposed_times(&on_minor),
            Reason::Generic,
        )
    }
}
