//! Multiplication by x, of all the entries in a word at once.

use super::{Storage, low_bits};
use crate::field::Field;

/// For a field of characteristic 2 whose entries take a word at most.
#[derive(Clone, Copy)]
pub(super) struct TimesX {
    /// e − 1.
    top: u32,
    /// The coefficient of x^(e−1), in each entry.
    tops: u64,
    /// x^e modulo f, in each entry.
    tails: u64,
}

impl TimesX {
    pub fn new(field: &Field) -> Self {
        let ones = u64::MAX / low_bits(Storage::of(field).bits());
        let top = field.bits() - 1;
        let coefficients = field.extension().map_or(&[][..], |field| field.tail());
        let tail = (coefficients.iter().rev()).fold(0, |tail, bit| tail << 1 | bit);
        Self {
            top,
            tops: ones << top,
            tails: ones * tail,
        }
    }

    #[inline(always)]
    pub fn of_word(self, word: u64) -> u64 {
        let overflows = word & self.tops;
        // All e bits of the entries that overflow.
        let overflowing = overflows | (overflows - (overflows >> self.top));
        (word ^ overflows) << 1 ^ overflowing & self.tails
    }

    /// For entries of up to a byte, the matrix by which GFNI does the same to each byte: its byte
    /// 7 − i marks the bits whose sum is bit i of the result.
    #[cfg(target_arch = "x86_64")]
    pub fn as_matrix(self) -> u64 {
        let images: [u64; 8] = std::array::from_fn(|bit| self.of_word(1 << bit));
        let marks =
            |i: u32| (images.iter().rev()).fold(0, |marks, image| marks << 1 | image >> i & 1);
        (0..8).fold(0, |matrix, i| matrix << 8 | marks(i))
    }

    #[inline(always)]
    pub fn of_words<const N: usize>(self, mut words: [u64; N]) -> [u64; N] {
        for word in &mut words {
            *word = self.of_word(*word);
        }
        words
    }
}
