//! Sums of multiples of batches over small extensions.
//!
//! Terms are first added up by each coefficient of their factors, which takes only masks. Those few
//! sums are then multiplied by their powers of x.

use super::terms::Terms;
use crate::field::Field;
use crate::kernel::PackedMultiplier;
use crate::kernel::times_x::TimesX;
use crate::kernel::trits::{self, Ternary};

/// For each of the four lowest bits, a word of ones if it is set. They are looked up, because the
/// compiler turns computed ones into branches, of which half are mispredicted.
#[inline(always)]
fn masks_of(bits: u64) -> &'static [u64; 4] {
    static MASKS: [[u64; 4]; 16] = {
        let (mut masks, mut at) = ([[0; 4]; 16], 0);
        while at < 64 {
            masks[at / 4][at % 4] = ((at / 4) as u64 >> (at % 4) & 1).wrapping_neg();
            at += 1;
        }
        masks
    };
    &MASKS[bits as usize & 15]
}

/// Over GF(2^e), by Horner's rule.
#[derive(Clone, Copy)]
pub(super) struct Binary(TimesX);

impl Binary {
    /// With wider entries, a pass for each four bits costs more than the field's own products.
    pub const MOST_BITS: usize = 32;

    /// Each pass reads the terms again, and so many stay in the first cache.
    pub const MOST_TERMS: usize = 64;

    pub fn new(field: &Field) -> Self {
        Self(TimesX::new(field))
    }
}

impl Terms for Binary {
    #[inline(always)]
    fn add_terms<const N: usize>(
        self,
        total: &mut [u64; N],
        slots: &[[u64; N]],
        sources: &[u32],
        factors: &[u64],
    ) {
        let (mut sums, any) = ([0; N], factors.iter().fold(0, |any, factor| any | factor));
        for nibble in (0..(u64::BITS - any.leading_zeros()).div_ceil(4)).rev() {
            let mut by_bit = [[0; N]; 4];
            for (&source, &factor) in sources.iter().zip(factors) {
                let (words, masks) = (&slots[source as usize], masks_of(factor >> (4 * nibble)));
                for bit in 0..4 {
                    for at in 0..N {
                        by_bit[bit][at] ^= words[at] & masks[bit];
                    }
                }
            }
            for own in by_bit.into_iter().rev() {
                for at in 0..N {
                    sums[at] = self.0.of_word(sums[at]) ^ own[at];
                }
            }
        }
        (total.iter_mut().zip(sums)).for_each(|(total, sum)| *total ^= sum);
    }
}

/// Over GF(9). Each sum is reduced, so any number of terms may be added.
#[derive(Clone, Copy)]
pub(super) struct Nine {
    times_x: PackedMultiplier,
}

impl Nine {
    pub fn new(field: &Field) -> Self {
        let times_x = PackedMultiplier::new(field, trits::X);
        Self { times_x }
    }
}

impl Terms for Nine {
    #[inline(always)]
    fn add_terms<const N: usize>(
        self,
        total: &mut [u64; N],
        slots: &[[u64; N]],
        sources: &[u32],
        factors: &[u64],
    ) {
        let (mut by_one, mut by_x) = ([0; N], [0; N]);
        for (&source, &factor) in sources.iter().zip(factors) {
            let [if_one, if_two, if_x, if_two_x] = *masks_of(Ternary::Nine.to_trits(factor));
            for (at, &entries) in slots[source as usize].iter().enumerate() {
                let word = Ternary::Nine.to_trits(entries);
                let twice = trits::negated(word);
                by_one[at] = trits::sum(by_one[at], word & if_one | twice & if_two);
                by_x[at] = trits::sum(by_x[at], word & if_x | twice & if_two_x);
            }
        }
        for (at, total) in total.iter_mut().enumerate() {
            let sum = trits::sum(by_one[at], self.times_x.times_trits_of_nine(by_x[at]));
            *total = Ternary::Nine.to_entries(trits::sum(Ternary::Nine.to_trits(*total), sum));
        }
    }
}
