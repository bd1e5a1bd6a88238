//! The prover: hash, eliminate, answer the rounds.

pub(crate) mod answer;
mod black_box;
mod charpoly;
mod determinant;
pub(crate) mod explicit;
mod findings;
mod ldup;
mod multiply;
mod product;
mod profile;
pub(crate) mod provers;
mod rank;
mod rationals;
mod request;
mod staged;
#[cfg(test)]
mod tests;
mod triangular;

pub use request::{Method, Request};
pub use staged::StagedMatrix;

use self::answer::Job;
use self::provers::prover;
use self::rationals::RationalJob;
use crate::claim::{Question, Value};
use crate::context::Context;
use crate::digest::Identity;
use crate::error::Error;
use crate::matrix::{Matrix, Rationals, Rows};
use crate::proof::{Proof, Statement};
use crate::transcript::{ProverChannel, Space};

/// Smaller matrices are proved on the caller's thread, in less time than others take to start.
const BYTES_WORTH_THREADS: u128 = 64 << 10;

/// Answers `question` about `matrices`, with a proof whose size is linear in their dimensions.
///
/// It takes the matrices because it eliminates in their memory. The same question about the same
/// matrices gives the same bytes, on any machine and any number of threads.
///
/// # Errors
/// [`Error::FalseClaim`] if the question asks whether something holds and it does not.
/// [`Error::Argument`] if the matrices do not fit the question in number, shape or domain.
/// [`Error::Limit`] if the work will not fit in memory.
pub fn prove(
    question: Question,
    matrices: impl IntoIterator<Item = Matrix>,
) -> Result<Proof, Error> {
    Context::new().prove(question, matrices)
}

/// As [`prove`], but the proof is the factorization P·L·U·Q itself, and about as large as the matrix.
///
/// It serves the determinant, the rank, the two profiles and the rank profile matrix, over a finite
/// field.
///
/// # Errors
/// As [`prove`].
pub fn prove_with_factors(question: Question, matrix: Matrix) -> Result<Proof, Error> {
    Context::new().prove(Request::from(question).with_factors(), [matrix])
}

impl Context {
    /// As [`prove`], on this context. `request` is a [`Question`], a [`Claim`](crate::Claim) that
    /// is to be proved as it stands, or a [`Request`].
    ///
    /// It works in this process's memory. For a work folder or a cluster, see [`Self::stage`].
    ///
    /// # Errors
    /// As [`prove`]. For a claim with another value than the true one, [`Error::FalseClaim`] gives
    /// that.
    pub fn prove(
        &self,
        request: impl Into<Request>,
        matrices: impl IntoIterator<Item = Matrix>,
    ) -> Result<Proof, Error> {
        let (request, matrices) = (request.into(), Vec::from_iter(matrices));
        let bytes: u128 = matrices.iter().map(|matrix| matrix.0.bytes()).sum();
        let work = || self.call(|| fulfil(request, matrices, self));
        let proof = if bytes < BYTES_WORTH_THREADS {
            work()
        } else {
            self.on_pool(work)
        };
        proof.map_err(|error| error.during(self.progress().phase))
    }
}

fn fulfil(request: Request, matrices: Vec<Matrix>, cx: &Context) -> Result<Proof, Error> {
    let outline = |matrix: &Matrix| (matrix.0.shape(), matrix.domain());
    let request = request.fitted_to(&Vec::from_iter(matrices.iter().map(outline)))?;
    let identities: Vec<Identity> = (matrices.iter())
        .map(|matrix| Identity::of(&matrix.0, cx))
        .collect::<Result<_, _>>()?;
    cx.begin("eliminating", 0);
    let (mut residues, mut rationals) = (Vec::new(), Vec::new());
    for matrix in matrices {
        match matrix.0 {
            Rows::Residues(matrix) => residues.push(matrix),
            Rows::Rationals(matrix) => rationals.push(matrix),
        }
    }
    let proof = if residues.is_empty() {
        let matrices = Vec::from_iter(rationals.iter().map(Rationals::Held));
        RationalJob::new(&request, &matrices, &identities, cx)?.prove()?
    } else {
        over_a_finite_field(
            &request,
            Job::new(request.question, residues, &identities, cx),
        )?
    };
    request.confirm(proof)
}

fn over_a_finite_field(request: &Request, job: Job) -> Result<Proof, Error> {
    let (field, identities, cx) = (job.field.clone(), job.identities, job.cx);
    let answer = match &request.value {
        _ if request.factors => explicit::answer(job)?,
        // The only value that a matrix does not determine.
        Some(Value::Pivots { columns, .. }) => ldup::in_order(job, columns)?,
        _ => (prover(request.question).answer)(job.by(request.method))?,
    };
    let statement = Statement {
        question: request.question,
        value: answer.value.clone(),
        domain: field.domain(),
        evidence: answer.evidence,
        matrices: identities.to_vec(),
    };
    let mut channel = ProverChannel::open(statement.encode(Some(&field), cx)?, cx);
    answer.send(&mut channel, &Space::of(field))?;
    Proof::new(statement, channel.finish()?, cx)
}
