//! The prover: hash, eliminate, answer the rounds.

pub(crate) mod answer;
mod multiply;
mod ordered;
mod product;
mod rationals;
mod storage;
mod triangular;

pub(crate) use multiply::multiply;
pub(crate) use ordered::prove_ldup_in_order;

use self::answer::Answer;
use crate::claim::Question;
use crate::digest::Identity;
use crate::error::Error;
use crate::field::{Domain, Field};
use crate::matrix::{Matrix, Rows};
use crate::proof::{Proof, Statement};
use crate::transcript::{ProverChannel, Space};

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
    prove_as(question, matrices.into_iter().collect(), false)
}

/// As [`prove`], but the proof is the factorization P·L·U·Q itself, and about as large as the matrix.
///
/// It serves the determinant, the rank, the two profiles and the rank profile matrix, over a prime
/// field.
///
/// # Errors
/// As [`prove`].
pub fn prove_with_factors(question: Question, matrix: Matrix) -> Result<Proof, Error> {
    prove_as(question, vec![matrix], true)
}

fn prove_as(question: Question, matrices: Vec<Matrix>, factors: bool) -> Result<Proof, Error> {
    let domain = admit(question, &matrices, factors)?;
    let identities: Vec<Identity> = matrices
        .iter()
        .map(|matrix| Identity::of(&matrix.0))
        .collect();
    let (mut residues, mut rationals) = (Vec::new(), Vec::new());
    for matrix in matrices {
        match matrix.0 {
            Rows::Residues(matrix) => residues.push(matrix),
            Rows::Rationals(matrix) => rationals.push(matrix),
        }
    }
    if domain == Domain::RATIONALS {
        return rationals::prove(question, &rationals, identities);
    }
    let field = residues[0].field();
    let answer = answer::find(question, residues, factors, &identities)?;
    Ok(write(answer, field, factors, identities))
}

fn write(answer: Answer, field: Field, factors: bool, matrices: Vec<Identity>) -> Proof {
    let statement = Statement {
        claim: answer.claim.clone(),
        domain: Domain::of(field),
        factors,
        matrices,
    };
    let mut channel = ProverChannel::open(statement.encode());
    answer.send(&mut channel, Space::of(field));
    Proof::written(statement, channel.finish())
}

/// The one domain of matrices that fit the question.
fn admit(question: Question, matrices: &[Matrix], factors: bool) -> Result<Domain, Error> {
    let name = question.name();
    if factors && !question.takes_factors() {
        return Err(Error::Argument(format!(
            "explicit factors do not serve {name}: they serve det, rank, the two profiles and rank-profile-matrix"
        )));
    }
    let shapes: Vec<_> = matrices.iter().map(|matrix| matrix.0.shape()).collect();
    if !question.fits(&shapes) {
        let needs = match question {
            Question::Determinant | Question::Ldup => "one square matrix",
            Question::Product => "three matrices, m × k, k × n and m × n",
            Question::Triangular(..) => "two matrices of one shape",
            _ => "one matrix",
        };
        let got: Vec<_> = shapes
            .iter()
            .map(|(rows, cols)| format!("{rows} × {cols}"))
            .collect();
        let got = if got.is_empty() {
            "none".into()
        } else {
            got.join(", ")
        };
        return Err(Error::Argument(format!(
            "{name} needs {needs}, and got {got}"
        )));
    }
    let domain = common_domain(matrices.iter())?;
    if !question.exists(domain, factors) {
        let what = if factors {
            "a proof by explicit factors"
        } else {
            name
        };
        return Err(Error::Argument(format!(
            "{what} needs a prime modulus; it does not exist over Q"
        )));
    }
    Ok(domain)
}

fn common_domain<'a>(matrices: impl Iterator<Item = &'a Matrix>) -> Result<Domain, Error> {
    let mut domains = matrices.map(Matrix::domain);
    let first = domains.next().unwrap_or(Domain::RATIONALS);
    match domains.find(|&domain| domain != first) {
        Some(other) => Err(Error::Argument(format!(
            "one matrix is over {first} and another over {other}"
        ))),
        None => Ok(first),
    }
}
