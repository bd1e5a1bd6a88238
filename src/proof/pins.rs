//! What a caller demands that a proof be about.

use super::Statement;
use super::fraction::{Fraction, Fractions};
use crate::claim::{Question, Value, sentence};
use crate::error::Error;
use crate::field::Domain;
use crate::rejection::Reason;

/// What a proof must claim, besides being true. By default nothing is demanded.
///
/// ```
/// use certify::{Context, Domain, Error, Matrix, Pins, Question, Value};
///
/// let a = Matrix::from_rows(Domain::RATIONALS, [[2, 1], [7, -4]])?;
/// let proof = certify::prove(Question::Determinant, [a.clone()])?;
/// let mut pins = Pins::default();
/// pins.value = Some(Value::Element(15.into()));
/// let Err(Error::Rejected(rejection)) = Context::new().verify(&proof, [&a], &pins) else {
///     panic!("the determinant is -15");
/// };
/// assert_eq!(rejection.reason(), "pinned");
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pins {
    /// The domain of the proof.
    pub domain: Option<Domain>,
    /// The kind of claim, with the side and the shape of `triangular`. A bound in it is ignored.
    pub question: Option<Question>,
    /// The value, exactly, even for a bound. With no `question`, this also pins the kind to
    /// [`Question::default_for`] the shape.
    pub value: Option<Value>,
}

/// What pins need to know of a stated value.
pub(crate) trait Pinned {
    fn equals(&self, expected: &Value) -> bool;

    /// As [`Value::brief`].
    fn brief(&self) -> String;
}

impl Pinned for Value {
    fn equals(&self, expected: &Value) -> bool {
        self == expected
    }

    fn brief(&self) -> String {
        Value::brief(self)
    }
}

impl Pinned for Fraction {
    fn equals(&self, expected: &Value) -> bool {
        matches!(expected, Value::Element(number) if self.is(number))
    }

    fn brief(&self) -> String {
        format!("a number of {} bits", self.bits())
    }
}

impl Pinned for Fractions {
    fn equals(&self, expected: &Value) -> bool {
        matches!(expected, Value::Coefficients(numbers) if self.are(numbers))
    }

    fn brief(&self) -> String {
        format!("a polynomial of degree {}", self.degree())
    }
}

impl Pins {
    /// `value` is that of the statement.
    pub(crate) fn check<V>(
        &self,
        statement: &Statement<V>,
        value: &impl Pinned,
    ) -> Result<(), Error> {
        let (own, (rows, cols)) = (statement.domain, statement.shape());
        let domain = self.domain.unwrap_or(own);
        // The proof's shape may pick the default: a proof with the wrong shape is not accepted.
        let question = match (self.question, &self.value) {
            (Some(question), _) => question,
            (None, Some(_)) => Question::default_for(rows, cols),
            (None, None) => statement.question,
        };
        let expected = self
            .value
            .clone()
            .map(|value| question.accept(value, domain));
        let expected = expected.transpose()?;
        if domain != own {
            let detail = format!("the proof is over {own}, not {domain}");
            return Err(Reason::MatrixDomain.with(detail).into());
        }
        let asked = match expected {
            _ if question.code() != statement.question.code() => question.to_string(),
            Some(expected) if !value.equals(&expected) => sentence(question, &expected.brief()),
            _ => return Ok(()),
        };
        let claimed = sentence(statement.question, &value.brief());
        Err(Reason::Pinned
            .with(format!("it claims {claimed}, not {asked}"))
            .into())
    }
}
