//! Lifting's residual for a dense matrix of short entries, on the vector kernels.

use super::integers::Integers;
use crate::field::Field;
use crate::matrix::{Dense, Residues};

/// The largest prime below 2^32, where products with one column are fast.
const AUXILIARY: u64 = (1 << 32) - 5;

/// A matrix whose residuals are so short that their image modulo [`AUXILIARY`] tells them.
pub(super) struct ShortEntries {
    a: Dense,
    /// 1/p.
    inverse: u64,
}

impl ShortEntries {
    /// `None` unless A is dense, and the magnitudes in each row add up to 2^30 at most.
    ///
    /// A residual then stays below 2^31 − 2, if it starts there: it is at most that sum, plus the
    /// last one over p.
    pub fn new(a: &Integers, p: u64) -> Option<Self> {
        let row_sum = |row| {
            let mut entries = a.matrix().row(row).1.iter();
            entries.try_fold(0u64, |sum, entry| {
                sum.checked_add(entry.small().ok()?.unsigned_abs())
            })
        };
        let is_short = |row| row_sum(row).is_some_and(|sum| sum <= 1 << 30);
        if p >= AUXILIARY || !(0..a.order()).all(is_short) {
            return None;
        }
        let field = Field::new(AUXILIARY)?;
        let Ok(Residues::Dense(a)) = a.residues(field) else {
            return None;
        };
        let inverse = field.inv(p);
        Some(Self { a, inverse })
    }

    /// r ← (r − A·x) / p.
    pub fn advance(&self, residual: &mut [i128], x: &[i64]) {
        let field = self.a.field();
        let x = Dense::from_rows(field, x.len(), 1, |row, entry| entry[0] = x[row] as u64);
        let image = self.a.times(&x);
        for (row, residual) in residual.iter_mut().enumerate() {
            let rest = field.sub(field.reduce_signed(*residual as i64), image.get(row, 0));
            let next = field.mul(rest, self.inverse);
            let wrap = if next > AUXILIARY / 2 { AUXILIARY } else { 0 };
            *residual = i128::from(next) - i128::from(wrap);
        }
    }
}
