//! Products with too few rows to repay any packing, by Horner's rule.
//!
//! A row of the product is Σ x^t·s_t, where s_t is the sum of the rows of the right factor whose
//! multiplier has bit t.

use bytemuck::{Zeroable, bytes_of, cast, pod_read_unaligned};

use super::strip::{self, STRIP_BYTES};
use crate::error::Error;
use crate::kernel::product::{Left, steps};
use crate::kernel::simd::{Simd, vectorized};
use crate::kernel::times_x::TimesX;
use crate::kernel::{Kernel, View, ViewMut, low_bits};

/// The strips that are summed side by side, in registers.
const STRIPS: usize = 4;

/// The rows of the right factor that are taken at a time: a word has a bit for each.
const TERMS: usize = 64;

pub(super) fn add_product(
    kernel: Kernel,
    out: &mut ViewMut,
    left: Left,
    right: View,
) -> Result<(), Error> {
    let (times_x, mut selections) = (TimesX::new(kernel.field), [0; 64]);
    let selections = &mut selections[..kernel.field.bits() as usize];
    for inner in steps(right.rows(), TERMS) {
        kernel.cx.check_cancelled()?;
        let right = right.part(inner.clone(), ..);
        for row in 0..out.rows() {
            let (left, out) = (left.part(0..out.rows(), inner.clone()), out.row(row));
            vectorized!(kernel, |simd| {
                select(selections, left, row, right.rows());
                add_row(simd, out, selections, right, times_x);
            });
        }
    }
    Ok(())
}

/// Makes bit k of `selections[t]` tell whether s_t has row k of the right factor.
#[inline(always)]
fn select(selections: &mut [u64], left: Left, row: usize, terms: usize) {
    if let ([selection], false) = (&mut *selections, left.transposed) {
        *selection = left.view.row::<u64>(row)[0] & low_bits(terms);
        return;
    }
    let multipliers = &mut [0; TERMS][..terms];
    for (term, multiplier) in multipliers.iter_mut().enumerate() {
        *multiplier = left.get(row, term);
    }
    for (bit, selection) in selections.iter_mut().enumerate() {
        *selection = 0;
        for (term, multiplier) in multipliers.iter().enumerate() {
            *selection |= (multiplier >> bit & 1) << term;
        }
    }
}

#[inline(always)]
fn add_row<S: Simd>(simd: S, out: &mut [u8], selections: &[u64], right: View, times_x: TimesX) {
    let (runs, rest) = out.as_chunks_mut::<{ STRIPS * STRIP_BYTES }>();
    let rest_start = size_of_val(runs);
    for (index, run) in runs.iter_mut().enumerate() {
        let term = |row| {
            let runs = right.row::<u8>(row).as_chunks::<{ STRIPS * STRIP_BYTES }>();
            pod_read_unaligned::<[S::Vector; STRIPS]>(&runs.0[index])
        };
        let sum = horner(simd, selections, times_x, term);
        let total = xor(simd, sum, pod_read_unaligned(run));
        run.copy_from_slice(bytes_of(&total));
    }
    // A short strip is slow to load, so each is loaded once, however many sums it is in.
    let mut terms = [S::Vector::zeroed(); TERMS];
    for (index, out) in rest.chunks_mut(STRIP_BYTES).enumerate() {
        let start = rest_start + index * STRIP_BYTES;
        for (term, row) in terms.iter_mut().zip(right.each_row::<u8>()) {
            *term = strip::load(simd, &row[start..][..out.len()]);
        }
        let [sum] = horner(simd, selections, times_x, |row| [terms[row]]);
        strip::store(simd, out, simd.xor(sum, strip::load(simd, out)));
    }
}

#[inline(always)]
fn horner<S: Simd, const N: usize>(
    simd: S,
    selections: &[u64],
    times_x: TimesX,
    term: impl Fn(usize) -> [S::Vector; N],
) -> [S::Vector; N] {
    let mut sum = [S::Vector::zeroed(); N];
    for (bit, &(mut selection)) in selections.iter().enumerate().rev() {
        while selection != 0 {
            sum = xor(simd, sum, term(selection.trailing_zeros() as usize));
            selection &= selection - 1;
        }
        if bit > 0 {
            for strip in &mut sum {
                *strip = cast(times_x.of_words::<8>(cast(*strip)));
            }
        }
    }
    sum
}

#[inline(always)]
fn xor<S: Simd, const N: usize>(
    simd: S,
    mut sum: [S::Vector; N],
    term: [S::Vector; N],
) -> [S::Vector; N] {
    for index in 0..N {
        sum[index] = simd.xor(sum[index], term[index]);
    }
    sum
}
