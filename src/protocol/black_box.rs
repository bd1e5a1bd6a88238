//! The determinant, by the certificate of Dumas, Kaltofen, Thomé and Villard (ISSAC 2016), over the
//! field E of `spec/polynomials.md`.
//!
//! ```text
//! P → V   g;  B = Γ·Π·A;  u, v;  H, h, φ, ψ
//! P ← V   λ
//! P → V   w
//! V checks (λ − B)·w = v,  uᵀw·H(λ) = h(λ),  φ(λ)·H(λ) + ψ(λ)·h(λ) = 1  and  det B = (−1)^n·H(0)
//! ```
//! So h/H is uᵀ(x − B)⁻¹v in lowest terms, and H, of degree n, is the characteristic polynomial of B.

use std::borrow::Cow;

use super::{Check, Checks, determinant, receive_overfield};
use crate::context::Context;
use crate::error::Error;
use crate::field::{Arithmetic, Number};
use crate::matrix::{Dense, Overfield, Preconditioner, Transfer};
use crate::rejection::{Reason, require};
use crate::transcript::packing::Order;
use crate::transcript::{ProverChannel, Space, VerifierChannel};

/// For an invertible matrix with at least one row. `resolve` gives (λ − B)⁻¹·v for a λ.
pub fn prove(
    channel: &mut ProverChannel,
    e: &Overfield,
    (preconditioner, transfer): (&Preconditioner, &Transfer),
    resolve: impl FnOnce(&[u64]) -> Result<Dense, Error>,
) -> Result<(), Error> {
    let Preconditioner {
        rows,
        diagonal,
        subdiagonal,
    } = preconditioner;
    let (space, mut lambda) = (&Space::over(e), e.zero());
    channel.begin("black-box");
    channel.send_elements("g", space, e.tail())?;
    channel.send_indices("rows", rows, rows.len())?;
    for (label, elements) in [
        ("diagonal", diagonal),
        ("subdiagonal", subdiagonal),
        ("u", &transfer.u),
        ("v", &transfer.v),
        ("H", &transfer.denominator),
        ("h", &transfer.numerator),
        ("phi", &transfer.phi),
        ("psi", &transfer.psi),
    ] {
        channel.send_elements(label, space, elements.vector())?;
    }
    channel.draw("lambda").fill(space, &mut lambda);
    channel.send_block("w", &resolve(&lambda)?)
}

/// `value` is an element of the field.
pub fn receive(
    channel: &mut VerifierChannel,
    space: &Space,
    size: usize,
    value: &Number,
) -> Result<Checks, Error> {
    if value.is_zero() {
        return determinant::receive(channel, space, size, value);
    }
    if size == 0 {
        let (probe, is_one) = (space.block(0, channel.cx)?, *value == 1.into());
        return Ok(vec![Box::new(Empty { probe, is_one })]);
    }
    channel.begin("black-box");
    let e = receive_overfield(channel, space)?;
    let (space, mut lambda) = (&Space::over(&e), e.zero());
    let preconditioner = Preconditioner {
        rows: channel.receive_indices("rows", size, size, Order::Distinct)?,
        diagonal: channel.receive_elements("diagonal", space, size)?,
        subdiagonal: channel.receive_elements("subdiagonal", space, size - 1)?,
    };
    let mut list = |label| channel.receive_elements(label, space, size);
    let transfer = Transfer {
        u: list("u")?,
        v: list("v")?,
        denominator: list("H")?,
        numerator: list("h")?,
        phi: list("phi")?,
        psi: list("psi")?,
    };
    channel.draw("lambda").fill(space, &mut lambda);
    let (w, value) = (
        channel.receive_block("w", space, (size, space.lanes()))?,
        value.clone(),
    );
    Ok(vec![Box::new(BlackBox {
        e,
        value,
        preconditioner,
        transfer,
        lambda,
        w,
    })])
}

/// The determinant of a matrix with no rows.
struct Empty {
    probe: Dense,
    is_one: bool,
}

impl Check for Empty {
    fn probe(&self, _: &[Dense], _: &Context) -> Result<Cow<'_, Dense>, Error> {
        Ok(Cow::Borrowed(&self.probe))
    }

    fn conclude(&self, _: &[Dense], _: &Context) -> Result<(), Error> {
        require(self.is_one, Reason::Determinant)
    }
}

struct BlackBox {
    e: Overfield,
    value: Number,
    preconditioner: Preconditioner,
    transfer: Transfer,
    lambda: Vec<u64>,
    w: Dense,
}

impl Check for BlackBox {
    fn probe(&self, _: &[Dense], _: &Context) -> Result<Cow<'_, Dense>, Error> {
        Ok(Cow::Borrowed(&self.w))
    }

    fn conclude(&self, products: &[Dense], cx: &Context) -> Result<(), Error> {
        let Self {
            e,
            preconditioner,
            transfer,
            w,
            ..
        } = self;
        let field = e.base();
        require(e.is_field(), Reason::Reducible)?;
        super::require_invertible(&preconditioner.diagonal)?;
        super::require_invertible(&preconditioner.subdiagonal)?;

        let (image, by_lambda) = (
            preconditioner.times(&products[0], cx)?,
            e.multiplier(&self.lambda, cx)?,
        );
        require(
            transfer.is_resolved_by(w, &image, &by_lambda, cx)?,
            Reason::Resolvent,
        )?;

        let powers = e.powers(&self.lambda, w.rows(), cx)?;
        let denominator = e.evaluate_monic(transfer.denominator.vector(), &powers);
        let [numerator, phi, psi] = [&transfer.numerator, &transfer.phi, &transfer.psi]
            .map(|polynomial| e.combination(polynomial.vector(), &powers));
        let projected = e.combination(transfer.u.vector(), w);
        require(
            e.product(&projected, &denominator) == numerator,
            Reason::Projection,
        )?;
        let bezout = e.multiply_add(&phi, &denominator, &e.product(&psi, &numerator));
        require(bezout == e.monomial(0), Reason::Coprime)?;

        let mut of_b = field.zeros(1);
        field
            .reduce(&self.value, &mut of_b)
            .expect("the value is an element");
        field.scale(&mut of_b, &preconditioner.determinant(field, cx)?);
        require(of_b == transfer.determinant(field), Reason::Determinant)
    }
}
