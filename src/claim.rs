//! What can be asked about matrices, and what a proof says in answer.

use std::fmt;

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
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
        }
    }
}

impl Triangle {
    pub(crate) fn name(self) -> &'static str {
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
    /// P and D of a factorization A = L·D·U·P of an invertible matrix over a prime field.
    Ldup,
    /// Whether A·B = C, of three matrices.
    Product,
    /// Whether an invertible triangular matrix takes A to B, of two matrices.
    Triangular(Side, Triangle),
}

/// What a proof says of its matrices. Indices count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// The determinant; modulo p, an integer in `0..p`.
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
}

impl Question {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Determinant => "det",
            Self::Rank => "rank",
            Self::RankAtLeast(_) => "rank-at-least",
            Self::RankAtMost(_) => "rank-at-most",
            Self::RowProfile => "row-profile",
            Self::ColumnProfile => "column-profile",
            Self::RankProfileMatrix => "rank-profile-matrix",
            Self::Generic => "generic",
            Self::Ldup => "ldup",
            Self::Product => "product",
            Self::Triangular(..) => "triangular",
        }
    }

    /// How many matrices the question is about.
    pub(crate) fn arity(self) -> usize {
        match self {
            Self::Product => 3,
            Self::Triangular(..) => 2,
            _ => 1,
        }
    }

    /// Whether explicit factors can answer the question.
    pub(crate) fn takes_factors(self) -> bool {
        use Question::*;
        matches!(
            self,
            Determinant | Rank | RowProfile | ColumnProfile | RankProfileMatrix
        )
    }

    /// Whether the format has a proof of this kind over `domain`, by explicit factors or not.
    pub(crate) fn exists(self, domain: Domain, factors: bool) -> bool {
        match domain.field() {
            Some(_) => !factors || self.takes_factors(),
            None => !factors && self != Self::Ldup,
        }
    }

    /// Whether matrices of these shapes, [`Self::arity`] of them, can be asked the question.
    pub(crate) fn fits(self, shapes: &[(usize, usize)]) -> bool {
        match (self, shapes) {
            (Self::Determinant | Self::Ldup, [(rows, cols)]) => rows == cols,
            (Self::Product, [a, b, c]) => a.1 == b.0 && (a.0, b.1) == *c,
            (Self::Triangular(..), [a, b]) => a == b,
            _ => shapes.len() == self.arity(),
        }
    }
}

impl Claim {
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
            Self::Ldup { .. } => Question::Ldup,
            Self::Product => Question::Product,
            Self::Triangular(side, triangle) => Question::Triangular(side, triangle),
        }
    }

    /// The value in full: a number, or JSON with no white space.
    pub(crate) fn value_text(&self) -> Option<String> {
        fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
            let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
            format!("[{}]", items.join(","))
        }
        Some(match self {
            Self::Determinant(value) => value.to_string(),
            Self::Rank(r) | Self::RankAtLeast(r) | Self::RankAtMost(r) | Self::Generic(r) => {
                r.to_string()
            }
            Self::RowProfile(profile) | Self::ColumnProfile(profile) => list(profile),
            Self::RankProfileMatrix(ones) => list(ones.iter().map(|&(row, col)| list([row, col]))),
            Self::Ldup { columns, diagonal } => {
                format!(
                    r#"{{"columns":{},"diagonal":{}}}"#,
                    list(columns),
                    list(diagonal)
                )
            }
            Self::Product | Self::Triangular(..) => return None,
        })
    }
}

/// Such as `det = 8120`, `row-profile = [0,2]` or `triangular right lower`.
impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.question().name())?;
        match (self, self.value_text()) {
            (Self::Triangular(side, triangle), _) => {
                write!(f, " {} {}", side.name(), triangle.name())
            }
            (_, Some(value)) => write!(f, " = {value}"),
            (_, None) => Ok(()),
        }
    }
}
