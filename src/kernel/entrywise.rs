//! Sums, multiples and transposes.

use bytemuck::Pod;

use super::simd::vectorized;
use super::{Kernel, Sign, Storage, View, ViewMut};

impl Kernel {
    /// out ±= addend.
    pub fn add(self, out: &mut ViewMut, sign: Sign, addend: View) {
        self.sum_rows(out, None, sign, addend);
    }

    /// out = a ± b.
    pub(super) fn set_sum(self, out: &mut ViewMut, a: View, sign: Sign, b: View) {
        self.sum_rows(out, Some(a), sign, b);
    }

    fn sum_rows(self, out: &mut ViewMut, a: Option<View>, sign: Sign, b: View) {
        assert_eq!((out.rows(), out.cols()), (b.rows(), b.cols()));
        let p = self.field.modulus();
        self.share_rows(out, &|first, out| {
            let band = first..first + out.rows();
            let (a, b) = (
                a.map(|a| a.part(band.clone(), ..)),
                b.part(band.clone(), ..),
            );
            // A sum is a difference with p − y.
            macro_rules! by_cell {
                ($cell:ty, $y:ident => $subtrahend:expr) => {
                    vectorized!(self, |_simd| combine(out, a, b, |x: $cell, $y: $cell| {
                        let y = $subtrahend;
                        x.wrapping_sub(y)
                            .wrapping_add(if x < y { p as $cell } else { 0 })
                    }))
                };
            }
            match (b.storage(), sign) {
                (Storage::Bits, _) => {
                    vectorized!(self, |_simd| combine(out, a, b, |x: u64, y| x ^ y))
                }
                (Storage::Halves, Sign::Plus) => by_cell!(u32, y => p as u32 - y),
                (Storage::Halves, Sign::Minus) => by_cell!(u32, y => y),
                (Storage::Words, Sign::Plus) => by_cell!(u64, y => p - y),
                (Storage::Words, Sign::Minus) => by_cell!(u64, y => y),
            }
        });
    }

    /// Multiplies a row by `factor`.
    pub fn scale_row(self, out: &mut ViewMut, row: usize, factor: u64) {
        let field = self.field;
        match Storage::of(field) {
            Storage::Bits => out.row::<u64>(row).iter_mut().for_each(|x| *x *= factor),
            Storage::Halves => {
                // Shoup's method: the quotient is the true one or one less.
                let (p, ratio) = (
                    field.modulus() as u32,
                    ((factor << 32) / field.modulus()) as u32,
                );
                let times = |a: u32, b: u32| u64::from(a) * u64::from(b);
                vectorized!(self, |_simd| for x in out.row::<u32>(row) {
                    let rest = times(*x, factor as u32) - times((times(*x, ratio) >> 32) as u32, p);
                    *x = rest.min(rest.wrapping_sub(p.into())) as u32;
                });
            }
            Storage::Words => (out.row(row).iter_mut()).for_each(|x| *x = field.mul(*x, factor)),
        }
    }
}

/// out = operation(a, b), cell by cell, where a missing `a` is `out` itself.
#[inline(always)]
fn combine<T: Pod>(out: &mut ViewMut, a: Option<View>, b: View, operation: impl Fn(T, T) -> T) {
    for (row, b) in b.each_row::<T>().enumerate() {
        let cells = out.row::<T>(row).iter_mut().zip(b);
        match a {
            Some(a) => cells
                .zip(a.row(row))
                .for_each(|((out, &y), &x)| *out = operation(x, y)),
            None => cells.for_each(|(out, &y)| *out = operation(*out, y)),
        }
    }
}

#[inline(always)]
pub(crate) fn xor(out: &mut [u64], words: &[u64]) {
    out.iter_mut().zip(words).for_each(|(x, y)| *x ^= y);
}

/// out = fromᵀ. It overwrites whole cells.
pub(crate) fn transpose(out: &mut ViewMut, from: View) {
    assert_eq!((out.rows(), out.cols()), (from.cols(), from.rows()));
    match from.storage() {
        Storage::Bits => transpose_bits(out, from),
        Storage::Halves => transpose_cells::<u32>(out, from),
        Storage::Words => transpose_cells::<u64>(out, from),
    }
}

fn transpose_cells<T: Pod>(out: &mut ViewMut, from: View) {
    const BAND: usize = 16;
    for first in (0..from.rows()).step_by(BAND) {
        let band = first..from.rows().min(first + BAND);
        let (mut out, from) = (out.part(.., band.clone()), from.part(band, ..));
        for col in 0..from.cols() {
            for (entry, row) in out.row::<T>(col).iter_mut().zip(from.each_row::<T>()) {
                *entry = row[col];
            }
        }
    }
}

fn transpose_bits(out: &mut ViewMut, from: View) {
    for top in (0..from.rows()).step_by(64) {
        let band = from.part(top..from.rows().min(top + 64), ..);
        for left in (0..from.cols()).step_by(64) {
            let mut square = [0; 64];
            for (word, row) in square.iter_mut().zip(band.each_row::<u64>()) {
                *word = row[left / 64];
            }
            swap_corners::<32>(&mut square);
            swap_corners::<16>(&mut square);
            swap_corners::<8>(&mut square);
            swap_corners::<4>(&mut square);
            swap_corners::<2>(&mut square);
            swap_corners::<1>(&mut square);
            for (row, word) in (left..from.cols()).zip(square) {
                out.row(row)[top / 64] = word;
            }
        }
    }
}

/// In each square of 2·`HALF` bits a side, exchanges the two quarters off the diagonal.
#[inline(always)]
fn swap_corners<const HALF: usize>(square: &mut [u64; 64]) {
    let low_columns = u64::MAX / ((1 << HALF) + 1);
    for rows in square.chunks_exact_mut(2 * HALF) {
        let (top, bottom) = rows.split_at_mut(HALF);
        for (top, bottom) in top.iter_mut().zip(bottom) {
            let difference = (*top >> HALF ^ *bottom) & low_columns;
            *top ^= difference << HALF;
            *bottom ^= difference;
        }
    }
}
