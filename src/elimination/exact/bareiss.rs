//! Elimination on integers, for a matrix with few rows.

use dashu_int::IBig;
use rayon::prelude::*;

use super::integers::numerator;
use crate::field::Number;
use crate::matrix::Sparse;

/// After each step every entry is a minor of the matrix, so each division is exact.
pub(super) fn determinant(a: &Sparse<Number>) -> IBig {
    let entry = |row, col| {
        a.get(row, col)
            .map_or(IBig::ZERO, |x| numerator(x).into_owned())
    };
    let mut rest: Vec<Vec<IBig>> = (0..a.rows())
        .map(|row| (0..a.cols()).map(|col| entry(row, col)).collect())
        .collect();
    let (mut minor, mut swapped) = (IBig::ONE, false);
    for col in (0..a.cols()).rev() {
        let Some(at) = rest.iter().rposition(|row| !row[col].is_zero()) else {
            return IBig::ZERO;
        };
        swapped ^= at != col;
        let mut pivot_row = rest.swap_remove(at);
        rest.par_iter_mut().for_each(|row| {
            *row = (0..col)
                .map(|j| (&row[j] * &pivot_row[col] - &pivot_row[j] * &row[col]) / &minor)
                .collect();
        });
        minor = pivot_row.swap_remove(col);
    }
    if swapped { -minor } else { minor }
}
