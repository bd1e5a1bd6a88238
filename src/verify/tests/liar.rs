//! Lying provers. Each keeps an honest transcript, so that only the mathematics stands in its way.

use crate::claim::{Axis, Claim, Question};
use crate::digest::Identity;
use crate::elimination::Revealed;
use crate::field::Field;
use crate::matrix::{Dense, Factorization, Matrix, Pivots, Residues, Revealing, Rows, Sweep};
use crate::proof::{Statement, replay};
use crate::protocol::{Checks, rationals};
use crate::prove::answer::{self, Answer};
use crate::transcript::{ProverChannel, Space};

pub fn statement(claim: Claim, matrices: &[Matrix], factors: bool) -> Statement {
    let identities = matrices
        .iter()
        .map(|matrix| Identity::of(&matrix.0))
        .collect();
    Statement {
        claim,
        domain: matrices[0].domain(),
        factors,
        matrices: identities,
    }
}

/// A proof of `statement` whose messages, modulo each of its primes, `script` writes.
pub fn scripted(
    statement: &Statement,
    mut script: impl FnMut(&mut ProverChannel, Space),
) -> Vec<u8> {
    let mut channel = ProverChannel::open(statement.encode());
    let fields = match statement.domain.field() {
        Some(field) => vec![field],
        None => rationals::prove(&mut channel, 0).to_vec(),
    };
    fields
        .into_iter()
        .for_each(|field| script(&mut channel, Space::of(field)));
    channel.finish()
}

pub fn reduced(matrix: &Matrix, field: Field) -> Residues {
    match &matrix.0 {
        Rows::Residues(residues) => residues.clone(),
        Rows::Rationals(sparse) => Residues::Sparse(field, sparse.residues(field).unwrap()),
    }
}

pub fn honest_answer(
    question: Question,
    matrices: &[Matrix],
    factors: bool,
    field: Field,
) -> Answer {
    let residues = matrices
        .iter()
        .map(|matrix| reduced(matrix, field))
        .collect();
    answer::find(question, residues, factors, &[]).unwrap()
}

/// Answers every round honestly, but about `pretended` in place of the statement's matrices.
pub fn pretending(statement: &Statement, pretended: &[Matrix]) -> Vec<u8> {
    scripted(statement, |channel, space| {
        honest_answer(
            statement.claim.question(),
            pretended,
            statement.factors,
            space.field(),
        )
        .send(channel, space);
    })
}

/// The proof with the tag that fits its other bytes.
pub fn retagged(proof: &[u8]) -> Vec<u8> {
    replay::up_to_tag(proof, Space::of)
        .map(|(_, _, channel)| channel.retagged(proof))
        .unwrap()
}

/// Whether the equations alone hold, with no digest and no check of form.
pub fn equations_hold(checks: &Checks, matrices: &[Matrix]) -> bool {
    checks.iter().all(|check| {
        let mut products = Vec::new();
        for matrix in matrices {
            let probe = check.probe(&products);
            let a = reduced(matrix, probe.field());
            products.push(
                if check.axis() == Axis::Rows {
                    a.transposed()
                } else {
                    a
                }
                .times(&probe),
            );
        }
        check.conclude(&products).is_ok()
    })
}

/// The factors of one matrix, passed off with other pivots.
pub struct Relabelled(Revealed, Pivots);

impl Relabelled {
    pub fn new(minor: &Matrix, field: Field, ones: &[(usize, usize)], diagonal: &[u64]) -> Self {
        let (rows, cols) = ones.iter().copied().unzip();
        Self(
            Revealed::new(reduced(minor, field)).unwrap(),
            Pivots {
                rows,
                cols,
                diagonal: diagonal.to_vec(),
            },
        )
    }
}

impl Factorization for Relabelled {
    fn pivots(&self) -> &Pivots {
        &self.1
    }
    fn solve(&self, b: &Dense) -> Dense {
        self.0.solve(b)
    }
    fn complete_kernel(&self, v: &mut Dense) {
        self.0.complete_kernel(v);
    }
    fn lower_sweep(&self, lanes: usize) -> Box<dyn Sweep + '_> {
        self.0.lower_sweep(lanes)
    }
    fn upper_sweep(&self, lanes: usize) -> Box<dyn Sweep + '_> {
        self.0.upper_sweep(lanes)
    }
}

impl Revealing for Relabelled {
    fn solve_transposed(&self, b: &Dense) -> Dense {
        self.0.solve_transposed(b)
    }
    fn kernel_sweep(&self, axis: Axis, lanes: usize) -> Box<dyn Sweep + '_> {
        self.0.kernel_sweep(axis, lanes)
    }
    fn echelon_sweep(&self, lanes: usize) -> Box<dyn Sweep + '_> {
        self.0.echelon_sweep(lanes)
    }
    fn factor_line(&self, axis: Axis, t: usize) -> Vec<u64> {
        self.0.factor_line(axis, t)
    }
}

/// Responds with zero to everything.
pub struct Silent;

impl Sweep for Silent {
    fn reveal(&mut self, _: usize, _: &[u64]) {}

    fn respond(&mut self, _: usize, vector: &mut [u64]) {
        vector.fill(0);
    }
}
