//! Any claim that the factors themselves show.

use super::answer::{Answer, Job};
use crate::claim::{Axis, Evidence, Form};
use crate::elimination::Revealed;
use crate::error::Error;
use crate::matrix::Factorization;
use crate::protocol::factors;

pub(crate) fn answer(mut job: Job) -> Result<Answer, Error> {
    // A column profile needs its pivots by increasing column: those of the transpose.
    let mut seen_as = Axis::Columns;
    if job.question.form() == Form::Profile(Axis::Columns) {
        (job.matrices[0], seen_as) = (job.matrices[0].transposed(job.cx)?, Axis::Rows);
    }
    // The proof holds the factors whole, so they may as well be dense.
    let (revealed, shape) = (Revealed::new(job.matrices.remove(0), job.cx)?, job.shape);
    let pivots = revealed.pivots().oriented(seen_as, job.cx)?;
    let value = job.read_off(&pivots)?;
    let claim = job.question.claim(value.clone(), job.field.domain());
    let answer = job.answer(value, 0, move |channel, space| {
        let (cx, (for_rows, for_columns)) =
            (channel.cx, seen_as.orient((Axis::Rows, Axis::Columns)));
        factors::prove(
            channel,
            space,
            shape,
            &claim,
            &pivots,
            |axis, t| match axis {
                Axis::Rows => revealed.factor_line(for_rows, t, cx),
                Axis::Columns => revealed.factor_line(for_columns, t, cx),
            },
        )
    });
    Ok(answer?.by(Evidence::Factors))
}
