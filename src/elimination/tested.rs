//! Dense elimination, with its factors tested against random vectors.

use std::ops::Range;

use super::dense::{self, Factor, Pluq};
use crate::context::Context;
use crate::error::Error;
use crate::field::{Field, Sampler};
use crate::kernel::Sign;
use crate::matrix::Dense;

/// Wrong factors pass their test with a chance of at most 2 to the minus this.
const TEST_BITS: u32 = 32;

/// The random vectors that a test of factors needs.
pub(super) fn test_lanes(field: &Field) -> usize {
    let whole_bits = dashu_int::ops::BitTest::bit_len(&field.order()) as u32 - 1;
    TEST_BITS.div_ceil(whole_bits) as usize
}

/// The vectors that the factors of a matrix with so many columns are tested on.
pub(crate) fn probes(field: &Field, cols: usize, cx: &Context) -> Result<Dense, Error> {
    let mut sampler = Sampler::seeded(b"test of the factors");
    Dense::random(field, (cols, test_lanes(field)), &mut sampler, cx)
}

pub(super) fn eliminate(a: Dense, cx: &Context) -> Result<Pluq, Error> {
    let x = probes(a.field(), a.cols(), cx)?;
    let image = a.times(&x, cx)?;
    let pluq = dense::eliminate(a, "eliminating", cx)?;
    require_maps(&pluq, &x, &image, cx).map(|_| pluq)
}

/// U·Q·x, if the pivots are non-zero and P·L·U·Q·x is `image`.
pub(super) fn require_maps(
    pluq: &Pluq,
    x: &Dense,
    image: &Dense,
    cx: &Context,
) -> Result<Dense, Error> {
    let fault = || Error::Fault("the factors do not multiply back to the matrix".into());
    let rank = pluq.rank;
    if (0..rank).any(|t| pluq.lu.view().is_zero_at(t, t)) {
        return Err(fault());
    }
    let mut middle = image.gather_rows(pluq.rows[..rank].iter().copied(), cx)?;
    pluq.solve(Factor::Lower, &mut middle, cx)?;
    let other_rows = part_times(&pluq.lu, rank..pluq.lu.rows(), 0..rank, &middle, cx)?;
    let mut at_pivots = middle.copy(cx)?;
    at_pivots.subtract(&free_share(pluq, x, cx)?, cx)?;
    pluq.solve(Factor::Upper, &mut at_pivots, cx)?;
    let maps = image.has_rows(&pluq.rows[rank..], &other_rows)
        && x.has_rows(&pluq.cols[..rank], &at_pivots);
    maps.then_some(middle).ok_or_else(fault)
}

/// What the columns with no pivot add to U·Q·v.
pub(super) fn free_share(pluq: &Pluq, v: &Dense, cx: &Context) -> Result<Dense, Error> {
    let free = v.gather_rows(pluq.cols[pluq.rank..].iter().copied(), cx)?;
    part_times(&pluq.lu, 0..pluq.rank, pluq.rank..pluq.lu.cols(), &free, cx)
}

fn part_times(
    a: &Dense,
    rows: Range<usize>,
    cols: Range<usize>,
    right: &Dense,
    cx: &Context,
) -> Result<Dense, Error> {
    // A packed view starts at a whole word, so zero vectors stand for the columns before.
    let lead = cols.start % a.view().storage().alignment();
    let mut padded = Dense::zeros(a.field(), lead, right.cols(), cx)?;
    padded.append(right)?;
    let mut product = Dense::zeros(a.field(), rows.len(), right.cols(), cx)?;
    let left = a.view().part(rows, cols.start - lead..cols.end);
    product.add_product(Sign::Plus, left, padded.view(), cx)?;
    Ok(product)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{all_fields, cx, planted, plus, uniform};

    #[test]
    fn a_fault_anywhere_in_the_factors_fails_their_test() {
        let mut sampler = Sampler::seeded(b"faults");
        for field in all_fields() {
            let (a, _) = planted(&field, (6, 5), 3, &mut sampler);
            let x = uniform(&field, (5, 32), &mut sampler);
            let image = a.times(&x, cx()).unwrap();
            let pluq = dense::eliminate(a, "eliminating", cx()).unwrap();
            require_maps(&pluq, &x, &image, cx()).unwrap();
            for (row, col) in (0..6).flat_map(|row| (0..5).map(move |col| (row, col))) {
                let mut faulty = pluq.clone();
                let entry = plus(&field, &pluq.lu.element(row, col), field.one());
                faulty.lu.write(row, col, &entry);
                let unused = row >= 3 && col >= 3;
                assert_eq!(
                    require_maps(&faulty, &x, &image, cx()).is_ok(),
                    unused,
                    "({row}, {col}) of {pluq:?}"
                );
            }
        }
    }
}
