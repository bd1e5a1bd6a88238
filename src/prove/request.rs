//! What the prover is asked for, and whether the matrices fit it.

use crate::claim::{Claim, Evidence, Question, Value};
use crate::error::Error;
use crate::field::Domain;
use crate::proof::Proof;
use crate::proof::statement::most_lines;
use crate::protocol::Shape;

/// How a determinant is found and proved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Elimination, unless that is predicted to cost several times more. The prediction counts
    /// operations, so it is the same on every machine. Choosing the other draws a warning.
    #[default]
    Auto,
    /// Its proof has version 1, if the domain allows.
    Elimination,
    /// Block Wiedemann, which only multiplies by the matrix, in memory linear in its entries. The
    /// proof has version 2, unless the determinant is 0.
    BlackBox,
}

impl Method {
    /// Each of them.
    pub const ALL: &'static [Self] = &[Self::Auto, Self::Elimination, Self::BlackBox];

    /// Its name, as `--method` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Elimination => "elimination",
            Self::BlackBox => "black-box",
        }
    }
}

/// A [`Question`] to answer or a [`Claim`] to prove, and how.
///
/// ```
/// use certify::{Claim, Context, Domain, Matrix, Request};
///
/// let a = Matrix::from_rows(Domain::prime(7)?, [[1, 2], [3, 4]])?;
/// let request = Request::from(Claim::Determinant((-2).into())).with_factors();
/// assert!(Context::new().prove(request, [a])?.has_factors());
/// # Ok::<(), certify::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    pub(super) question: Question,
    /// The only value that may be proved.
    pub(super) value: Option<Value>,
    pub(super) factors: bool,
    pub(super) method: Method,
}

impl From<Question> for Request {
    fn from(question: Question) -> Self {
        let (value, factors) = (None, false);
        Self {
            question,
            value,
            factors,
            method: Method::Auto,
        }
    }
}

impl From<Claim> for Request {
    fn from(claim: Claim) -> Self {
        let value = Some(claim.value());
        Self {
            value,
            ..claim.question().into()
        }
    }
}

impl Request {
    /// Asks for a proof by explicit factors, as [`prove_with_factors`](crate::prove_with_factors)
    /// writes.
    #[must_use]
    pub fn with_factors(self) -> Self {
        let factors = true;
        Self { factors, ..self }
    }

    /// Sets the method for a determinant. Every other claim is found by elimination.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Why it needs a whole matrix over a finite field in one process's memory, if it does.
    pub(super) fn held_whole(&self) -> Option<&'static str> {
        let charpoly = (self.question == Question::CharacteristicPolynomial)
            .then_some("a characteristic polynomial is");
        charpoly.or(self.factors.then_some("explicit factors are"))
    }

    /// The proof, if it has the value that was asked for.
    pub(super) fn confirm(&self, proof: Proof) -> Result<Proof, Error> {
        if self
            .value
            .as_ref()
            .is_some_and(|expected| expected != proof.value())
        {
            let (truth, domain) = (proof.claim(), proof.domain());
            return Err(Error::FalseClaim(format!("in fact {truth} over {domain}")));
        }
        Ok(proof)
    }

    /// The request with its value in their domain, if matrices of these shapes and domains fit it.
    pub(super) fn fitted_to(self, matrices: &[(Shape, Domain)]) -> Result<Self, Error> {
        let Self {
            question, factors, ..
        } = self;
        let name = question.name();
        if factors && !question.takes_factors() {
            return Err(Error::Argument(format!(
                "explicit factors do not serve {name}: they serve det, rank, the two profiles and rank-profile-matrix"
            )));
        }
        if self.method == Method::BlackBox && (factors || question != Question::Determinant) {
            let what = if factors { "explicit factors" } else { name };
            return Err(Error::Argument(format!(
                "the black-box method serves det alone, and not {what}"
            )));
        }
        let shapes: Vec<_> = matrices.iter().map(|matrix| matrix.0).collect();
        if !question.fits(&shapes) {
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
                "{name} needs {}, and got {got}",
                question.needs()
            )));
        }
        let domain = common_domain(matrices.iter().map(|matrix| matrix.1))?;
        let evidence = if factors {
            Evidence::Factors
        } else {
            Evidence::Rounds
        };
        if !question.exists(domain, evidence) {
            let what = if factors {
                "a proof by explicit factors"
            } else {
                name
            };
            return Err(Error::Argument(format!(
                "{what} needs a finite field; it does not exist over Q"
            )));
        }
        if let Some(field) = domain.field() {
            let most = most_lines(Some(&field));
            if let Some((rows, cols)) = shapes.iter().find(|shape| shape.0.max(shape.1) > most) {
                return Err(Error::Limit(format!(
                    "{rows} × {cols} is past the limit of {most} rows or columns for a proof over this field"
                )));
            }
        }
        let value = self.value.map(|value| question.accept(value, domain));
        Ok(Self {
            value: value.transpose()?,
            ..self
        })
    }
}

pub(super) fn common_domain(domains: impl IntoIterator<Item = Domain>) -> Result<Domain, Error> {
    let mut domains = domains.into_iter();
    let first = domains.next().unwrap_or(Domain::RATIONALS);
    match domains.find(|&domain| domain != first) {
        Some(other) => Err(Error::Argument(format!(
            "one matrix is over {first} and another over {other}"
        ))),
        None => Ok(first),
    }
}
