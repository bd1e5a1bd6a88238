//! What can be asked about matrices, and what a proof says in answer.

mod kinds;
mod parse;
mod polynomial;
mod value;

use std::fmt;

pub(crate) use value::Form;
pub use value::Value;

use crate::error::Error;
use crate::field::{Domain, Number};

/// The side on which the triangular matrix T multiplies A.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Side {
    /// T·A = B.
    Left,
    /// A·T = B.
    Right,
}

/// The shape of the triangular matrix T.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Triangle {
    /// Zero above the diagonal.
    Lower,
    /// Zero below the diagonal.
    Upper,
}

impl Side {
    /// `left` or `right`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
        }
    }
}

impl Triangle {
    /// `lower` or `upper`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lower => "lower",
            Self::Upper => "upper",
        }
    }
}

/// Whether a step is about the columns of A or, as if A were transposed, about its rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Axis {
    Rows,
    Columns,
}

impl Axis {
    /// A pair of things for rows and for columns, as the step sees them.
    pub fn orient<T>(self, (rows, cols): (T, T)) -> (T, T) {
        match self {
            Self::Rows => (cols, rows),
            Self::Columns => (rows, cols),
        }
    }
}

/// What a proof gives for its claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Evidence {
    /// The claim's own protocol.
    Rounds,
    Factors,
    /// For a determinant.
    BlackBox,
}

/// What the prover is asked. It answers with the [`Claim`] of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Question {
    /// The determinant of a square matrix.
    Determinant,
    /// The rank.
    Rank,
    /// Whether the rank is at least this bound.
    RankAtLeast(usize),
    /// Whether the rank is at most this bound.
    RankAtMost(usize),
    /// The row rank profile.
    RowProfile,
    /// The column rank profile.
    ColumnProfile,
    /// The rank profile matrix.
    RankProfileMatrix,
    /// Whether the rank profile is generic.
    Generic,
    /// P and D of a factorization A = L·D·U·P of an invertible matrix over a finite field.
    Ldup,
    /// Whether A·B = C, of three matrices.
    Product,
    /// Whether an invertible triangular matrix takes A to B, of two matrices.
    Triangular(Side, Triangle),
    /// The characteristic polynomial det(x − A) of a square matrix.
    CharacteristicPolynomial,
}

/// What a proof says of its matrices. Indices count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// The determinant; over a finite field of order q, an integer in `0..q`.
    Determinant(Number),
    /// The rank.
    Rank(usize),
    /// A lower bound on the rank.
    RankAtLeast(usize),
    /// An upper bound on the rank.
    RankAtMost(usize),
    /// The rows that are independent of those above them, in order.
    RowProfile(Vec<usize>),
    /// The columns that are independent of those to their left, in order.
    ColumnProfile(Vec<usize>),
    /// The (row, column) of each one in the rank profile matrix, by increasing row.
    RankProfileMatrix(Vec<(usize, usize)>),
    /// The rank r, where the first r leading principal minors are non-zero.
    Generic(usize),
    /// With its columns reordered, the matrix is L·D·U for some unit triangular L and U.
    Ldup {
        /// The columns in their new order.
        columns: Vec<usize>,
        /// The diagonal of D.
        diagonal: Vec<u64>,
    },
    /// A·B = C.
    Product,
    /// An invertible triangular matrix takes A to B.
    Triangular(Side, Triangle),
    /// As [`Claim::Ldup`], over a field of more than 2^64 elements.
    LargeLdup {
        /// The columns in their new order.
        columns: Vec<usize>,
        /// The diagonal of D.
        diagonal: Vec<Number>,
    },
    /// The coefficients of det(x − A), from the constant up to the leading 1.
    CharacteristicPolynomial(Vec<Number>),
}

impl Claim {
    /// The answer to `question` over `domain` that has this value.
    ///
    /// An element is taken as [`Domain::element`] takes it, and a bound in the question is ignored.
    ///
    /// # Errors
    /// [`Error::Argument`] if the question's answers have values of another form.
    pub fn new(question: Question, value: Value, domain: Domain) -> Result<Self, Error> {
        Ok(question.claim(question.accept(value, domain)?, domain))
    }

    /// The question that this claim answers.
    pub fn question(&self) -> Question {
        match *self {
            Self::Determinant(_) => Question::Determinant,
            Self::Rank(_) => Question::Rank,
            Self::RankAtLeast(bound) => Question::RankAtLeast(bound),
            Self::RankAtMost(bound) => Question::RankAtMost(bound),
            Self::RowProfile(_) => Question::RowProfile,
            Self::ColumnProfile(_) => Question::ColumnProfile,
            Self::RankProfileMatrix(_) => Question::RankProfileMatrix,
            Self::Generic(_) => Question::Generic,
            Self::Ldup { .. } | Self::LargeLdup { .. } => Question::Ldup,
            Self::CharacteristicPolynomial(_) => Question::CharacteristicPolynomial,
            Self::Product => Question::Product,
            Self::Triangular(side, triangle) => Question::Triangular(side, triangle),
        }
    }

    /// A copy of its value, in the form that it shares with other claims.
    pub fn value(&self) -> Value {
        match self {
            Self::Determinant(value) => Value::Element(value.clone()),
            Self::Rank(r) | Self::RankAtLeast(r) | Self::RankAtMost(r) | Self::Generic(r) => {
                Value::Count(*r as u64)
            }
            Self::RowProfile(profile) | Self::ColumnProfile(profile) => {
                Value::Indices(profile.clone())
            }
            Self::RankProfileMatrix(ones) => Value::Positions(ones.clone()),
            Self::Ldup { columns, diagonal } => Value::Pivots {
                columns: columns.clone(),
                diagonal: diagonal.iter().map(|&element| element.into()).collect(),
            },
            Self::LargeLdup { columns, diagonal } => Value::Pivots {
                columns: columns.clone(),
                diagonal: diagonal.clone(),
            },
            Self::CharacteristicPolynomial(coefficients) => {
                Value::Coefficients(coefficients.clone())
            }
            Self::Product | Self::Triangular(..) => Value::None,
        }
    }
}

/// The kind, such as `det`, `rank-at-least` or `triangular right lower`.
impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        match self {
            Self::Triangular(side, triangle) => write!(f, " {} {}", side.name(), triangle.name()),
            _ => Ok(()),
        }
    }
}

/// A claim as text, from its question and its value's text, which is empty if it has no value.
pub(crate) fn sentence(question: Question, value: &str) -> String {
    match value {
        "" => question.to_string(),
        value => format!("{question} = {value}"),
    }
}

/// Such as `det = 8120`, `row-profile = [0,2]`, `charpoly = x^2 - 2` or `triangular right lower`.
impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&sentence(self.question(), &self.value().readable()))
    }
}
