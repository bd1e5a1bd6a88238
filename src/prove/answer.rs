//! The answer to a question over a prime field, with what it takes to prove it.

use super::{product, storage, triangular};
use crate::claim::{Axis, Claim, Question};
use crate::digest::Identity;
use crate::elimination::{self, Revealed};
use crate::error::Error;
use crate::field::{Field, Sampler};
use crate::matrix::{Dense, Factorization, Pivots, Residues, Revealing};
use crate::protocol::indices::sorted;
use crate::protocol::{self, Shape, determinant, generic, ldup, profile, profile_matrix, rank};
use crate::transcript::{ProverChannel, Space};
use crate::{limits, progress};

/// Blocks of lane vectors that the rounds hold at once, the proof among them.
const BLOCKS_HELD: usize = 6;

type Rounds = Box<dyn FnOnce(&mut ProverChannel, Space)>;

pub(crate) struct Answer {
    pub claim: Claim,
    /// The rounds that report their progress.
    steps: usize,
    rounds: Rounds,
}

impl Answer {
    pub(super) fn new(
        claim: Claim,
        steps: usize,
        rounds: impl FnOnce(&mut ProverChannel, Space) + 'static,
    ) -> Self {
        Self {
            claim,
            steps,
            rounds: Box::new(rounds),
        }
    }

    pub fn send(self, channel: &mut ProverChannel, space: Space) {
        progress::begin("answering", self.steps as u64);
        (self.rounds)(channel, space);
    }
}

/// The matrices fit the question. [`Error::FalseClaim`] is the answer no.
pub(crate) fn find(
    question: Question,
    mut matrices: Vec<Residues>,
    factors: bool,
    identities: &[Identity],
) -> Result<Answer, Error> {
    let (field, shape) = (matrices[0].field(), matrices[0].shape());
    let len = matrices
        .iter()
        .map(|matrix| matrix.shape().0.max(matrix.shape().1))
        .max()
        .unwrap_or(0);
    limits::memory(
        Dense::bytes(field, len, BLOCKS_HELD * field.lanes()),
        || "holding the prover's vectors".into(),
    )?;
    // Seeded by the digests, so that no matrix can be built to slip through the prover's tests.
    let seed: Vec<u8> = identities
        .iter()
        .flat_map(|identity| identity.digest.0)
        .collect();
    let (a, sampler) = (matrices.remove(0), &mut Sampler::seeded(&seed));
    match question {
        _ if factors => explicit(question, a),
        Question::Product => product::find(&a, &matrices[0], &matrices[1], sampler),
        Question::Triangular(side, triangle) => {
            triangular::find(a, matrices.remove(0), side, triangle, sampler)
        }
        Question::Determinant
        | Question::Rank
        | Question::RankAtLeast(_)
        | Question::RankAtMost(_) => {
            let factors = elimination::factor(a)?;
            let claim = read_off(question, factors.pivots(), field, shape)?;
            Ok(Answer::new(
                claim,
                factors.pivots().rank(),
                move |channel, space| match question {
                    Question::Determinant => determinant::prove(channel, space, shape.0, &*factors),
                    Question::RankAtLeast(bound) => {
                        rank::prove_at_least(channel, space, shape, bound, &*factors)
                    }
                    Question::RankAtMost(bound) => {
                        rank::prove_at_most(channel, space, shape, bound, &*factors)
                    }
                    _ => rank::prove(channel, space, shape, &*factors),
                },
            ))
        }
        Question::RowProfile
        | Question::ColumnProfile
        | Question::RankProfileMatrix
        | Question::Generic
        | Question::Ldup => {
            let factors = Revealed::new(a)?;
            let claim = read_off(question, factors.pivots(), field, shape)?;
            Ok(Answer::new(
                claim,
                factors.pivots().rank(),
                move |channel, space| match question {
                    Question::RowProfile => {
                        profile::prove(channel, space, shape, Axis::Rows, &factors)
                    }
                    Question::ColumnProfile => {
                        profile::prove(channel, space, shape, Axis::Columns, &factors)
                    }
                    Question::RankProfileMatrix => {
                        profile_matrix::prove(channel, space, shape, &factors)
                    }
                    Question::Generic => generic::prove(channel, space, shape, &factors),
                    _ => ldup::prove(channel, space, &factors),
                },
            ))
        }
    }
}

fn explicit(question: Question, a: Residues) -> Result<Answer, Error> {
    let (field, shape) = (a.field(), a.shape());
    // A column profile needs its pivots by increasing column: those of the transpose.
    let (a, seen_as) = match question {
        Question::ColumnProfile => (storage::transposed(a)?, Axis::Rows),
        _ => (a, Axis::Columns),
    };
    let factors = Revealed::new(a)?;
    let Pivots {
        rows,
        cols,
        diagonal,
    } = factors.pivots().clone();
    let (rows, cols) = seen_as.orient((rows, cols));
    let pivots = Pivots {
        rows,
        cols,
        diagonal,
    };
    limits::memory(
        2 * Dense::bytes(field, pivots.rank(), shape.0 + shape.1),
        || "writing the factors".into(),
    )?;
    let claim = read_off(question, &pivots, field, shape)?;
    Ok(Answer::new(claim.clone(), 0, move |channel, space| {
        let (for_rows, for_columns) = seen_as.orient((Axis::Rows, Axis::Columns));
        protocol::factors::prove(channel, space, shape, &claim, &pivots, |axis, t| {
            factors.factor_line(
                if axis == Axis::Rows {
                    for_rows
                } else {
                    for_columns
                },
                t,
            )
        });
    }))
}

/// The answer that the pivots give to a question about one matrix.
fn read_off(
    question: Question,
    pivots: &Pivots,
    field: Field,
    shape: Shape,
) -> Result<Claim, Error> {
    let rank = pivots.rank();
    let ones = || pivots.rows.iter().copied().zip(pivots.cols.iter().copied());
    let refuse = |why| Err(Error::FalseClaim(why));
    Ok(match question {
        Question::Determinant => Claim::Determinant(pivots.determinant(field, shape.0).into()),
        Question::Rank => Claim::Rank(rank),
        Question::RankAtLeast(bound) if rank >= bound => Claim::RankAtLeast(bound),
        Question::RankAtMost(bound) if rank <= bound => Claim::RankAtMost(bound),
        Question::RankAtLeast(bound) => {
            return refuse(format!("the rank is {rank}, less than {bound}"));
        }
        Question::RankAtMost(bound) => {
            return refuse(format!("the rank is {rank}, more than {bound}"));
        }
        Question::RowProfile => Claim::RowProfile(pivots.rows.clone()),
        Question::ColumnProfile => Claim::ColumnProfile(sorted(&pivots.cols)),
        Question::RankProfileMatrix => Claim::RankProfileMatrix(ones().collect()),
        Question::Generic => match ones()
            .enumerate()
            .position(|(t, one)| one != (t, t))
            .map(|t| t + 1)
        {
            Some(size) => {
                return refuse(format!(
                    "the rank is {rank}, but the leading {size} × {size} minor vanishes"
                ));
            }
            None => Claim::Generic(rank),
        },
        Question::Ldup if rank < shape.0 => {
            return refuse(format!(
                "the matrix is singular, of rank {rank}, so it has no LDUP factorization"
            ));
        }
        Question::Ldup => Claim::Ldup {
            columns: pivots.cols.clone(),
            diagonal: pivots.diagonal.clone(),
        },
        Question::Product | Question::Triangular(..) => {
            unreachable!("these are about several matrices")
        }
    })
}
