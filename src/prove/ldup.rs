//! P and D of A = L·D·U·P, in the prover's own order of the columns or in a given one.

use super::answer::{Answer, Job};
use crate::claim::Value;
use crate::context::{Context, Key};
use crate::elimination::stripes::Supply;
use crate::elimination::{self, Expecting, Operand};
use crate::error::Error;
use crate::matrix::Residues;
use crate::matrix::indices::sorted;
use crate::protocol::ldup;

pub(super) fn answer(mut job: Job) -> Result<Answer, Error> {
    let factors = job.reveal(Expecting::LeadingRows)?;
    let (value, rank) = (job.read_off(factors.pivots())?, factors.pivots().rank());
    if rank < job.shape.0 {
        return Err(Error::FalseClaim(format!(
            "the matrix is singular, of rank {rank}, so it has no LDUP factorization"
        )));
    }
    job.answer(value, rank, move |channel, space| {
        ldup::prove(channel, space, &*factors)
    })
}

/// For an order that another system found.
pub(super) fn in_order(mut job: Job, columns: &[usize]) -> Result<Answer, Error> {
    let (cx, size) = (job.cx, job.shape.0);
    if !sorted(columns, cx)?.into_iter().eq(0..size) {
        return Err(Error::FalseClaim(format!(
            "its columns are not an order of the matrix's {size}"
        )));
    }
    let a = match job.next_matrix() {
        Operand::Held(a) => with_columns(a, columns, cx)?.into(),
        Operand::Supplied(mut a) => Operand::Supplied(Supply {
            key: Key::of("in order", &[a.key.bytes(), bytemuck::cast_slice(columns)]),
            rows: Box::new(move |rows| {
                with_columns(Residues::Dense((a.rows)(rows)?), columns, cx)?.into_dense(cx)
            }),
            ..a
        }),
    };
    let factors = elimination::reveal(a, Expecting::LeadingRows, cx)?;
    if let Some(size) = factors.pivots().first_vanishing_minor(size) {
        return Err(Error::FalseClaim(format!(
            "with the columns in that order, the leading {size} × {size} minor vanishes"
        )));
    }
    let value = Value::Pivots {
        diagonal: factors.pivots().diagonal.to_numbers(&job.field, cx)?,
        columns: cx.copied(columns)?.into_vec(),
    };
    job.answer(value, size, move |channel, space| {
        ldup::prove(channel, space, &*factors)
    })
}

/// `a` with its columns in that order. Each step frees the matrix before it.
fn with_columns(mut a: Residues, columns: &[usize], cx: &Context) -> Result<Residues, Error> {
    let (order, rows) = (columns.iter().copied(), a.shape().0);
    a = a.transposed(cx)?;
    a = match a {
        Residues::Dense(a) => Residues::Dense(a.gather_rows(order, cx)?),
        Residues::Sparse(field, a) => Residues::Sparse(field, a.select(order, rows, Some, cx)?),
    };
    a.transposed(cx)
}
