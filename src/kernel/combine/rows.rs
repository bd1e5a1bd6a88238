//! Products of a sparse matrix by a narrow block, again and again.
//!
//! A term fetches one row of the block from anywhere in it, so over most fields a row is a cache line
//! at most, and a few vector instructions.

use std::ops::Range;

use super::terms::{by_terms, has_terms};
use super::{Slots, Steps};
use crate::context::Context;
use crate::error::Error;
use crate::field::{Field, LaneSum};
use crate::kernel::simd::{prefetch_far, vectorized};
use crate::kernel::{Kernel, Sign, Storage, View, ViewMut};

/// The rows that are found before they are added to their neighbours, while still in the cache.
const BAND: usize = 128;

/// The terms between asking for a row of the block and using it. With none, the product waits for
/// memory and takes four times as long.
const AHEAD: usize = 128;

/// About the dense multiply-adds that take as long as one in a sparse product.
const TERM_COST: usize = 8;

/// A sparse matrix: steps that are each a combination of the inputs alone.
pub(crate) struct SparseRows(Steps);

/// The words of a block's row, over a field that [has terms](has_terms). The narrowest entries get
/// fewer, as so many lanes would cost more elsewhere than they save here.
const fn line_words(bits: usize) -> usize {
    match bits {
        1 => 2,
        2 => 4,
        _ => 8,
    }
}

impl SparseRows {
    pub fn new(mut rows: Steps) -> Self {
        rows.prepare_factors();
        Self(rows)
    }

    /// Whether its products over this field work on whole words, and not entry by entry.
    pub fn is_vectorized(field: &Field) -> bool {
        has_terms(field)
    }

    /// The most lanes of a block.
    pub fn most_lanes(field: &Field) -> usize {
        match Storage::of(field).bits() {
            bits if has_terms(field) => 64 * line_words(bits) / bits,
            ..=64 => 16,
            _ => 8,
        }
    }

    /// A zero block with at least so many lanes, which are no more than the most.
    pub fn block(
        field: &Field,
        (rows, lanes): (usize, usize),
        cx: &Context,
    ) -> Result<Slots, Error> {
        let lanes = if has_terms(field) {
            Self::most_lanes(field)
        } else {
            lanes
        };
        Slots::new(field, (rows, lanes), cx)
    }

    /// Overwrites the first rows of `out` with self·right.
    pub fn times(&self, right: &Slots, out: &mut Slots, cx: &Context) -> Result<(), Error> {
        self.in_bands(out, cx, |kernel, rows, out, _| {
            self.fill(kernel, rows, right, out);
            Ok(())
        })
    }

    /// As [`Self::times`], with each row of the product added to the one below it.
    pub fn times_with_neighbours(
        &self,
        right: &Slots,
        out: &mut Slots,
        cx: &Context,
    ) -> Result<(), Error> {
        let (storage, stride) = (right.storage, right.stride());
        self.in_bands(out, cx, |kernel, rows, out, scratch| {
            (0..out.len())
                .step_by(8)
                .for_each(|word| prefetch_far(out, word));
            // The first band finds zeros there for the row above it.
            let plain = &mut scratch[..(rows.len() + 1) * stride];
            let above = rows.start.saturating_sub(1)..rows.end;
            let first = plain.len() - above.len() * stride;
            self.fill(kernel, above, right, &mut plain[first..]);
            // As one long row, the sums vectorize however few the lanes are.
            let len = 64 * out.len() / storage.bits();
            let [upper, lower] =
                [0, stride].map(|start| View::new(&plain[start..], storage, 1, len));
            kernel.set_sum(
                &mut ViewMut::new(out, storage, 1, len),
                upper,
                Sign::Plus,
                lower,
            )
        })
    }

    /// Calls `job` on each band of rows, with their words in `out` and scratch for one row more.
    fn in_bands(
        &self,
        out: &mut Slots,
        cx: &Context,
        job: impl Fn(Kernel, Range<usize>, &mut [u64], &mut [u64]) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let (kernel, stride) = (Kernel::new(&self.0.field, cx), out.stride());
        let rows = self.0.starts.len() - 1;
        let height = rows.div_ceil(kernel.tasks(TERM_COST * out.lanes * self.0.sources.len()));
        let shares = out.words_mut()[..rows * stride].chunks_mut(height * stride);
        let done = cx.try_in_parallel(shares.enumerate(), |(share, words)| {
            let mut scratch = vec![0; (BAND.min(height) + 1) * stride];
            let mut bands = (share * height..)
                .step_by(BAND)
                .zip(words.chunks_mut(BAND * stride));
            bands.try_for_each(|(top, words)| {
                cx.check_cancelled()?;
                job(
                    kernel.alone(),
                    top..top + words.len() / stride,
                    words,
                    &mut scratch,
                )
            })
        });
        done.map(drop)
    }

    fn fill(&self, kernel: Kernel, rows: Range<usize>, right: &Slots, out: &mut [u64]) {
        let (steps, field) = (&self.0, &self.0.field);
        if !has_terms(field) {
            let mut out = ViewMut::new(out, right.storage, rows.len(), right.lanes);
            let (mut sum, mut lanes) = (LaneSum::new(field, right.lanes), field.zeros(right.lanes));
            for (at, row) in rows.enumerate() {
                steps.combine_in_any_field(row, right.view(), &mut sum, &mut lanes);
                out.write_row(at, &lanes);
            }
            return;
        }
        vectorized!(kernel, |_simd| by_terms!(
            field,
            |terms, most_terms, BITS| {
                let lines = right.words().as_chunks::<{ line_words(BITS) }>().0;
                for (row, out) in rows.zip(out.as_chunks_mut().0) {
                    *out = steps.combine::<_, AHEAD>(row, terms, most_terms.min(AHEAD / 2), lines);
                }
            }
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Sampler;
    use crate::testing::{all_fields, cx, patterned, to_sparse, uniform};

    #[test]
    fn every_instruction_set_agrees_with_the_dense_product() {
        let (mut sampler, cx, shape) = (Sampler::seeded(b"sparse rows"), cx(), (BAND + 9, 40));
        for field in all_fields() {
            let a = patterned(&field, shape, &mut sampler, |row, _, coins| {
                coins.below(7) < row as u64 % 8
            });
            let x = uniform(
                &field,
                (shape.1, SparseRows::most_lanes(&field)),
                &mut sampler,
            );
            let mut steps = Steps::new(&field, shape.1, cx).unwrap();
            let sparse = to_sparse(&a);
            for row in 0..shape.0 {
                (sparse.entries(row))
                    .for_each(|(col, value)| steps.add_term(col as u32, value).unwrap());
                steps.end_step().unwrap();
            }
            let (rows, mut expected) = (SparseRows::new(steps), a.times(&x, cx).unwrap());
            let block = |rows| SparseRows::block(&field, (rows, x.cols()), cx).unwrap();
            let (mut right, mut out) = (block(shape.1), block(shape.0));
            right.view_mut().copy_from(x.view());
            for kernel in Kernel::variants(&field, cx) {
                out.words_mut().fill(1);
                rows.fill(kernel, 0..shape.0, &right, out.words_mut());
                assert_eq!(out.words(), expected.words(), "{kernel:?}");
            }
            let above = Vec::from_iter(1..shape.0);
            let shifted = expected
                .gather_rows(0..shape.0 - 1, cx)
                .unwrap()
                .spread(&above, shape.0, cx);
            expected.add(&shifted.unwrap(), cx).unwrap();
            rows.times_with_neighbours(&right, &mut out, cx).unwrap();
            assert_eq!(out.words(), expected.words(), "{field}");
        }
    }
}
