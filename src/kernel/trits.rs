//! Sums of packed words over GF(3) and GF(9).
//!
//! A *trit* is an element of GF(3) in two bits, of which the low one marks a 1 and the high one a 2.
//! An entry of GF(9) is stored as the integer c₀ + 3·c₁, and is computed with as two trits.

use super::Storage;

/// The element x of GF(9).
pub(super) const X: u64 = 3;

/// The low bit of each trit.
pub(super) const ONES: u64 = u64::MAX / 3;

/// The lowest bit of each four.
const NIBBLES: u64 = u64::MAX / 15;

/// The low trit of each two.
pub(super) const LOW_TRITS: u64 = 3 * NIBBLES;

#[inline(always)]
pub(super) fn negated(trits: u64) -> u64 {
    (trits & ONES) << 1 | trits >> 1 & ONES
}

/// The sum is −(a | b), with both bits flipped where exactly one of the two trits is zero, or where
/// they are opposite.
#[inline(always)]
pub(super) fn sum(a: u64, b: u64) -> u64 {
    let crossed = a | negated(b);
    negated(a | b) ^ negated(crossed) ^ crossed
}

/// How the entries of a word hold trits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ternary {
    Three,
    Nine,
}

impl Ternary {
    /// For a packed field of odd characteristic.
    #[inline(always)]
    pub fn of(storage: Storage) -> Self {
        match storage.bits() {
            2 => Self::Three,
            _ => Self::Nine,
        }
    }

    #[inline(always)]
    pub fn to_trits(self, entries: u64) -> u64 {
        // An entry is 8 at most, so adding 5 to it carries into no other.
        let reach = |least: u64| (entries + (8 - least) * NIBBLES) >> 3 & NIBBLES;
        match self {
            Self::Three => entries,
            Self::Nine => entries + reach(3) + reach(6),
        }
    }

    #[inline(always)]
    pub fn to_entries(self, trits: u64) -> u64 {
        match self {
            Self::Three => trits,
            Self::Nine => trits - (trits >> 2 & LOW_TRITS),
        }
    }
}
