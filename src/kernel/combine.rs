//! Straight-line programs of linear combinations, run on many lanes at once.
//!
//! Modulo a word prime, factors are kept in Montgomery form, with R = 2^w for entries stored in w
//! bits. A sum of ⌊R/p⌋ products is below p·R, so it fits twice R's width and one reduction brings
//! it below p. Small [`extensions`] work on whole words too, and other fields use their own
//! arithmetic.

mod extensions;
mod rows;
mod terms;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use self::rows::SparseRows;
use self::terms::{Terms, by_terms, has_terms};
use super::simd::prefetch_far;
use super::{InstructionSet, Storage, View, ViewMut, instruction_set, pages};
use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::field::{Arithmetic, Field, LaneSum, PrimeField};

const WORDS: usize = 16;

/// Elements side by side, stored as a row of a matrix is.
type Batch = [u64; WORDS];

/// The values that a [`Program`] or [`SparseRows`] work on: a row for each, with a column for each lane.
pub(crate) struct Slots {
    storage: Storage,
    count: usize,
    lanes: usize,
    words: Buffer<u64>,
}

impl Slots {
    pub fn lanes(field: &Field) -> usize {
        64 * WORDS / Storage::of(field).bits()
    }

    fn new(field: &Field, (count, lanes): (usize, usize), cx: &Context) -> Result<Self, Error> {
        let storage = Storage::of(field);
        let words = pages::zeroed(count * storage.words_for(lanes) + 8, cx)?;
        Ok(Self {
            storage,
            count,
            lanes,
            words,
        })
    }

    /// The words of a row.
    fn stride(&self) -> usize {
        self.storage.words_for(self.lanes)
    }

    /// Of the rows, which start on a cache line.
    fn span(&self) -> Range<usize> {
        let start = self.words.as_ptr().addr().wrapping_neg() % 64 / 8;
        start..start + self.stride() * self.count
    }

    pub fn words(&self) -> &[u64] {
        &self.words[self.span()]
    }

    pub fn words_mut(&mut self) -> &mut [u64] {
        let span = self.span();
        &mut self.words[span]
    }

    pub fn view(&self) -> View<'_> {
        View::new(self.words(), self.storage, self.count, self.lanes)
    }

    pub fn view_mut(&mut self) -> ViewMut<'_> {
        let (storage, count, lanes) = (self.storage, self.count, self.lanes);
        ViewMut::new(self.words_mut(), storage, count, lanes)
    }
}

/// Values that are given, and then steps, each a linear combination of the values before it.
pub(crate) struct Steps {
    field: Field,
    inputs: usize,
    /// Where each step's terms start, and then where the last one's end.
    starts: Buffer<usize>,
    sources: Buffer<u32>,
    factors: Buffer<u64>,
}

/// Steps whose values share slots, so that those still needed stay in the cache.
pub(crate) struct Program {
    /// Its sources are slots.
    steps: Steps,
    targets: Buffer<u32>,
    slots: usize,
}

/// R modulo p.
fn radix(prime: PrimeField) -> u64 {
    prime.reduce_wide(1 << Storage::of(&prime.into()).bits())
}

impl Steps {
    pub fn new(field: &Field, inputs: usize, cx: &Context) -> Result<Self, Error> {
        Ok(Self {
            field: field.clone(),
            inputs,
            starts: cx.filled(0, 1)?,
            sources: cx.buffer(),
            factors: cx.buffer(),
        })
    }

    /// Adds to the open step a non-zero multiple of the value with the number `source`.
    #[inline]
    pub fn add_term(&mut self, source: u32, factor: &[u64]) -> Result<(), Error> {
        self.sources.push(source)?;
        self.factors.extend(factor.iter().copied())
    }

    /// Ends the open step, and returns its number.
    pub fn end_step(&mut self) -> Result<u32, Error> {
        self.starts.push(self.sources.len())?;
        Ok((self.inputs + self.starts.len() - 2) as u32)
    }

    /// The inputs get the first slots, and the last `outputs` steps those that follow.
    pub fn compile(mut self, outputs: usize, cx: &Context) -> Result<Program, Error> {
        const UNUSED: u32 = u32::MAX;
        let (inputs, steps) = (self.inputs, self.starts.len() - 1);
        let fixed = (inputs + outputs) as u32;
        let inner = std::iter::repeat_n(UNUSED, steps - outputs);
        let mut targets = cx.collect(inner.chain(inputs as u32..fixed))?;
        let (mut free, mut slots) = (cx.buffer(), fixed);
        let mut take = |free: &mut Buffer<u32>| {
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
                free.push(targets[step])?;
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
        self.prepare_factors();
        Ok(Program {
            steps: self,
            targets,
            slots: slots as usize,
        })
    }

    /// Puts them in the form that [`Self::combine`] takes.
    fn prepare_factors(&mut self) {
        if let Some(prime) = self.field.prime().filter(|prime| prime.modulus() != 2) {
            prime.scale(&mut self.factors, &[radix(prime)]);
        }
    }

    /// The value of a step, in sums of at most `most_terms`. With each term,
    /// it asks for the value that is wanted `AHEAD` terms later, unless that is 0.
    #[inline(always)]
    fn combine<const WORDS: usize, const AHEAD: usize>(
        &self,
        step: usize,
        arithmetic: impl Terms,
        most_terms: usize,
        values: &[[u64; WORDS]],
    ) -> [u64; WORDS] {
        let (mut start, end, mut total) = (self.starts[step], self.starts[step + 1], [0; WORDS]);
        while start < end {
            let terms = start..start + most_terms.min(end - start);
            start = terms.end;
            if AHEAD > 0
                && let Some(later) = self.sources.get(terms.start + AHEAD..terms.end + AHEAD)
            {
                (later.iter()).for_each(|&source| prefetch_far(values, source as usize));
                // Among so many misses, the processor falls behind on the two lists by itself.
                prefetch_far(&self.sources, terms.start + 4 * AHEAD);
                prefetch_far(&self.factors, terms.start + 2 * AHEAD);
                prefetch_far(&self.factors, terms.start + 2 * AHEAD + 8);
            }
            arithmetic.add_terms(
                &mut total,
                values,
                &self.sources[terms.clone()],
                &self.factors[terms],
            );
        }
        total
    }

    /// Writes the value of a step to `lanes`.
    fn combine_in_any_field(
        &self,
        step: usize,
        values: View,
        sum: &mut LaneSum,
        lanes: &mut [u64],
    ) {
        let limbs = self.field.limbs();
        for term in self.starts[step]..self.starts[step + 1] {
            values.read_row(self.sources[term] as usize, lanes);
            sum.add(&self.factors[term * limbs..][..limbs], lanes);
        }
        sum.drain_into(lanes);
    }
}

impl Program {
    /// Zeros, for [`Self::run`].
    pub fn slots(&self, cx: &Context) -> Result<Slots, Error> {
        let field = &self.steps.field;
        Slots::new(field, (self.slots, Slots::lanes(field)), cx)
    }

    /// Fills the outputs' slots from the inputs'.
    pub fn run(&self, slots: &mut Slots, cx: &Context) -> Result<(), Error> {
        if !has_terms(&self.steps.field) {
            return self.run_in_any_field(&mut slots.view_mut(), cx);
        }
        self.run_with(instruction_set(), slots.words_mut().as_chunks_mut().0);
        cx.check_cancelled()
    }

    fn run_in_any_field(&self, slots: &mut ViewMut, cx: &Context) -> Result<(), Error> {
        let field = &self.steps.field;
        let (mut sum, mut lanes) = (LaneSum::new(field, slots.cols()), field.zeros(slots.cols()));
        for (step, &target) in self.targets.iter().enumerate() {
            cx.check_cancelled()?;
            self.steps
                .combine_in_any_field(step, slots.view(), &mut sum, &mut lanes);
            slots.write_row(target as usize, &lanes);
        }
        Ok(())
    }

    #[allow(unsafe_code)]
    fn run_with(&self, set: InstructionSet, slots: &mut [Batch]) {
        assert!(set <= instruction_set());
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
        by_terms!(&self.steps.field, |terms, most_terms, _BITS| {
            for (step, &target) in self.targets.iter().enumerate() {
                slots[target as usize] = self.steps.combine::<_, 0>(step, terms, most_terms, slots);
            }
        })
    }
}
