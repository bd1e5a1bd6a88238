//! Lane vectors: k elements side by side, so that a challenge is one of at least 2^130.

use dashu_int::UBig;

use super::{Arithmetic, Field};

const CHALLENGE_BITS: usize = 130;

/// A polynomial of degree 2^27 has that many roots, which leaves 133 bits.
const OVERFIELD_BITS: usize = 160;

impl Field {
    /// The least k with q^k ≥ 2^130.
    pub fn lanes(&self) -> usize {
        self.elements_for(CHALLENGE_BITS)
    }

    /// The least κ with q^κ ≥ 2^160.
    pub fn overfield_degree(&self) -> usize {
        self.elements_for(OVERFIELD_BITS)
    }

    fn elements_for(&self, bits: usize) -> usize {
        let (order, enough) = (self.order(), UBig::ONE << bits);
        std::iter::successors(Some(UBig::ONE), |size| Some(size * &order))
            .take_while(|size| *size < enough)
            .count()
    }
}

/// A sum of multiples of lane vectors, reduced once at the end. It holds up to 2^32 terms.
pub(crate) struct LaneSum {
    field: Field,
    sums: Vec<u64>,
}

impl LaneSum {
    pub fn new(field: &Field, lanes: usize) -> Self {
        Self {
            field: field.clone(),
            sums: vec![0; lanes * field.sum_words()],
        }
    }

    #[inline]
    pub fn add(&mut self, factor: &[u64], vector: &[u64]) {
        self.field.accumulate(&mut self.sums, factor, vector);
    }

    /// Writes the reduced sum, and starts again from zero.
    #[inline]
    pub fn drain_into(&mut self, vector: &mut [u64]) {
        self.field.drain_sums(&mut self.sums, vector);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{edge_primes, prime};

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
            assert_eq!(Field::from(prime(p)).lanes(), lanes, "p = {p}");
        }
    }

    #[test]
    fn an_overfield_is_the_least_that_reaches_160_bits() {
        for (p, degree) in [(2, 160), (3, 101), (131_071, 10), ((1 << 61) - 1, 3)] {
            assert_eq!(Field::from(prime(p)).overfield_degree(), degree, "p = {p}");
        }
    }

    #[test]
    fn the_largest_terms_do_not_overflow() {
        for field in edge_primes() {
            let top = field.modulus() - 1;
            let mut sum = LaneSum::new(&field.into(), 2);
            let mut total = [0; 2];
            for terms in [1000, 3] {
                (0..terms).for_each(|_| sum.add(&[top], &[top, 1]));
                sum.drain_into(&mut total);
                assert_eq!(total, [field.reduce(terms), field.neg(field.reduce(terms))]);
            }
        }
    }
}
