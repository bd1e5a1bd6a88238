//! Exact rational numbers.

use std::fmt;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, Sign};
use dashu_ratio::RBig;

use super::Field;

/// An exact integer or fraction of any length, in lowest terms. It prints as `a` or `a/b`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Number(Repr);

/// Each value has one form, so equality is that of the forms.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    /// Anything that is not an `i64`.
    Large(Box<RBig>),
}

impl Number {
    pub(crate) const ZERO: Self = Self(Repr::Small(0));

    pub(crate) fn from_ratio(ratio: RBig) -> Self {
        match i64::try_from(ratio.numerator()) {
            Ok(small) if ratio.denominator().is_one() => Self(Repr::Small(small)),
            _ => Self(Repr::Large(Box::new(ratio))),
        }
    }

    pub(crate) fn from_integer(integer: IBig) -> Self {
        Self::from_ratio(integer.into())
    }

    pub(crate) fn to_ratio(&self) -> RBig {
        match &self.0 {
            Repr::Small(small) => RBig::from(*small),
            Repr::Large(ratio) => (**ratio).clone(),
        }
    }

    /// The number as a machine integer if it is one, and as a ratio otherwise.
    #[inline]
    pub(crate) fn small(&self) -> Result<i64, &RBig> {
        match &self.0 {
            Repr::Small(small) => Ok(*small),
            Repr::Large(ratio) => Err(ratio),
        }
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0))
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        match (self.small(), other.small()) {
            (Ok(a), Ok(b)) => Self::from(i128::from(a) + i128::from(b)),
            _ => Self::from_ratio(self.to_ratio() + other.to_ratio()),
        }
    }

    /// The bits of the numerator's magnitude and of the denominator.
    #[inline]
    pub(crate) fn bits(&self) -> (usize, usize) {
        match self.small() {
            Ok(small) => (
                (u64::BITS - small.unsigned_abs().leading_zeros()) as usize,
                1,
            ),
            Err(ratio) => (
                ratio.numerator().unsigned_abs().bit_len(),
                ratio.denominator().bit_len(),
            ),
        }
    }

    /// Appends the number's one encoding: its numerator, then its denominator.
    #[inline]
    pub(crate) fn encode(&self, bytes: &mut Vec<u8>) {
        match self.small() {
            // As `encode_ratio`, in copies of fixed lengths: this is most of a digest over Q.
            Ok(small) => {
                let (start, len) = (bytes.len(), self.bits().0.div_ceil(8));
                bytes.push(2 * len as u8 + u8::from(small < 0));
                bytes.extend_from_slice(&small.unsigned_abs().to_le_bytes());
                bytes.truncate(start + 1 + len);
                bytes.extend_from_slice(&[2, 1]);
            }
            Err(ratio) => encode_ratio(bytes, ratio),
        }
    }

    /// The image in `field`, or `None` if its prime divides the denominator.
    #[inline]
    pub(crate) fn residue(&self, field: Field) -> Option<u64> {
        match self.small() {
            Ok(small) => Some(field.reduce_signed(small)),
            Err(ratio) => match ratio.denominator() % field.modulus() {
                0 => None,
                1 => Some(field.reduce_integer(ratio.numerator())),
                rest => Some(field.mul(field.reduce_integer(ratio.numerator()), field.inv(rest))),
            },
        }
    }
}

fn encode_ratio(bytes: &mut Vec<u8>, ratio: &RBig) {
    let negative = ratio.sign() == Sign::Negative;
    encode_integer(
        bytes,
        negative,
        &ratio.numerator().unsigned_abs().to_le_bytes(),
    );
    encode_integer(bytes, false, &ratio.denominator().to_le_bytes());
}

/// Twice the length plus the sign, seven bits to a byte; then the magnitude, with no zero on top.
fn encode_integer(bytes: &mut Vec<u8>, negative: bool, magnitude: &[u8]) {
    let len = magnitude
        .iter()
        .rposition(|&byte| byte != 0)
        .map_or(0, |top| top + 1);
    let mut head = 2 * len + usize::from(negative);
    while head >= 0x80 {
        bytes.push(0x80 + (head % 0x80) as u8);
        head /= 0x80;
    }
    bytes.push(head as u8);
    bytes.extend_from_slice(&magnitude[..len]);
}

impl Field {
    pub fn reduce_integer(self, integer: &IBig) -> u64 {
        let rest: i128 = integer % i128::from(self.p);
        let magnitude = rest.unsigned_abs() as u64;
        if rest < 0 {
            self.neg(magnitude)
        } else {
            magnitude
        }
    }
}

macro_rules! from_integers {
    ($($integer:ty)*) => {$(
        impl From<$integer> for Number {
            #[inline]
            fn from(integer: $integer) -> Self {
                match i64::try_from(integer).ok() {
                    Some(small) => Self(Repr::Small(small)),
                    None => Self::from_integer(integer.into()),
                }
            }
        }
    )*};
}

from_integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(small) => fmt::Display::fmt(small, f),
            Repr::Large(ratio) => fmt::Display::fmt(ratio, f),
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{field, fraction};

    #[test]
    fn a_value_has_one_form() {
        assert_eq!(fraction(-6, 3), Number::from(-2));
        let past = Number::from(i64::MAX).plus(&1.into());
        assert_eq!(past, Number::from(1u64 << 63));
        assert_eq!(past.plus(&(-1).into()), Number::from(i64::MAX));
        assert_eq!(fraction(-2, 4).to_string(), "-1/2");
    }

    #[test]
    fn machine_integers_encode_as_any_other_number() {
        let encoded = |number: Number| {
            let (mut bytes, mut general) = (Vec::new(), Vec::new());
            number.encode(&mut bytes);
            encode_ratio(&mut general, &number.to_ratio());
            assert_eq!(bytes, general);
            bytes
        };
        assert_eq!(encoded(Number::ZERO), [0, 2, 1]);
        assert_eq!(encoded(fraction(-300, 7)), [5, 0x2c, 1, 2, 7]);
        for power in (0..64).map(|bits| 1i128 << bits) {
            assert_ne!(encoded((power - 1).into()), encoded((-power).into()));
        }
    }

    #[test]
    fn residues_keep_signs_and_refuse_a_vanishing_denominator() {
        assert_eq!(fraction(-1, 2).residue(field(7)), Some(3));
        assert_eq!(fraction(1, 14).residue(field(7)), None);
        assert_eq!(Number::from(-(1i128 << 64)).residue(field(7)), Some(5));
    }
}
