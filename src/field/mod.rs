//! Scalars: prime fields, exact rationals, and uniform draws.

mod coins;
mod domain;
mod lanes;
mod number;
mod primality;

#[cfg(test)]
pub(crate) use coins::Coins;
pub(crate) use coins::Sampler;
pub use domain::Domain;
pub(crate) use lanes::{LaneSum, WideSum};
pub use number::Number;
pub(crate) use primality::is_prime;

/// The integers modulo a prime below 2^64. An element is a `u64` below the prime.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Field {
    p: u64,
    /// ⌊(2^64 − 1) / p⌋, for Barrett reduction of one word.
    word_reciprocal: u64,
    /// ⌊(2^128 − 1) / d⌋ − 2^64, d being p shifted to fill a word, for reduction of two words.
    wide_reciprocal: u64,
}

impl Field {
    /// `None` unless `p` is a prime.
    pub fn new(p: u64) -> Option<Self> {
        is_prime(p).then(|| Self::unchecked(p))
    }

    /// Arithmetic modulo any `p` ≥ 2, which the test of primality needs.
    fn unchecked(p: u64) -> Self {
        Self {
            p,
            word_reciprocal: u64::MAX / p,
            wide_reciprocal: (u128::MAX / u128::from(p << p.leading_zeros())) as u64,
        }
    }

    #[inline]
    pub fn modulus(self) -> u64 {
        self.p
    }

    /// The bits of p − 1.
    #[inline]
    pub fn bits(self) -> u32 {
        u64::BITS - (self.p - 1).leading_zeros()
    }

    #[inline]
    pub fn add(self, a: u64, b: u64) -> u64 {
        self.sub(a, self.p - b)
    }

    /// Also right for b = p, which `add` relies on.
    #[inline]
    pub fn sub(self, a: u64, b: u64) -> u64 {
        let (difference, borrow) = a.overflowing_sub(b);
        difference.wrapping_add(if borrow { self.p } else { 0 })
    }

    #[inline]
    pub fn neg(self, a: u64) -> u64 {
        self.sub(0, a)
    }

    #[inline]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        if self.p >> 32 == 0 {
            self.reduce(a * b)
        } else {
            self.reduce_short(u128::from(a) * u128::from(b))
        }
    }

    pub fn pow(self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros())
            .rev()
            .fold(1, |power, bit| {
                let square = self.mul(power, power);
                if exponent >> bit & 1 == 1 {
                    self.mul(square, base)
                } else {
                    square
                }
            })
    }

    /// The inverse of a non-zero `a`, by Euclid's algorithm.
    pub fn inv(self, a: u64) -> u64 {
        debug_assert!(a != 0);
        // The cofactors of `a` alternate in sign, and their magnitudes never pass p.
        let (mut rests, mut cofactors, mut negative) = ((self.p, a), (0, 1), false);
        while rests.1 > 1 {
            cofactors = (cofactors.1, cofactors.0 + rests.0 / rests.1 * cofactors.1);
            rests = (rests.1, rests.0 % rests.1);
            negative = !negative;
        }
        if negative {
            self.p - cofactors.1
        } else {
            cofactors.1
        }
    }

    /// The inverses of non-zero `values`, for one inversion and three products each.
    pub fn inv_all(self, values: &[u64]) -> Vec<u64> {
        let mut inverses = Vec::with_capacity(values.len());
        let mut prefix = 1;
        for &value in values {
            inverses.push(prefix);
            prefix = self.mul(prefix, value);
        }
        let mut prefix_inverse = self.inv(prefix);
        for (inverse, &value) in inverses.iter_mut().zip(values).rev() {
            *inverse = self.mul(*inverse, prefix_inverse);
            prefix_inverse = self.mul(prefix_inverse, value);
        }
        inverses
    }

    #[inline]
    pub fn reduce(self, x: u64) -> u64 {
        // The estimate is the true quotient or one less.
        let quotient = ((u128::from(x) * u128::from(self.word_reciprocal)) >> 64) as u64;
        let rest = x - quotient * self.p;
        rest.min(rest.wrapping_sub(self.p))
    }

    #[inline]
    pub fn reduce_signed(self, x: i64) -> u64 {
        let magnitude = self.reduce(x.unsigned_abs());
        if x < 0 {
            self.neg(magnitude)
        } else {
            magnitude
        }
    }

    #[inline]
    pub fn reduce_wide(self, x: u128) -> u64 {
        let high = self.reduce((x >> 64) as u64);
        self.reduce_short(u128::from(high) << 64 | u128::from(x as u64))
    }

    /// Reduces x < p·2^64 by Möller and Granlund's division of two words by one.
    #[inline]
    fn reduce_short(self, x: u128) -> u64 {
        let shift = self.p.leading_zeros();
        let (divisor, x) = (self.p << shift, x << shift);
        let estimate = (u128::from(self.wide_reciprocal) * (x >> 64)).wrapping_add(x);
        let quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let mut rest = (x as u64).wrapping_sub(quotient.wrapping_mul(divisor));
        if rest > estimate as u64 {
            rest = rest.wrapping_add(divisor);
        }
        rest.min(rest.wrapping_sub(divisor)) >> shift
    }
}

#[cfg(test)]
mod tests {
    use rand_core::RngCore;

    use super::*;
    use crate::testing::edge_fields;

    #[test]
    fn arithmetic_agrees_with_wide_remainders() {
        let mut coins = Coins::new(b"field");
        for field in edge_fields() {
            let p = field.modulus();
            let modulo = |x: u128| (x % u128::from(p)) as u64;
            let mut words = vec![0, 1, p / 2, p - 1, p, u64::MAX - 1, u64::MAX, 1 << 63];
            words.extend((0..60).map(|_| coins.next_u64()));
            for (&x, &y) in words.iter().flat_map(|x| words.iter().map(move |y| (x, y))) {
                let wide = u128::from(x) << 64 | u128::from(y);
                assert_eq!(field.reduce_wide(wide), modulo(wide));
                assert_eq!(field.reduce(x), x % p);
                let signed = i128::from(x as i64).rem_euclid(p.into());
                assert_eq!(field.reduce_signed(x as i64), signed as u64);
                let (a, b) = (x % p, y % p);
                assert_eq!(field.add(a, b), modulo(u128::from(a) + u128::from(b)));
                assert_eq!(field.mul(a, b), modulo(u128::from(a) * u128::from(b)));
                assert_eq!(field.sub(field.add(a, b), b), a);
            }
            let units: Vec<u64> = words.iter().map(|x| x % p).filter(|&a| a != 0).collect();
            for (&a, inverse) in units.iter().zip(field.inv_all(&units)) {
                assert_eq!((field.mul(a, inverse), field.inv(a)), (1, inverse));
            }
        }
    }
}
