//! What a matrix's entries are taken to be.

use std::sync::Arc;

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::finite::Described;
use super::irreducibility::is_irreducible;
use super::limbs::{array_of, integer_of_limbs, limbs_of, significant};
use super::primality::is_large_prime;
use super::radix::{EXTENSION_LIMBS, Radix};
use super::{
    BinaryExtension, Extension, Family, Field, LargePrime, MAX_LIMBS, Number, OddExtension,
    PrimeField,
};

/// A prime is below 2 to this power.
pub(super) const MAX_PRIME_BITS: usize = 64 * MAX_LIMBS;

/// The order of an extension is at most 2 to this power, and so its degree is at most this.
pub(super) const MAX_EXTENSION_BITS: usize = 64 * EXTENSION_LIMBS;

/// The rationals, or a finite field.
///
/// A finite field is the integers modulo a prime below 2^1024, or an extension F_p\[x\]/(f) with
/// p < 2^64 and at most 2^256 elements. There the element Σ c_i·x^i is the integer Σ c_i·p^i, so
/// two extensions with different f are different domains, even if they have the same order.
///
/// ```
/// use certify::Domain;
///
/// let aes = Domain::parse("2^8", Some("0x11b"))?;
/// assert_eq!(aes.to_string(), "GF(2^8, x^8+x^4+x^3+x+1)");
/// assert_ne!(aes, Domain::finite(256)?);
/// assert_eq!(aes.parse_element("a^2 + 1")?, 5.into());
/// # Ok::<(), certify::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Domain(Kind);

/// Each domain has one form, and only a field has any.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Rationals,
    Prime(PrimeField),
    LargePrime([u64; MAX_LIMBS]),
    Extension {
        base: PrimeField,
        degree: usize,
        /// f − x^e, as an element.
        tail: [u64; EXTENSION_LIMBS],
    },
}

/// Whether GF(p^degree) is among the extensions that are served, if `p` is a prime.
pub(super) fn is_extension_in_range(p: u64, degree: usize) -> bool {
    p >= 2
        && (2..=MAX_EXTENSION_BITS).contains(&degree)
        && UBig::from(p).pow(degree) <= UBig::ONE << MAX_EXTENSION_BITS
}

impl Domain {
    /// The rational numbers, and so the integers.
    pub const RATIONALS: Self = Self(Kind::Rationals);

    /// The prime, if this is the integers modulo a prime below 2^64.
    ///
    /// It is `None` for the rationals, and also for larger primes and for extensions:
    /// [`order`](Self::order) tells those from the rationals.
    pub fn modulus(self) -> Option<u64> {
        match self.0 {
            Kind::Prime(field) => Some(field.modulus()),
            _ => None,
        }
    }

    /// The number of elements, or `None` for the rationals.
    pub fn order(self) -> Option<Number> {
        (self.is_finite()).then(|| Number::from_integer(self.q().into()))
    }

    /// The prime p of a finite field, or 0 for the rationals.
    pub fn characteristic(self) -> Number {
        Number::from_integer(self.p().into())
    }

    /// The degree e of an extension, or 1 for a prime field and for the rationals.
    pub fn degree(self) -> usize {
        match self.0 {
            Kind::Extension { degree, .. } => degree,
            _ => 1,
        }
    }

    /// The e + 1 coefficients of an extension's polynomial, from the constant up to the leading 1.
    pub fn polynomial(self) -> Option<Vec<u64>> {
        let (_, mut coefficients) = self.base_and_tail()?;
        coefficients.push(1);
        Some(coefficients)
    }

    pub(crate) fn of(field: PrimeField) -> Self {
        Self(Kind::Prime(field))
    }

    /// The integers modulo `p`, if that is a prime below 2^1024.
    pub(super) fn of_prime(p: &UBig) -> Option<Self> {
        match u64::try_from(p) {
            Ok(word) => PrimeField::new(word).map(Self::of),
            Err(_) => (p.bit_len() <= MAX_PRIME_BITS && is_large_prime(p))
                .then(|| Self(Kind::LargePrime(array_of(p)))),
        }
    }

    /// The extension by x^e + Σ tail[i]·x^i, if that is irreducible. The caller has checked
    /// [`is_extension_in_range`], and that each coefficient is below p.
    pub(super) fn of_polynomial(base: PrimeField, tail: &[u64]) -> Option<Self> {
        is_irreducible(&base.into(), tail).then(|| {
            let (degree, mut element) = (tail.len(), [0; EXTENSION_LIMBS]);
            Radix::new(base.modulus(), degree).join(tail, &mut element);
            let tail = element;
            Self(Kind::Extension { base, degree, tail })
        })
    }

    pub(crate) fn is_finite(self) -> bool {
        !matches!(self.0, Kind::Rationals)
    }

    /// The field's arithmetic. Its tables take up to a few milliseconds, so keep it and clone it.
    pub(crate) fn field(self) -> Option<Field> {
        let family = match self.0 {
            Kind::Rationals => return None,
            Kind::Prime(field) => return Some(field.into()),
            Kind::LargePrime(p) => Family::LargePrime(LargePrime::new(significant(&p))),
            Kind::Extension { .. } => {
                let (base, tail) = self.base_and_tail()?;
                let extension = Extension::new(base, tail);
                match base.modulus() {
                    2 => Family::Binary(BinaryExtension::new(extension)),
                    _ => Family::Odd(OddExtension::new(extension)),
                }
            }
        };
        Some(Field::Described(Arc::new(Described {
            domain: self,
            largest: limbs_of(&(self.q() - 1u8)),
            family,
        })))
    }

    /// The characteristic.
    pub(super) fn p(self) -> UBig {
        match self.0 {
            Kind::Rationals => UBig::ZERO,
            Kind::Prime(base) | Kind::Extension { base, .. } => base.modulus().into(),
            Kind::LargePrime(p) => integer_of_limbs(&p),
        }
    }

    /// The order of a finite field.
    pub(super) fn q(self) -> UBig {
        self.p().pow(self.degree())
    }

    /// An extension's prime field, and f_0 … f_{e−1}.
    pub(super) fn base_and_tail(self) -> Option<(PrimeField, Vec<u64>)> {
        let Kind::Extension { base, degree, tail } = self.0 else {
            return None;
        };
        let mut digits = vec![0; degree];
        Radix::new(base.modulus(), degree).split(&tail, &mut digits);
        Some((base, digits))
    }
}
