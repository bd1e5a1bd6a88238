//! The determinant of an n × n matrix.
//!
//! ```text
//! non-zero   P → V   the pivots' rows, columns and diagonal d;   then LDUP
//!            V checks that the value is Π d_t times the signs of both orders
//! zero       P → V   v   n elements;   V checks v ≠ 0 and A·v = 0
//! ```

use super::indices::others;
use super::ldup::{self, Ldup};
use super::{Check, Checks};
use crate::field::Number;
use crate::matrix::{Dense, Factorization, Pivots};
use crate::rejection::{Reason, Rejection, require};
use crate::transcript::packing::Order;
use crate::transcript::{ProverChannel, Space, VerifierChannel};

pub fn prove(channel: &mut ProverChannel, space: Space, size: usize, factors: &dyn Factorization) {
    let pivots = factors.pivots();
    if let Some(&free) = others(&pivots.cols, size).first() {
        let mut v = Dense::zeros(space.field(), size, 1);
        v.set(free, 0, 1);
        factors.complete_kernel(&mut v);
        return channel.send_vectors("kernel", &v);
    }
    channel.send_indices("rows", &pivots.rows, size);
    channel.send_indices("columns", &pivots.cols, size);
    channel.send_elements("diagonal", space, &pivots.diagonal);
    ldup::prove(channel, space, factors);
}

pub fn receive(
    channel: &mut VerifierChannel,
    space: Space,
    size: usize,
    value: &Number,
) -> Result<Checks, Rejection> {
    let value = value.residue(space.field()).ok_or(Reason::Denominator)?;
    if value == 0 {
        let v = channel.receive_elements("kernel", space, size)?;
        let v = Dense::from_rows(space.field(), size, 1, |row, entry| entry[0] = v[row]);
        return Ok(vec![Box::new(Singular { v })]);
    }
    let rows = channel.receive_indices("rows", size, size, Order::Distinct)?;
    let cols = channel.receive_indices("columns", size, size, Order::Distinct)?;
    let diagonal = channel.receive_elements("diagonal", space, size)?;
    let ldup = ldup::receive(
        channel,
        space,
        size,
        Pivots {
            rows,
            cols,
            diagonal,
        },
    )?;
    Ok(vec![Box::new(Invertible { value, ldup })])
}

struct Singular {
    v: Dense,
}

impl Check for Singular {
    fn probe(&self, _: &[Dense]) -> Dense {
        self.v.clone()
    }

    fn conclude(&self, products: &[Dense]) -> Result<(), Rejection> {
        require(!self.v.is_zero(), Reason::ZeroVector)?;
        require(products[0].is_zero(), Reason::Kernel)
    }
}

struct Invertible {
    value: u64,
    ldup: Ldup,
}

impl Check for Invertible {
    fn probe(&self, earlier: &[Dense]) -> Dense {
        self.ldup.probe(earlier)
    }

    fn conclude(&self, products: &[Dense]) -> Result<(), Rejection> {
        self.ldup.conclude(products)?;
        let (field, size) = (products[0].field(), products[0].rows());
        require(
            self.ldup.pivots.determinant(field, size) == self.value,
            Reason::Determinant,
        )
    }
}
