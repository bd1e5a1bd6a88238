//! Lane vectors: k elements side by side, so that a challenge is one of at least 2^130.

use dashu_int::UBig;

use super::Field;

const CHALLENGE_BITS: usize = 130;

impl Field {
    /// The least k with p^k ≥ 2^130.
    pub fn lanes(self) -> usize {
        let enough = UBig::ONE << CHALLENGE_BITS;
        std::iter::successors(Some(UBig::ONE), |size| Some(size * self.p))
            .take_while(|size| *size < enough)
            .count()
    }
}

/// A sum of multiples of lane vectors, reduced once at the end. It holds up to 2^32 terms.
pub(crate) struct LaneSum {
    field: Field,
    sums: Sums,
}

enum Sums {
    /// p < 2^16: a term is below 2^32, so a word holds the sum.
    Narrow(Vec<u64>),
    Wide(Vec<WideSum>),
}

/// A sum of products of words: modulo 2^128, and how often it wrapped.
#[derive(Clone, Copy, Default)]
pub(crate) struct WideSum {
    low: u128,
    wraps: u64,
}

impl WideSum {
    #[inline(always)]
    pub fn add(&mut self, a: u64, b: u64) {
        let (low, wrapped) = self.low.overflowing_add(u128::from(a) * u128::from(b));
        self.low = low;
        self.wraps += u64::from(wrapped);
    }

    #[inline(always)]
    pub fn reduce(self, field: Field) -> u64 {
        let Self { mut low, wraps } = self;
        if wraps != 0 {
            let high = field.reduce_wide(u128::from(wraps) << 64 | low >> 64);
            low = u128::from(high) << 64 | u128::from(low as u64);
        }
        field.reduce_wide(low)
    }
}

impl LaneSum {
    pub fn new(field: Field, lanes: usize) -> Self {
        let sums = match field.bits() {
            ..=16 => Sums::Narrow(vec![0; lanes]),
            _ => Sums::Wide(vec![WideSum::default(); lanes]),
        };
        Self { field, sums }
    }

    #[inline]
    pub fn add(&mut self, factor: u64, vector: &[u64]) {
        match &mut self.sums {
            Sums::Narrow(sums) => {
                for (sum, &lane) in sums.iter_mut().zip(vector) {
                    *sum += u64::from(factor as u32) * u64::from(lane as u32);
                }
            }
            Sums::Wide(sums) => {
                sums.iter_mut()
                    .zip(vector)
                    .for_each(|(sum, &lane)| sum.add(factor, lane));
            }
        }
    }

    /// Writes the reduced sum, and starts again from zero.
    pub fn drain_into(&mut self, vector: &mut [u64]) {
        let field = self.field;
        match &mut self.sums {
            Sums::Narrow(sums) => {
                for (lane, sum) in vector.iter_mut().zip(sums) {
                    *lane = field.reduce(std::mem::take(sum));
                }
            }
            Sums::Wide(sums) => {
                for (lane, sum) in vector.iter_mut().zip(sums) {
                    *lane = std::mem::take(sum).reduce(field);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{edge_fields, field};

    #[test]
    fn lanes_are_the_least_that_reach_130_bits() {
        let known = [
            (2, 130),
            (3, 83),
            (251, 17),
            (131_071, 8),
            ((1 << 61) - 1, 3),
        ];
        for (p, lanes) in known {
            assert_eq!(field(p).lanes(), lanes, "p = {p}");
        }
    }

    #[test]
    fn the_largest_terms_do_not_overflow() {
        for field in edge_fields() {
            let top = field.modulus() - 1;
            let mut sum = LaneSum::new(field, 2);
            let mut total = [0; 2];
            for terms in [1000, 3] {
                (0..terms).for_each(|_| sum.add(top, &[top, 1]));
                sum.drain_into(&mut total);
                assert_eq!(total, [field.reduce(terms), field.neg(field.reduce(terms))]);
            }
        }
    }
}
