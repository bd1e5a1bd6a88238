//! The context and the matrices that tests share.

use std::sync::LazyLock;

use crate::claim::Axis;
use crate::context::Context;
pub use crate::field::testing::*;
use crate::field::{Arithmetic, Field, Number, Sampler};
use crate::matrix::{Dense, Revealing, Sparse};
use crate::protocol::{Shape, generic, ldup, profile, profile_matrix, rank};
use crate::transcript::{ProverChannel, Space};

/// One for all tests that neither limit nor cancel it, so that its threads start once.
pub fn cx() -> &'static Context {
    static SHARED: LazyLock<Context> = LazyLock::new(Context::new);
    &SHARED
}

/// A uniform order of `0..len`.
pub fn permutation(len: usize, sampler: &mut Sampler) -> Vec<usize> {
    let mut order: Vec<usize> = (0..len).collect();
    sampler.shuffle(&mut order);
    order
}

pub fn non_zero(field: &Field, sampler: &mut Sampler) -> Vec<u64> {
    let mut element = field.zeros(1);
    sampler.fill_non_zero(field, &mut element);
    element
}

pub fn plus(field: &Field, a: &[u64], b: &[u64]) -> Vec<u64> {
    let mut sum = a.to_vec();
    field.add_assign(&mut sum, b);
    sum
}

pub fn times(field: &Field, a: &[u64], factor: &[u64]) -> Vec<u64> {
    let mut product = a.to_vec();
    field.scale(&mut product, factor);
    product
}

pub fn negated(field: &Field, a: &[u64]) -> Vec<u64> {
    let mut negative = a.to_vec();
    field.negate(&mut negative);
    negative
}

/// Calls `entry` row by row, and writes one entry at a time.
pub fn matrix_of(
    field: &Field,
    (rows, cols): (usize, usize),
    mut entry: impl FnMut(usize, usize) -> Vec<u64>,
) -> Dense {
    let mut matrix = Dense::zeros(field, rows, cols, cx()).unwrap();
    for row in 0..rows {
        (0..cols).for_each(|col| matrix.write(row, col, &entry(row, col)));
    }
    matrix
}

pub fn uniform(field: &Field, shape: (usize, usize), sampler: &mut Sampler) -> Dense {
    Dense::random(field, shape, sampler, cx()).unwrap()
}

/// Uniform non-zero entries where `pattern` says so.
pub fn patterned(
    field: &Field,
    shape: (usize, usize),
    sampler: &mut Sampler,
    mut pattern: impl FnMut(usize, usize, &mut Sampler) -> bool,
) -> Dense {
    matrix_of(field, shape, |row, col| {
        let (is_kept, element) = (pattern(row, col, sampler), non_zero(field, sampler));
        if is_kept { element } else { field.zeros(1) }
    })
}

/// Each row as a vector, read one entry at a time.
pub fn row_vectors(matrix: &Dense) -> Vec<Vec<u64>> {
    let vector = |row| (0..matrix.cols()).flat_map(move |col| matrix.element(row, col));
    (0..matrix.rows())
        .map(|row| vector(row).collect())
        .collect()
}

pub fn to_sparse(matrix: &Dense) -> Sparse {
    Sparse::from_dense(matrix, cx()).unwrap()
}

pub fn transposed(matrix: &Dense) -> Dense {
    matrix.transposed(cx()).unwrap()
}

/// A matrix L·R·U with L and U invertible triangular, and the ones of R by increasing row:
/// that is its rank profile matrix.
pub fn planted(
    field: &Field,
    (rows, cols): (usize, usize),
    rank: usize,
    sampler: &mut Sampler,
) -> (Dense, Vec<(usize, usize)>) {
    let (row_order, col_order) = (permutation(rows, sampler), permutation(cols, sampler));
    let mut ones: Vec<_> = row_order.into_iter().zip(col_order).take(rank).collect();
    ones.sort_unstable();
    let mut echelon = |len, start: fn(&(usize, usize)) -> usize| {
        let fill = |t: usize, vector: &mut [u64]| {
            sampler.fill(field, vector);
            let (zeros, rest) = vector.split_at_mut(start(&ones[t]) * field.limbs());
            zeros.fill(0);
            sampler.fill_non_zero(field, &mut rest[..field.limbs()]);
        };
        Dense::from_rows(field, (rank, len), cx(), fill).unwrap()
    };
    let (lower, upper) = (echelon(rows, |one| one.0), echelon(cols, |one| one.1));
    (lower.transposed_times(&upper, cx()).unwrap(), ones)
}

pub fn entries(matrix: &Dense) -> Vec<Vec<Number>> {
    let row = |row| {
        (0..matrix.cols())
            .map(|col| matrix.number(row, col))
            .collect()
    };
    (0..matrix.rows()).map(row).collect()
}

/// The messages of every claim that the factors serve.
pub fn messages(factors: &dyn Revealing, field: &Field, shape: Shape) -> Vec<u8> {
    let (channel, pivots) = (
        &mut ProverChannel::open(cx().buffer(), cx()),
        factors.pivots(),
    );
    let space = &Space::of(field.clone());
    profile::prove(channel, space, shape, Axis::Rows, factors).unwrap();
    profile::prove(channel, space, shape, Axis::Columns, factors).unwrap();
    profile_matrix::prove(channel, space, shape, factors).unwrap();
    rank::prove_at_least(channel, space, shape, pivots.rank() / 2, factors).unwrap();
    if pivots.first_vanishing_minor(pivots.rank()).is_none() {
        generic::prove(channel, space, shape, factors).unwrap();
    } else {
        rank::prove(channel, space, shape, factors).unwrap();
    }
    if shape == (pivots.rank(), pivots.rank()) {
        ldup::prove(channel, space, factors).unwrap();
    }
    channel.clone().finish().unwrap().into_vec()
}
