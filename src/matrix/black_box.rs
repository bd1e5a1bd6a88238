//! What a black-box proof of a determinant commits to.

use super::factorization::is_odd;
use super::{Dense, Elements};
use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::field::{Arithmetic, Field, LaneSum};

/// Γ·Π, which takes A to a matrix B whose minimal polynomial is likely to be of full degree.
#[derive(Clone)]
pub(crate) struct Preconditioner {
    /// Row i of Π·A is this row of A.
    pub rows: Buffer<usize>,
    /// Of the lower bidiagonal Γ.
    pub diagonal: Elements,
    pub subdiagonal: Elements,
}

impl Preconditioner {
    pub fn times(&self, block: &Dense, cx: &Context) -> Result<Dense, Error> {
        let field = block.field();
        let (mut sum, mut above) = (LaneSum::new(field, block.cols()), field.zeros(block.cols()));
        Dense::from_rows(field, (block.rows(), block.cols()), cx, |row, lanes| {
            if let Some(before) = row.checked_sub(1) {
                sum.add(&self.subdiagonal[before], &above);
            }
            block.read_row(self.rows[row], &mut above);
            sum.add(&self.diagonal[row], &above);
            sum.drain_into(lanes);
        })
    }

    pub fn determinant(&self, field: &Field, cx: &Context) -> Result<Vec<u64>, Error> {
        let mut product = self.diagonal.product(field);
        if is_odd(&self.rows, cx)? {
            field.negate(&mut product);
        }
        Ok(product)
    }
}

/// The rational function uᵀ(x − B)⁻¹v, in lowest terms. Each list has n elements.
#[derive(Clone)]
pub(crate) struct Transfer {
    pub u: Elements,
    pub v: Elements,
    /// H without its leading 1.
    pub denominator: Elements,
    /// h.
    pub numerator: Elements,
    /// φ·H + ψ·h = 1.
    pub phi: Elements,
    pub psi: Elements,
}

impl Transfer {
    /// Whether λ·w − B·w = v, given B·w and the multiplier of λ.
    pub fn is_resolved_by(
        &self,
        w: &Dense,
        image: &Dense,
        by_lambda: &Dense,
        cx: &Context,
    ) -> Result<bool, Error> {
        let mut resolved = w.times(by_lambda, cx)?;
        resolved.subtract(image, cx)?;
        let mut v = Dense::zeros(w.field(), w.rows(), w.cols(), cx)?;
        (self.v.iter().enumerate()).for_each(|(row, element)| v.write(row, 0, element));
        Ok(resolved == v)
    }

    /// That of B, if H is its characteristic polynomial: (−1)^n·H(0).
    pub fn determinant(&self, field: &Field) -> Vec<u64> {
        let mut constant = self.denominator[0].to_vec();
        if self.denominator.len() % 2 == 1 {
            field.negate(&mut constant);
        }
        constant
    }
}
