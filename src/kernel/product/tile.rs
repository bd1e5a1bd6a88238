//! The innermost loop: one tile of one plane's product.

use bytemuck::{cast_mut, cast_ref};

use crate::kernel::Kernel;
use crate::kernel::simd::{Backend, Line};

pub(super) const TILE_ROWS: usize = 8;
pub(super) const TILE_COLS: usize = 32;

/// Signed 32-bit sums.
pub(super) type Tile = [[Line; 2]; TILE_ROWS];

/// 16 consecutive cells of each row of a tile. A cell is two 16-bit numbers, or four bytes.
pub(super) type LeftStep = [Line; TILE_ROWS];

/// One cell of each column of a tile.
pub(super) type RightStep = [Line; 2];

#[inline]
pub(super) fn multiply_tile(
    kernel: Kernel,
    bytes: bool,
    tile: &mut Tile,
    left: &[LeftStep],
    right: &[RightStep],
) {
    debug_assert!(!bytes || kernel.backend.multiplies_bytes());
    match kernel.backend {
        Backend::Portable(_) => by_rows(tile, left, right),
        #[cfg(target_arch = "x86_64")]
        Backend::Avx2(simd) => x86::by_quarters(simd, tile, left, right),
        #[cfg(target_arch = "x86_64")]
        Backend::Avx512(simd) => x86::whole(simd, bytes, tile, left, right),
    }
}

/// Of the plain loops, this is the one that the compiler vectorizes best.
#[inline(never)]
fn by_rows(tile: &mut Tile, left: &[LeftStep], right: &[RightStep]) {
    for (row, out) in tile.iter_mut().enumerate() {
        let mut sums = [0i32; TILE_COLS];
        for (left, right) in left.iter().zip(right.chunks(16)) {
            for (a, right) in cast_ref::<_, [[i16; 2]; 16]>(&left[row]).iter().zip(right) {
                for (sum, b) in sums
                    .iter_mut()
                    .zip(cast_ref::<_, [[i16; 2]; TILE_COLS]>(right))
                {
                    let term = |at: usize| i32::from(a[at]) * i32::from(b[at]);
                    *sum = sum.wrapping_add(term(0).wrapping_add(term(1)));
                }
            }
        }
        *cast_mut(out) = sums;
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use bytemuck::{Zeroable, cast};

    use super::{LeftStep, RightStep, Tile};
    use crate::kernel::simd::{Avx2, Avx512, Simd};

    pub fn by_quarters(simd: Avx2, tile: &mut Tile, left: &[LeftStep], right: &[RightStep]) {
        simd.enter(
            #[inline(always)]
            || {
                for corner in [(0, 0), (4, 0), (0, 1), (4, 1)] {
                    in_registers::<_, 4, 1>(
                        simd,
                        Avx2::add_pair_products,
                        tile,
                        corner,
                        left,
                        right,
                    );
                }
            },
        );
    }

    pub fn whole(
        simd: Avx512,
        bytes: bool,
        tile: &mut Tile,
        left: &[LeftStep],
        right: &[RightStep],
    ) {
        simd.enter(
            #[inline(always)]
            || match bytes {
                true => in_registers::<_, 8, 2>(
                    simd,
                    Avx512::add_byte_products,
                    tile,
                    (0, 0),
                    left,
                    right,
                ),
                false => in_registers::<_, 8, 2>(
                    simd,
                    Avx512::add_pair_products,
                    tile,
                    (0, 0),
                    left,
                    right,
                ),
            },
        );
    }

    /// Computes `ROWS` × `LINES` vectors of the tile, from (`top`, `first`) on.
    #[inline(always)]
    fn in_registers<S: Simd, const ROWS: usize, const LINES: usize>(
        simd: S,
        add_products: impl Fn(S, S::Vector, S::Vector, S::Vector) -> S::Vector,
        tile: &mut Tile,
        (top, first): (usize, usize),
        left: &[LeftStep],
        right: &[RightStep],
    ) {
        let mut sums = [[S::Vector::zeroed(); LINES]; ROWS];
        for (left, right) in left.iter().zip(right.chunks(16)) {
            // Four cells a turn, or counting the turns would take a tenth of AVX2's instructions.
            let (fours, rest) = right.as_chunks::<4>();
            macro_rules! add {
                ($cell:expr, $right:expr) => {
                    for (sums, left) in sums.iter_mut().zip(&left[top..][..ROWS]) {
                        let left = simd.splat(left.0[$cell]);
                        for (sum, &right) in sums.iter_mut().zip(&$right[first..][..LINES]) {
                            *sum = add_products(simd, *sum, left, cast(right));
                        }
                    }
                };
            }
            for (turn, four) in (0..4).zip(fours) {
                add!(4 * turn, four[0]);
                add!(4 * turn + 1, four[1]);
                add!(4 * turn + 2, four[2]);
                add!(4 * turn + 3, four[3]);
            }
            for (cell, right) in (4 * fours.len()..16).zip(rest) {
                add!(cell, right);
            }
        }
        for (row, sums) in sums.iter().enumerate() {
            for (line, &sum) in sums.iter().enumerate() {
                tile[top + row][first + line] = cast(sum);
            }
        }
    }
}
