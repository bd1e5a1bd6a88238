//! Rational values as a proof states them, before they are known to be in lowest terms.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign, UBig};
use dashu_ratio::RBig;

use crate::context::{Buffer, Charge, Context};
use crate::error::Error;
use crate::field::{Number, PrimeField};
use crate::rejection::{Reason, require};
use crate::transcript::packing::Unread;

/// Testing a fraction for lowest terms takes time quadratic in its shorter part.
const MAX_NUMERATOR_BITS: usize = 1 << 26;
const MAX_DENOMINATOR_BITS: usize = 1 << 22;

/// For a polynomial: the sum of that time over its coefficients, and the sum of their bits, which
/// keeps the statement below the 2^32 bytes that Merlin takes.
const MAX_BIT_PRODUCTS: u64 = 1 << 48;
const MAX_TOTAL_BITS: u64 = 1 << 33;

/// From here on, that test and the decimal digits take more than a millisecond.
const LONG_BITS: usize = 1 << 16;

/// A long division or a conversion to decimal holds up to about this many times its operands.
const WORKING_COPIES: u128 = 12;

pub(crate) struct Fraction {
    numerator: IBig,
    denominator: UBig,
    _workspace: Charge,
}

impl Fraction {
    pub fn decode(unread: &mut Unread, cx: &Context) -> Result<Self, Error> {
        let (above, below) = (Integer::decode(unread)?, Integer::decode(unread)?);
        let (top, bottom) = (above.magnitude, below.magnitude);
        require_within_limits((8 * top.len(), 8 * bottom.len()))?;
        let is_positive = below.sign == Sign::Positive && !bottom.is_empty();
        require(
            above.is_canonical && below.is_canonical && is_positive,
            Reason::Number,
        )?;
        Ok(Self {
            _workspace: cx.charge(WORKING_COPIES * (top.len() + bottom.len()) as u128)?,
            numerator: IBig::from_parts(above.sign, UBig::from_le_bytes(top)),
            denominator: UBig::from_le_bytes(bottom),
        })
    }

    pub fn bits(&self) -> usize {
        self.numerator.bit_len() + self.denominator.bit_len()
    }

    pub fn is_long(&self) -> bool {
        self.bits() > LONG_BITS
    }

    /// The numerator and the denominator modulo a prime.
    pub fn parts_modulo(&self, prime: PrimeField) -> (u64, u64) {
        (
            prime.reduce_integer(&self.numerator),
            &self.denominator % prime.modulus(),
        )
    }

    /// `None` if the prime divides the denominator.
    pub fn residue(&self, prime: PrimeField) -> Option<u64> {
        let (above, below) = self.parts_modulo(prime);
        (below != 0).then(|| prime.mul(above, prime.inv(below)))
    }

    pub fn is(&self, number: &Number) -> bool {
        let ratio = number.to_ratio();
        (ratio.numerator(), ratio.denominator()) == (&self.numerator, &self.denominator)
    }

    pub fn in_lowest_terms(self, cx: &Context) -> Result<Number, Error> {
        cx.check_cancelled()?;
        let ratio = RBig::from_parts(self.numerator, self.denominator.clone());
        require(*ratio.denominator() == self.denominator, Reason::Number)?;
        Ok(Number::from_ratio(ratio))
    }
}

/// The coefficients of a monic polynomial, without its leading 1.
pub(crate) struct Fractions {
    list: Buffer<Fraction>,
    workload: Workload,
}

impl Fractions {
    pub fn decode(unread: &mut Unread, degree: usize, cx: &Context) -> Result<Self, Error> {
        let (mut list, mut workload) = (cx.buffer(), Workload::default());
        for _ in 0..degree {
            cx.check_cancelled()?;
            let fraction = Fraction::decode(unread, cx)?;
            workload.add((fraction.numerator.bit_len(), fraction.denominator.bit_len()))?;
            list.push(fraction)?;
        }
        Ok(Self { list, workload })
    }

    pub fn degree(&self) -> usize {
        self.list.len()
    }

    pub fn is_long(&self) -> bool {
        self.workload.bit_products > (LONG_BITS as u64 / 2).pow(2)
    }

    /// With the leading 1, as are the lists below. `None` if the prime divides a denominator.
    pub fn residues(&self, prime: PrimeField) -> Option<Vec<Number>> {
        let residues = self.list.iter().map(|fraction| fraction.residue(prime));
        (residues
            .chain([Some(1)])
            .map(|residue| residue.map(Number::from)))
        .collect()
    }

    /// Whether a monic polynomial has these coefficients.
    pub fn are(&self, numbers: &[Number]) -> bool {
        numbers.len() == self.degree() + 1
            && (self.list.iter().zip(numbers)).all(|(own, number)| own.is(number))
    }

    pub fn in_lowest_terms(self, cx: &Context) -> Result<Vec<Number>, Error> {
        let numbers = self
            .list
            .into_iter()
            .map(|fraction| fraction.in_lowest_terms(cx));
        numbers.chain([Ok(1.into())]).collect()
    }
}

/// What the coefficients of a polynomial cost a verifier.
#[derive(Default)]
pub(crate) struct Workload {
    bit_products: u64,
    bits: u64,
}

impl Workload {
    /// Adds a coefficient, by the bits of its numerator and denominator, unless that is too much.
    pub fn add(&mut self, (numerator, denominator): (usize, usize)) -> Result<(), Error> {
        require_within_limits((numerator, denominator))?;
        self.bit_products += numerator as u64 * denominator as u64;
        self.bits += (numerator + denominator) as u64;
        if self.bit_products <= MAX_BIT_PRODUCTS && self.bits <= MAX_TOTAL_BITS {
            return Ok(());
        }
        Err(Error::Limit(
            "the polynomial's coefficients a/b are past the limit of 2^48 on the sum of bits(a)·bits(b), \
             or of 2^33 on their bits"
                .into(),
        ))
    }
}

struct Integer<'a> {
    sign: Sign,
    magnitude: &'a [u8],
    /// Whether the head and the magnitude have their least lengths, and 0 has no sign.
    is_canonical: bool,
}

impl<'a> Integer<'a> {
    fn decode(unread: &mut Unread<'a>) -> Result<Self, Error> {
        let mut head = 0;
        for shift in [0, 7, 14, 21, 28] {
            let [byte] = unread.array()?;
            head += u128::from(byte % 0x80) << shift;
            if byte < 0x80 {
                let magnitude = unread.bytes(head / 2)?;
                let is_padded = shift > 0 && byte == 0 || magnitude.last() == Some(&0);
                return Ok(Self {
                    sign: Sign::from(head % 2 == 1),
                    magnitude,
                    is_canonical: !is_padded && head != 1,
                });
            }
        }
        Err(Reason::Number.into())
    }
}

/// Holds the bits of a value's numerator and denominator against the limits.
pub(crate) fn require_within_limits((numerator, denominator): (usize, usize)) -> Result<(), Error> {
    if numerator <= MAX_NUMERATOR_BITS && denominator <= MAX_DENOMINATOR_BITS {
        return Ok(());
    }
    Err(Error::Limit(format!(
        "a value of {numerator} bits over {denominator} bits is past the limit of 2^26 over 2^22"
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_polynomial_is_declined_just_past_either_sum() {
        let admits = |coefficients: &[(usize, usize)]| {
            let mut workload = Workload::default();
            (coefficients.iter()).all(|&bits| workload.add(bits).is_ok())
        };
        let halves = [(1 << 25, 1 << 22); 2];
        assert!(admits(&halves) && !admits(&[&halves[..], &[(1, 1)]].concat()));
        let integers = [((1 << 26) - 1, 1); 128];
        assert!(admits(&integers) && !admits(&[&integers[..], &[(0, 1)]].concat()));
        assert!(!admits(&[((1 << 26) + 1, 1)]));
    }
}
