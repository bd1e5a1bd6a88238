//! The forms that the values of claims take.

use std::fmt;

use super::Axis;
use super::polynomial::Written;
use crate::error::Error;
use crate::field::{Domain, Number, PrimeField};

/// The value of a claim of any kind. It prints as a number, or as JSON with no white space.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// Of a claim that only says that something holds.
    None,
    /// An element of the domain: a determinant.
    Element(Number),
    /// A rank, or a bound on one.
    Count(u64),
    /// The rows or the columns of a profile, in order.
    Indices(Vec<usize>),
    /// The (row, column) of each one in a rank profile matrix, by increasing row.
    Positions(Vec<(usize, usize)>),
    /// The pivots of an LDUP factorization.
    Pivots {
        /// The columns in their new order.
        columns: Vec<usize>,
        /// The diagonal of D.
        diagonal: Vec<Number>,
    },
    /// Those of a monic polynomial, from the constant up to the leading 1. They print as strings.
    Coefficients(Vec<Number>),
}

/// Which [`Value`] a kind of claim has, and the range that a statement gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    None,
    Element,
    /// A count of at most min(m, n).
    Rank,
    AnyCount,
    Profile(Axis),
    Ones,
    Pivots,
    /// A monic polynomial of degree n.
    Monic,
}

impl Form {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::None => "no value",
            Self::Element => "a number, such as -12",
            Self::Rank | Self::AnyCount => "a whole number, such as 12",
            Self::Profile(_) => "a list of indices counted from 0, such as [0,1,3]",
            Self::Ones => "a list of [row,column] counted from 0, such as [[0,1],[1,0]]",
            Self::Pivots => r#"an object such as {"columns":[1,0],"diagonal":[2,3]}"#,
            Self::Monic => {
                "a monic polynomial, such as x^2 - 2, or its coefficients from the constant up, such as [-2,0,1]"
            }
        }
    }

    /// Whether a true value over Q reduces to the true value modulo every prime. Any other is the
    /// same modulo all primes but a few.
    pub fn commutes_with_reduction(self) -> bool {
        match self {
            Self::Element | Self::Monic => true,
            Self::None
            | Self::Rank
            | Self::AnyCount
            | Self::Profile(_)
            | Self::Ones
            | Self::Pivots => false,
        }
    }

    /// `value` in this form, if it can be read so: text does not tell a count from an element, nor
    /// an empty list of indices from one of positions.
    pub fn accept(self, value: Value, domain: Domain) -> Result<Option<Value>, Error> {
        let as_count = |value: Value| match value {
            Value::Count(count) => Some(count),
            Value::Element(number) => number.to_u64(),
            _ => None,
        };
        Ok(match (self, value) {
            (Self::None, Value::None) => Some(Value::None),
            (Self::Element, Value::Element(number)) => {
                Some(Value::Element(domain.element(number)?))
            }
            (Self::Element, Value::Count(count)) => Some(Value::Element(domain.element(count)?)),
            (Self::Rank | Self::AnyCount, value) => as_count(value).map(Value::Count),
            (Self::Profile(_), value @ Value::Indices(_)) => Some(value),
            (Self::Profile(_), value) => (as_count(value).and_then(|index| index.try_into().ok()))
                .map(|index| Value::Indices(vec![index])),
            (Self::Ones, Value::Indices(none)) if none.is_empty() => Some(Value::Positions(vec![])),
            (Self::Ones, Value::Positions(mut ones)) => {
                ones.sort_unstable();
                Some(Value::Positions(ones))
            }
            (Self::Monic, Value::Indices(list)) => {
                let coefficients = list.into_iter().map(Number::from).collect();
                return self.accept(Value::Coefficients(coefficients), domain);
            }
            (Self::Monic, Value::Coefficients(list)) => {
                let elements = list.into_iter().map(|number| domain.element(number));
                let elements: Vec<Number> = elements.collect::<Result<_, _>>()?;
                (elements.last() == Some(&1.into())).then_some(Value::Coefficients(elements))
            }
            (Self::Pivots, value @ Value::Pivots { .. }) => Some(value),
            _ => None,
        })
    }
}

/// Declares a method that takes the contents of one variant, which the caller knows it to be.
macro_rules! into {
    ($($name:ident -> $contents:ty: $variant:pat => $taken:expr;)*) => {$(
        pub(super) fn $name(self) -> $contents {
            match self {
                $variant => $taken,
                _ => unreachable!("a value has the form of its question"),
            }
        }
    )*};
}

impl Value {
    into! {
        into_element -> Number: Self::Element(number) => number;
        // No rank comes near the largest `usize`, so a bound past that says the same as it does.
        into_count -> usize: Self::Count(count) => count.try_into().unwrap_or(usize::MAX);
        into_indices -> Vec<usize>: Self::Indices(indices) => indices;
        into_positions -> Vec<(usize, usize)>: Self::Positions(ones) => ones;
        into_coefficients -> Vec<Number>: Self::Coefficients(coefficients) => coefficients;
        into_pivots -> (Vec<usize>, Vec<Number>): Self::Pivots { columns, diagonal } => (columns, diagonal);
    }

    /// A value over Q as it is claimed modulo a prime; `None` if that divides a denominator.
    pub(crate) fn reduced(&self, prime: PrimeField) -> Option<Self> {
        match self {
            Self::Element(number) => Some(Self::Element(number.residue(prime)?.into())),
            Self::Coefficients(list) => {
                let residues = list
                    .iter()
                    .map(|number| number.residue(prime).map(Number::from));
                residues.collect::<Option<_>>().map(Self::Coefficients)
            }
            Self::None | Self::Count(_) | Self::Indices(_) | Self::Positions(_) => {
                Some(self.clone())
            }
            Self::Pivots { .. } => unreachable!("no claim over Q has pivots"),
        }
    }

    /// What a value over Q adds to the height of `spec/rationals.md`.
    pub(crate) fn height(&self) -> u64 {
        let bits = |number: &Number| (number.bits().0 + number.bits().1) as u64;
        match self {
            Self::Element(number) => bits(number),
            Self::Coefficients(list) => list.iter().map(bits).max().unwrap_or(0),
            Self::None | Self::Count(_) | Self::Indices(_) | Self::Positions(_) => 0,
            Self::Pivots { .. } => unreachable!("no claim over Q has pivots"),
        }
    }

    /// The memory that a copy takes.
    pub(crate) fn bytes(&self) -> u128 {
        let digits = |numbers: &[Number]| numbers.iter().map(Number::heap_bytes).sum::<usize>();
        (match self {
            Self::None | Self::Count(_) => 0,
            Self::Element(number) => number.heap_bytes(),
            Self::Coefficients(list) => size_of_val(&list[..]) + digits(list),
            Self::Indices(indices) => size_of_val(&indices[..]),
            Self::Positions(ones) => size_of_val(&ones[..]),
            Self::Pivots { columns, diagonal } => {
                size_of_val(&columns[..]) + size_of_val(&diagonal[..]) + digits(diagonal)
            }
        }) as u128
    }

    /// The text that a person is shown: as it prints, but for a polynomial.
    pub(crate) fn readable(&self) -> String {
        match self {
            Self::Coefficients(list) => Written(list).to_string(),
            value => value.to_string(),
        }
    }

    /// That text, if it is short enough for a message; else its size, which takes no time to tell.
    pub(crate) fn brief(&self) -> String {
        const MOST_BITS: u64 = 2048;
        const MOST_ITEMS: usize = 32;
        let items = match self {
            Self::Element(_) if self.height() > MOST_BITS => {
                return format!("a number of {} bits", self.height());
            }
            Self::Coefficients(list)
                if list.len() > MOST_ITEMS || self.height() * list.len() as u64 > MOST_BITS =>
            {
                return format!("a polynomial of degree {}", list.len() - 1);
            }
            Self::None | Self::Element(_) | Self::Count(_) | Self::Coefficients(_) => 0,
            Self::Indices(list) | Self::Pivots { columns: list, .. } => list.len(),
            Self::Positions(ones) => ones.len(),
        };
        match items {
            ..=MOST_ITEMS => self.readable(),
            _ => format!("a list of {items}"),
        }
    }
}

fn write_list<T>(
    f: &mut fmt::Formatter<'_>,
    items: &[T],
    write: impl Fn(&T, &mut fmt::Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    f.write_str("[")?;
    for (index, item) in items.iter().enumerate() {
        f.write_str(if index == 0 { "" } else { "," })?;
        write(item, f)?;
    }
    f.write_str("]")
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => Ok(()),
            Self::Element(number) => write!(f, "{number}"),
            Self::Count(count) => write!(f, "{count}"),
            Self::Indices(indices) => write_list(f, indices, |index, f| write!(f, "{index}")),
            Self::Coefficients(list) => write_list(f, list, |number, f| write!(f, "\"{number}\"")),
            Self::Positions(ones) => {
                write_list(f, ones, |(row, col), f| write!(f, "[{row},{col}]"))
            }
            Self::Pivots { columns, diagonal } => {
                f.write_str(r#"{"columns":"#)?;
                write_list(f, columns, |col, f| write!(f, "{col}"))?;
                f.write_str(r#","diagonal":"#)?;
                write_list(f, diagonal, |element, f| write!(f, "{element}"))?;
                f.write_str("}")
            }
        }
    }
}
