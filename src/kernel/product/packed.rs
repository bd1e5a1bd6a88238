//! The main product: blocks of both factors are packed as 16-bit planes, which are multiplied a
//! tile at a time in registers.

use std::cell::RefCell;

use bytemuck::{Zeroable, cast};

use super::limbs::Scheme;
use super::planes::{OfHalves, OfWords, Planes, Run};
use super::{Sign, even_steps, steps};
use crate::kernel::simd::{Line, Simd, prefetch, vectorized};
use crate::kernel::{Kernel, View, ViewMut, pages};

pub(super) const TILE_ROWS: usize = 8;
pub(super) const TILE_COLS: usize = 32;

/// The 32-bit sums of one plane's product.
pub(super) type Tile = [[Line; 2]; TILE_ROWS];

/// 32 consecutive numbers of each row of a tile.
type LeftStep = [Line; TILE_ROWS];

/// Two consecutive numbers of each column of a tile.
type RightStep = [Line; 2];

thread_local! {
    /// Kept between products, since fresh pages cost more than a small product does.
    static PACKED: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn add_product(
    kernel: Kernel,
    scheme: Scheme,
    out: &mut ViewMut,
    sign: Sign,
    left: View,
    right: View,
) {
    let by_blocks = match (scheme.inner, scheme.outer.points) {
        (None, 1) => by_blocks::<OfHalves<1>>,
        (None, 2) => by_blocks::<OfHalves<2>>,
        (None, 3) => by_blocks::<OfHalves<3>>,
        (None, _) => by_blocks::<OfHalves<5>>,
        (Some(_), 3) => by_blocks::<OfWords<3>>,
        (Some(_), _) => by_blocks::<OfWords<5>>,
    };
    by_blocks(kernel, scheme, out, sign, left, right);
}

fn by_blocks<P: Planes>(
    kernel: Kernel,
    scheme: Scheme,
    out: &mut ViewMut,
    sign: Sign,
    left: View,
    right: View,
) {
    let planes = P::new(kernel.field, scheme, sign);
    PACKED.with_borrow_mut(|words| {
        for inner in even_steps(right.rows(), scheme.depth, 32) {
            let (left, right) = (left.part(.., inner.clone()), right.part(inner.clone(), ..));
            let bytes = 2 * P::COUNT * inner.len().next_multiple_of(32);
            let most_rows = kernel.cutoffs.left_block / bytes;
            // A block that few tiles read is better kept in the first cache.
            let most_cols = (kernel.cutoffs.right_block / bytes).min(4 * out.rows());
            for rows in even_steps(out.rows(), most_rows, TILE_ROWS) {
                let left_lines = rows.len().next_multiple_of(TILE_ROWS) * bytes / 64;
                let right_lines = most_cols.next_multiple_of(TILE_COLS).max(TILE_COLS) * bytes / 64;
                let lines = aligned(words, TILE_ROWS * 2 * P::COUNT + left_lines + right_lines);
                let (tiles, lines) = lines.split_at_mut(TILE_ROWS * 2 * P::COUNT);
                let (lefts, rights) = lines.split_at_mut(left_lines);
                let tiles = tiles.as_chunks_mut().0.as_chunks_mut().0;
                let (lefts, rights) = (lefts.as_chunks_mut().0, rights.as_chunks_mut().0);

                let left = left.part(rows.clone(), ..);
                vectorized!(kernel, |simd| pack_left(simd, planes, left, lefts));
                for cols in even_steps(out.cols(), most_cols, TILE_COLS) {
                    let right = right.part(.., cols.clone());
                    vectorized!(kernel, |simd| pack_right(simd, planes, right, rights));
                    let mut out = out.part(rows.clone(), cols);
                    by_tiles(kernel, planes, &mut out, inner.len(), lefts, rights, tiles);
                }
            }
        }
    });
}

/// At least `len` lines within `words`, which grows if it must.
fn aligned(words: &mut Vec<u64>, len: usize) -> &mut [Line] {
    if words.len() < 8 * (len + 1) {
        *words = pages::zeroed((8 * (len + 1)).next_power_of_two());
    }
    bytemuck::pod_align_to_mut(words).1
}

/// Lays `left` out by tile, then plane, then step.
#[inline(always)]
fn pack_left<P: Planes>(simd: impl Simd, planes: P, left: View, packed: &mut [LeftStep]) {
    let len = left.cols().div_ceil(32);
    // Rows past the last keep what the buffer held: their sums are never read.
    for row in 0..left.rows() {
        prefetch(left.row::<P::Entry>((row + 2).min(left.rows() - 1)));
        let tile = &mut packed[row / TILE_ROWS * P::COUNT * len..][..P::COUNT * len];
        for (step, entries) in left.row(row).chunks(32).enumerate() {
            planes.split::<false>(
                simd,
                entries,
                #[inline(always)]
                |plane, run| {
                    tile[plane * len + step][row % TILE_ROWS] = cast(run);
                },
            );
        }
    }
}

/// Lays `right` out by tile, then plane, then step.
#[inline(always)]
fn pack_right<P: Planes>(simd: impl Simd, planes: P, right: View, packed: &mut [RightStep]) {
    let len = right.rows().div_ceil(2);
    let mut evens: [Run; 15] = Zeroable::zeroed();
    for step in 0..len {
        for ahead in (2 * step + 8..right.rows()).take(2) {
            prefetch(right.row::<P::Entry>(ahead));
        }
        let even = right.row(2 * step);
        // Past the last row the left factor is padded with zeros, so any row will do.
        let odd = right.row((2 * step + 1).min(right.rows() - 1));
        let tiles = packed.chunks_exact_mut(P::COUNT * len);
        for ((even, odd), tile) in even.chunks(TILE_COLS).zip(odd.chunks(TILE_COLS)).zip(tiles) {
            planes.split::<true>(
                simd,
                even,
                #[inline(always)]
                |plane, run| evens[plane] = run,
            );
            planes.split::<true>(
                simd,
                odd,
                #[inline(always)]
                |plane, run| {
                    tile[plane * len + step] = cast(simd.interleave(cast(evens[plane]), cast(run)));
                },
            );
        }
    }
}

fn by_tiles<P: Planes>(
    kernel: Kernel,
    planes: P,
    out: &mut ViewMut,
    depth: usize,
    lefts: &[LeftStep],
    rights: &[RightStep],
    tiles: &mut [Tile],
) {
    let (left_len, right_len) = (depth.div_ceil(32), depth.div_ceil(2));
    for (rows, lefts) in steps(out.rows(), TILE_ROWS).zip(lefts.chunks(P::COUNT * left_len)) {
        for (cols, rights) in steps(out.cols(), TILE_COLS).zip(rights.chunks(P::COUNT * right_len))
        {
            let mut out = out.part(rows.clone(), cols);
            out.view().each_row::<P::Entry>().for_each(prefetch);
            for (plane, tile) in tiles.iter_mut().enumerate() {
                let left = &lefts[plane * left_len..][..left_len];
                multiply_tile(
                    kernel,
                    tile,
                    left,
                    &rights[plane * right_len..][..right_len],
                );
            }
            vectorized!(kernel, |simd| planes.join(simd, tiles, &mut out));
        }
    }
}

#[inline(never)]
fn multiply_tile(kernel: Kernel, tile: &mut Tile, left: &[LeftStep], right: &[RightStep]) {
    #[inline(always)]
    fn in_parts<S: Simd>(simd: S, tile: &mut Tile, left: &[LeftStep], right: &[RightStep]) {
        if S::ROOMY {
            multiply_part::<S, 8, 2>(simd, tile, (0, 0), left, right);
        } else {
            multiply_part::<S, 4, 1>(simd, tile, (0, 0), left, right);
            multiply_part::<S, 4, 1>(simd, tile, (4, 0), left, right);
            multiply_part::<S, 4, 1>(simd, tile, (0, 1), left, right);
            multiply_part::<S, 4, 1>(simd, tile, (4, 1), left, right);
        }
    }
    vectorized!(kernel, |simd| in_parts(simd, tile, left, right));
}

/// Computes `ROWS` × `LINES` vectors of the tile, from (`top`, `first`) on.
#[inline(always)]
fn multiply_part<S: Simd, const ROWS: usize, const LINES: usize>(
    simd: S,
    tile: &mut Tile,
    (top, first): (usize, usize),
    left: &[LeftStep],
    right: &[RightStep],
) {
    let mut sums = [[S::Vector::zeroed(); LINES]; ROWS];
    for (left, right) in left.iter().zip(right.chunks(16)) {
        for (pair, right) in (0..16).zip(right) {
            for (row, sums) in sums.iter_mut().enumerate() {
                let left = simd.splat(left[top + row].0[pair]);
                for (line, sum) in sums.iter_mut().enumerate() {
                    *sum = simd.add_pair_products(*sum, left, cast(right[first + line]));
                }
            }
        }
    }
    for (row, sums) in sums.iter().enumerate() {
        for (line, &sum) in sums.iter().enumerate() {
            tile[top + row][first + line] = cast(sum);
        }
    }
}
