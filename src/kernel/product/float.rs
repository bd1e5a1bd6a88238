//! Reduction modulo p < 2^32 in floating point, where integers below 2^53 are exact. Unlike the
//! integer methods, it vectorizes on every processor.

use crate::field::Field;
use crate::kernel::simd::Simd;

/// Adding this rounds a number below 2^51 to an integer, and leaves that in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

#[derive(Clone, Copy)]
pub(super) struct FloatModulus {
    p: f64,
    reciprocal: f64,
}

impl FloatModulus {
    #[inline]
    pub fn new(field: Field) -> Self {
        let p = field.modulus() as f64;
        let reciprocal = p.recip();
        Self { p, reciprocal }
    }

    /// A number below p in magnitude, congruent to the integer x, for |x| ≤ 2^52 + 2^33.
    #[inline(always)]
    pub fn shrink(self, simd: impl Simd, x: f64) -> f64 {
        // As p ≥ 3, the quotient is below 2^51, and it is off by less than 1/2 + 1/3.
        let quotient = simd.mul_add(x, self.reciprocal, ROUNDER) - ROUNDER;
        simd.mul_add(quotient, -self.p, x)
    }

    /// The element that x stands for, within the same bound.
    #[inline(always)]
    pub fn reduce(self, simd: impl Simd, x: f64) -> u32 {
        let rest = self.shrink(simd, x);
        (rest
            + if rest < 0.0 {
                ROUNDER + self.p
            } else {
                ROUNDER
            })
        .to_bits() as u32
    }
}

/// `x as f64` for x < 2^52, in operations that AVX2 has.
#[inline(always)]
pub(super) fn to_float(x: u64) -> f64 {
    const OFFSET: f64 = (1u64 << 52) as f64;
    f64::from_bits(x | OFFSET.to_bits()) - OFFSET
}
