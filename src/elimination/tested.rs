//! Dense elimination, with its factors tested against random vectors.

use std::ops::Range;

use super::dense::{self, Pluq};
use crate::error::Error;
use crate::field::{Field, Sampler};
use crate::matrix::Dense;
use crate::{limits, progress};

/// Wrong factors pass their test with a chance of at most 2 to the minus this.
const TEST_BITS: u32 = 32;

/// The random vectors that a test of factors needs.
pub(super) fn test_lanes(field: Field) -> usize {
    TEST_BITS.div_ceil(field.modulus().ilog2()) as usize
}

pub(super) fn eliminate(a: Dense) -> Result<Pluq, Error> {
    let (field, m, n) = (a.field(), a.rows(), a.cols());
    limits::memory(dense::workspace(field, m, n), || {
        format!("eliminating a {m} × {n} matrix")
    })?;
    let x = Dense::random(
        field,
        n,
        test_lanes(field),
        &mut Sampler::seeded(b"test of the factors"),
    );
    let image = a.times(&x);
    let (long, short) = (m.max(n) as f64, m.min(n) as f64);
    progress::begin(
        "eliminating",
        (short * short * (long / 2.0 - short / 6.0)) as u64,
    );
    let pluq = dense::eliminate(a);
    if maps(&pluq, &x, &image) {
        Ok(pluq)
    } else {
        Err(Error::Fault(
            "the factors do not multiply back to the matrix".into(),
        ))
    }
}

/// Whether the pivots are non-zero and P·L·U·Q·x is `image`.
fn maps(pluq: &Pluq, x: &Dense, image: &Dense) -> bool {
    let rank = pluq.rank;
    if (0..rank).any(|t| pluq.lu.get(t, t) == 0) {
        return false;
    }
    let mut middle = image.gather_rows(pluq.rows[..rank].iter().copied());
    pluq.solve_lower(&mut middle);
    let other_rows = part_times(&pluq.lu, rank..pluq.lu.rows(), 0..rank, &middle);
    let mut at_pivots = free_share(pluq, x);
    at_pivots.negate();
    at_pivots.add(&middle);
    pluq.solve_upper(&mut at_pivots);
    other_rows == image.gather_rows(pluq.rows[rank..].iter().copied())
        && at_pivots == x.gather_rows(pluq.cols[..rank].iter().copied())
}

/// What the columns with no pivot add to U·Q·v.
pub(super) fn free_share(pluq: &Pluq, v: &Dense) -> Dense {
    let free = v.gather_rows(pluq.cols[pluq.rank..].iter().copied());
    part_times(&pluq.lu, 0..pluq.rank, pluq.rank..pluq.lu.cols(), &free)
}

fn part_times(a: &Dense, rows: Range<usize>, cols: Range<usize>, right: &Dense) -> Dense {
    // A view of packed bits starts at a whole word, so zero vectors stand for the columns before.
    let lead = cols.start % 64;
    let mut padded = Dense::zeros(a.field(), lead, right.cols());
    padded.append(right);
    let mut product = Dense::zeros(a.field(), rows.len(), right.cols());
    product.add_view_product(
        a.view().part(rows, cols.start - lead..cols.end).into(),
        padded.view(),
    );
    product
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{edge_fields, planted};

    #[test]
    fn a_fault_anywhere_in_the_factors_fails_their_test() {
        let mut sampler = Sampler::seeded(b"faults");
        for field in edge_fields() {
            let (a, _) = planted(field, (6, 5), 3, &mut sampler);
            let x = Dense::random(field, 5, 32, &mut sampler);
            let (image, pluq) = (a.times(&x), dense::eliminate(a));
            assert!(maps(&pluq, &x, &image));
            for (row, col) in (0..6).flat_map(|row| (0..5).map(move |col| (row, col))) {
                let mut faulty = pluq.clone();
                faulty.lu.set(row, col, field.add(pluq.lu.get(row, col), 1));
                let unused = row >= 3 && col >= 3;
                assert_eq!(
                    maps(&faulty, &x, &image),
                    unused,
                    "({row}, {col}) of {pluq:?}"
                );
            }
        }
    }
}
