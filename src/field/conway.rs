//! Conway's polynomials, computed from their definition.

use super::quotient_ring::QuotientRing;
use super::{PrimeField, is_zero};

/// They are computed for orders up to 2 to this power. Past it the search grows slow.
pub(super) const MAX_CONWAY_BITS: u32 = 20;

/// f_0 … f_{e−1} of Conway's polynomial of degree e ≥ 1, or `None` if p^e > 2^20.
pub(super) fn conway_tail(base: PrimeField, degree: usize) -> Option<Vec<u64>> {
    let order = base.modulus().checked_pow(degree.try_into().ok()?)?;
    (order <= 1 << MAX_CONWAY_BITS).then(|| search(base, degree as u32))
}

/// Write f as x^e + Σ (−1)^(e−i)·a_i·x^i. Conway's has the least (a_{e−1}, …, a_0) for which x
/// generates the units, and the norm of x to each subfield is a root of that subfield's polynomial.
fn search(base: PrimeField, degree: u32) -> Vec<u64> {
    let p = base.modulus();
    // a_0 is the norm to F_p, so it is the same in every degree.
    let root = least_primitive_root(base);
    let candidate = |index: u64| -> Vec<u64> {
        let coefficient = |i: u32| {
            let a = if i == 0 {
                root
            } else {
                index / p.pow(i - 1) % p
            };
            if (degree - i) % 2 == 1 {
                base.neg(a)
            } else {
                a
            }
        };
        (0..degree).map(coefficient).collect()
    };
    if degree == 1 {
        return candidate(0);
    }

    let units = p.pow(degree) - 1;
    let unit_factors = prime_factors(units);
    // Every other subfield lies in one of these, whose polynomial already agrees with it.
    let subfields: Vec<(u64, Vec<u64>)> = (prime_factors(degree.into()).into_iter())
        .map(|factor| degree / factor as u32)
        .filter(|&degree| degree > 1)
        .map(|degree| (units / (p.pow(degree) - 1), search(base, degree)))
        .collect();
    let is_conway = |tail: &Vec<u64>| {
        let ring = QuotientRing::new(&base, tail);
        let (one, x) = (ring.monomial(0), ring.monomial(1));
        let agrees = |(norm_exponent, subfield_tail): &(u64, Vec<u64>)| {
            let norm = ring.power(&x, &[*norm_exponent]);
            let horner = |value: Vec<u64>, &coefficient: &u64| {
                let mut value = ring.product(&value, &norm);
                value[0] = base.add(value[0], coefficient);
                value
            };
            is_zero(&subfield_tail.iter().rfold(one.clone(), horner))
        };
        // A ring with p^e − 1 units is a field, so f is then irreducible.
        subfields.iter().all(agrees)
            && ring.power(&x, &[units]) == one
            && (unit_factors.iter()).all(|factor| ring.power(&x, &[units / factor]) != one)
    };
    let found = (0..p.pow(degree - 1)).map(candidate).find(is_conway);
    found.expect("every finite field has a Conway polynomial")
}

fn least_primitive_root(base: PrimeField) -> u64 {
    let units = base.modulus() - 1;
    let factors = prime_factors(units);
    let generates = |&a: &u64| (factors.iter()).all(|factor| base.pow(a, units / factor) != 1);
    let root = (1..=units).find(generates);
    root.expect("every prime has a primitive root")
}

/// Each once, in increasing order, by trial division.
fn prime_factors(mut n: u64) -> Vec<u64> {
    let mut factors = Vec::new();
    for divisor in 2..=n.isqrt() {
        if n.is_multiple_of(divisor) {
            factors.push(divisor);
        }
        while n.is_multiple_of(divisor) {
            n /= divisor;
        }
    }
    factors.extend((n > 1).then_some(n));
    factors
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Domain;
    use crate::field::testing::prime;

    #[test]
    fn known_polynomials_are_found() {
        let known = [
            (4, "GF(2^2, x^2+x+1)"),
            (9, "GF(3^2, x^2+2*x+2)"),
            (125, "GF(5^3, x^3+3*x+3)"),
            (256, "GF(2^8, x^8+x^4+x^3+x^2+1)"),
            (2401, "GF(7^4, x^4+5*x^2+4*x+3)"),
            (1 << 16, "GF(2^16, x^16+x^5+x^3+x^2+1)"),
            (531_441, "GF(3^12, x^12+x^6+x^5+x^4+x^2+2)"),
            (1 << 20, "GF(2^20, x^20+x^10+x^9+x^7+x^6+x^5+x^4+x+1)"),
        ];
        for (order, name) in known {
            assert_eq!(Domain::finite(order).unwrap().to_string(), name);
        }
    }

    #[test]
    fn in_degree_one_the_root_is_the_least_primitive_one() {
        for (p, root) in [(2, 1), (3, 2), (7, 3), (41, 6), (191, 19)] {
            assert_eq!(conway_tail(prime(p), 1), Some(vec![p - root]));
        }
    }

    #[test]
    fn none_is_sought_past_the_limit() {
        assert_eq!(conway_tail(prime(2), 21), None);
        assert_eq!(conway_tail(prime(1031), 2), None);
        assert_eq!(conway_tail(prime(3), 161), None);
    }
}
