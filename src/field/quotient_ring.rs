//! Plain arithmetic in F[x]/(f), for a monic f that need not be irreducible.

use super::limbs::significant;
use super::{Arithmetic, is_zero};

/// A residue is a vector of its e coefficients, from the constant up.
pub(crate) struct QuotientRing<'a, F> {
    base: &'a F,
    tail: &'a [u64],
}

impl<'a, F: Arithmetic> QuotientRing<'a, F> {
    /// For f = x^e + Σ tail[i]·x^i, with e ≥ 1.
    pub fn new(base: &'a F, tail: &'a [u64]) -> Self {
        Self { base, tail }
    }

    pub fn degree(&self) -> usize {
        self.tail.len() / self.base.limbs()
    }

    /// x^exponent, for an exponent below e.
    pub fn monomial(&self, exponent: usize) -> Vec<u64> {
        let mut residue = vec![0; self.tail.len()];
        residue[exponent * self.base.limbs()] = 1;
        residue
    }

    /// A polynomial without the zero coefficients on top.
    fn trimmed<'p>(&self, polynomial: &'p [u64]) -> &'p [u64] {
        &polynomial[..(significant(polynomial).len()).next_multiple_of(self.base.limbs())]
    }

    /// Of two polynomials whose degrees sum to less than 2e − 1. Zeros in `a` cost nothing.
    pub fn product(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        let (base, degree, words) = (self.base, self.degree(), self.base.sum_words());
        // A sum takes at most 2e products, far from the 2^32 that it holds.
        let mut sums = vec![0; 2 * degree * words];
        for (i, coefficient) in a.chunks(base.limbs()).enumerate() {
            if !is_zero(coefficient) {
                base.accumulate(
                    &mut sums[i * words..][..b.len() / base.limbs() * words],
                    coefficient,
                    b,
                );
            }
        }
        let (mut product, tail) = (vec![0; self.tail.len()], self.trimmed(self.tail));
        for i in (0..degree - 1).rev() {
            let top = &mut product[..base.limbs()];
            base.drain_sums(&mut sums[(degree + i) * words..][..words], top);
            if !is_zero(top) {
                base.negate(top);
                base.accumulate(
                    &mut sums[i * words..][..tail.len() / base.limbs() * words],
                    top,
                    tail,
                );
            }
        }
        base.drain_sums(&mut sums[..degree * words], &mut product);
        product
    }

    /// For a positive exponent, given as limbs.
    pub fn power(&self, a: &[u64], exponent: &[u64]) -> Vec<u64> {
        let is_set = |bit: usize| exponent[bit / 64] >> (bit % 64) & 1 == 1;
        let bits = (0..64 * exponent.len()).rev().map(is_set);
        let after_first = bits.skip_while(|&is_set| !is_set).skip(1);
        after_first.fold(a.to_vec(), |power, is_set| {
            let square = self.product(&power, &power);
            if is_set {
                self.product(a, &square)
            } else {
                square
            }
        })
    }

    /// By Euclid's algorithm. `None` if `a` and f have a common factor.
    pub fn inverse(&self, a: &[u64]) -> Option<Vec<u64>> {
        let (base, limbs) = (self.base, self.base.limbs());
        // Each rest is its cofactor times `a`, modulo f.
        let (mut divisor, mut divisor_cofactor) = (self.trimmed(a).to_vec(), self.monomial(0));
        let mut rest = [self.tail, &divisor_cofactor[..limbs]].concat();
        let mut cofactor = vec![0; self.tail.len()];
        loop {
            let mut scale = divisor[divisor.len().checked_sub(limbs)?..].to_vec();
            base.invert(&mut scale);
            if divisor.len() == limbs {
                base.scale(&mut divisor_cofactor, &scale);
                return Some(divisor_cofactor);
            }
            base.negate(&mut scale);
            while let Some(shift) = rest.len().checked_sub(divisor.len()) {
                let mut factor = rest[rest.len() - limbs..].to_vec();
                base.scale(&mut factor, &scale);
                base.add_multiple(&mut rest[shift..], &factor, &divisor);
                let multiplied = self.trimmed(&divisor_cofactor);
                base.add_multiple(
                    &mut cofactor[shift..][..multiplied.len()],
                    &factor,
                    multiplied,
                );
                rest.truncate(self.trimmed(&rest).len());
            }
            std::mem::swap(&mut rest, &mut divisor);
            std::mem::swap(&mut cofactor, &mut divisor_cofactor);
        }
    }
}
