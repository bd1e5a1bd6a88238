//! Minimal approximant bases, by halving the order (Giorgi, Jeannerod and Villard, 2003).

use crate::context::Context;
use crate::elimination::dense::{self, Factor};
use crate::error::Error;
use crate::kernel::{Left, Sign};
use crate::matrix::{Dense, Polynomials};

/// Orders are taken one at a time once no more than so many are left, or so many entries of a row.
const STEPPED_ORDER: usize = if cfg!(test) { 6 } else { 24 };
const STEPPED_ENTRIES: usize = if cfg!(test) { 16 } else { 384 };

/// The linear recurrences of a sequence of s × s matrices, which are the coefficients of S(z).
///
/// They are 2s rows [f | g] with f·S + g = 0 up to the sequence's length, where f has at most the
/// row's degree and g has less. Every such row is a combination of those of no greater degree.
pub(super) struct Recurrences {
    pub basis: Polynomials,
    pub degrees: Vec<usize>,
}

impl Recurrences {
    /// Reports a step of progress for each term.
    pub fn of(sequence: &Polynomials, cx: &Context) -> Result<Self, Error> {
        let (field, width) = (sequence.field(), sequence.shape().1);
        let mut series = sequence.wide().copy(cx)?;
        series.resize(2 * width)?;
        (0..width).for_each(|row| series.write(width + row, row, field.one()));
        let mut degrees = [vec![0; width], vec![1; width]].concat();
        let basis = by_halves(&Polynomials::new(series, width), &mut degrees, cx)?;
        Ok(Self { basis, degrees })
    }

    /// The rows, by increasing degree.
    pub fn ascending(&self) -> Vec<usize> {
        ascending(&self.degrees)
    }
}

fn ascending(degrees: &[usize]) -> Vec<usize> {
    let mut rows = Vec::from_iter(0..degrees.len());
    rows.sort_by_key(|&row| degrees[row]);
    rows
}

/// The basis whose product with `series` vanishes as far as that is known. It raises `degrees`.
fn by_halves(
    series: &Polynomials,
    degrees: &mut [usize],
    cx: &Context,
) -> Result<Polynomials, Error> {
    let (order, half) = (series.len(), series.len() / 2);
    if order <= STEPPED_ORDER || order * series.shape().1 <= STEPPED_ENTRIES {
        return by_steps(series, degrees, cx);
    }
    let first = by_halves(&series.window(0..half, cx)?, degrees, cx)?;
    let start = half.saturating_sub(first.len() - 1);
    let left = (first.times(&series.window(start..order, cx)?, cx)?)
        .window(half - start..order - start, cx)?;
    let second = by_halves(&left, degrees, cx)?;
    second.times(&first, cx)?.trimmed(cx)
}

/// Each step clears one coefficient: from the rows where rows of no greater degree can, and from
/// the others by a factor of z.
fn by_steps(
    series: &Polynomials,
    degrees: &mut [usize],
    cx: &Context,
) -> Result<Polynomials, Error> {
    let (field, (rows, cols), order) = (series.field(), series.shape(), series.len());
    // Each coefficient is that of the basis, and beside it that of its product with the series.
    let (stride, mut both) = (
        rows + cols,
        Dense::zeros(field, rows, (order + 1) * (rows + cols), cx)?,
    );
    for row in 0..rows {
        both.write(row, row, field.one());
        for t in 0..order {
            let place = (row, t * stride + rows);
            (both.view_mut()).copy_entries(
                place,
                series.wide().view(),
                row,
                t * cols..(t + 1) * cols,
            );
        }
    }
    for t in 0..order {
        let sorted = ascending(degrees);
        let coefficient = both.gather(
            sorted.iter().copied(),
            t * stride + rows..(t + 1) * stride,
            cx,
        )?;
        let pluq = dense::eliminate_unreported(coefficient, cx)?;
        let (pivots, others) = pluq.rows.split_at(pluq.rank);
        let [pivots, others] = [pivots, others].map(|places| places.iter().map(|&at| sorted[at]));
        let mut multipliers = pluq
            .lu
            .gather(pluq.rank..rows, 0..pluq.rank, cx)?
            .transposed(cx)?;
        pluq.solve(Factor::LowerTransposed, &mut multipliers, cx)?;
        let (kept, mut cleared) = (
            both.gather_rows(pivots.clone(), cx)?,
            both.gather_rows(others.clone(), cx)?,
        );
        cleared.add_product(
            Sign::Minus,
            Left::transpose_of(multipliers.view()),
            kept.view(),
            cx,
        )?;
        both.scatter_rows(others, &cleared);
        for (at, row) in pivots.enumerate() {
            both.view_mut().clear_start(row, stride);
            (both.view_mut()).copy_entries((row, stride), kept.view(), at, 0..order * stride);
            degrees[row] += 1;
        }
    }
    cx.advance(order as u64);
    let basis = (&Vec::from_iter(0..rows)[..], 0..rows);
    (Polynomials::new(both, stride).rearranged(basis, order + 1, |_, t| Some(t), cx)?).trimmed(cx)
}
