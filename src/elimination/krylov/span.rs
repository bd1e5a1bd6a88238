//! Independent vectors that are taken a batch at a time, and coordinates in them.
//!
//! Products by a zero block are left out. A matrix with many small invariant spaces has the most
//! chains, and so would cost the most, but most of its blocks are zero.

use crate::context::{Buffer, Context};
use crate::elimination::dense::{self, Factor, Pluq};
use crate::error::Error;
use crate::field::Field;
use crate::kernel::{Left, Sign};
use crate::matrix::Dense;
use crate::matrix::indices::ascending;

pub(super) struct Span {
    /// A row for each, in the order taken.
    pub vectors: Dense,
    /// The columns with no pivot. Their unit vectors are independent of the span.
    pub free: Buffer<usize>,
    batches: Vec<Batch>,
}

/// Vectors that are L·U, once the rows of U of the batches before are taken out.
struct Batch {
    /// The places of its pivots among the columns that were free, and then the others, increasing.
    cols: Buffer<usize>,
    /// L and U at the pivots.
    minor: Pluq,
    /// The rest of U, transposed.
    beside: Dense,
    /// For each vector, the multiples of the earlier rows of U that were taken out.
    multipliers: Dense,
}

/// Vectors that have been eliminated against a span, and not yet taken.
pub(super) struct Offer {
    residual: Pluq,
    /// A column for each vector.
    multipliers: Dense,
}

impl Offer {
    /// The rows that are independent of the span and of the rows before them, increasing.
    pub fn independent(&self) -> &[usize] {
        &self.residual.rows[..self.residual.rank]
    }
}

impl Span {
    pub fn new(field: &Field, len: usize, cx: &Context) -> Result<Self, Error> {
        let mut vectors = Dense::zeros(field, 0, len, cx)?;
        vectors.reserve(len)?;
        let (free, batches) = (cx.collect(0..len)?, Vec::new());
        Ok(Self {
            vectors,
            free,
            batches,
        })
    }

    pub fn rank(&self) -> usize {
        self.vectors.rows()
    }

    /// For each column: its multiples of the rows of U, and what they leave at the free places.
    fn reduce(&self, mut columns: Dense, cx: &Context) -> Result<(Dense, Dense), Error> {
        let mut multipliers = Dense::zeros(columns.field(), 0, columns.cols(), cx)?;
        multipliers.reserve(self.rank())?;
        for batch in &self.batches {
            let (pivots, others) = batch.cols.split_at(batch.minor.rank);
            let mut own = columns.gather_rows(pivots.iter().copied(), cx)?;
            columns.keep_rows(others)?;
            if !own.is_zero() {
                batch.minor.solve(Factor::UpperTransposed, &mut own, cx)?;
                if !batch.beside.is_zero() {
                    columns.add_product(Sign::Minus, batch.beside.view(), own.view(), cx)?;
                }
            }
            multipliers.append(&own)?;
        }
        Ok((multipliers, columns))
    }

    pub fn examine(&self, rows: &Dense, cx: &Context) -> Result<Offer, Error> {
        let (multipliers, residual) = self.reduce(rows.transposed(cx)?, cx)?;
        let residual = dense::eliminate_unreported(residual.transposed(cx)?, cx)?;
        Ok(Offer {
            residual,
            multipliers,
        })
    }

    /// Takes the first `count` independent vectors of the offer that was made of `rows`.
    pub fn take(
        &mut self,
        offer: &Offer,
        rows: &Dense,
        count: usize,
        cx: &Context,
    ) -> Result<(), Error> {
        if count == 0 {
            return Ok(());
        }
        let (Pluq { lu, cols, .. }, taken) = (&offer.residual, &offer.independent()[..count]);
        self.vectors.append_rows(rows, taken)?;
        let mut multipliers = offer.multipliers.transposed(cx)?;
        multipliers.keep_rows(taken)?;
        let mut beside = lu.gather(0..count, count..lu.cols(), cx)?.transposed(cx)?;
        // The pivots of vectors that are not taken go back to their places.
        let (order, mut cols) = (ascending(&cols[count..], cx)?, cx.copied(cols)?);
        if !order.is_sorted() {
            beside = beside.gather_rows(order.into_iter(), cx)?;
            cols[count..].sort_unstable();
        }
        self.free = cx.collect(cols[count..].iter().map(|&place| self.free[place]))?;
        let minor = Pluq::in_order(lu.gather(0..count, 0..count, cx)?, cx)?;
        self.batches.push(Batch {
            cols,
            minor,
            beside,
            multipliers,
        });
        cx.advance(count as u64);
        Ok(())
    }

    /// For each column, which lies in the span: its multiples of the vectors.
    pub fn coordinates(&self, columns: Dense, cx: &Context) -> Result<Dense, Error> {
        let (mut left, residual) = self.reduce(columns, cx)?;
        debug_assert!(residual.is_zero());
        let mut coordinates = Dense::zeros(left.field(), self.rank(), left.cols(), cx)?;
        for batch in self.batches.iter().rev() {
            let places = left.rows() - batch.minor.rank..left.rows();
            let mut own = left.gather_rows(places.clone(), cx)?;
            left.resize(places.start)?;
            batch.minor.solve(Factor::LowerTransposed, &mut own, cx)?;
            if !batch.multipliers.is_zero() {
                let multipliers = Left::transpose_of(batch.multipliers.view());
                left.add_product(Sign::Minus, multipliers, own.view(), cx)?;
            }
            coordinates.scatter_rows(places, &own);
        }
        Ok(coordinates)
    }
}
