//! Straight-line programs of linear combinations, run on many lanes at once.
//!
//! Factors are kept in Montgomery form, with R = 2^32 for p < 2^32 and R = 2^64 above. A sum of
//! ⌊R/p⌋ products is below p·R, so it fits twice R's width and one reduction brings it below p.

use crate::field::Field;
use crate::kernel::{InstructionSet, instruction_set};

const WORDS: usize = 16;

/// Field elements side by side: bits for p = 2, halves of words for p < 2^32, else words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(64))]
pub(crate) struct Batch(pub [u64; WORDS]);

impl Batch {
    pub fn lanes(field: Field) -> usize {
        match field.bits() {
            1 => 64 * WORDS,
            ..=32 => 2 * WORDS,
            _ => WORDS,
        }
    }

    /// Gives a value to a lane that is zero.
    pub fn set(&mut self, field: Field, lane: usize, value: u64) {
        match field.bits() {
            1 => self.0[lane / 64] |= value << (lane % 64),
            ..=32 => bytemuck::cast_slice_mut(&mut self.0)[lane] = value as u32,
            _ => self.0[lane] = value,
        }
    }
}

/// Slots that are given, and then steps, each of which fills the next slot with a linear
/// combination of those before it.
pub(crate) struct Program {
    field: Field,
    /// R modulo p.
    radix: u64,
    inputs: usize,
    /// Where each step's terms end.
    ends: Vec<usize>,
    sources: Vec<u32>,
    factors: Vec<u64>,
}

impl Program {
    pub fn new(field: Field, inputs: usize) -> Self {
        let radix = field.reduce_wide(1 << if field.bits() <= 32 { 32 } else { 64 });
        Self {
            field,
            radix,
            inputs,
            ends: Vec::new(),
            sources: Vec::new(),
            factors: Vec::new(),
        }
    }

    pub fn slots(&self) -> usize {
        self.inputs + self.ends.len()
    }

    /// Adds a step from slots and their non-zero factors.
    pub fn push(&mut self, terms: impl Iterator<Item = (u32, u64)>) {
        for (source, factor) in terms {
            self.sources.push(source);
            self.factors.push(self.field.mul(factor, self.radix));
        }
        self.ends.push(self.sources.len());
    }

    /// Fills the slots that follow the inputs.
    pub fn run(&self, slots: &mut [Batch]) {
        self.run_with(instruction_set(), slots);
    }

    #[allow(unsafe_code)]
    fn run_with(&self, set: InstructionSet, slots: &mut [Batch]) {
        assert!(set <= instruction_set() && slots.len() == self.slots());
        match set {
            // SAFETY: the processor has this set, as asserted above.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => unsafe { self.run_avx512(slots) },
            // SAFETY: the processor has this set, as asserted above.
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => unsafe { self.run_avx2(slots) },
            _ => self.run_portable(slots),
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512f,avx512vl,avx512dq,avx512bw,bmi2")]
    fn run_avx512(&self, slots: &mut [Batch]) {
        self.run_portable(slots);
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi2")]
    fn run_avx2(&self, slots: &mut [Batch]) {
        self.run_portable(slots);
    }

    #[inline(always)]
    fn run_portable(&self, slots: &mut [Batch]) {
        let p = self.field.modulus();
        match self.field.bits() {
            1 => self.steps(Bits, usize::MAX, slots),
            ..=32 => {
                let (p, inverse) = (p as u32, word_inverse(p) as u32);
                self.steps(Halves { p, inverse }, (u32::MAX / p) as usize, slots);
            }
            _ => {
                let (field, inverse) = (self.field, word_inverse(p));
                self.steps(Words { field, inverse }, (u64::MAX / p) as usize, slots);
            }
        }
    }

    #[inline(always)]
    fn steps(&self, arithmetic: impl Arithmetic, most_terms: usize, slots: &mut [Batch]) {
        let mut start = 0;
        for (step, &end) in self.ends.iter().enumerate() {
            let (known, rest) = slots.split_at_mut(self.inputs + step);
            let mut total = Batch::default();
            while start < end {
                let terms = start..start + most_terms.min(end - start);
                start = terms.end;
                let (sources, factors) = (&self.sources[terms.clone()], &self.factors[terms]);
                arithmetic.add_terms(&mut total, known, sources, factors);
            }
            rest[0] = total;
        }
    }
}

/// The inverse of an odd number modulo 2^64: each step of Newton's doubles the three right bits.
fn word_inverse(odd: u64) -> u64 {
    (0..5).fold(odd, |inverse, _| {
        inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse)))
    })
}

trait Arithmetic: Copy {
    /// Adds at most R/p terms to `total`.
    fn add_terms(self, total: &mut Batch, slots: &[Batch], sources: &[u32], factors: &[u64]);
}

#[derive(Clone, Copy)]
struct Bits;

impl Arithmetic for Bits {
    #[inline(always)]
    fn add_terms(self, total: &mut Batch, slots: &[Batch], sources: &[u32], _: &[u64]) {
        for &source in sources {
            for (sum, word) in total.0.iter_mut().zip(&slots[source as usize].0) {
                *sum ^= word;
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Halves {
    p: u32,
    inverse: u32,
}

impl Halves {
    /// (total + sum/R) modulo p.
    #[inline(always)]
    fn add_reduced(self, total: u64, sum: u64) -> u64 {
        let p = u64::from(self.p);
        let quotient = low(sum) * u64::from(self.inverse);
        let rest = total + p + (sum >> 32) - ((low(quotient) * p) >> 32);
        let rest = rest.min(rest.wrapping_sub(p));
        rest.min(rest.wrapping_sub(p))
    }
}

#[inline(always)]
fn low(word: u64) -> u64 {
    word & 0xffff_ffff
}

impl Arithmetic for Halves {
    #[inline(always)]
    fn add_terms(self, total: &mut Batch, slots: &[Batch], sources: &[u32], factors: &[u64]) {
        let (mut lows, mut highs) = ([0; WORDS], [0; WORDS]);
        for (&source, &factor) in sources.iter().zip(factors) {
            let words = &slots[source as usize].0;
            for at in 0..WORDS {
                lows[at] += low(words[at]) * low(factor);
                highs[at] += (words[at] >> 32) * low(factor);
            }
        }
        for (at, word) in total.0.iter_mut().enumerate() {
            *word = self.add_reduced(low(*word), lows[at])
                | self.add_reduced(*word >> 32, highs[at]) << 32;
        }
    }
}

#[derive(Clone, Copy)]
struct Words {
    field: Field,
    inverse: u64,
}

impl Arithmetic for Words {
    #[inline(always)]
    fn add_terms(self, total: &mut Batch, slots: &[Batch], sources: &[u32], factors: &[u64]) {
        let field = self.field;
        // Four sums of two words each stay in registers.
        for (part, totals) in total.0.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let mut sums = [0u128; 4];
            for (&source, &factor) in sources.iter().zip(factors) {
                let words = &slots[source as usize].0[4 * part..][..4];
                for (sum, &word) in sums.iter_mut().zip(words) {
                    *sum += u128::from(word) * u128::from(factor);
                }
            }
            for (total, sum) in totals.iter_mut().zip(sums) {
                let quotient = (sum as u64).wrapping_mul(self.inverse);
                let multiple = u128::from(quotient) * u128::from(field.modulus());
                let rest = field.sub((sum >> 64) as u64, (multiple >> 64) as u64);
                *total = field.add(*total, rest);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Sampler;
    use crate::testing::{edge_fields, field};

    /// The first 16 lanes, which every field has.
    fn batch(field: Field, lanes: &[u64; WORDS]) -> Batch {
        let mut batch = Batch::default();
        (0..WORDS).for_each(|lane| batch.set(field, lane, lanes[lane]));
        batch
    }

    #[test]
    fn every_instruction_set_agrees_with_plain_sums_of_the_largest_terms_and_of_random_ones() {
        let mut sampler = Sampler::seeded(b"combine");
        let near_the_radix = [(1 << 32) - 5, (1 << 32) + 15].map(field);
        for field in edge_fields().chain(near_the_radix) {
            let (p, mut program) = (field.modulus(), Program::new(field, 2));
            let mut expected = vec![[p - 1; WORDS]; 2];
            sampler.fill(field, &mut expected[1]);
            // This factor is p − 1 in Montgomery form.
            let largest = match p {
                2 => 1,
                _ => field.neg(field.inv(program.radix)),
            };
            for (len, extreme) in [0, 1, 2, 3, 9, 70_000]
                .map(|len| [(len, true), (len, false)])
                .concat()
            {
                let mut term = || match extreme {
                    true => (0, largest),
                    false => (
                        sampler.below(expected.len() as u64) as u32,
                        sampler.non_zero(field),
                    ),
                };
                let terms: Vec<_> = (0..len).map(|_| term()).collect();
                expected.push(std::array::from_fn(|lane| {
                    let products = terms
                        .iter()
                        .map(|&(at, a)| field.mul(a, expected[at as usize][lane]));
                    products.fold(0, |sum, product| field.add(sum, product))
                }));
                program.push(terms.into_iter());
            }
            let expected: Vec<Batch> = expected.iter().map(|lanes| batch(field, lanes)).collect();
            for set in InstructionSet::available() {
                let mut slots = expected.clone();
                slots[2..].fill(expected[0]);
                program.run_with(set, &mut slots);
                assert_eq!(slots, expected, "p = {p}, {set:?}");
            }
        }
    }
}
