//! Lying provers. Each keeps an honest transcript, so that only the mathematics stands in its way.

use super::*;
use crate::claim::{Axis, Evidence};
use crate::context::Context;
use crate::digest::Identity;
use crate::elimination::Revealed;
use crate::field::Field;
use crate::matrix::{Factorization, NewSweep, Pivots, Revealing, Sweep};
use crate::proof::{Statement, replay};
use crate::protocol::{Checks, rationals};
use crate::prove::answer::{Answer, Job};
use crate::prove::provers::prover;
use crate::prove::{Method, explicit};
use crate::transcript::{ProverChannel, Space};

pub fn statement(claim: Claim, matrices: &[Matrix], factors: bool) -> Statement {
    let identities = matrices
        .iter()
        .map(|matrix| cx().identify(matrix).unwrap())
        .collect::<Vec<Identity>>();
    Statement {
        question: claim.question(),
        value: claim.value(),
        domain: matrices[0].domain(),
        evidence: if factors {
            Evidence::Factors
        } else {
            Evidence::Rounds
        },
        matrices: identities,
    }
}

pub fn encoded(statement: &Statement) -> Vec<u8> {
    let field = statement.domain.field();
    statement.encode(field.as_ref(), cx()).unwrap().into_vec()
}

/// A channel that has absorbed these bytes as its statement, whatever they are.
pub fn opened(statement: &[u8]) -> ProverChannel<'static> {
    ProverChannel::open(cx().copied(statement).unwrap(), cx())
}

/// A proof that starts with these bytes, and whose messages `script` writes.
pub fn written(
    statement: &[u8],
    script: impl FnOnce(&mut ProverChannel) -> Result<(), Error>,
) -> Vec<u8> {
    let mut channel = opened(statement);
    script(&mut channel).unwrap();
    channel.finish().unwrap().into_vec()
}

/// The statement's field, or over Q those of the primes that the nonce 0 draws.
pub fn spaces(channel: &mut ProverChannel, domain: Domain) -> Vec<Space> {
    let fields = match domain.field() {
        Some(field) => vec![field],
        None => rationals::prove(channel, 0)
            .unwrap()
            .map(Field::from)
            .into(),
    };
    fields.into_iter().map(Space::of).collect()
}

/// A proof of `statement` whose messages, over each of its fields, `script` writes.
pub fn scripted(
    statement: &Statement,
    mut script: impl FnMut(&mut ProverChannel, &Space) -> Result<(), Error>,
) -> Vec<u8> {
    written(&encoded(statement), |channel| {
        let spaces = spaces(channel, statement.domain);
        spaces.iter().try_for_each(|space| script(channel, space))
    })
}

pub fn reduced(matrix: &Matrix, field: &Field) -> Residues {
    match &matrix.0 {
        Rows::Residues(residues) => residues.clone(),
        Rows::Rationals(sparse) => {
            let residues = sparse.residues(field.prime().unwrap(), cx()).unwrap();
            Residues::Sparse(field.clone(), residues.unwrap())
        }
    }
}

pub fn honest_answer(
    question: Question,
    matrices: &[Matrix],
    evidence: Evidence,
    field: &Field,
) -> Answer {
    let residues = matrices
        .iter()
        .map(|matrix| reduced(matrix, field))
        .collect();
    let job = Job::new(question, residues, &[], cx());
    let answer = match evidence {
        Evidence::Rounds => (prover(question).answer)(job),
        Evidence::Factors => explicit::answer(job),
        Evidence::BlackBox => (prover(question).answer)(job.by(Method::BlackBox)),
    };
    answer.unwrap()
}

/// Answers every round honestly, but about `pretended` in place of the statement's matrices.
pub fn pretending(statement: &Statement, pretended: &[Matrix]) -> Vec<u8> {
    // A statement that was read has its bound in its value alone.
    let claim = (statement.question).claim(statement.value.clone(), statement.domain);
    scripted(statement, |channel, space| {
        honest_answer(
            claim.question(),
            pretended,
            statement.evidence,
            space.field(),
        )
        .send(channel, space)
    })
}

/// The proof with the tag that fits its other bytes.
pub fn retagged(proof: &[u8]) -> Vec<u8> {
    replay::up_to_tag(proof, Space::of, cx())
        .map(|(_, _, channel)| channel.retagged(proof))
        .unwrap()
}

pub fn elements(field: &Field, integers: &[u64]) -> Elements {
    Elements::of_integers(field, integers, cx()).unwrap()
}

pub fn pivots(field: &Field, ones: &[(usize, usize)], diagonal: &[u64]) -> Pivots {
    Pivots {
        rows: cx().collect(ones.iter().map(|one| one.0)).unwrap(),
        cols: cx().collect(ones.iter().map(|one| one.1)).unwrap(),
        diagonal: elements(field, diagonal),
    }
}

/// Whether the equations alone hold, with no digest and no check of form.
pub fn equations_hold(checks: &Checks, matrices: &[Matrix]) -> bool {
    checks.iter().all(|check| {
        let mut products = Vec::new();
        for matrix in matrices {
            let probe = check.probe(&products, cx()).unwrap();
            let mut a = reduced(matrix, probe.field());
            if check.axis() == Axis::Rows {
                a = a.transposed(cx()).unwrap();
            }
            products.push(a.times(&probe, cx()).unwrap());
        }
        check.conclude(&products, cx()).map_err(reason).is_ok()
    })
}

/// The factors of one matrix, passed off with other pivots.
pub struct Relabelled(Revealed, Pivots);

impl Relabelled {
    pub fn new(minor: &Matrix, field: &Field, ones: &[(usize, usize)], diagonal: &[u64]) -> Self {
        let factors = Revealed::new(reduced(minor, field), cx()).unwrap();
        Self(factors, pivots(field, ones, diagonal))
    }
}

impl Factorization for Relabelled {
    fn pivots(&self) -> &Pivots {
        &self.1
    }
    fn solve(&self, b: Dense, cx: &Context) -> Result<Dense, Error> {
        self.0.solve(b, cx)
    }
    fn complete_kernel(&self, v: &mut Dense, cx: &Context) -> Result<(), Error> {
        self.0.complete_kernel(v, cx)
    }
    fn lower_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.0.lower_sweep(lanes, cx)
    }
    fn upper_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.0.upper_sweep(lanes, cx)
    }
}

impl Revealing for Relabelled {
    fn solve_transposed(&self, b: Dense, cx: &Context) -> Result<Dense, Error> {
        self.0.solve_transposed(b, cx)
    }
    fn kernel_sweep<'a>(&'a self, axis: Axis, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.0.kernel_sweep(axis, lanes, cx)
    }
    fn echelon_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.0.echelon_sweep(lanes, cx)
    }
}

/// Responds with zero to everything.
pub struct Silent;

impl Silent {
    pub fn start<'a>() -> NewSweep<'a> {
        Ok(Box::new(Self))
    }
}

impl Sweep for Silent {
    fn reveal(&mut self, _: usize, _: &[u64]) -> Result<(), Error> {
        Ok(())
    }

    fn respond(&mut self, _: usize, vector: &mut [u64]) -> Result<(), Error> {
        vector.fill(0);
        Ok(())
    }
}
