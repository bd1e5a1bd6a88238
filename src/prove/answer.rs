//! The answer to a question over a finite field, with what it takes to prove it.

use super::Method;
use crate::claim::{Axis, Evidence, Form, Question, Value};
use crate::context::{Charge, Context};
use crate::digest::Identity;
use crate::elimination::stripes::Supply;
use crate::elimination::{self, Expecting, Operand};
use crate::error::Error;
use crate::field::{Field, Sampler};
use crate::matrix::indices::sorted;
use crate::matrix::{Factorization, Pivots, Residues, Revealing};
use crate::protocol::Shape;
use crate::transcript::{ProverChannel, Space};

/// A question about matrices over one finite field, which fit it.
pub(crate) struct Job<'a> {
    pub question: Question,
    pub method: Method,
    /// Those that the prover has not yet taken.
    pub matrices: Vec<Residues>,
    /// The only matrix, if it is not in memory.
    supply: Option<Supply<'a>>,
    pub field: Field,
    /// Of the first matrix.
    pub shape: Shape,
    pub identities: &'a [Identity],
    pub cx: &'a Context,
}

type Rounds = Box<dyn FnOnce(&mut ProverChannel, &Space) -> Result<(), Error>>;

pub(crate) struct Answer {
    pub value: Value,
    pub evidence: Evidence,
    _value_and_copy: Charge,
    /// The rounds that report their progress.
    steps: usize,
    rounds: Rounds,
}

impl Answer {
    pub fn by(self, evidence: Evidence) -> Self {
        Self { evidence, ..self }
    }

    pub fn send(self, channel: &mut ProverChannel, space: &Space) -> Result<(), Error> {
        channel.cx.begin("answering", self.steps as u64);
        (self.rounds)(channel, space)
    }
}

impl<'a> Job<'a> {
    pub fn new(
        question: Question,
        matrices: Vec<Residues>,
        identities: &'a [Identity],
        cx: &'a Context,
    ) -> Self {
        Self {
            question,
            method: Method::Auto,
            field: matrices[0].field().clone(),
            shape: matrices[0].shape(),
            matrices,
            supply: None,
            identities,
            cx,
        }
    }

    /// For a question about one matrix.
    pub fn about(
        question: Question,
        matrix: Operand<'a>,
        identities: &'a [Identity],
        cx: &'a Context,
    ) -> Self {
        match matrix {
            Operand::Held(matrix) => Self::new(question, vec![matrix], identities, cx),
            Operand::Supplied(supply) => Self {
                question,
                method: Method::Auto,
                field: supply.field.clone(),
                shape: supply.shape,
                matrices: Vec::new(),
                supply: Some(supply),
                identities,
                cx,
            },
        }
    }

    pub fn by(self, method: Method) -> Self {
        Self { method, ..self }
    }

    pub fn next_matrix(&mut self) -> Operand<'a> {
        (self.supply.take()).map_or_else(|| self.matrices.remove(0).into(), Operand::Supplied)
    }

    /// The digests, so that no matrix can be built to slip through the prover's random choices.
    pub fn seed(&self) -> Vec<u8> {
        (self
            .identities
            .iter()
            .flat_map(|identity| identity.digest.0))
        .collect()
    }

    pub fn sampler(&self) -> Sampler {
        Sampler::seeded(&self.seed())
    }

    /// Eliminates the next matrix in any order of pivots.
    pub fn factor(&mut self) -> Result<Box<dyn Factorization>, Error> {
        elimination::factor(self.next_matrix(), self.cx)
    }

    /// Eliminates the next matrix so as to reveal its rank profile matrix.
    pub fn reveal(&mut self, expecting: Expecting) -> Result<Box<dyn Revealing>, Error> {
        elimination::reveal(self.next_matrix(), expecting, self.cx)
    }

    /// The value of the question's form that these pivots of the first matrix give.
    pub fn read_off(&self, pivots: &Pivots) -> Result<Value, Error> {
        let (field, cx) = (&self.field, self.cx);
        Ok(match self.question.form() {
            Form::None => Value::None,
            Form::Element => {
                Value::Element(field.number(&pivots.determinant(field, self.shape.0, cx)?))
            }
            Form::Rank | Form::AnyCount => Value::Count(pivots.rank() as u64),
            Form::Profile(Axis::Rows) => Value::Indices(sorted(&pivots.rows, cx)?.into_vec()),
            Form::Profile(Axis::Columns) => Value::Indices(sorted(&pivots.cols, cx)?.into_vec()),
            Form::Ones => Value::Positions(cx.collect(pivots.positions())?.into_vec()),
            Form::Monic => unreachable!("pivots do not give a polynomial"),
            Form::Pivots => Value::Pivots {
                diagonal: pivots.diagonal.to_numbers(field, cx)?,
                columns: cx.copied(&pivots.cols)?.into_vec(),
            },
        })
    }

    /// `steps` is the progress that `rounds` report.
    pub fn answer(
        &self,
        value: Value,
        steps: usize,
        rounds: impl FnOnce(&mut ProverChannel, &Space) -> Result<(), Error> + 'static,
    ) -> Result<Answer, Error> {
        Ok(Answer {
            _value_and_copy: self.cx.charge(2 * value.bytes())?,
            value,
            evidence: Evidence::Rounds,
            steps,
            rounds: Box::new(rounds),
        })
    }
}
