//! Provers, honest and lying, against the whole verifier.

mod armor;
mod case;
mod completeness;
mod damage;
mod definitions;
mod descriptions;
mod fields;
mod lanes;
mod liar;
mod lies;
mod long_values;
mod odds;
mod other_matrices;
mod polynomials;
mod rationals;
mod streams;
mod traps;
mod truths;
mod vectors;

use crate::claim::{Claim, Question, Side, Triangle};
use crate::error::Error;
use crate::field::{Domain, Number};
use crate::matrix::{Dense, Elements, Matrix, Residues, Rows};
use crate::proof::{Pins, Proof};
use crate::rejection::Reason;
use crate::testing::cx;
use crate::{prove, verify};

const TRIANGULAR: [Question; 4] = [
    Question::Triangular(Side::Right, Triangle::Lower),
    Question::Triangular(Side::Right, Triangle::Upper),
    Question::Triangular(Side::Left, Triangle::Lower),
    Question::Triangular(Side::Left, Triangle::Upper),
];

/// A domain; or a prime that stands for its field, with 0 for Q.
trait Over: Copy {
    fn domain(self) -> Domain;
}

impl Over for u64 {
    fn domain(self) -> Domain {
        Domain::prime(self).unwrap_or(Domain::RATIONALS)
    }
}

impl Over for Domain {
    fn domain(self) -> Domain {
        self
    }
}

/// Rows parted by `;`, entries by blanks. Over an extension they are taken in its prime field.
fn matrix(over: impl Over, text: &str) -> Matrix {
    let domain = over.domain();
    let base = match domain.degree() {
        1 => domain,
        _ => Domain::finite(domain.characteristic()).unwrap(),
    };
    let entries = |row: &str| {
        row.split_whitespace()
            .map(|entry| base.element(entry.parse::<Number>().unwrap()).unwrap())
            .collect::<Vec<_>>()
    };
    Matrix::from_rows(domain, text.split(';').map(entries)).unwrap()
}

fn matrices(over: impl Over, text: &str) -> Vec<Matrix> {
    text.split('|').map(|text| matrix(over, text)).collect()
}

fn zero_matrix(over: impl Over, rows: usize, cols: usize) -> Matrix {
    Matrix::from_entries(over.domain(), rows, cols, [(0, 0, 0); 0]).unwrap()
}

fn held(dense: Dense) -> Matrix {
    Matrix(dense.into())
}

fn reason(error: Error) -> Reason {
    match error {
        Error::Rejected(rejection) => rejection.reason,
        error => panic!("not a rejection: {error}"),
    }
}

/// What a user who has these bytes and these matrices is told.
fn verdict(file: &[u8], matrices: &[Matrix]) -> Result<Claim, Reason> {
    let proof = Proof::from_bytes(file).map_err(reason)?;
    let claim = cx().verify(&proof, matrices, &Pins::default());
    claim.cloned().map_err(reason)
}

/// The honest answer, verified; or why the claim is false.
fn certified(question: Question, matrices: &[Matrix]) -> Result<Claim, String> {
    match cx().prove(question, matrices.to_vec()) {
        Ok(proof) => Ok(accepted(&proof, matrices)),
        Err(Error::FalseClaim(why)) => Err(why),
        Err(error) => panic!("{question:?} of {matrices:?}: {error}"),
    }
}

fn accepted(proof: &Proof, matrices: &[Matrix]) -> Claim {
    assert_eq!(
        verdict(proof.as_bytes(), matrices).as_ref(),
        Ok(proof.claim()),
        "{matrices:?}"
    );
    proof.claim().clone()
}
