//! Dense elimination that reveals the rank profile matrix.

mod halving;
mod panel;
#[cfg(test)]
pub(crate) mod schoolbook;
mod shuffle;
#[cfg(test)]
mod tests;
mod triangular;
mod update;
mod window;

use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::kernel::{Kernel, Left};
use crate::matrix::Dense;
pub(super) use shuffle::Shuffle;
use triangular::TriangularSystem;
pub(super) use update::PivotRows;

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
    pub rows: Buffer<usize>,
    pub cols: Buffer<usize>,
    pub rank: usize,
}

/// Eliminates in place, as a phase of the context's progress that is measured in multiply-adds.
pub(crate) fn eliminate(a: Dense, phase: &'static str, cx: &Context) -> Result<Pluq, Error> {
    let (long, short) = (a.rows().max(a.cols()) as f64, a.rows().min(a.cols()) as f64);
    cx.begin(phase, (short * short * (long / 2.0 - short / 6.0)) as u64);
    let field = a.field().clone();
    let mut kernel = Kernel::new(&field, cx);
    kernel.reports = true;
    halving::eliminate(kernel, a)
}

/// As [`eliminate`], for a part of a phase that is measured in multiply-adds.
pub(super) fn eliminate_with(kernel: Kernel, a: Dense) -> Result<Pluq, Error> {
    halving::eliminate(kernel, a)
}

/// As [`eliminate`], for a small part of a phase that is measured otherwise.
pub(crate) fn eliminate_unreported(a: Dense, cx: &Context) -> Result<Pluq, Error> {
    let field = a.field().clone();
    halving::eliminate(Kernel::new(&field, cx), a)
}

/// One of the two triangular factors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Factor {
    Lower,
    Upper,
    LowerTransposed,
    UpperTransposed,
}

impl Pluq {
    /// The factors that the square `lu` holds, of full rank and with no exchange of rows or columns.
    pub fn in_order(lu: Dense, cx: &Context) -> Result<Self, Error> {
        let rank = lu.rows();
        Ok(Self {
            lu,
            rows: cx.collect(0..rank)?,
            cols: cx.collect(0..rank)?,
            rank,
        })
    }

    /// b ← F⁻¹·b, where F is the leading block of `factor` with as many rows as b.
    pub fn solve(&self, factor: Factor, b: &mut Dense, cx: &Context) -> Result<(), Error> {
        self.solve_with(Kernel::new(self.lu.field(), cx), factor, b)
    }

    /// b ← M⁻¹·b, where M is the leading block of L·U with as many rows as b.
    pub fn solve_minor(&self, b: &mut Dense, cx: &Context) -> Result<(), Error> {
        self.solve(Factor::Lower, b, cx)?;
        self.solve(Factor::Upper, b, cx)
    }

    /// b ← M⁻ᵀ·b.
    pub fn solve_minor_transposed(&self, b: &mut Dense, cx: &Context) -> Result<(), Error> {
        self.solve(Factor::UpperTransposed, b, cx)?;
        self.solve(Factor::LowerTransposed, b, cx)
    }

    fn solve_with(&self, kernel: Kernel, factor: Factor, b: &mut Dense) -> Result<(), Error> {
        use Factor::*;
        let (view, cx) = (self.lu.view().part(..b.rows(), ..b.rows()), kernel.cx);
        let inverses = match factor {
            Lower | LowerTransposed => None,
            Upper | UpperTransposed => {
                Some(self.lu.diagonal(b.rows(), cx)?.inverses(kernel.field, cx)?)
            }
        };
        let transposed = matches!(factor, LowerTransposed | UpperTransposed);
        let system = TriangularSystem {
            entries: Left { view, transposed },
            lower: matches!(factor, Lower | UpperTransposed),
            inverses: inverses.as_ref().map(|inverses| inverses.vector()),
        };
        system.solve(kernel, &mut b.view_mut())
    }
}
