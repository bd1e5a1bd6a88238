//! The one description of each kind of claim.

use super::{Axis, Claim, Evidence, Form, Question, Side, Triangle, Value};
use crate::error::Error;
use crate::field::{Domain, Number};

/// All that the formats, the command and the prover over Q need to know of a kind.
struct Kind {
    name: &'static str,
    /// Its byte in a statement.
    code: u8,
    /// The first version of the format that has it.
    since: u32,
    shapes: Shapes,
    /// How the value is encoded, reduced modulo a prime, and counted in the height.
    form: Form,
    /// Whether explicit factors can prove it too.
    takes_factors: bool,
    exists_over_q: bool,
    /// The public claim, from a value of that form.
    claim: fn(Question, Value, Domain) -> Claim,
}

#[derive(Clone, Copy)]
enum Shapes {
    One,
    Square,
    /// m × k, k × n and m × n.
    Product,
    TwoAlike,
}

/// Gives each question its [`Kind`], and lists them all. A question with no entry does not compile.
macro_rules! kinds {
    ($($variant:ident $(($($default:expr),*))? => $kind:expr,)*) => {
        impl Question {
            /// One question of each kind: a bound is 0, and T is lower and on the right.
            pub const ALL: &'static [Self] = &[$(Self::$variant $(($($default),*))?),*];

            fn kind(self) -> Kind {
                match self {
                    $(Self::$variant { .. } => $kind,)*
                }
            }
        }
    };
}

kinds! {
    Determinant => Kind {
        name: "det",
        code: 1,
        since: 1,
        shapes: Shapes::Square,
        form: Form::Element,
        takes_factors: true,
        exists_over_q: true,
        claim: |_, value, _| Claim::Determinant(value.into_element()),
    },
    Rank => Kind {
        name: "rank",
        code: 2,
        since: 1,
        shapes: Shapes::One,
        form: Form::Rank,
        takes_factors: true,
        exists_over_q: true,
        claim: |_, value, _| Claim::Rank(value.into_count()),
    },
    RankAtLeast(0) => Kind {
        name: "rank-at-least",
        code: 3,
        since: 1,
        shapes: Shapes::One,
        form: Form::Rank,
        takes_factors: false,
        exists_over_q: true,
        claim: |_, value, _| Claim::RankAtLeast(value.into_count()),
    },
    RankAtMost(0) => Kind {
        name: "rank-at-most",
        code: 4,
        since: 1,
        shapes: Shapes::One,
        form: Form::AnyCount,
        takes_factors: false,
        exists_over_q: true,
        claim: |_, value, _| Claim::RankAtMost(value.into_count()),
    },
    RowProfile => Kind {
        name: "row-profile",
        code: 5,
        since: 1,
        shapes: Shapes::One,
        form: Form::Profile(Axis::Rows),
        takes_factors: true,
        exists_over_q: true,
        claim: |_, value, _| Claim::RowProfile(value.into_indices()),
    },
    ColumnProfile => Kind {
        name: "column-profile",
        code: 6,
        since: 1,
        shapes: Shapes::One,
        form: Form::Profile(Axis::Columns),
        takes_factors: true,
        exists_over_q: true,
        claim: |_, value, _| Claim::ColumnProfile(value.into_indices()),
    },
    RankProfileMatrix => Kind {
        name: "rank-profile-matrix",
        code: 7,
        since: 1,
        shapes: Shapes::One,
        form: Form::Ones,
        takes_factors: true,
        exists_over_q: true,
        claim: |_, value, _| Claim::RankProfileMatrix(value.into_positions()),
    },
    Generic => Kind {
        name: "generic",
        code: 8,
        since: 1,
        shapes: Shapes::One,
        form: Form::Rank,
        takes_factors: false,
        exists_over_q: true,
        claim: |_, value, _| Claim::Generic(value.into_count()),
    },
    Ldup => Kind {
        name: "ldup",
        code: 9,
        since: 1,
        shapes: Shapes::Square,
        form: Form::Pivots,
        takes_factors: false,
        exists_over_q: false,
        claim: |_, value, domain| ldup(value.into_pivots(), domain),
    },
    Product => Kind {
        name: "product",
        code: 10,
        since: 1,
        shapes: Shapes::Product,
        form: Form::None,
        takes_factors: false,
        exists_over_q: true,
        claim: |_, _, _| Claim::Product,
    },
    Triangular(Side::Right, Triangle::Lower) => Kind {
        name: "triangular",
        code: 11,
        since: 1,
        shapes: Shapes::TwoAlike,
        form: Form::None,
        takes_factors: false,
        exists_over_q: true,
        claim: |question, _, _| match question {
            Question::Triangular(side, triangle) => Claim::Triangular(side, triangle),
            _ => unreachable!("the entry is that of the question"),
        },
    },
    CharacteristicPolynomial => Kind {
        name: "charpoly",
        code: 12,
        since: 2,
        shapes: Shapes::Square,
        form: Form::Monic,
        takes_factors: false,
        exists_over_q: true,
        claim: |_, value, _| Claim::CharacteristicPolynomial(value.into_coefficients()),
    },
}

fn ldup((columns, diagonal): (Vec<usize>, Vec<Number>), domain: Domain) -> Claim {
    let largest = domain.order().map(|order| order.plus(&(-1).into()));
    match (
        largest.and_then(|largest| largest.to_u64()),
        diagonal.iter().map(Number::to_u64).collect(),
    ) {
        (Some(_), Some(diagonal)) => Claim::Ldup { columns, diagonal },
        _ => Claim::LargeLdup { columns, diagonal },
    }
}

/// The bits of the options byte that belong to `triangular`.
const LEFT: u8 = 2;
const UPPER: u8 = 4;

impl Question {
    /// What is asked where nothing is said: the determinant of a square matrix, else the rank.
    pub fn default_for(rows: usize, cols: usize) -> Self {
        if rows == cols {
            Self::Determinant
        } else {
            Self::Rank
        }
    }

    /// The name of its kind, as `--claim` takes it.
    pub fn name(self) -> &'static str {
        self.kind().name
    }

    /// How many matrices the question is about.
    pub fn arity(self) -> usize {
        match self.kind().shapes {
            Shapes::One | Shapes::Square => 1,
            Shapes::TwoAlike => 2,
            Shapes::Product => 3,
        }
    }

    /// Whether explicit factors can answer the question.
    pub fn takes_factors(self) -> bool {
        self.kind().takes_factors
    }

    pub(crate) fn form(self) -> Form {
        self.kind().form
    }

    /// The kind and the options of a statement. They tell all but a bound.
    pub(crate) fn code(self) -> (u8, u8) {
        let options = match self {
            Self::Triangular(side, triangle) => {
                LEFT * u8::from(side == Side::Left) + UPPER * u8::from(triangle == Triangle::Upper)
            }
            _ => 0,
        };
        (self.kind().code, options)
    }

    pub(crate) fn from_code(code: (u8, u8)) -> Option<Self> {
        let triangular = [Side::Right, Side::Left].into_iter().flat_map(|side| {
            [Triangle::Lower, Triangle::Upper].map(|triangle| Self::Triangular(side, triangle))
        });
        let mut questions = Self::ALL.iter().copied().chain(triangular);
        questions.find(|question| question.code() == code)
    }

    /// Whether the format has such a proof of this kind over `domain`.
    pub(crate) fn exists(self, domain: Domain, evidence: Evidence) -> bool {
        match evidence {
            Evidence::Rounds => domain.is_finite() || self.kind().exists_over_q,
            Evidence::Factors => domain.is_finite() && self.takes_factors(),
            Evidence::BlackBox => self == Self::Determinant,
        }
    }

    /// The first version of the format that has such a proof.
    pub(crate) fn since(self, evidence: Evidence) -> u32 {
        match evidence {
            Evidence::Rounds | Evidence::Factors => self.kind().since,
            Evidence::BlackBox => 2,
        }
    }

    /// Whether matrices of these shapes can be asked the question.
    pub(crate) fn fits(self, shapes: &[(usize, usize)]) -> bool {
        match (self.kind().shapes, shapes) {
            (Shapes::One, [_]) => true,
            (Shapes::Square, [(rows, cols)]) => rows == cols,
            (Shapes::Product, [a, b, c]) => a.1 == b.0 && (a.0, b.1) == *c,
            (Shapes::TwoAlike, [a, b]) => a == b,
            _ => false,
        }
    }

    /// What [`Self::fits`] asks for, in words.
    pub(crate) fn needs(self) -> &'static str {
        match self.kind().shapes {
            Shapes::One => "one matrix",
            Shapes::Square => "one square matrix",
            Shapes::Product => "three matrices, m × k, k × n and m × n",
            Shapes::TwoAlike => "two matrices of one shape",
        }
    }

    /// A caller's value in the one form that this question's answers have.
    pub(crate) fn accept(self, value: Value, domain: Domain) -> Result<Value, Error> {
        self.form().accept(value, domain)?.ok_or_else(|| {
            Error::Argument(format!("{} takes {}", self.name(), self.form().in_words()))
        })
    }

    /// The public claim, from a value of this question's form.
    pub(crate) fn claim(self, value: Value, domain: Domain) -> Claim {
        (self.kind().claim)(self, value, domain)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_kinds_share_a_code_or_a_name() {
        for &question in Question::ALL {
            assert_eq!(Question::from_code(question.code()), Some(question));
            let namesakes = Question::ALL
                .iter()
                .filter(|other| other.name() == question.name());
            assert_eq!(namesakes.count(), 1);
        }
    }
}
