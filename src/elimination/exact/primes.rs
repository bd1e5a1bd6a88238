//! The primes that the search tries, and the size that suits each of its jobs.

use super::integers::Integers;
use crate::field::PrimeField;

/// The leading bits of the first prime. Next to a round number, round determinants would look short.
const LEADING: u64 = 0xfbb7_e151_628a_ed2a;

/// The most bits of a prime.
pub(super) const WIDE_BITS: u32 = 58;

/// The sizes at which elimination, and solving for one column, give the most bits a second (Zen 4).
pub(super) const ELIMINATION_BITS: u32 = 24;
const SOLVING_BITS: u32 = 31;

/// With fewer rows than this for each word of an entry, reducing costs more than eliminating.
const ROWS_PER_WORD: usize = 10;

/// The primes of one length, largest first, and then wide ones should those run out.
#[derive(Clone)]
pub(super) struct Primes {
    ceiling: u64,
    floor: u64,
}

impl Primes {
    pub fn of_bits(bits: u32) -> Self {
        let (ceiling, floor) = (LEADING >> (u64::BITS - bits), 1 << (bits - 1));
        Self { ceiling, floor }
    }

    pub fn for_remaindering(a: &Integers) -> Self {
        let is_long = a.order() < ROWS_PER_WORD * a.mean_words();
        Self::of_bits(if is_long { WIDE_BITS } else { ELIMINATION_BITS })
    }

    /// Long entries make products of digits the larger cost, so they get the longest digits whose
    /// sums fit in 127 bits. A word is at most two such digits.
    pub fn for_lifting(a: &Integers) -> Self {
        let terms = 2 * a.longest_row_words();
        let fitting = (126 - terms.max(1).ilog2()) / 2;
        let best = if a.mean_words() > 1 {
            WIDE_BITS
        } else {
            SOLVING_BITS
        };
        Self::of_bits(best.min(fitting))
    }

    pub fn take(&mut self) -> PrimeField {
        let Some(field) = (self.floor..self.ceiling).rev().find_map(PrimeField::new) else {
            *self = Self::of_bits(WIDE_BITS);
            return self.take();
        };
        self.ceiling = field.modulus();
        field
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_primes_follow_the_last_narrow_one() {
        let mut primes = Primes::of_bits(5);
        let taken = [(); 5].map(|()| primes.take().modulus());
        assert_eq!(taken[..4], [29, 23, 19, 17]);
        assert_eq!(taken[4].ilog2() + 1, WIDE_BITS);
    }
}
