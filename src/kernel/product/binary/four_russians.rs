//! Products of bits by the method of the Four Russians: the 16 sums of four expanded rows of the
//! right factor are tabled, and each four bits of the left factor pick one.

use bytemuck::{Zeroable, cast};

use super::strip::{STRIP_BYTES, load, store};
use crate::error::Error;
use crate::kernel::product::{even_steps, steps};
use crate::kernel::simd::{Simd, prefetch, vectorized};
use crate::kernel::times_x::TimesX;
use crate::kernel::{Kernel, View, ViewMut};

/// The words in a row of a block of the left factor.
const DEPTH: usize = 32;

pub(super) fn add_product(
    kernel: Kernel,
    out: &mut ViewMut,
    left: View,
    right: View,
) -> Result<(), Error> {
    let (per_word, times_x) = (64 / kernel.storage().bits(), TimesX::new(kernel.field));
    // A block of the left factor and a strip of sums share the second cache.
    let most_rows = kernel.cutoffs.right_block / 384;
    let mut words = Vec::new();
    for rows in even_steps(out.rows(), most_rows, 1) {
        for inner in even_steps(right.rows(), DEPTH * per_word, per_word) {
            kernel.cx.check_cancelled()?;
            words.resize(rows.len() * inner.len().div_ceil(per_word), 0);
            pack_left(&mut words, left.part(rows.clone(), inner.clone()));
            let (mut out, right) = (out.part(rows.clone(), ..), right.part(inner, ..));
            vectorized!(kernel, |simd| by_strips(
                simd, &mut out, &words, right, times_x
            ));
        }
    }
    Ok(())
}

/// Writes the first word of each row, then the second word of each, and so on.
fn pack_left(words: &mut [u64], left: View) {
    // Eight rows fill a cache line.
    for band in steps(left.rows(), 8) {
        let rows = left.part(band.clone(), ..);
        for (col, words) in words.chunks_mut(left.rows()).enumerate() {
            for (word, row) in words[band.clone()].iter_mut().zip(rows.each_row()) {
                *word = first_word(&row[8 * col..]);
            }
        }
        let ahead = left.part(band.end..left.rows().min(band.end + 8), ..);
        ahead.each_row::<u8>().for_each(prefetch);
    }
}

#[inline(always)]
fn first_word(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(&whole) => u64::from_ne_bytes(whole),
        None => (bytes.iter().rev()).fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

#[inline(always)]
fn by_strips<S: Simd>(simd: S, out: &mut ViewMut, left: &[u64], right: View, times_x: TimesX) {
    let bits = right.storage().bits();
    let mut tables = [[S::Vector::zeroed(); 16]; 16];
    let mut sums = vec![S::Vector::zeroed(); out.rows()];
    for cols in steps(out.cols(), 8 * STRIP_BYTES / bits) {
        let (mut out, right) = (out.part(.., cols.clone()), right.part(.., cols));
        for (sum, row) in sums.iter_mut().zip(out.view().each_row()) {
            *sum = load(simd, row);
        }
        for (inner, words) in steps(right.rows(), 64 / bits).zip(left.chunks(sums.len())) {
            let used = (inner.len() * bits).div_ceil(4);
            let rows = right.part(inner.clone(), ..);
            tabulate(simd, &mut tables[..used], rows, times_x);
            let ahead = right.part(inner.end..right.rows().min(inner.end + inner.len()), ..);
            ahead.each_row::<u8>().for_each(prefetch);
            if used == 16 {
                add_picks(simd, &mut sums, words, &tables);
            } else {
                add_picks(simd, &mut sums, words, &tables[..used]);
            }
        }
        for (row, &sum) in sums.iter().enumerate() {
            store(simd, out.row(row), sum);
        }
    }
}

#[inline(always)]
fn tabulate<S: Simd>(simd: S, tables: &mut [[S::Vector; 16]], right: View, times_x: TimesX) {
    let (bits, mut rows) = (right.storage().bits(), right.each_row());
    let mut expanded = S::Vector::zeroed();
    for (index, table) in tables.iter_mut().enumerate() {
        for bit in 0..4 {
            expanded = if (4 * index + bit) & (bits - 1) == 0 {
                // Bits past the last column of the left factor pick nothing.
                load(simd, rows.next().unwrap_or(&[]))
            } else {
                cast(times_x.of_words::<8>(cast(expanded)))
            };
            for known in 0..1 << bit {
                table[known + (1 << bit)] = simd.xor(table[known], expanded);
            }
        }
    }
}

#[inline(always)]
fn add_picks<S: Simd>(simd: S, sums: &mut [S::Vector], words: &[u64], tables: &[[S::Vector; 16]]) {
    for (sum, &word) in sums.iter_mut().zip(words) {
        let mut total = *sum;
        for (place, table) in tables.iter().enumerate() {
            total = simd.xor(total, table[(word >> (4 * place) & 15) as usize]);
        }
        *sum = total;
    }
}
