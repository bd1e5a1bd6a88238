//! Reducing rows by pivots that have been found in other rows.

use std::ops::Range;

use super::triangular::solve_on_right;
use crate::error::Error;
use crate::kernel::{Kernel, Sign, View, ViewMut};
use crate::matrix::Dense;

/// The rows of some consecutive pivots. Left of its pivot, a row may hold anything.
#[derive(Clone, Copy)]
pub(crate) struct PivotRows<'a> {
    pub rows: View<'a>,
    /// The column of the first pivot. It is not 0 where a packed view cannot start there.
    pub lead: usize,
    /// Of the pivots, as a vector.
    pub inverses: &'a [u64],
}

impl PivotRows<'_> {
    /// With these rows [a00 a01] and `below` [a10 a11], on the same columns: a10 ← a10·a00⁻¹, and
    /// a11 −= a10·a01.
    pub fn reduce(self, kernel: Kernel, below: &mut ViewMut) -> Result<(), Error> {
        let (unit, last) = (kernel.storage().alignment(), self.lead + self.rows.rows());
        let start = self.lead.next_multiple_of(unit).min(last);
        let end = (last - last % unit).max(start);
        self.within_word(kernel, self.lead..start, below)?;
        self.by_whole_words(kernel, start..end, below)?;
        self.within_word(kernel, end..last, below)
    }

    /// The rows and the inverses of the pivots in these columns.
    fn of(&self, cols: &Range<usize>) -> (View<'_>, &[u64]) {
        let (start, end) = (cols.start - self.lead, cols.end - self.lead);
        let limbs = self.rows.storage().limbs();
        let inverses = &self.inverses[start * limbs..end * limbs];
        (self.rows.part(start..end, ..), inverses)
    }

    fn by_whole_words(
        self,
        kernel: Kernel,
        pivots: Range<usize>,
        below: &mut ViewMut,
    ) -> Result<(), Error> {
        if pivots.is_empty() {
            return Ok(());
        }
        let (top, inverses) = self.of(&pivots);
        let (a00, a01) = (top.part(.., pivots.clone()), top.part(.., pivots.end..));
        let mut below = below.part(.., pivots.start..);
        let (mut a10, mut a11) = below.split_cols(pivots.len());
        solve_on_right(kernel, &mut a10, a00, inverses)?;
        kernel.add_product(&mut a11, Sign::Minus, a10.view(), a01)
    }

    /// Through copies, for pivots that fill a part of a packed word.
    fn within_word(
        self,
        kernel: Kernel,
        pivots: Range<usize>,
        below: &mut ViewMut,
    ) -> Result<(), Error> {
        if pivots.is_empty() {
            return Ok(());
        }
        let ((top, inverses), width) = (self.of(&pivots), below.cols());
        let columns =
            |of: View, cols| Dense::gathered(kernel.field, of, 0..of.rows(), cols, kernel.cx);
        let mut a10 = columns(below.view(), pivots.clone())?;
        let a00 = columns(top, pivots.clone())?;
        solve_on_right(kernel, &mut a10.view_mut(), a00.view(), inverses)?;
        for row in 0..below.rows() {
            below.copy_entries((row, pivots.start), a10.view(), row, 0..pivots.len());
        }
        if pivots.end == width {
            return Ok(());
        }
        // The update starts at a whole word, so a01 gets zeros for the pivots' columns in that word.
        let lead = pivots.end % kernel.storage().alignment();
        let start = pivots.end - lead;
        let mut a01 = columns(top, start..width)?;
        let mut a01 = a01.view_mut();
        (0..a01.rows()).for_each(|row| a01.clear_start(row, lead));
        let mut a11 = below.part(.., start..);
        kernel.add_product(&mut a11, Sign::Minus, a10.view(), a01.view())
    }
}
