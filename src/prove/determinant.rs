//! The determinant.

use super::answer::{Answer, Job};
use super::rationals::{RationalJob, Search, like_the_drawn};
use super::{Method, black_box};
use crate::claim::{Question, Value};
use crate::context::Key;
use crate::elimination::exact::DeterminantSearch;
use crate::elimination::{self, Operand};
use crate::error::Error;
use crate::field::PrimeField;
use crate::matrix::Factorization;
use crate::proof::fraction::require_within_limits;
use crate::protocol::determinant;

pub(super) fn answer(mut job: Job) -> Result<Answer, Error> {
    let (a, cx) = (job.next_matrix(), job.cx);
    match job.method {
        Method::Elimination => from_factors(&job, elimination::factor(a, cx)?),
        Method::BlackBox => black_box::answer(job, a.into_sparse(cx)?),
        Method::Auto => match elimination::factor_unless_costly(a, cx)? {
            Ok(factors) => from_factors(&job, factors),
            Err(a) => {
                cx.warn(black_box::CHOSEN.into());
                black_box::answer(job, a)
            }
        },
    }
}

pub(super) fn from_factors(job: &Job, factors: Box<dyn Factorization>) -> Result<Answer, Error> {
    let (value, rank, size) = (
        job.read_off(factors.pivots())?,
        factors.pivots().rank(),
        job.shape.0,
    );
    job.answer(value, rank, move |channel, space| {
        determinant::prove(channel, space, size, &*factors)
    })
}

/// Whether the black-box method is the one for the four primes of a matrix over Q.
pub(super) fn is_by_black_box(job: &RationalJob) -> Result<bool, Error> {
    let (matrix, cx, prime) = (job.matrices[0], &job.cx.by_itself(), like_the_drawn());
    if job.question != Question::Determinant || job.method != Method::Auto {
        return Ok(job.method == Method::BlackBox);
    }
    if !elimination::may_be_costly(&prime.into(), matrix.shape().0) {
        return Ok(false);
    }
    let verdict = job.cx.find_once(Key::of("is costly", &[]), 0, || {
        let residues = Operand::modulo(matrix, "given", prime, cx)?;
        let is_costly = residues.map_or(Ok(false), |a| elimination::is_costly(a, cx))?;
        cx.filled(is_costly.into(), 1)
    })?;
    let is_costly = *verdict == [1];
    if is_costly {
        job.cx.warn(black_box::CHOSEN.into());
    }
    Ok(is_costly)
}

pub(super) fn search<'a>(job: &RationalJob<'a>) -> Result<Box<dyn Search + 'a>, Error> {
    let search = DeterminantSearch::new(job.matrices[0], job.cx)?;
    Ok(Box::new(match job.is_by_black_box {
        true => search.by_black_box(job.method == Method::Auto),
        false => search,
    }))
}

impl Search for DeterminantSearch<'_> {
    fn candidate(&mut self) -> Result<Value, Error> {
        let candidate = DeterminantSearch::candidate(self)?;
        require_within_limits(candidate.bits())?;
        Ok(Value::Element(candidate))
    }

    fn refute(&mut self, prime: PrimeField, value: Value) {
        let Value::Element(residue) = value else {
            unreachable!("the answer is to the question asked");
        };
        DeterminantSearch::refute(self, prime, residue.to_u64().expect("a residue"));
    }
}
