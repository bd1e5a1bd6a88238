//! Factors that lie in stripes, and substitution in them, a band of rows at a time.

use std::ops::Range;
use std::sync::Arc;

use super::ledger::{Ledger, Stripe};
use super::shelf::{Half, Shelf};
use crate::context::{Buffer, Context, Team};
use crate::elimination::dense::{Factor, Pluq};
use crate::error::Error;
use crate::field::Field;
use crate::kernel::{Left, Sign};
use crate::matrix::Dense;

/// Terms that are added singly grow with a band, and exchanges and passes over the vectors fall.
const MOST_BAND: usize = 256;

/// Every process of its team must make the same calls on it.
pub(crate) struct Striped {
    pub(super) shelf: Shelf,
    pub(super) ledger: Ledger,
    pub(super) bands: Buffer<Band>,
    team: Arc<Team>,
}

/// Consecutive rows of one stripe.
#[derive(Clone)]
pub(super) struct Band {
    pub stripe: Stripe,
    pub rows: Range<usize>,
    pub pivots: Range<usize>,
}

impl Striped {
    pub(super) fn new(
        shelf: Shelf,
        ledger: Ledger,
        height: usize,
        cx: &Context,
    ) -> Result<Self, Error> {
        let (mut bands, height) = (cx.buffer(), height.min(MOST_BAND));
        let pivots_above = |row| ledger.pivots.rows.partition_point(|&other| other < row);
        for stripe in &ledger.stripes {
            for start in stripe.rows.clone().step_by(height) {
                let end = stripe.rows.end.min(start + height);
                bands.push(Band {
                    stripe: stripe.clone(),
                    rows: start..end,
                    pivots: pivots_above(start)..pivots_above(end),
                })?;
            }
        }
        Ok(Self {
            shelf,
            ledger,
            bands,
            team: cx.site().expect("stripes are at a site").team.clone(),
        })
    }

    pub(super) fn field(&self) -> &Field {
        &self.shelf.field
    }

    pub(super) fn is_owner(&self, stripe: &Stripe) -> bool {
        stripe.owner == self.team.process()
    }

    /// Matrices of these shapes, which the owner of `stripe` computes for all.
    pub(super) fn at_owner<const N: usize>(
        &self,
        owner: usize,
        shapes: [(usize, usize); N],
        cx: &Context,
        compute: impl FnOnce() -> Result<[Dense; N], Error>,
    ) -> Result<[Dense; N], Error> {
        let mut results = match owner == self.team.process() {
            true => compute()?,
            false => {
                let zeros = shapes.map(|(rows, cols)| Dense::zeros(self.field(), rows, cols, cx));
                let zeros: Vec<_> = zeros.into_iter().collect::<Result<_, _>>()?;
                zeros.try_into().expect("one for each shape")
            }
        };
        for (result, shape) in results.iter_mut().zip(shapes) {
            assert_eq!((result.rows(), result.cols()), shape);
            self.team.broadcast(owner, result.words_mut())?;
        }
        Ok(results)
    }

    /// Some `rows` of a band in L, as far as its last pivot, without the ones on the diagonal.
    pub(super) fn lower_rows(
        &self,
        band: &Band,
        rows: impl ExactSizeIterator<Item = usize>,
        cx: &Context,
    ) -> Result<Dense, Error> {
        let (stripe, first) = (&band.stripe, band.stripe.pivots.start);
        let mut lower = Dense::zeros(self.field(), rows.len(), band.pivots.end, cx)?;
        let (mut reader, mut out) = (self.shelf.open(&stripe.rows, first, cx)?, lower.view_mut());
        for (line, row) in rows.enumerate() {
            let within = row - stripe.rows.start;
            out.copy_entries((line, 0), reader.row(Half::Left, within)?, 0, 0..first);
            let found = self.ledger.pivots.rows[stripe.pivots.clone()].binary_search(&row);
            let (Ok(above) | Err(above)) = found;
            let place = found.unwrap_or_else(|above| stripe.pivots.len() + within - above);
            out.copy_entries((line, first), reader.row(Half::Right, place)?, 0, 0..above);
        }
        Ok(lower)
    }

    fn pivots_lower(&self, band: &Band, cx: &Context) -> Result<Dense, Error> {
        let rows = &self.ledger.pivots.rows[band.pivots.clone()];
        self.lower_rows(band, rows.iter().copied(), cx)
    }

    /// The rows of U of a band from its first pivot on, and the column of A at each place.
    pub(super) fn upper_rows(
        &self,
        band: &Band,
        cx: &Context,
    ) -> Result<(Dense, Buffer<usize>), Error> {
        let rows = self
            .shelf
            .upper_rows(&band.stripe, band.pivots.clone(), 0, cx)?;
        let order = self
            .ledger
            .order(band.pivots.start, band.stripe.pivots.end, cx)?;
        Ok((rows, order))
    }

    /// The bands that have some of the first `count` pivots, cut to those.
    pub(super) fn bands_of(&self, count: usize) -> impl DoubleEndedIterator<Item = Band> {
        let cut = move |band: &Band| Band {
            pivots: band.pivots.start..band.pivots.end.min(count),
            ..band.clone()
        };
        self.bands
            .iter()
            .map(cut)
            .filter(|band| !band.pivots.is_empty())
    }

    /// L⁻¹·b, for the leading block of L with as many rows as b.
    pub(super) fn solve_lower(&self, b: &Dense, cx: &Context) -> Result<Dense, Error> {
        let mut y = Dense::zeros(self.field(), b.rows(), b.cols(), cx)?;
        for band in self.bands_of(b.rows()) {
            let shape = (band.pivots.len(), b.cols());
            let [part] = self.at_owner(band.stripe.owner, [shape], cx, || {
                let lower = self.pivots_lower(&band, cx)?;
                let mut part = b.gather_rows(band.pivots.clone(), cx)?;
                let known = y.view().part(..band.pivots.end, ..);
                part.add_product(Sign::Minus, lower.view(), known, cx)?;
                Ok([solved(&lower, band.pivots.start, Factor::Lower, part, cx)?])
            })?;
            y.scatter_rows(band.pivots, &part);
        }
        Ok(y)
    }

    /// Sets `v` at the columns of the first pivots, where it is zero, so that U·v starts with `y`.
    pub(super) fn solve_upper(&self, y: &Dense, v: &mut Dense, cx: &Context) -> Result<(), Error> {
        for band in self.bands_of(y.rows()).rev() {
            let shape = (band.pivots.len(), y.cols());
            let [part] = self.at_owner(band.stripe.owner, [shape], cx, || {
                let (upper, order) = self.upper_rows(&band, cx)?;
                let mut part = y.gather_rows(band.pivots.clone(), cx)?;
                let known = v.gather_rows(order.into_iter(), cx)?;
                part.add_product(Sign::Minus, upper.view(), known.view(), cx)?;
                Ok([solved(&upper, 0, Factor::Upper, part, cx)?])
            })?;
            v.scatter_rows(self.ledger.pivots.cols[band.pivots].iter().copied(), &part);
        }
        Ok(())
    }

    /// U⁻ᵀ·b, for the block of U on the pivots' columns.
    pub(super) fn solve_upper_transposed(
        &self,
        mut b: Dense,
        cx: &Context,
    ) -> Result<Dense, Error> {
        let (rank, lanes, cols) = (b.rows(), b.cols(), &self.ledger.pivots.cols);
        for band in self.bands_of(rank) {
            let Range { start, end } = band.pivots;
            let [rest] = self.at_owner(band.stripe.owner, [(rank - start, lanes)], cx, || {
                let (upper, order) = self.upper_rows(&band, cx)?;
                let part = b.gather_rows(start..end, cx)?;
                let part = solved(&upper, 0, Factor::UpperTransposed, part, cx)?;
                let shares = upper.transposed_times(&part, cx)?;
                let shares = shares.spread(&order, self.shelf.shape.1, cx)?;
                let mut rest = b.gather_rows(start..rank, cx)?;
                rest.subtract(&shares.gather_rows(cols[start..].iter().copied(), cx)?, cx)?;
                rest.scatter_rows(0..part.rows(), &part);
                Ok([rest])
            })?;
            b.scatter_rows(start..rank, &rest);
        }
        Ok(b)
    }

    /// L⁻ᵀ·b, for the block of L on the pivots' rows.
    pub(super) fn solve_lower_transposed(
        &self,
        mut b: Dense,
        cx: &Context,
    ) -> Result<Dense, Error> {
        for band in self.bands_of(b.rows()).rev() {
            let Range { start, end } = band.pivots;
            let [rest] = self.at_owner(band.stripe.owner, [(end, b.cols())], cx, || {
                let lower = self.pivots_lower(&band, cx)?;
                let part = b.gather_rows(start..end, cx)?;
                let part = solved(&lower, start, Factor::LowerTransposed, part, cx)?;
                let mut rest = b.gather_rows(0..end, cx)?;
                rest.add_product(
                    Sign::Minus,
                    Left::transpose_of(lower.view()),
                    part.view(),
                    cx,
                )?;
                Ok([rest])
            })?;
            b.scatter_rows(0..end, &rest);
        }
        Ok(b)
    }
}

/// F⁻¹·b, where F is a triangle of the square of `rows` that starts at column `start`.
fn solved(
    rows: &Dense,
    start: usize,
    factor: Factor,
    mut b: Dense,
    cx: &Context,
) -> Result<Dense, Error> {
    let square = rows.gather(0..rows.rows(), start..start + rows.rows(), cx)?;
    Pluq::in_order(square, cx)?
        .solve(factor, &mut b, cx)
        .map(|()| b)
}
