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

/// Values that are given, and then steps, each a linear combination of the values before it.
pub(crate) struct Steps {
    field: Field,
    /// R modulo p.
    radix: u64,
    inputs: usize,
    /// Where each step's terms start, and then where the last one's end.
    starts: Vec<usize>,
    sources: Vec<u32>,
    factors: Vec<u64>,
}

/// Steps whose values share slots, so that those still needed stay in the cache.
pub(crate) struct Program {
    /// Its sources are slots.
    steps: Steps,
    targets: Vec<u32>,
    slots: usize,
}

impl Steps {
    pub fn new(field: Field, inputs: usize) -> Self {
        let radix = field.reduce_wide(1 << if field.bits() <= 32 { 32 } else { 64 });
        Self {
            field,
            radix,
            inputs,
            starts: vec![0],
            sources: Vec::new(),
            factors: Vec::new(),
        }
    }

    /// Adds a step from the numbers of values and their non-zero factors, and returns its number.
    pub fn push(&mut self, terms: impl Iterator<Item = (u32, u64)>) -> u32 {
        for (source, factor) in terms {
            self.sources.push(source);
            self.factors.push(self.field.mul(factor, self.radix));
        }
        self.starts.push(self.sources.len());
        (self.inputs + self.starts.len() - 2) as u32
    }

    /// The inputs get the first slots, and the last `outputs` steps those that follow.
    pub fn compile(mut self, outputs: usize) -> Program {
        const UNUSED: u32 = u32::MAX;
        let (inputs, steps) = (self.inputs, self.starts.len() - 1);
        let fixed = (inputs + outputs) as u32;
        let mut targets = vec![UNUSED; steps - outputs];
        targets.extend(inputs as u32..fixed);
        let (mut free, mut slots) = (Vec::new(), fixed);
        let mut take = |free: &mut Vec<u32>| {
            free.pop().unwrap_or_else(|| {
                slots += 1;
                slots - 1
            })
        };
        // Backwards, a value is born at its last use and dies at its step.
        for step in (0..steps).rev() {
            if targets[step] == UNUSED {
                targets[step] = take(&mut free);
            }
            if targets[step] >= fixed {
                free.push(targets[step]);
            }
            for source in &mut self.sources[self.starts[step]..self.starts[step + 1]] {
                if let Some(earlier) = (*source as usize).checked_sub(inputs) {
                    if targets[earlier] == UNUSED {
                        targets[earlier] = take(&mut free);
                    }
                    *source = targets[earlier];
                }
            }
        }
        Program {
            steps: self,
            targets,
            slots: slots as usize,
        }
    }
}

impl Program {
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// Fills the outputs' slots from the inputs'.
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
        let field = self.steps.field;
        let p = field.modulus();
        match field.bits() {
            1 => self.run_in(Bits, usize::MAX, slots),
            ..=32 => {
                let (p, inverse) = (p as u32, word_inverse(p) as u32);
                self.run_in(Halves { p, inverse }, (u32::MAX / p) as usize, slots);
            }
            _ => {
                let inverse = word_inverse(p);
                self.run_in(Words { field, inverse }, (u64::MAX / p) as usize, slots);
            }
        }
    }

    #[inline(always)]
    fn run_in(&self, arithmetic: impl Arithmetic, most_terms: usize, slots: &mut [Batch]) {
        let Steps {
            starts,
            sources,
            factors,
            ..
        } = &self.steps;
        for (span, &target) in starts.windows(2).zip(&self.targets) {
            let (mut start, end) = (span[0], span[1]);
            let mut total = Batch::default();
            while start < end {
                let terms = start..start + most_terms.min(end - start);
                start = terms.end;
                arithmetic.add_terms(&mut total, slots, &sources[terms.clone()], &factors[terms]);
            }
            slots[target as usize] = total;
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
            let (p, mut steps) = (field.modulus(), Steps::new(field, 2));
            let mut expected = vec![[p - 1; WORDS]; 2];
            sampler.fill(field, &mut expected[1]);
            // This factor is p − 1 in Montgomery form.
            let largest = match p {
                2 => 1,
                _ => field.neg(field.inv(steps.radix)),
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
                steps.push(terms.into_iter());
            }
            let expected: Vec<Batch> = expected.iter().map(|lanes| batch(field, lanes)).collect();
            let program = steps.compile(4);
            for set in InstructionSet::available() {
                let mut slots = vec![expected[0]; program.slots()];
                slots[1] = expected[1];
                program.run_with(set, &mut slots);
                assert_eq!(
                    slots[2..6],
                    expected[expected.len() - 4..],
                    "p = {p}, {set:?}"
                );
            }
        }
    }

    #[test]
    fn a_recurrence_of_any_length_takes_a_few_slots() {
        let field = field(131_071);
        let mut steps = Steps::new(field, 2);
        (0..1000).for_each(|t| assert_eq!(steps.push([(t, 1), (t + 1, 1)].into_iter()), t + 2));
        let program = steps.compile(1);
        let mut slots = vec![Batch::default(); program.slots()];
        slots[1].set(field, 31, 1);
        program.run(&mut slots);
        let fibonacci = (0..1000).fold((0, 1), |(a, b), _| (b, field.add(a, b))).1;
        let mut expected = Batch::default();
        expected.set(field, 31, fibonacci);
        assert_eq!((slots.len(), slots[2]), (5, expected));
    }
}
