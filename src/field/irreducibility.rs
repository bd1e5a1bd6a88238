//! Ben-Or's test of irreducibility, which soon finds the small factor that most polynomials have.

use super::limbs::limbs_of;
use super::{Arithmetic, Field, QuotientRing};

/// Whether x^e + Σ tail[i]·x^i is irreducible over `field`, for e ≥ 1.
pub(crate) fn is_irreducible(field: &Field, tail: &[u64]) -> bool {
    let (ring, order) = (QuotientRing::new(field, tail), limbs_of(&field.order()));
    let mut conjugate: Option<Vec<u64>> = None;
    // The factors of x^(q^i) − x are the irreducibles of the degrees that divide i.
    (1..=ring.degree() / 2).all(|_| {
        let x = ring.monomial(1);
        let mut difference = ring.power(conjugate.as_ref().unwrap_or(&x), &order);
        conjugate = Some(difference.clone());
        field.add_multiple(&mut difference, &field.minus_one(), &x);
        ring.inverse(&difference).is_some()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::prime;

    /// The counts are Gauss's: (1/e)·Σ μ(d)·p^(e/d) over the divisors d of e.
    #[test]
    fn as_many_polynomials_pass_as_are_irreducible() {
        let counts = [
            (2u64, 1, 2),
            (2, 2, 1),
            (2, 5, 6),
            (2, 6, 9),
            (2, 8, 30),
            (2, 12, 335),
            (3, 2, 3),
            (3, 6, 116),
            (5, 4, 150),
            (7, 3, 112),
            (31, 2, 465),
        ];
        for (p, degree, count) in counts {
            let passes = |index: &u64| {
                let tail: Vec<u64> = (0..degree).map(|i| index / p.pow(i) % p).collect();
                is_irreducible(&prime(p).into(), &tail)
            };
            let passed = (0..p.pow(degree)).filter(passes).count();
            assert_eq!(passed, count, "{p}^{degree}");
        }
    }

    #[test]
    fn a_binomial_over_a_large_prime_passes_only_for_a_non_square() {
        let base = prime(u64::MAX - 58);
        for constant in 1..20 {
            let is_square = base.pow(constant, base.modulus() / 2) == 1;
            let tail = [base.neg(constant), 0, 0, 0];
            assert_eq!(
                is_irreducible(&base.into(), &tail),
                !is_square,
                "{constant}"
            );
        }
    }
}
