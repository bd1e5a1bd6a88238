//! Fields and matrices that tests share.

use dashu_ratio::RBig;

use crate::field::{Field, Number, Sampler};
use crate::matrix::Dense;

const EDGE_PRIMES: [u64; 8] = [
    2,
    3,
    251,
    65_521,
    131_071,
    (1 << 31) - 1,
    (1 << 61) - 1,
    u64::MAX - 58,
];

pub fn field(p: u64) -> Field {
    Field::new(p).expect("a prime")
}

pub fn edge_fields() -> impl Iterator<Item = Field> {
    EDGE_PRIMES.into_iter().map(field)
}

pub fn fraction(numerator: i64, denominator: u64) -> Number {
    Number::from_ratio(RBig::from_parts(numerator.into(), denominator.into()))
}

/// A matrix L·R·U with L and U invertible triangular, and the ones of R by increasing row:
/// that is its rank profile matrix.
pub fn planted(
    field: Field,
    (rows, cols): (usize, usize),
    rank: usize,
    sampler: &mut Sampler,
) -> (Dense, Vec<(usize, usize)>) {
    let (row_order, col_order) = (sampler.permutation(rows), sampler.permutation(cols));
    let mut ones: Vec<_> = row_order.into_iter().zip(col_order).take(rank).collect();
    ones.sort_unstable();
    let mut echelon = |len, start: fn(&(usize, usize)) -> usize| {
        Dense::from_rows(field, rank, len, |t, entries| {
            sampler.fill(field, entries);
            entries[..start(&ones[t])].fill(0);
            entries[start(&ones[t])] = sampler.non_zero(field);
        })
    };
    let (lower, upper) = (echelon(rows, |one| one.0), echelon(cols, |one| one.1));
    (lower.transposed_times(&upper), ones)
}

pub fn entries(matrix: &Dense) -> Vec<Vec<u64>> {
    let row = |row| (0..matrix.cols()).map(|col| matrix.get(row, col)).collect();
    (0..matrix.rows()).map(row).collect()
}
