//! The claimed value, which ends the statement.

use super::Statement;
use super::fraction::{Fraction, Fractions};
use crate::claim::{Axis, Form, Value};
use crate::context::{Buffer, Context};
use crate::digest::encode_number;
use crate::error::Error;
use crate::field::{Field, PrimeField};
use crate::matrix::Elements;
use crate::protocol::Shape;
use crate::rejection::{Reason, require};
use crate::transcript::packing::{Order, Unread, pack_elements, pack_indices};

/// A value as it is read.
pub(crate) enum Decoded {
    Checked(Value),
    /// Its test for lowest terms may take seconds, so every cheaper check comes first.
    Long(Fraction),
    /// Likewise.
    LongPolynomial(Fractions),
}

impl Decoded {
    /// As [`Value::reduced`].
    pub fn reduced(&self, prime: PrimeField) -> Option<Value> {
        match self {
            Self::Checked(value) => value.reduced(prime),
            Self::Long(fraction) => Some(Value::Element(fraction.residue(prime)?.into())),
            Self::LongPolynomial(fractions) => fractions.residues(prime).map(Value::Coefficients),
        }
    }

    pub fn checked(self, cx: &Context) -> Result<Value, Error> {
        match self {
            Self::Checked(value) => Ok(value),
            Self::Long(fraction) => fraction.in_lowest_terms(cx).map(Value::Element),
            Self::LongPolynomial(fractions) => {
                fractions.in_lowest_terms(cx).map(Value::Coefficients)
            }
        }
    }
}

pub(super) fn encode(
    bytes: &mut Buffer<u8>,
    statement: &Statement,
    field: Option<&Field>,
    cx: &Context,
) -> Result<(), Error> {
    let (m, n) = statement.shape();
    let elements = |bytes: &mut Buffer<u8>, integers: &[_]| {
        let field = field.expect("only a finite field has elements");
        pack_elements(
            bytes,
            field,
            Elements::of_integers(field, integers, cx)?.vector(),
        )
    };
    match &statement.value {
        Value::None => Ok(()),
        Value::Element(number) if field.is_none() => encode_number(number, bytes),
        Value::Element(number) => elements(bytes, std::slice::from_ref(number)),
        // The leading 1 is not stated.
        Value::Coefficients(list) if field.is_none() => {
            (list[..n].iter()).try_for_each(|number| encode_number(number, bytes))
        }
        Value::Coefficients(list) => elements(bytes, &list[..n]),
        Value::Count(count) => bytes.extend(count.to_le_bytes()),
        Value::Indices(indices) => {
            let is_of_rows = statement.question.form() == Form::Profile(Axis::Rows);
            bytes.extend((indices.len() as u64).to_le_bytes())?;
            pack_indices(
                bytes,
                indices.iter().copied(),
                if is_of_rows { m } else { n },
            )
        }
        Value::Positions(ones) => {
            bytes.extend((ones.len() as u64).to_le_bytes())?;
            pack_indices(bytes, ones.iter().map(|one| one.0), m)?;
            pack_indices(bytes, ones.iter().map(|one| one.1), n)
        }
        Value::Pivots { columns, diagonal } => {
            pack_indices(bytes, columns.iter().copied(), n)?;
            elements(bytes, diagonal)
        }
    }
}

pub(super) fn decode(
    unread: &mut Unread,
    form: Form,
    field: Option<&Field>,
    (m, n): Shape,
    cx: &Context,
) -> Result<Decoded, Error> {
    let rank = |unread: &mut Unread| {
        let rank = unread.word()?;
        require(rank <= m.min(n) as u64, Reason::Shape).map(|()| rank)
    };
    let profile = |unread: &mut Unread, len: usize| {
        let rank = rank(unread)? as usize;
        unread.indices(rank, len, Order::Increasing, cx)
    };
    Ok(Decoded::Checked(match (form, field) {
        (Form::None, _) => Value::None,
        (Form::Element, Some(field)) => {
            Value::Element(field.number(&unread.elements(field, 1, cx)?[0]))
        }
        (Form::Element, None) => match Fraction::decode(unread, cx)? {
            fraction if fraction.is_long() => return Ok(Decoded::Long(fraction)),
            fraction => Value::Element(fraction.in_lowest_terms(cx)?),
        },
        (Form::Monic, Some(field)) => {
            let mut coefficients = unread.elements(field, n, cx)?;
            coefficients.extend(field.one())?;
            Value::Coefficients(coefficients.to_numbers(field, cx)?)
        }
        (Form::Monic, None) => match Fractions::decode(unread, n, cx)? {
            fractions if fractions.is_long() => return Ok(Decoded::LongPolynomial(fractions)),
            fractions => Value::Coefficients(fractions.in_lowest_terms(cx)?),
        },
        (Form::Rank, _) => Value::Count(rank(unread)?),
        (Form::AnyCount, _) => Value::Count(unread.word()?),
        (Form::Profile(axis), _) => {
            Value::Indices(profile(unread, axis.orient((m, n)).1)?.into_vec())
        }
        (Form::Ones, _) => {
            let rows = profile(unread, m)?;
            let cols = unread.indices(rows.len(), n, Order::Distinct, cx)?;
            Value::Positions(cx.collect(rows.into_iter().zip(cols))?.into_vec())
        }
        (Form::Pivots, field) => {
            let field = field.expect("no claim over Q has pivots");
            let columns = unread.indices(n, n, Order::Distinct, cx)?;
            let diagonal = unread.elements(field, n, cx)?.to_numbers(field, cx)?;
            let columns = columns.into_vec();
            Value::Pivots { columns, diagonal }
        }
    }))
}
