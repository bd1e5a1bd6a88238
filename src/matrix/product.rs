//! Arithmetic on dense matrices.

use super::Dense;
use crate::kernel::{Kernel, Left, Sign, View, transpose};

impl Dense {
    /// self·right.
    pub fn times(&self, right: &Self) -> Self {
        let mut product = Self::zeros(self.field(), self.rows(), right.cols());
        product.add_product(self, right);
        product
    }

    /// selfᵀ·right.
    pub fn transposed_times(&self, right: &Self) -> Self {
        let mut product = Self::zeros(self.field(), self.cols(), right.cols());
        product.add_transposed_product(self, right);
        product
    }

    /// self += left·right.
    pub fn add_product(&mut self, left: &Self, right: &Self) {
        self.add_view_product(left.view().into(), right.view());
    }

    /// self += leftᵀ·right.
    pub fn add_transposed_product(&mut self, left: &Self, right: &Self) {
        self.add_view_product(Left::transpose_of(left.view()), right.view());
    }

    /// self += left·right, where either may be a part of a matrix, read where it lies.
    pub fn add_view_product(&mut self, left: Left, right: View) {
        Kernel::new(self.field()).add_product(&mut self.view_mut(), Sign::Plus, left, right);
    }

    pub fn transposed(&self) -> Self {
        let mut transposed = Self::zeros(self.field(), self.cols(), self.rows());
        transpose(&mut transposed.view_mut(), self.view());
        transposed
    }

    /// self += other.
    pub fn add(&mut self, other: &Self) {
        Kernel::new(self.field()).add(&mut self.view_mut(), Sign::Plus, other.view());
    }

    pub fn negate(&mut self) {
        let minus_one = self.field().neg(1);
        self.scale_rows_by(|_| minus_one);
    }

    /// Multiplies row t by `factors[t]`.
    pub fn scale_rows(&mut self, factors: &[u64]) {
        self.scale_rows_by(|row| factors[row]);
    }

    fn scale_rows_by(&mut self, factor: impl Fn(usize) -> u64) {
        let (kernel, mut view) = (Kernel::new(self.field()), self.view_mut());
        (0..view.rows()).for_each(|row| kernel.scale_row(&mut view, row, factor(row)));
    }
}
