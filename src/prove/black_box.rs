//! The determinant, from products by the matrix alone.

use super::answer::{Answer, Job};
use super::determinant;
use crate::claim::{Evidence, Value};
use crate::elimination::wiedemann::{BlackBox, Outcome};
use crate::elimination::{self, Operand};
use crate::error::Error;
use crate::matrix::{Overfield, Residues, Sparse};
use crate::protocol::{self, black_box};

/// What `Method::Auto` says of its choice.
pub(super) const CHOSEN: &str = "the determinant is found by the black-box method, as elimination would cost several \
    times more; unless it is 0, the proof has version 2, for certify 1.1 or later (--method elimination rules that out)";

pub(super) fn answer(job: Job, a: Sparse) -> Result<Answer, Error> {
    let (field, cx) = (job.field.clone(), job.cx);
    if a.rows() == 0 {
        let answer = job.answer(Value::Element(1.into()), 0, |_, _| Ok(()))?;
        return Ok(answer.by(Evidence::BlackBox));
    }
    if cx.team().processes() > 1 {
        cx.warn("the black-box method works on the first process alone, with its threads".into());
    }
    let seed = job.seed();
    match (BlackBox { field, a, seed }).decide(cx)? {
        Outcome::Singular(kernel) => job.answer(Value::Element(0.into()), 0, move |channel, _| {
            protocol::determinant::prove_singular(channel, &kernel)
        }),
        Outcome::Invertible(witness) => {
            let value = Value::Element(job.field.number(&witness.determinant(cx)?));
            // Over Q the channel belongs to all processes, and this work to one.
            let cx = cx.clone();
            let answer = job.answer(value, 0, move |channel, space| {
                let (e, cx) = (
                    &Overfield::find(space.field(), space.overfield_degree()),
                    &cx,
                );
                let committed = (&witness.preconditioner, witness.transfer());
                black_box::prove(channel, e, committed, |lambda| {
                    witness.resolve(e, lambda, cx)
                })
            })?;
            Ok(answer.by(Evidence::BlackBox))
        }
        Outcome::Undecided(BlackBox { field, a, .. }) => {
            cx.warn("the black-box method has found no proof, so the matrix is eliminated".into());
            let a = Operand::Held(Residues::Sparse(field, a));
            determinant::from_factors(&job, elimination::factor(a, cx)?)
        }
    }
}
