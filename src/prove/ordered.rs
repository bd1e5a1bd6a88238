//! The `ldup` claim for an order of the columns that another system found.

use super::answer::Answer;
use super::storage::{made_dense, transposed};
use super::{admit, write};
use crate::claim::{Claim, Question};
use crate::digest::Identity;
use crate::elimination::Revealed;
use crate::error::Error;
use crate::matrix::{Factorization, Matrix, Rows};
use crate::proof::Proof;
use crate::protocol::{indices::sorted, ldup};

pub(crate) fn prove_ldup_in_order(matrix: Matrix, columns: &[usize]) -> Result<Proof, Error> {
    admit(Question::Ldup, std::slice::from_ref(&matrix), false)?;
    let (identity, size) = (Identity::of(&matrix.0), matrix.rows());
    if !sorted(columns).into_iter().eq(0..size) {
        return Err(Error::FalseClaim(format!(
            "its columns are not an order of the matrix's {size}"
        )));
    }
    let Rows::Residues(a) = matrix.0 else {
        unreachable!("ldup is admitted over a prime field alone");
    };
    let field = a.field();
    let reordered = made_dense(transposed(a)?, 2)?
        .gather_rows(columns.iter().copied())
        .transposed();
    let factors = Revealed::of_dense(reordered)?;
    let pivots = factors.pivots();
    if let Some(t) =
        (0..size).find(|&t| (pivots.rows.get(t), pivots.cols.get(t)) != (Some(&t), Some(&t)))
    {
        return Err(Error::FalseClaim(format!(
            "with the columns in that order, the leading {0} × {0} minor vanishes",
            t + 1
        )));
    }
    let claim = Claim::Ldup {
        columns: columns.to_vec(),
        diagonal: pivots.diagonal.clone(),
    };
    let answer = Answer::new(claim, size, move |channel, space| {
        ldup::prove(channel, space, &factors)
    });
    Ok(write(answer, field, false, vec![identity]))
}
