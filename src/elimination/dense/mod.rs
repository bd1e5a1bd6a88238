//! Dense elimination that reveals the rank profile matrix.

pub(crate) mod schoolbook;

use crate::matrix::Dense;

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

pub(crate) fn eliminate(a: Dense) -> Pluq {
    schoolbook::eliminate(&a)
}

impl Pluq {
    /// b ← L′⁻¹·b, where L′ is the leading block of L with as many rows as b.
    pub fn solve_lower(&self, b: &mut Dense) {
        self.substitute(b, false, false);
    }

    /// b ← U′⁻¹·b, where U′ is the leading block of U with as many rows as b.
    pub fn solve_upper(&self, b: &mut Dense) {
        self.substitute(b, true, false);
    }

    /// b ← L′⁻ᵀ·b.
    pub fn solve_lower_transposed(&self, b: &mut Dense) {
        self.substitute(b, false, true);
    }

    /// b ← U′⁻ᵀ·b.
    pub fn solve_upper_transposed(&self, b: &mut Dense) {
        self.substitute(b, true, true);
    }

    fn substitute(&self, b: &mut Dense, upper: bool, transposed: bool) {
        let (field, size) = (b.field(), b.rows());
        let entry = |t, s| {
            if transposed {
                self.lu.get(s, t)
            } else {
                self.lu.get(t, s)
            }
        };
        let order = |step| {
            if upper == transposed {
                step
            } else {
                size - 1 - step
            }
        };
        for step in 0..size {
            let t = order(step);
            let scale = if upper { field.inv(entry(t, t)) } else { 1 };
            for lane in 0..b.cols() {
                let rest = (0..step).map(order).fold(b.get(t, lane), |rest, s| {
                    field.sub(rest, field.mul(entry(t, s), b.get(s, lane)))
                });
                b.set(t, lane, field.mul(rest, scale));
            }
        }
    }
}
