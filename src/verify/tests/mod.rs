//! Provers, honest and lying, against the whole verifier.

mod armor;
mod case;
mod completeness;
mod damage;
mod definitions;
mod lanes;
mod liar;
mod lies;
mod odds;
mod other_matrices;
mod rationals;
mod streams;
mod traps;
mod truths;
mod vectors;

use crate::claim::{Claim, Question, Side, Triangle};
use crate::error::Error;
use crate::field::Domain;
use crate::matrix::{Dense, Matrix, Residues, Rows};
use crate::proof::Proof;
use crate::rejection::Reason;
use crate::{prove, verify};

const TRIANGULAR: [Question; 4] = [
    Question::Triangular(Side::Right, Triangle::Lower),
    Question::Triangular(Side::Right, Triangle::Upper),
    Question::Triangular(Side::Left, Triangle::Lower),
    Question::Triangular(Side::Left, Triangle::Upper),
];

/// Modulo `p`, or over Q for 0.
fn domain(p: u64) -> Domain {
    Domain::prime(p).unwrap_or(Domain::RATIONALS)
}

/// Rows parted by `;`, entries by blanks.
fn matrix(p: u64, text: &str) -> Matrix {
    let entries = |row: &str| {
        row.split_whitespace()
            .map(|entry| entry.parse::<crate::Number>().unwrap())
            .collect::<Vec<_>>()
    };
    Matrix::from_rows(domain(p), text.split(';').map(entries)).unwrap()
}

fn matrices(p: u64, text: &str) -> Vec<Matrix> {
    text.split('|').map(|text| matrix(p, text)).collect()
}

fn zero_matrix(p: u64, rows: usize, cols: usize) -> Matrix {
    Matrix::from_entries(domain(p), rows, cols, [(0, 0, 0); 0]).unwrap()
}

fn held(dense: Dense) -> Matrix {
    Matrix(Rows::Residues(Residues::Dense(dense)))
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
    verify(&proof, matrices).cloned().map_err(reason)
}

/// The honest answer, verified; or why the claim is false.
fn certified(question: Question, matrices: &[Matrix]) -> Result<Claim, String> {
    match prove(question, matrices.to_vec()) {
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
