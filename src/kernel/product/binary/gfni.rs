//! Products of bits by GFNI, whose affine instruction multiplies the eight bytes of each word by
//! an 8 × 8 matrix: 4096 multiply-adds of bits at once.
//!
//! Rows are taken in *groups* of eight, and turned so that a word holds the same byte of each. Such
//! a word of the expanded right factor is a matrix, and one of the left factor is what it multiplies.

#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::array::from_fn;

use bytemuck::cast;

use super::turning::{GROUP, PIECE_BYTES, Turned, load, store, turn, turn_back};
use crate::error::Error;
use crate::kernel::product::{even_steps, steps};
use crate::kernel::simd::{Backend, prefetch};
use crate::kernel::times_x::TimesX;
use crate::kernel::{Capabilities, Kernel, View, ViewMut, capabilities};

/// The groups of a tile of the product, whose sums stay in registers. It is one piece wide.
const TILE_GROUPS: usize = 4;

/// The bytes in a row of a block of the left factor.
const DEPTH: usize = 256;

/// How far ahead a row of the right factor is asked for.
const PREFETCHED_BYTES: usize = 128;

/// Made only once the processor is known to have AVX-512 with VBMI, and GFNI.
#[derive(Clone, Copy)]
pub(super) struct Gfni(());

impl Gfni {
    pub const NEEDS: Capabilities = Capabilities::AVX512
        .and(Capabilities::AVX512_VBMI)
        .and(Capabilities::GFNI);

    pub fn of(kernel: Kernel) -> Option<Self> {
        let is_wide = matches!(kernel.backend, Backend::Avx512(_));
        (is_wide && capabilities().has(Self::NEEDS)).then_some(Self(()))
    }

    pub fn add_product(
        self,
        kernel: Kernel,
        out: &mut ViewMut,
        left: View,
        right: View,
    ) -> Result<(), Error> {
        // SAFETY: `self` shows that the processor has these instructions.
        unsafe { by_blocks(kernel, out, left, right) }
    }
}

/// A block of the right factor stays in the second cache, and a tile's rows of the left in the first.
#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,gfni,bmi2")]
fn by_blocks(kernel: Kernel, out: &mut ViewMut, left: View, right: View) -> Result<(), Error> {
    let (bits, times_x) = (kernel.storage().bits(), TimesX::new(kernel.field));
    let tile_cols = 8 * PIECE_BYTES / bits;
    let pack_right = match bits {
        1 => pack_right::<1>,
        2 => pack_right::<2>,
        4 => pack_right::<4>,
        8 => pack_right::<8>,
        16 => pack_right::<16>,
        _ => pack_right::<32>,
    };
    // What is used only once had better stay in the first cache.
    let right_block = match out.rows() <= TILE_GROUPS * GROUP {
        true => kernel.cutoffs.right_block / 32,
        false => kernel.cutoffs.right_block,
    };
    let (mut groups, mut matrices) = (Vec::new(), Vec::new());
    for inner in even_steps(right.rows(), 8 * DEPTH / bits, tile_cols) {
        // Bytes are multiplied in pairs.
        let depth = (inner.len() * bits).div_ceil(8).next_multiple_of(2);
        let most_rows = kernel.cutoffs.left_block / DEPTH;
        let most_tiles = (right_block / (depth * size_of::<Turned>())).max(1);
        for rows in even_steps(out.rows(), most_rows, TILE_GROUPS * GROUP) {
            pack_left(&mut groups, left.part(rows.clone(), inner.clone()));
            for cols in even_steps(out.cols(), most_tiles * tile_cols, tile_cols) {
                kernel.cx.check_cancelled()?;
                let right = right.part(inner.clone(), cols.clone());
                pack_right(&mut matrices, right, depth, times_x);
                by_tiles(&mut out.part(rows.clone(), cols), &groups, &matrices, depth);
            }
        }
    }
    Ok(())
}

/// Lists the groups one after another, each with all its bytes. Their number is made even.
#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,gfni,bmi2")]
fn pack_left(groups: &mut Vec<Turned>, left: View) {
    let (len, height) = (left.row::<u8>(0).len(), left.rows());
    let count = height.div_ceil(GROUP).next_multiple_of(2);
    groups.clear();
    groups.reserve_exact(count * len.div_ceil(PIECE_BYTES));
    for top in (0..count).map(|group| group * GROUP) {
        let ahead = left.part(height.min(top + 3 * GROUP)..height.min(top + 4 * GROUP), ..);
        for row in ahead.each_row::<u8>() {
            prefetch(row);
            // A row that starts inside a cache line reaches into one more.
            prefetch(&row[len - 1..]);
        }
        // What stands in for a missing row gives sums that are never stored.
        let mut rows: [&[u8]; GROUP] = [&[]; GROUP];
        for (index, row) in rows.iter_mut().enumerate() {
            *row = left.row((top + index).min(height - 1));
        }
        for start in (0..len).step_by(PIECE_BYTES) {
            let mut pieces = [_mm256_setzero_si256(); GROUP];
            for (piece, row) in pieces.iter_mut().zip(rows) {
                *piece = load(&row[start..len]);
            }
            groups.push(turn(pieces));
        }
    }
}

/// Lists the tiles one after another, each with its matrices for `depth` bytes of the left factor.
#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,gfni,bmi2")]
fn pack_right<const BITS: usize>(
    matrices: &mut Vec<Turned>,
    right: View,
    depth: usize,
    times_x: TimesX,
) {
    let len = right.row::<u8>(0).len();
    // The instruction wants the bits of a column in each byte, and the first column last. Its
    // product with this antidiagonal is that, if the rows are listed backwards.
    let antidiagonal = _mm512_set1_epi64(0x0102_0408_1020_4080);
    let times_x_in_bytes = _mm256_set1_epi64x(times_x.as_matrix() as i64);
    matrices.clear();
    matrices.reserve_exact(depth * len.div_ceil(PIECE_BYTES));
    for start in (0..len).step_by(PIECE_BYTES) {
        let (mut rows, mut expanded) = (right.each_row::<u8>(), _mm256_setzero_si256());
        for byte in 0..depth {
            let mut backwards = [expanded; GROUP];
            for bit in 0..GROUP {
                expanded = if (8 * byte + bit) % BITS != 0 {
                    match BITS {
                        ..=8 => _mm256_gf2p8affine_epi64_epi8::<0>(expanded, times_x_in_bytes),
                        _ => cast(times_x.of_words::<4>(cast(expanded))),
                    }
                } else if let Some(row) = rows.next() {
                    let ahead = row.as_ptr().wrapping_add(start + PREFETCHED_BYTES);
                    _mm_prefetch::<_MM_HINT_T1>(ahead.cast());
                    load(&row[start..len])
                } else {
                    // Bits past the last column of the left factor add nothing.
                    _mm256_setzero_si256()
                };
                backwards[GROUP - 1 - bit] = expanded;
            }
            let mut turned = turn(backwards);
            for words in &mut turned {
                *words = _mm512_gf2p8affine_epi64_epi8::<0>(antidiagonal, *words);
            }
            matrices.push(turned);
        }
    }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,gfni,bmi2")]
fn by_tiles(out: &mut ViewMut, groups: &[Turned], matrices: &[Turned], depth: usize) {
    let tile_cols = 8 * PIECE_BYTES / out.storage().bits();
    let stride = depth.next_multiple_of(PIECE_BYTES);
    // SAFETY: any bits are words.
    let bands = unsafe { groups.align_to::<u64>().1 }.chunks(TILE_GROUPS * stride);
    for (rows, band) in steps(out.rows(), TILE_GROUPS * GROUP).zip(bands) {
        for (cols, matrices) in steps(out.cols(), tile_cols).zip(matrices.chunks(depth)) {
            let tile = &mut out.part(rows.clone(), cols);
            let words = tile.storage().words_for(tile.cols());
            match (band.len() / stride, words) {
                (2, 1) => add_tile::<2, 1>(tile, band, matrices),
                (2, 2 | 3) => add_tile::<2, 3>(tile, band, matrices),
                (2, _) => add_tile::<2, 4>(tile, band, matrices),
                (_, 1) => add_tile::<TILE_GROUPS, 1>(tile, band, matrices),
                (_, 2 | 3) => add_tile::<TILE_GROUPS, 3>(tile, band, matrices),
                _ => add_tile::<TILE_GROUPS, 4>(tile, band, matrices),
            }
        }
    }
}

#[inline(never)]
#[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,gfni,bmi2")]
fn add_tile<const GROUPS: usize, const WORDS: usize>(
    tile: &mut ViewMut,
    band: &[u64],
    matrices: &[Turned],
) {
    const XOR_OF_THREE: i32 = 0x96;
    for row in tile.view().each_row::<u8>() {
        _mm_prefetch::<_MM_HINT_T0>(row.as_ptr().wrapping_add(PIECE_BYTES - 1).cast());
    }
    let (matrices, stride) = (matrices.as_chunks::<2>().0, band.len() / GROUPS);
    let groups: [&[[u64; 2]]; GROUPS] =
        from_fn(|group| &band[group * stride..].as_chunks().0[..matrices.len()]);
    let mut sums = [[_mm512_setzero_si512(); 4]; GROUPS];
    for (pair, [first, second]) in matrices.iter().enumerate() {
        for (sums, group) in sums.iter_mut().zip(groups) {
            let [a, b] = group[pair];
            let (a, b) = (_mm512_set1_epi64(a as i64), _mm512_set1_epi64(b as i64));
            for word in 0..WORDS {
                sums[word] = _mm512_ternarylogic_epi64::<XOR_OF_THREE>(
                    sums[word],
                    _mm512_gf2p8affine_epi64_epi8::<0>(a, first[word]),
                    _mm512_gf2p8affine_epi64_epi8::<0>(b, second[word]),
                );
            }
        }
    }
    let mut pieces = [[_mm256_setzero_si256(); GROUP]; GROUPS];
    for (pieces, sums) in pieces.iter_mut().zip(sums) {
        *pieces = turn_back(sums);
    }
    for (row, &piece) in (0..tile.rows()).zip(pieces.as_flattened()) {
        let row = tile.row(row);
        store(row, _mm256_xor_si256(load(row), piece));
    }
}
