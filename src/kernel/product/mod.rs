//! Matrix products over any prime field: [`Kernel::add_product`] chooses among the methods.
//!
//! | Method | Serves | Sums are held in |
//! | --- | --- | --- |
//! | [`strassen`] | large products, which it cuts into seven | the field |
//! | [`packed`] | odd p, cut into [`limbs`] of 16 or 8 bits | 32 bits, for 64 to 1024 terms |
//! | [`direct`] | p < 2^32, with few rows or columns | 52 bits, or two such from p > 2^23 |
//! | [`scalar`] | p > 2^32, with few rows or columns | 192 bits |
//! | [`bits`] | p = 2, by tables of sums of four rows | |

mod bits;
mod direct;
mod float;
mod limbs;
mod packed;
mod planes;
mod scalar;
mod strassen;
#[cfg(test)]
mod tests;
mod tile;

use std::ops::{Neg, Range};

use super::{Kernel, Storage, View, ViewMut, pages, transpose};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    Plus,
    Minus,
}

impl Neg for Sign {
    type Output = Self;

    fn neg(self) -> Self {
        match self {
            Self::Plus => Self::Minus,
            Self::Minus => Self::Plus,
        }
    }
}

/// The left factor of a product: a view, or its transpose.
#[derive(Clone, Copy)]
pub(crate) struct Left<'a> {
    pub view: View<'a>,
    pub transposed: bool,
}

impl<'a> From<View<'a>> for Left<'a> {
    #[inline]
    fn from(view: View<'a>) -> Self {
        let transposed = false;
        Self { view, transposed }
    }
}

impl<'a> Left<'a> {
    #[inline]
    pub fn transpose_of(view: View<'a>) -> Self {
        let transposed = true;
        Self { view, transposed }
    }

    /// Turns a (row, column) pair of the factor into one of the view, and back.
    #[inline(always)]
    fn orient<T>(self, row: T, col: T) -> (T, T) {
        if self.transposed {
            (col, row)
        } else {
            (row, col)
        }
    }

    #[inline(always)]
    pub fn part(self, rows: Range<usize>, cols: Range<usize>) -> Self {
        let (rows, cols) = self.orient(rows, cols);
        let view = self.view.part(rows, cols);
        Self { view, ..self }
    }

    #[inline(always)]
    pub fn get(self, row: usize, col: usize) -> u64 {
        let (row, col) = self.orient(row, col);
        self.view.get(row, col)
    }
}

/// `0..len` in consecutive ranges of `step`.
#[inline(always)]
fn steps(len: usize, step: usize) -> impl Iterator<Item = Range<usize>> {
    (0..len)
        .step_by(step)
        .map(move |start| start..len.min(start + step))
}

/// `0..len` in ranges of about equal length: a multiple of `unit`, and `most` at most if that is one.
fn even_steps(len: usize, most: usize, unit: usize) -> impl Iterator<Item = Range<usize>> {
    steps(
        len,
        len.div_ceil(len.div_ceil(most.max(1)))
            .next_multiple_of(unit),
    )
}

/// The rows and the columns of a transposed factor that are turned at a time.
const TURNED: (usize, usize) = (2048, 1024);

impl Kernel {
    /// out ±= left·right. A product with a left side of 16 or less stays on the calling thread.
    pub fn add_product<'a>(
        self,
        out: &mut ViewMut,
        sign: Sign,
        left: impl Into<Left<'a>>,
        right: View,
    ) {
        let left = left.into();
        let shape = left.orient(left.view.rows(), left.view.cols());
        assert_eq!(
            (shape, out.cols()),
            ((out.rows(), right.rows()), right.cols())
        );
        if !left.transposed && self.halves_product(out.rows(), right.rows(), out.cols()) {
            self.strassen(out, sign, left.view, right);
        } else {
            self.classical(out, sign, left, right);
        }
    }

    /// The most bytes that a product allocates, given the sum of its three matrices' sizes and the
    /// least of its sides.
    pub fn product_workspace(self, operand_bytes: u128, least_side: usize) -> u128 {
        let halved = self.halves_product(least_side, least_side, least_side);
        let threads = rayon::current_num_threads() as u128;
        let (left, right) = (
            self.cutoffs.left_block as u128,
            self.cutoffs.right_block as u128,
        );
        // Planes take under 4 times the bytes of their entries, and a buffer grows by doubling.
        let packed = 2 * (threads * right + (threads * left).min(4 * operand_bytes));
        packed + if halved { operand_bytes / 3 } else { 0 }
    }

    fn classical(self, out: &mut ViewMut, sign: Sign, left: Left, right: View) {
        let (rows, inner, cols) = (out.rows(), right.rows(), out.cols());
        if rows.min(inner).min(cols) == 0 {
            return;
        }
        let tasks = match rows.min(inner) {
            ..=16 => 1,
            _ => self.tasks((rows * inner).saturating_mul(cols.max(8))),
        };
        self.share(tasks, out, sign, left, right);
    }

    /// Cuts `out` across its longer side, so that the tasks pack little of the factors twice.
    fn share(self, tasks: usize, out: &mut ViewMut, sign: Sign, left: Left, right: View) {
        let (rows, inner, cols) = (out.rows(), right.rows(), out.cols());
        let (len, unit) = match (rows >= cols, self.storage()) {
            (true, Storage::Bits) => (rows, 64),
            (true, _) => (rows, 8),
            (false, Storage::Bits) => (cols, 64),
            (false, _) => (cols, 32),
        };
        let (half, rest) = (tasks / 2, tasks - tasks / 2);
        let at = if half == 0 {
            len
        } else {
            (len * half).div_ceil(tasks).next_multiple_of(unit)
        };
        if at >= len {
            self.serial(out, sign, left, right);
            self.report(rows * inner * cols);
        } else if rows >= cols {
            let (mut top, mut bottom) = out.split_rows(at);
            rayon::join(
                || self.share(half, &mut top, sign, left.part(0..at, 0..inner), right),
                || {
                    self.share(
                        rest,
                        &mut bottom,
                        sign,
                        left.part(at..rows, 0..inner),
                        right,
                    )
                },
            );
        } else {
            let (mut west, mut east) = out.split_cols(at);
            rayon::join(
                || self.share(half, &mut west, sign, left, right.part(.., ..at)),
                || self.share(rest, &mut east, sign, left, right.part(.., at..)),
            );
        }
    }

    fn serial(self, out: &mut ViewMut, sign: Sign, left: Left, right: View) {
        let (rows, inner, cols) = (out.rows(), right.rows(), out.cols());
        // Packing pays once a packed entry is used several times, and a tile is mostly filled.
        let narrow = match self.field.bits() {
            ..=13 => 8,
            14..=16 => 16,
            17..=32 => 24,
            _ => 8,
        };
        let thin = rows.min(inner) <= 4 || cols <= narrow;
        match self.storage() {
            Storage::Halves if thin => direct::add_product(self, out, sign, left, right),
            Storage::Words if thin => scalar::add_product(self, out, sign, left, right),
            storage if left.transposed => {
                let size = rows.min(TURNED.0) * storage.words_for(inner.min(TURNED.1));
                let mut words = pages::zeroed(size);
                for rows in steps(rows, TURNED.0) {
                    for inner in steps(inner, TURNED.1) {
                        let mut turned = ViewMut::new(&mut words, storage, rows.len(), inner.len());
                        transpose(&mut turned, left.view.part(inner.clone(), rows.clone()));
                        let mut out = out.part(rows.clone(), ..);
                        self.serial(&mut out, sign, turned.view().into(), right.part(inner, ..));
                    }
                }
            }
            Storage::Bits => bits::add_product(self, out, left.view, right),
            _ => packed::add_product(self, out, sign, left.view, right),
        }
    }
}
