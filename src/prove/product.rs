//! Whether A·B = C, and if not, an entry that is wrong.

use super::answer::Answer;
use crate::claim::Claim;
use crate::error::Error;
use crate::field::Sampler;
use crate::matrix::{Dense, Residues};
use crate::protocol;

pub(super) fn find(
    a: &Residues,
    b: &Residues,
    c: &Residues,
    sampler: &mut Sampler,
) -> Result<Answer, Error> {
    let (field, (rows, cols)) = (c.field(), c.shape());
    let x = Dense::random(field, cols, field.lanes(), sampler);
    let mut error = c.times(&x);
    error.negate();
    error.add(&a.times(&b.times(&x)));
    let Some(row) = (0..rows).find(|&row| error.row_non_zeros(row) > 0) else {
        return Ok(Answer::new(Claim::Product, 0, |channel, _| {
            protocol::product::prove(channel)
        }));
    };
    let row_of_a = Dense::from_rows(field, a.shape().1, 1, |inner, entry| {
        entry[0] = a.get(row, inner)
    });
    let mut true_row = Dense::zeros(field, cols, 1);
    b.add_transposed_times(&row_of_a, &mut true_row);
    Err(
        match (0..cols).find(|&col| true_row.get(col, 0) != c.get(row, col)) {
            Some(col) => Error::FalseClaim(format!("entry ({row}, {col}) of C is not that of A·B")),
            None => Error::Fault("two ways to multiply the matrices disagree".into()),
        },
    )
}
