//! Lifting's residual for a dense matrix of short entries, on the vector kernels.

use super::integers::Integers;
use crate::context::Context;
use crate::elimination::Operand;
use crate::error::Error;
use crate::field::PrimeField;
use crate::matrix::{Dense, Residues};

/// The largest prime below 2^32, where products with one column are fast.
const AUXILIARY: u64 = (1 << 32) - 5;

/// A matrix whose residuals are so short that their image modulo [`AUXILIARY`] tells them.
pub(super) struct ShortEntries {
    field: PrimeField,
    a: Dense,
    /// 1/p.
    inverse: u64,
}

impl ShortEntries {
    /// `None` unless A is dense, and the magnitudes in each row add up to 2^30 at most.
    ///
    /// A residual then stays below 2^31 − 2, if it starts there: it is at most that sum, plus the
    /// last one over p.
    pub fn new(a: &Integers, p: u64, cx: &Context) -> Result<Option<Self>, Error> {
        let Some(held) = a.held() else {
            return Ok(None);
        };
        let row_sum = |row| {
            let mut entries = held.numbers(row).iter();
            entries.try_fold(0u64, |sum, entry| {
                sum.checked_add(entry.small().ok()?.unsigned_abs())
            })
        };
        let is_short = |row| row_sum(row).is_some_and(|sum| sum <= 1 << 30);
        if p >= AUXILIARY || !(0..a.order()).all(is_short) {
            return Ok(None);
        }
        let field = PrimeField::new(AUXILIARY).expect("a prime");
        let Operand::Held(Residues::Dense(a)) = a.residues(field, cx)? else {
            return Ok(None);
        };
        let inverse = field.inv(p);
        Ok(Some(Self { field, a, inverse }))
    }

    /// r ← (r − A·x) / p.
    pub fn advance(&self, residual: &mut [i128], x: &[i64], cx: &Context) -> Result<(), Error> {
        let field = self.field;
        let x = Dense::from_rows(self.a.field(), (x.len(), 1), cx, |row, entry| {
            entry[0] = x[row] as u64
        })?;
        let image = self.a.times(&x, cx)?;
        for (row, residual) in residual.iter_mut().enumerate() {
            let rest = field.sub(field.reduce_signed(*residual as i64), image.get(row, 0));
            let next = field.mul(rest, self.inverse);
            let wrap = if next > AUXILIARY / 2 { AUXILIARY } else { 0 };
            *residual = i128::from(next) - i128::from(wrap);
        }
        Ok(())
    }
}
