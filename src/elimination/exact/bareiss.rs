//! Elimination on integers, for a matrix with few rows.

use dashu_int::IBig;

use super::integers::{Integers, numerator};
use crate::context::Context;
use crate::error::Error;

/// Shorter entries are multiplied in less time than a thread takes to start.
const WORDS_WORTH_A_THREAD: usize = 32;

/// After each step every entry is a minor of the matrix, so each division is exact.
pub(super) fn determinant(integers: &Integers, cx: &Context) -> Result<IBig, Error> {
    let a = integers.held().expect("so few rows are held");
    // No minor passes Hadamard's bound, and a product of two is held beside each for a moment.
    let _minors =
        cx.charge(3 * (a.rows() * a.cols()) as u128 * integers.hadamard_bits() as u128 / 8)?;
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
            return Ok(IBig::ZERO);
        };
        swapped ^= at != col;
        let mut pivot_row = rest.swap_remove(at);
        let reduce = |row: Vec<IBig>| {
            let entry = |j: usize| {
                cx.check_cancelled()?;
                Ok((&row[j] * &pivot_row[col] - &pivot_row[j] * &row[col]) / &minor)
            };
            (0..col).map(entry).collect()
        };
        rest = match integers.mean_words() {
            ..WORDS_WORTH_A_THREAD => rest.into_iter().map(reduce).collect::<Result<_, _>>()?,
            _ => cx.try_in_parallel(rest, reduce)?,
        };
        minor = pivot_row.swap_remove(col);
    }
    Ok(if swapped { -minor } else { minor })
}
