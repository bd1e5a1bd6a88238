//! A deterministic test of primality below 2^64.

use super::Field;

/// No composite below 3·10^23 is a strong probable prime to all of these (Sorenson and Webster).
const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

pub(crate) fn is_prime(n: u64) -> bool {
    if n < 2 || BASES.iter().any(|&base| n.is_multiple_of(base)) {
        return BASES.contains(&n);
    }
    let ring = Field::unchecked(n);
    let twos = (n - 1).trailing_zeros();
    BASES.iter().all(|&base| {
        let start = ring.pow(base, (n - 1) >> twos);
        let squares = std::iter::successors(Some(start), |&x| Some(ring.mul(x, x)));
        start == 1 || squares.take(twos as usize).any(|x| x == n - 1)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_trial_division() {
        for n in 0..20_000u64 {
            let prime = n >= 2 && (2..=n.isqrt()).all(|d| n % d != 0);
            assert_eq!(is_prime(n), prime, "{n}");
        }
    }

    #[test]
    fn strong_pseudoprimes_and_large_composites_fail() {
        let composites = [
            3_215_031_751,
            341_550_071_728_321,
            3_825_123_056_546_413_051,
            4_294_967_291 * 4_294_967_291,
            1 << 62,
            u64::MAX,
        ];
        assert!(!composites.into_iter().any(is_prime));
        assert!(is_prime((1 << 61) - 1) && is_prime(u64::MAX - 58));
    }
}
