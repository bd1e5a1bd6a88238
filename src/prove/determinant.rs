//! The determinant.

use super::answer::{Answer, Job};
use super::rationals::{RationalJob, Search};
use crate::claim::Value;
use crate::elimination::exact::DeterminantSearch;
use crate::error::Error;
use crate::field::PrimeField;
use crate::proof::fraction::require_within_limits;
use crate::protocol::determinant;

pub(super) fn answer(mut job: Job) -> Result<Answer, Error> {
    let (factors, size) = (job.factor()?, job.shape.0);
    let (value, rank) = (job.read_off(factors.pivots())?, factors.pivots().rank());
    job.answer(value, rank, move |channel, space| {
        determinant::prove(channel, space, size, &*factors)
    })
}

pub(super) fn search<'a>(job: &RationalJob<'a>) -> Result<Box<dyn Search + 'a>, Error> {
    Ok(Box::new(DeterminantSearch::new(job.matrices[0], job.cx)?))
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
