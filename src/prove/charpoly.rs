//! The characteristic polynomial.

use super::answer::{Answer, Job};
use super::rationals::{RationalJob, Search};
use crate::claim::Value;
use crate::elimination::exact::CharpolySearch;
use crate::elimination::krylov::Krylov;
use crate::elimination::probes;
use crate::error::Error;
use crate::field::{Number, PrimeField};
use crate::matrix::{Dense, KrylovBasis, Overfield};
use crate::proof::fraction::Workload;
use crate::protocol::charpoly;

pub(super) fn answer(mut job: Job) -> Result<Answer, Error> {
    let (cx, size) = (job.cx, job.shape.0);
    let a = job.next_matrix().into_memory()?;
    let x = probes(&job.field, size, cx)?;
    let image = a.times(&x, cx)?;
    let basis = Krylov::new(a, cx)?;
    require_maps(&basis, x, image, &job)?;
    let value = Value::Coefficients(
        basis
            .characteristic_polynomial(cx)?
            .to_numbers(&job.field, cx)?,
    );
    job.answer(value, size, move |channel, space| {
        let e = Overfield::find(space.field(), space.overfield_degree());
        charpoly::prove(channel, &e, &basis)
    })
}

/// Tests the basis: in it, A must take `x` to `image` as the chains say.
fn require_maps(basis: &Krylov, x: Dense, image: Dense, job: &Job) -> Result<(), Error> {
    let (cx, chains) = (job.cx, basis.chains());
    let x = basis.solve(x, cx)?;
    let at_ends = x.gather_rows(chains.spans().map(|span| span.end - 1), cx)?;
    let mut moved = Dense::zeros(&job.field, x.rows(), x.cols(), cx)?;
    for span in chains.spans() {
        moved.scatter_rows(span.start + 1..span.end, &x.gather_rows(span, cx)?);
    }
    moved.add(&basis.successors().times(&at_ends, cx)?, cx)?;
    match basis.times(&moved, cx)? == image {
        true => Ok(()),
        false => Err(Error::Fault(
            "the Krylov chains do not multiply back to the matrix".into(),
        )),
    }
}

pub(super) fn search<'a>(job: &RationalJob<'a>) -> Result<Box<dyn Search + 'a>, Error> {
    Ok(Box::new(CharpolySearch::new(job.matrices[0], job.cx)?))
}

impl Search for CharpolySearch<'_> {
    fn candidate(&mut self) -> Result<Value, Error> {
        let (coefficients, mut workload) = (CharpolySearch::candidate(self)?, Workload::default());
        let stated = &coefficients[..coefficients.len() - 1];
        (stated.iter()).try_for_each(|coefficient| workload.add(coefficient.bits()))?;
        Ok(Value::Coefficients(coefficients))
    }

    fn refute(&mut self, prime: PrimeField, value: Value) {
        let Value::Coefficients(residues) = value else {
            unreachable!("the answer is to the question asked");
        };
        let word = |residue: &Number| residue.to_u64().expect("a residue");
        CharpolySearch::refute(self, prime, &Vec::from_iter(residues.iter().map(word)));
    }
}
