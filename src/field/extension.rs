//! What all extensions F_p[x]/(f) share: p, f, and an element's coefficients.

use dashu_int::UBig;

use super::PrimeField;
use super::limbs::limbs_of;
use super::quotient_ring::QuotientRing;
use super::radix::Radix;

/// An extension as a space over its prime field.
#[derive(Clone)]
pub(crate) struct Extension {
    base: PrimeField,
    tail: Vec<u64>,
    limbs: usize,
    radix: Radix,
}

impl Extension {
    pub(super) fn new(base: PrimeField, tail: Vec<u64>) -> Self {
        let (p, degree) = (base.modulus(), tail.len());
        Self {
            base,
            tail,
            limbs: limbs_of(&(UBig::from(p).pow(degree) - 1u8)).len(),
            radix: Radix::new(p, degree),
        }
    }

    #[inline]
    pub fn base(&self) -> PrimeField {
        self.base
    }

    #[inline]
    pub fn degree(&self) -> usize {
        self.tail.len()
    }

    /// f_0 … f_{e−1}, where f = x^e + Σ f_i·x^i.
    #[inline]
    pub fn tail(&self) -> &[u64] {
        &self.tail
    }

    /// The limbs of an element.
    #[inline]
    pub fn limbs(&self) -> usize {
        self.limbs
    }

    /// Writes the e coefficients of one element, from the constant up.
    #[inline(always)]
    pub fn split(&self, element: &[u64], digits: &mut [u64]) {
        debug_assert_eq!((element.len(), digits.len()), (self.limbs, self.degree()));
        self.radix.split(element, digits);
    }

    /// Writes the element with these e coefficients, each below p.
    #[inline(always)]
    pub fn join(&self, digits: &[u64], element: &mut [u64]) {
        debug_assert_eq!((element.len(), digits.len()), (self.limbs, self.degree()));
        self.radix.join(digits, element);
    }

    pub(super) fn ring(&self) -> QuotientRing<'_, PrimeField> {
        QuotientRing::new(&self.base, &self.tail)
    }
}
