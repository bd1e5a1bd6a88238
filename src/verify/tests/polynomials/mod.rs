//! The two certificates on polynomials: honest proofs, forgeries, and a liar's odds.

mod black_box;
mod charpoly;

use super::case::{Case, assert_verdicts};
use super::liar::{self, equations_hold, reduced, written};
use super::*;
use crate::claim::Evidence;
use crate::elimination::Revealed;
use crate::field::{Arithmetic, Field};
use crate::matrix::{Factorization, Overfield};
use crate::protocol;
use crate::testing::{all_fields, field, matrix_of, named_field};
use crate::transcript::{ProverChannel, Space, VerifierChannel};

pub fn cases() -> Vec<Case> {
    [
        black_box::truths(),
        black_box::lies(),
        charpoly::truths(),
        charpoly::lies(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// Those that have test vectors.
fn some_domains() -> Vec<Domain> {
    let fields = ["2", "3", "251", "131071", "9", "2^8", "2^127-1", "2^521-1"];
    (fields
        .map(|name| named_field(name).domain())
        .into_iter()
        .chain([Domain::RATIONALS]))
    .collect()
}

fn every_domain() -> impl Iterator<Item = Domain> {
    (all_fields().map(|field| field.domain())).chain([Domain::RATIONALS])
}

fn overfield(space: &Space) -> Overfield {
    Overfield::find(space.field(), space.overfield_degree())
}

/// Modulo 37, g = θ·(θ − 1)⋯(θ − 30) makes each λ a list of 31 residues, and so λ^37 = λ.
fn split_ring() -> Overfield {
    let field = field(37);
    let mut g = vec![1];
    for root in 0..field.overfield_degree() as u64 {
        let lower = g.clone();
        g.insert(0, 0);
        field.add_multiple(&mut g, &[(37 - root) % 37], &lower);
    }
    Overfield::new(&field, &g[..g.len() - 1])
}

/// (λ − B)⁻¹·block as one system over F_q, or zeros if λ is an eigenvalue.
fn resolvent(b: &Dense, e: &Overfield, lambda: &[u64], block: &Dense) -> Dense {
    let (field, lanes, len) = (e.base(), e.degree(), b.rows() * e.degree());
    let by_lambda = e.multiplier(lambda, cx()).unwrap();
    let system = matrix_of(field, (len, len), |row, col| {
        let mut entry = field.zeros(1);
        if row / lanes == col / lanes {
            entry = by_lambda.element(col % lanes, row % lanes);
        }
        if row % lanes == col % lanes {
            field.add_multiple(
                &mut entry,
                &field.minus_one(),
                &b.element(row / lanes, col / lanes),
            );
        }
        entry
    });
    let factors = Revealed::of_dense(system, cx()).unwrap();
    let mut solution = Dense::zeros(field, len, 1, cx()).unwrap();
    if factors.pivots().rank() == len {
        let column = matrix_of(field, (len, 1), |at, _| {
            block.element(at / lanes, at % lanes)
        });
        solution.scatter_rows(
            factors.pivots().cols.iter().copied(),
            &factors.solve(column, cx()).unwrap(),
        );
    }
    matrix_of(field, (b.rows(), lanes), |row, lane| {
        solution.element(row * lanes + lane, 0)
    })
}

fn dense(a: &Matrix, field: &Field) -> Dense {
    reduced(a, field).into_dense(cx()).unwrap()
}

/// The size of the weakened E, and the tries of a liar there.
const SMALL: u64 = 31;
const TRIES: u64 = 1500;

/// Asserts that a liar wins about `chances` times in |E|, which the specification's `bound` covers.
#[track_caller]
fn assert_odds(
    (claim, evidence): (Claim, Evidence),
    real: &[Matrix],
    (chances, bound): (f64, f64),
    lie: impl Fn(&mut ProverChannel, &Overfield) -> Result<(), Error>,
) {
    let space = Space::weakened(field(SMALL), 1);
    let wins = (0..TRIES).filter(|salt| {
        let file = written(&salt.to_le_bytes(), |channel| {
            lie(channel, &overfield(&space))
        });
        let (_, mut channel) = VerifierChannel::open(&file, cx(), |unread| unread.word()).unwrap();
        let checks = protocol::receive(&mut channel, &space, real[0].0.shape(), &claim, evidence);
        equations_hold(&checks.unwrap(), real)
    });
    let (wins, unit) = (wins.count() as f64, TRIES as f64 / SMALL as f64);
    assert!(
        (wins - chances * unit).abs() <= 3.5 * (chances * unit).sqrt(),
        "{wins} wins"
    );
    assert!(wins <= bound * unit, "{wins} wins");
}
