//! Arithmetic on dense matrices.

use super::{Dense, Row, RowMut};
use crate::field::LaneSum;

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
        assert_eq!(
            (left.rows(), left.cols(), right.cols()),
            (self.rows(), right.rows(), self.cols())
        );
        let field = self.field();
        if field.bits() <= 19 {
            let mut sums = vec![0u64; self.cols()];
            for row in 0..self.rows() {
                for inner in 0..left.cols() {
                    match (left.get(row, inner), right.row(inner), self.row_mut(row)) {
                        (0, ..) => {}
                        (_, Row::Bits(from), RowMut::Bits(to)) => {
                            to.iter_mut().zip(from).for_each(|(to, from)| *to ^= from);
                        }
                        (factor, Row::Halves(from), _) => {
                            for (sum, &entry) in sums.iter_mut().zip(from) {
                                *sum += u64::from(factor as u32) * u64::from(entry);
                            }
                        }
                        _ => unreachable!("one field has one storage"),
                    }
                }
                if let RowMut::Halves(to) = self.row_mut(row) {
                    for (to, sum) in to.iter_mut().zip(&mut sums) {
                        *to = field.reduce(std::mem::take(sum) + u64::from(*to)) as u32;
                    }
                }
            }
            return;
        }
        let mut sum = LaneSum::new(self.field(), self.cols());
        let mut entries = vec![0; self.cols()];
        for row in 0..self.rows() {
            self.read_row(row, &mut entries);
            sum.add(1, &entries);
            for inner in 0..left.cols() {
                if let Row::Words(entries) = right.row(inner) {
                    sum.add(left.get(row, inner), entries);
                } else {
                    right.read_row(inner, &mut entries);
                    sum.add(left.get(row, inner), &entries);
                }
            }
            sum.drain_into(&mut entries);
            self.write_row(row, &entries);
        }
    }

    /// self += leftᵀ·right.
    pub fn add_transposed_product(&mut self, left: &Self, right: &Self) {
        self.add_product(&left.transposed(), right);
    }

    pub fn transposed(&self) -> Self {
        Self::from_rows(self.field(), self.cols(), self.rows(), |col, entries| {
            entries
                .iter_mut()
                .enumerate()
                .for_each(|(row, entry)| *entry = self.get(row, col));
        })
    }

    /// self += other.
    pub fn add(&mut self, other: &Self) {
        assert_eq!((self.rows(), self.cols()), (other.rows(), other.cols()));
        let (field, mut addend) = (self.field(), vec![0; self.cols()]);
        self.update_rows(|row, entries| {
            other.read_row(row, &mut addend);
            entries
                .iter_mut()
                .zip(&addend)
                .for_each(|(a, &b)| *a = field.add(*a, b));
        });
    }

    pub fn negate(&mut self) {
        let field = self.field();
        self.update_rows(|_, entries| entries.iter_mut().for_each(|a| *a = field.neg(*a)));
    }

    /// Multiplies row t by `factors[t]`.
    pub fn scale_rows(&mut self, factors: &[u64]) {
        let field = self.field();
        self.update_rows(|row, entries| {
            entries
                .iter_mut()
                .for_each(|a| *a = field.mul(*a, factors[row]))
        });
    }

    fn update_rows(&mut self, mut update: impl FnMut(usize, &mut [u64])) {
        let mut entries = vec![0; self.cols()];
        for row in 0..self.rows() {
            self.read_row(row, &mut entries);
            update(row, &mut entries);
            self.write_row(row, &entries);
        }
    }
}
