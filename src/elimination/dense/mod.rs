//! Dense elimination that reveals the rank profile matrix.

mod halving;
#[cfg(test)]
pub(crate) mod schoolbook;
mod shuffle;
mod slab;
#[cfg(test)]
mod tests;
mod triangle;

use crate::field::Field;
use crate::kernel::{Kernel, Left, Storage};
use crate::matrix::Dense;
use triangle::Triangle;

/// A = P·L·U·Q, in the memory that held A.
///
/// Row s of `lu` is row `rows[s]` of A, and column s is column `cols[s]`. Its first `rank` columns
/// hold L below the diagonal, whose ones are left out; its first `rank` rows hold U on and above
/// the diagonal; the rest is zero.
///
/// The pivots are the ones of the rank profile matrix by increasing row, and the other rows and
/// columns follow them in increasing order. So the result is a function of A alone. Column t of P·L
/// is zero above `rows[t]`, and row t of U·Q is zero left of `cols[t]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pluq {
    pub lu: Dense,
    pub rows: Vec<usize>,
    pub cols: Vec<usize>,
    pub rank: usize,
}

/// Eliminates in place, and tells [`crate::progress`] of its multiply-adds.
pub(crate) fn eliminate(a: Dense) -> Pluq {
    let mut kernel = Kernel::new(a.field());
    kernel.reports = true;
    halving::eliminate(kernel, a)
}

/// The most bytes that [`eliminate`] takes besides the matrix.
pub(crate) fn workspace(field: Field, rows: usize, cols: usize) -> u128 {
    // The largest product updates about half of the rows by the pivots of the others.
    let pivots = (rows - rows / 2 + rows / 16).min(cols);
    let right = pivots.min(cols / 2);
    let operands =
        Dense::bytes(field, rows / 2 + rows / 16, cols) + Dense::bytes(field, right, cols - right);
    let product = Kernel::new(field).product_workspace(operands, pivots);
    // Over F₂, both factors are copied so that they start on a word.
    let copies = match Storage::of(field) {
        Storage::Bits => Dense::bytes(field, rows, pivots) + Dense::bytes(field, pivots, cols),
        _ => 0,
    };
    let indices = 8 * 3 * (rows + cols) as u128;
    let shuffles = rayon::current_num_threads() as u128 * shuffle::workspace(field, cols);
    product + copies + indices + shuffles
}

impl Pluq {
    /// b ← L′⁻¹·b, where L′ is the leading block of L with as many rows as b.
    pub fn solve_lower(&self, b: &mut Dense) {
        self.solve(Kernel::new(b.field()), b, false, false);
    }

    /// b ← U′⁻¹·b, where U′ is the leading block of U with as many rows as b.
    pub fn solve_upper(&self, b: &mut Dense) {
        self.solve(Kernel::new(b.field()), b, true, false);
    }

    /// b ← L′⁻ᵀ·b.
    pub fn solve_lower_transposed(&self, b: &mut Dense) {
        self.solve(Kernel::new(b.field()), b, false, true);
    }

    /// b ← U′⁻ᵀ·b.
    pub fn solve_upper_transposed(&self, b: &mut Dense) {
        self.solve(Kernel::new(b.field()), b, true, true);
    }

    fn solve(&self, kernel: Kernel, b: &mut Dense, upper: bool, transposed: bool) {
        let view = self.lu.view().part(..b.rows(), ..b.rows());
        let inverses = upper.then(|| {
            let diagonal: Vec<u64> = (0..b.rows()).map(|t| view.get(t, t)).collect();
            kernel.field.inv_all(&diagonal)
        });
        let triangle = Triangle {
            entries: Left { view, transposed },
            lower: upper == transposed,
            inverses: inverses.as_deref(),
        };
        triangle.solve(kernel, &mut b.view_mut());
    }
}
