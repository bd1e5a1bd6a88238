//! Matrices of polynomials, multiplied by Karatsuba's method on top of the dense kernels.
//!
//! Only provers use them.

use std::ops::Range;

use super::Dense;
use crate::context::Context;
use crate::error::Error;
use crate::field::{Arithmetic, Field};
use crate::kernel::{Kernel, Sign, Storage, View};

/// The bits of the left factor, and of the Toeplitz matrix or the output, past which a product is
/// cut up. Tests cut small ones too.
const LEFT_BITS: usize = if cfg!(test) { 1 << 12 } else { 1 << 22 };
const SPREAD_BITS: usize = if cfg!(test) { 1 << 15 } else { 1 << 26 };

/// A matrix of polynomials, or a polynomial of matrices: its coefficients side by side, from the
/// constant up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Polynomials {
    /// Of one coefficient. It is not 0.
    cols: usize,
    wide: Dense,
}

impl Polynomials {
    pub fn new(wide: Dense, cols: usize) -> Self {
        assert_eq!(wide.cols() % cols, 0);
        Self { cols, wide }
    }

    pub fn zeros(
        field: &Field,
        (rows, cols): (usize, usize),
        len: usize,
        cx: &Context,
    ) -> Result<Self, Error> {
        Ok(Self::new(Dense::zeros(field, rows, len * cols, cx)?, cols))
    }

    pub fn constant(matrix: Dense) -> Self {
        let cols = matrix.cols();
        Self::new(matrix, cols)
    }

    /// One polynomial, from the vector of its coefficients.
    pub fn scalar(field: &Field, coefficients: &[u64], cx: &Context) -> Result<Self, Error> {
        let mut scalar = Self::zeros(field, (1, 1), coefficients.len() / field.limbs(), cx)?;
        scalar.wide.write_row(0, coefficients);
        Ok(scalar)
    }

    pub fn wide(&self) -> &Dense {
        &self.wide
    }

    pub fn field(&self) -> &Field {
        self.wide.field()
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.wide.rows(), self.cols)
    }

    /// The coefficients that are stored. The last may be zero.
    pub fn len(&self) -> usize {
        self.wide.cols() / self.cols
    }

    pub fn coefficient(&self, exponent: usize, cx: &Context) -> Result<Dense, Error> {
        Ok(self.window(exponent..exponent + 1, cx)?.wide)
    }

    /// The coefficients with these exponents, moved down to the constant.
    pub fn window(&self, exponents: Range<usize>, cx: &Context) -> Result<Self, Error> {
        let mut window = Self::zeros(self.field(), self.shape(), exponents.len(), cx)?;
        let [start, end] =
            [exponents.start, exponents.end].map(|at| at.min(self.len()) * self.cols);
        for row in 0..self.wide.rows() {
            (window.wide.view_mut()).copy_entries((row, 0), self.wide.view(), row, start..end);
        }
        Ok(window)
    }

    /// The submatrix on `rows` and `cols`, with `len` coefficients. In its row i, that of x^t is
    /// this one's of the exponent `source(i, t)`, or else zero.
    pub fn rearranged(
        &self,
        (rows, cols): (&[usize], Range<usize>),
        len: usize,
        source: impl Fn(usize, usize) -> Option<usize>,
        cx: &Context,
    ) -> Result<Self, Error> {
        let mut part = Self::zeros(self.field(), (rows.len(), cols.len()), len, cx)?;
        let (mut to, from) = (part.wide.view_mut(), self.wide.view());
        for (i, &row) in rows.iter().enumerate() {
            for t in 0..len {
                if let Some(exponent) = source(i, t).filter(|&exponent| exponent < self.len()) {
                    let first = exponent * self.cols;
                    to.copy_entries(
                        (i, t * cols.len()),
                        from,
                        row,
                        first + cols.start..first + cols.end,
                    );
                }
            }
        }
        Ok(part)
    }

    /// Without the zero coefficients on top, but for a constant.
    pub fn trimmed(self, cx: &Context) -> Result<Self, Error> {
        let view = self.wide.view();
        let is_zero_from = |exponent: usize| {
            (0..view.rows()).all(|row| view.first_non_zero(row, exponent * self.cols).is_none())
        };
        let (mut low, mut high) = (1, self.len());
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if is_zero_from(middle) {
                (low, middle)
            } else {
                (middle + 1, high)
            };
        }
        if high == self.len() {
            Ok(self)
        } else {
            self.window(0..high, cx)
        }
    }

    /// self ±= x^shift·addend, of which any part that does not fit is zero.
    pub fn add_shifted(
        &mut self,
        sign: Sign,
        addend: &Self,
        shift: usize,
        cx: &Context,
    ) -> Result<(), Error> {
        self.add_at(sign, addend.wide.view(), shift * self.cols, cx)
    }

    /// `addend` is whole rows of a matrix, so that its last cells hold nothing else.
    fn add_at(
        &mut self,
        sign: Sign,
        addend: View,
        first: usize,
        cx: &Context,
    ) -> Result<(), Error> {
        let len = addend.cols().min(self.wide.cols().saturating_sub(first));
        if len == 0 {
            return Ok(());
        }
        let lead = first % addend.storage().alignment();
        if lead > 0 {
            let mut aligned = Dense::zeros(self.field(), addend.rows(), lead + len, cx)?;
            (0..addend.rows()).for_each(|row| {
                aligned
                    .view_mut()
                    .copy_entries((row, lead), addend, row, 0..len)
            });
            return self.add_at(sign, aligned.view(), first - lead, cx);
        }
        let (field, mut whole) = self.wide.field_and_view();
        let mut target = whole.part(.., first..first + len);
        Kernel::new(field, cx).add(&mut target, sign, addend.part(.., ..len))
    }

    /// self·right. Neither is without coefficients.
    pub fn times(&self, right: &Self, cx: &Context) -> Result<Self, Error> {
        assert_eq!(self.cols, right.wide.rows());
        let (shape, len) = ((self.wide.rows(), right.cols), self.len() + right.len() - 1);
        let mut product = Self::zeros(self.field(), shape, len, cx)?;
        let (run, half) = (
            self.run_against(right),
            self.len().max(right.len()).div_ceil(2),
        );
        let bits = Storage::of(self.field()).bits();
        let spread = (run * self.cols).max(self.len().div_ceil(run) * shape.0)
            * (run + right.len())
            * shape.1;
        let is_small =
            self.wide.rows() * self.wide.cols() * bits <= LEFT_BITS && spread * bits <= SPREAD_BITS;
        if is_small || half <= 2 {
            product.add_by_toeplitz(self, right, run, cx)?;
        } else if self.len().min(right.len()) > half {
            product.add_by_karatsuba(self, right, half, cx)?;
        } else {
            for start in [0, half] {
                let piece = |whole: &Self| whole.window(start..whole.len().min(start + half), cx);
                let term = match self.len() > right.len() {
                    true => piece(self)?.times(right, cx)?,
                    false => self.times(&piece(right)?, cx)?,
                };
                product.add_shifted(Sign::Plus, &term, start, cx)?;
            }
        }
        Ok(product)
    }

    fn add_by_karatsuba(
        &mut self,
        left: &Self,
        right: &Self,
        half: usize,
        cx: &Context,
    ) -> Result<(), Error> {
        let parts = |whole: &Self| {
            let (low, high) = (
                whole.window(0..half, cx)?,
                whole.window(half..whole.len(), cx)?,
            );
            let mut sum = low.window(0..half, cx)?;
            sum.add_shifted(Sign::Plus, &high, 0, cx)
                .map(|()| [low, sum, high])
        };
        let pairs = parts(left)?.into_iter().zip(parts(right)?);
        let mut terms = cx.try_in_parallel(pairs, |(left, right)| left.times(&right, cx))?;
        let [low, middle, high] = &mut terms[..] else {
            unreachable!("there are three pairs");
        };
        middle.add_shifted(Sign::Minus, low, 0, cx)?;
        middle.add_shifted(Sign::Minus, high, 0, cx)?;
        (terms.iter().enumerate())
            .try_for_each(|(at, term)| self.add_shifted(Sign::Plus, term, at * half, cx))
    }

    /// How many of its coefficients go in a row of the dense product: about as many entries as that
    /// has rows, which balances building its right factor against adding up its output.
    fn run_against(&self, right: &Self) -> usize {
        let balanced = (3 * self.len() * self.wide.rows() / (2 * self.cols)).isqrt();
        let aligned = (Storage::of(self.field()).alignment() >> right.cols.trailing_zeros()).max(1);
        balanced
            .clamp(1, right.len().max(4))
            .next_multiple_of(aligned)
            .min(self.len())
    }

    /// One dense product, of the runs of `left` one above the other, by `run` copies of `right`
    /// that are each shifted one further.
    fn add_by_toeplitz(
        &mut self,
        left: &Self,
        right: &Self,
        run: usize,
        cx: &Context,
    ) -> Result<(), Error> {
        let ((rows, inner), runs) = (left.shape(), left.len().div_ceil(run));
        let mut stacked = Dense::zeros(left.field(), runs * rows, run * inner, cx)?;
        for line in 0..stacked.rows() {
            let first = line / rows * run * inner;
            let cols = first..left.wide.cols().min(first + run * inner);
            (stacked.view_mut()).copy_entries((line, 0), left.wide.view(), line % rows, cols);
        }
        let width = (run + right.len() - 1) * right.cols;
        let mut toeplitz = Dense::zeros(left.field(), run * inner, width, cx)?;
        for line in 0..toeplitz.rows() {
            let (place, cols) = ((line, line / inner * right.cols), 0..right.wide.cols());
            (toeplitz.view_mut()).copy_entries(place, right.wide.view(), line % inner, cols);
        }
        let terms = stacked.times(&toeplitz, cx)?;
        (0..runs).try_for_each(|at| {
            let term = terms.view().part(at * rows..(at + 1) * rows, ..);
            self.add_at(Sign::Plus, term, at * run * right.cols, cx)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Sampler;
    use crate::testing::{all_fields, cx, uniform};

    #[test]
    fn a_product_is_the_sum_over_all_pairs_of_coefficients() {
        let (mut sampler, cx) = (Sampler::seeded(b"polynomials"), cx());
        let shapes = [
            (1, 1, 1, 1, 1),
            (1, 1, 1, 70, 131),
            (3, 2, 5, 41, 3),
            (9, 8, 3, 2, 37),
            (16, 17, 1, 30, 29),
        ];
        for field in all_fields() {
            for (rows, inner, cols, left_len, right_len) in shapes {
                let left = Polynomials::new(
                    uniform(&field, (rows, inner * left_len), &mut sampler),
                    inner,
                );
                let right = Polynomials::new(
                    uniform(&field, (inner, cols * right_len), &mut sampler),
                    cols,
                );
                let product = left.times(&right, cx).unwrap();
                for t in 0..=product.len() {
                    let mut sum = Dense::zeros(&field, rows, cols, cx).unwrap();
                    for i in 0..left_len.min(t + 1) {
                        let [a, b] = [left.coefficient(i, cx), right.coefficient(t - i, cx)]
                            .map(Result::unwrap);
                        sum.add_product(Sign::Plus, a.view(), b.view(), cx).unwrap();
                    }
                    assert_eq!(product.coefficient(t, cx).unwrap(), sum, "{field}");
                }
            }
        }
    }
}
