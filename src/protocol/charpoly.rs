//! The characteristic polynomial χ of an n × n matrix, over the field E of `spec/polynomials.md`.
//!
//! ```text
//! P → V   g;  chains that start at e_j and have monic polynomials f_i, of degrees that sum to n
//! P ← V   b
//! for each chain, from the last:
//!     P → V   r_i   such that Σ q_i(A)·e_j = b, where q_i = c_i·f_i + r_i
//!     P ← V   c_i
//! P ← V   u;   P → V   z = uᵀy(x), for the polynomial y(x) = (x − A)⁻¹·(Σ q_i(x)·e_j − b)
//! P ← V   λ;   P → V   y(λ)
//! V checks (λ − A)·y = Σ q_i(λ)·e_j − b,  uᵀy = z(λ)  and  χ(λ) = Π f_i(λ)
//! ```
//! Unless the f_i are those of a block triangular form of A, y(x) is no polynomial.

use std::borrow::Cow;

use super::{Check, Checks, receive_overfield};
use crate::context::Context;
use crate::error::Error;
use crate::field::{Arithmetic, Number};
use crate::kernel::Sign;
use crate::matrix::{Chains, Dense, Elements, KrylovBasis, Overfield, Polynomials};
use crate::rejection::{Reason, require};
use crate::transcript::packing::Order;
use crate::transcript::{Challenge, ProverChannel, Space, VerifierChannel};

pub fn prove(
    channel: &mut ProverChannel,
    e: &Overfield,
    basis: &dyn KrylovBasis,
) -> Result<(), Error> {
    let (cx, chains, space) = (channel.cx, basis.chains(), &Space::over(e));
    let size = chains.polynomials.len();
    commit(channel, e, chains)?;
    let b = basis.solve(channel.draw("b").block(space, size, cx)?, cx)?;
    // Of each q_i, the coefficients of x^1 and up: the constant has no part in y(x).
    let mut quotients = space.block(size, cx)?;
    let (mut drawn, mut c) = (space.block(chains.starts.len(), cx)?, e.zero());
    for (i, span) in chains.spans().enumerate().rev() {
        let mut r = b.gather_rows(span.clone(), cx)?;
        let successors = basis.successors().view().part(span.clone(), ..);
        r.add_product(Sign::Minus, successors, drawn.view(), cx)?;
        channel.send_block("r", &r)?;
        channel.draw("c").fill(space, &mut c);
        drawn.write_row(i, &c);
        for t in 1..span.len() {
            let mut coefficient = e.member(&r, t);
            (e.base()).add_multiple(&mut coefficient, &chains.polynomials[span.start + t], &c);
            quotients.write_row(span.start + t - 1, &coefficient);
        }
        quotients.write_row(span.end - 1, &c);
        cx.advance(span.len() as u64);
    }
    let u = basis.transposed_times(&channel.draw("u").block(space, size, cx)?, cx)?;
    channel.send_block("z", &projection(e, chains, &quotients, &u, cx)?)?;
    let mut lambda = e.zero();
    channel.draw("lambda").fill(space, &mut lambda);
    // Horner's rule leaves the coordinates of y(λ).
    for span in chains.spans() {
        cx.check_cancelled()?;
        let mut sum = e.zero();
        for row in span.rev() {
            sum = e.multiply_add(&sum, &lambda, &e.member(&quotients, row));
            quotients.write_row(row, &sum);
        }
    }
    channel.send_block("y", &basis.times(&quotients, cx)?)
}

/// The messages before the first draw.
pub fn commit(channel: &mut ProverChannel, e: &Overfield, chains: &Chains) -> Result<(), Error> {
    let (size, space) = (chains.polynomials.len(), &Space::over(e));
    channel.begin("charpoly");
    channel.send_elements("g", space, e.tail())?;
    channel.send_indices("blocks", &[chains.starts.len()], size + 1)?;
    channel.send_indices("starts", &chains.starts, size)?;
    let degrees = channel
        .cx
        .collect(chains.spans().map(|span| span.len() - 1))?;
    channel.send_indices("degrees", &degrees, size)?;
    channel.send_elements("f", space, chains.polynomials.vector())
}

/// z, whose coefficient t is Σ quotients\[t + m\]·u\[m\] over each chain's places m.
fn projection(
    e: &Overfield,
    chains: &Chains,
    quotients: &Dense,
    u: &Dense,
    cx: &Context,
) -> Result<Dense, Error> {
    let (field, lanes, len) = (e.base(), e.degree(), chains.greatest_degree());
    let mut outer = Polynomials::zeros(field, (lanes, lanes), len, cx)?;
    for span in chains.spans() {
        let (degree, mut reversed) = (span.len(), Dense::zeros(field, 1, span.len() * lanes, cx)?);
        for (t, row) in span.clone().rev().enumerate() {
            (reversed.view_mut()).copy_entries((0, t * lanes), u.view(), row, 0..lanes);
        }
        let column = Polynomials::new(quotients.gather_rows(span, cx)?.transposed(cx)?, 1);
        let product = column.times(&Polynomials::new(reversed, lanes), cx)?;
        outer.add_shifted(
            Sign::Plus,
            &product.window(degree - 1..2 * degree - 1, cx)?,
            0,
            cx,
        )?;
    }
    Dense::try_from_rows(field, (len, lanes), cx, |t, member| {
        member.copy_from_slice(&e.fold(&outer.coefficient(t, cx)?));
        Ok(())
    })
}

/// `coefficients` are elements of the field, and the last of them is 1.
pub fn receive(
    channel: &mut VerifierChannel,
    space: &Space,
    coefficients: &[Number],
) -> Result<Checks, Error> {
    let (cx, size) = (channel.cx, coefficients.len() - 1);
    channel.begin("charpoly");
    let e = receive_overfield(channel, space)?;
    let space = &Space::over(&e);
    let count = channel.receive_indices("blocks", 1, size + 1, Order::Any)?[0];
    let starts = channel.receive_indices("starts", count, size, Order::Distinct)?;
    let mut bounds = cx.filled(0, 1)?;
    for less_one in channel.receive_indices("degrees", count, size, Order::Any)? {
        bounds.push(usize::saturating_add(
            bounds[bounds.len() - 1],
            less_one + 1,
        ))?;
    }
    require(bounds[count] == size, Reason::Degrees)?;
    let polynomials = channel.receive_elements("f", space, size)?;
    let chains = Chains {
        starts,
        bounds,
        polynomials,
    };
    let b = channel.draw("b");
    let (mut r, mut c) = (channel.room_for(space, size)?, space.block(count, cx)?);
    let mut drawn = e.zero();
    for (i, span) in chains.spans().enumerate().rev() {
        let sent = channel.receive_block("r", space, (span.len(), space.lanes()))?;
        r.scatter_rows(span, &sent);
        channel.draw("c").fill(space, &mut drawn);
        c.write_row(i, &drawn);
    }
    let u = channel.draw("u");
    let z = channel.receive_block("z", space, (chains.greatest_degree(), space.lanes()))?;
    let mut lambda = e.zero();
    channel.draw("lambda").fill(space, &mut lambda);
    let y = channel.receive_block("y", space, (size, space.lanes()))?;
    let claimed = Elements::of_integers(space.field(), coefficients, cx)?;
    Ok(vec![Box::new(Charpoly {
        e,
        claimed,
        chains,
        b,
        r,
        c,
        u,
        z,
        lambda,
        y,
    })])
}

struct Charpoly {
    e: Overfield,
    claimed: Elements,
    chains: Chains,
    b: Challenge,
    /// The r_i end to end.
    r: Dense,
    c: Dense,
    u: Challenge,
    z: Dense,
    lambda: Vec<u64>,
    y: Dense,
}

impl Check for Charpoly {
    fn probe(&self, _: &[Dense], _: &Context) -> Result<Cow<'_, Dense>, Error> {
        Ok(Cow::Borrowed(&self.y))
    }

    fn conclude(&self, products: &[Dense], cx: &Context) -> Result<(), Error> {
        let Self { e, chains, y, .. } = self;
        require(e.is_field(), Reason::Reducible)?;
        let (space, size) = (&Space::over(e), y.rows());
        let powers = e.powers(&self.lambda, size, cx)?;
        let (mut at_starts, mut from_chains) = (space.block(size, cx)?, e.monomial(0));
        for (i, span) in chains.spans().enumerate() {
            let f = e.evaluate_monic(chains.polynomials.run(span.clone()), &powers);
            let r = e.inner_product(self.r.view().part(span, ..), &powers, cx)?;
            at_starts.write_row(
                chains.starts[i],
                &e.multiply_add(&e.member(&self.c, i), &f, &r),
            );
            from_chains = e.product(&from_chains, &f);
        }
        let mut resolved = y.times(&e.multiplier(&self.lambda, cx)?, cx)?;
        resolved.subtract(&products[0], cx)?;
        resolved.add(&self.b.block(space, size, cx)?, cx)?;
        require(resolved == at_starts, Reason::Resolvent)?;

        let projected = e.inner_product(self.u.block(space, size, cx)?.view(), y, cx)?;
        require(
            projected == e.inner_product(self.z.view(), &powers, cx)?,
            Reason::Projection,
        )?;
        require(
            e.combination(self.claimed.vector(), &powers) == from_chains,
            Reason::Charpoly,
        )
    }
}
