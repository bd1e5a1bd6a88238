//! Sums of multiples of batches, for each width of entry.

use bytemuck::{cast_slice, cast_slice_mut};

use super::Batch;
use super::extensions::Binary;
use crate::field::Field;
use crate::kernel::montgomery::Montgomery;
use crate::kernel::{Storage, trits};

pub(super) trait Terms: Copy {
    /// Adds terms to `total`, no more than [`by_terms`] allows. N is a power of two, and no more than a batch has.
    fn add_terms<const N: usize>(
        self,
        total: &mut [u64; N],
        slots: &[[u64; N]],
        sources: &[u32],
        factors: &[u64],
    );
}

/// Whether [`by_terms`] serves this field.
pub(super) fn has_terms(field: &Field) -> bool {
    let storage = Storage::of(field);
    field.prime().is_some()
        || storage.is_packed()
        || field.has_characteristic_two() && storage.bits() <= Binary::MOST_BITS
}

/// Evaluates `$body` with the [`Terms`] of a field that [has them](has_terms), the most terms that
/// they add at once, and as a constant the bits of an entry, or 4 for any more.
macro_rules! by_terms {
    ($field:expr, |$terms:ident, $most:ident, $bits:ident| $body:expr) => {{
        use $crate::kernel::combine::extensions::{Binary, Nine};
        use $crate::kernel::combine::terms::{BelowU8, BelowU16, BelowU32, Bits, Trits};
        use $crate::kernel::{Storage, low_bits, montgomery::Montgomery};
        macro_rules! with {
            ($width:literal, $chosen:expr, $limit:expr) => {{
                const $bits: usize = $width;
                let ($terms, $most) = ($chosen, $limit);
                $body
            }};
        }
        match ($field.prime(), Storage::of($field).bits()) {
            (Some(_), 1) => with!(1, Bits, usize::MAX),
            (Some(_), 2) => with!(2, Trits, usize::MAX),
            (Some(prime), bits) => {
                let (p, modulus) = (prime.modulus(), Montgomery::new(prime));
                let (inverse, fitting) = (modulus.inverse, (low_bits(bits) / p) as usize);
                match bits {
                    8 => with!(4, BelowU8 { p, inverse }, fitting),
                    16 => with!(4, BelowU16 { p, inverse }, usize::MAX),
                    32 => with!(4, BelowU32 { p, inverse }, fitting),
                    _ => with!(4, modulus, fitting),
                }
            }
            (None, _) if !$field.has_characteristic_two() => {
                with!(4, Nine::new($field), usize::MAX)
            }
            (None, 2) => with!(2, Binary::new($field), Binary::MOST_TERMS),
            (None, _) => with!(4, Binary::new($field), Binary::MOST_TERMS),
        }
    }};
}
pub(super) use by_terms;

#[derive(Clone, Copy)]
pub(super) struct Bits;

impl Terms for Bits {
    #[inline(always)]
    fn add_terms<const N: usize>(
        self,
        total: &mut [u64; N],
        slots: &[[u64; N]],
        sources: &[u32],
        _: &[u64],
    ) {
        for &source in sources {
            for (sum, word) in total.iter_mut().zip(&slots[source as usize]) {
                *sum ^= word;
            }
        }
    }
}

/// Modulo 3, where R is 1. Each sum is reduced, so any number of terms may be added.
#[derive(Clone, Copy)]
pub(super) struct Trits;

impl Terms for Trits {
    #[inline(always)]
    fn add_terms<const N: usize>(
        self,
        total: &mut [u64; N],
        slots: &[[u64; N]],
        sources: &[u32],
        factors: &[u64],
    ) {
        for (&source, &factor) in sources.iter().zip(factors) {
            // A branch on the factor would be mispredicted half the time.
            let if_two = 1u64.wrapping_sub(factor);
            for (sum, &word) in total.iter_mut().zip(&slots[source as usize]) {
                *sum = trits::sum(*sum, word & !if_two | trits::negated(word) & if_two);
            }
        }
    }
}

/// The terms for entries of `$cell`, two of which share a `$pair`.
macro_rules! in_pairs {
    ($name:ident, $cell:ty, $pair:ty) => {
        #[derive(Clone, Copy)]
        pub(super) struct $name {
            pub p: u64,
            /// 1/p modulo 2^64.
            pub inverse: u64,
        }

        impl Terms for $name {
            #[inline(always)]
            fn add_terms<const N: usize>(
                self,
                total: &mut [u64; N],
                slots: &[[u64; N]],
                sources: &[u32],
                factors: &[u64],
            ) {
                const PAIRS: usize = size_of::<Batch>() / size_of::<$pair>();
                let low = |pair: $pair| <$pair>::from(pair as $cell);
                let high = |pair: $pair| pair >> <$cell>::BITS;
                let (p, inverse) = (low(self.p as $pair), low(self.inverse as $pair));
                // (total + sum/R) modulo p.
                let add_reduced = |total: $pair, sum: $pair| {
                    let rest = total + p + high(sum) - high(low(low(sum) * inverse) * p);
                    let rest = rest.min(rest.wrapping_sub(p));
                    rest.min(rest.wrapping_sub(p))
                };

                let (mut lows, mut highs) = ([0; PAIRS], [0; PAIRS]);
                for (&source, &factor) in sources.iter().zip(factors) {
                    let pairs: &[$pair] = cast_slice(&slots[source as usize]);
                    for at in 0..8 * N / size_of::<$pair>() {
                        lows[at] += low(pairs[at]) * low(factor as $pair);
                        highs[at] += high(pairs[at]) * low(factor as $pair);
                    }
                }
                for (at, pair) in cast_slice_mut::<_, $pair>(total).iter_mut().enumerate() {
                    *pair = add_reduced(low(*pair), lows[at])
                        | add_reduced(high(*pair), highs[at]) << <$cell>::BITS;
                }
            }
        }
    };
}

in_pairs!(BelowU8, u8, u16);
in_pairs!(BelowU32, u32, u64);

/// Few such products fit in 32 bits, so each is reduced at once, and any number may be added.
#[derive(Clone, Copy)]
pub(super) struct BelowU16 {
    pub p: u64,
    /// 1/p modulo 2^64.
    pub inverse: u64,
}

impl Terms for BelowU16 {
    #[inline(always)]
    fn add_terms<const N: usize>(
        self,
        total: &mut [u64; N],
        slots: &[[u64; N]],
        sources: &[u32],
        factors: &[u64],
    ) {
        let (p, totals): (u16, &mut [u16]) = (self.p as u16, cast_slice_mut(total));
        let high = |a: u16, b: u16| ((u32::from(a) * u32::from(b)) >> 16) as u16;
        let minus = |a: u16, b: u16| a.wrapping_sub(b).wrapping_add(if a < b { p } else { 0 });
        for (&source, &factor) in sources.iter().zip(factors) {
            let entries: &[u16] = cast_slice(&slots[source as usize]);
            let (factor, ratio) = (factor as u16, factor.wrapping_mul(self.inverse) as u16);
            for (total, &x) in totals.iter_mut().zip(entries) {
                let negated = minus(high(x.wrapping_mul(ratio), p), high(x, factor));
                *total = minus(*total, negated);
            }
        }
    }
}

impl Terms for Montgomery {
    #[inline(always)]
    fn add_terms<const N: usize>(
        self,
        total: &mut [u64; N],
        slots: &[[u64; N]],
        sources: &[u32],
        factors: &[u64],
    ) {
        // Four sums of two words each stay in registers.
        for (part, totals) in total.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let mut sums = [0u128; 4];
            for (&source, &factor) in sources.iter().zip(factors) {
                let words = &slots[source as usize][4 * part..][..4];
                for (sum, &word) in sums.iter_mut().zip(words) {
                    *sum += u128::from(word) * u128::from(factor);
                }
            }
            for (total, sum) in totals.iter_mut().zip(sums) {
                *total = self.add_reduced(*total, sum);
            }
        }
    }
}
