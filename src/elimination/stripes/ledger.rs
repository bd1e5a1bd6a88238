//! What every process knows of the finished stripes.

use std::ops::Range;

use super::schedule::Cut;
use crate::context::{Buffer, Context, Record, Unpacker};
use crate::elimination::dense::Pluq;
use crate::elimination::tested::test_lanes;
use crate::error::Error;
use crate::field::Field;
use crate::matrix::{Dense, Elements, Pivots, Values};

#[derive(Clone, Debug)]
pub(super) struct Stripe {
    pub rows: Range<usize>,
    pub pivots: Range<usize>,
    pub owner: usize,
}

pub(super) struct Ledger {
    pub stripes: Buffer<Stripe>,
    pub pivots: Pivots,
    pub inverses: Elements,
    /// For each column, its pivot or `usize::MAX`.
    pub pivot_of: Buffer<usize>,
    /// U times the vectors of the test.
    pub images: Dense,
}

/// What a stripe adds to the ledger. `cols` names the columns of its right half, as they were
/// before `pluq` moved them.
pub(super) fn summary(
    first_row: usize,
    cols: &[usize],
    pluq: &Pluq,
    images: &Dense,
    cx: &Context,
) -> Result<Record, Error> {
    let mut record = cx.filled(pluq.rank as u64, 1)?;
    record.extend(
        pluq.rows[..pluq.rank]
            .iter()
            .map(|row| (first_row + row) as u64),
    )?;
    record.extend(pluq.cols[..pluq.rank].iter().map(|&col| cols[col] as u64))?;
    record.push_list(pluq.lu.diagonal(pluq.rank, cx)?.vector())?;
    record.extend_from_slice(images.words())?;
    Ok(record)
}

impl Ledger {
    pub fn new(field: &Field, cols: usize, cx: &Context) -> Result<Self, Error> {
        Ok(Self {
            stripes: cx.buffer(),
            pivots: Pivots::none(field, cx),
            inverses: Elements::new(field, cx),
            pivot_of: cx.filled(usize::MAX, cols)?,
            images: Dense::zeros(field, 0, test_lanes(field), cx)?,
        })
    }

    /// The stripe that comes next, with this summary.
    pub fn next_stripe(&self, cut: &Cut, summary: &[u64]) -> Result<Stripe, Error> {
        let first = self.pivots.rank();
        Ok(Stripe {
            rows: cut.rows.clone(),
            pivots: first..first + Unpacker(summary).count()?,
            owner: cut.owner,
        })
    }

    pub fn enter(&mut self, cut: &Cut, summary: &[u64], cx: &Context) -> Result<(), Error> {
        let (stripe, mut summary) = (self.next_stripe(cut, summary)?, Unpacker(summary));
        let (field, rank) = (self.images.field().clone(), summary.count()?);
        for list in [&mut self.pivots.rows, &mut self.pivots.cols] {
            list.extend(summary.words(rank)?.iter().map(|&index| index as usize))?;
        }
        (stripe.pivots.clone()).for_each(|t| self.pivot_of[self.pivots.cols[t]] = t);
        self.pivots.diagonal.extend(summary.list()?)?;
        let diagonal = self.pivots.diagonal.copy(stripe.pivots.clone(), cx)?;
        self.inverses.append(diagonal.inverses(&field, cx)?)?;
        let mut images = Dense::zeros(&field, rank, self.images.cols(), cx)?;
        let words = images.words_mut();
        words.copy_from_slice(summary.words(words.len())?);
        self.images.append(&images)?;
        self.stripes.push(stripe)
    }

    /// The columns in the order that they have once `rank` pivots are found, from place `start` on.
    pub fn order(&self, start: usize, rank: usize, cx: &Context) -> Result<Buffer<usize>, Error> {
        let mut order = cx.with_capacity(self.pivot_of.len() - start)?;
        order.extend_from_slice(&self.pivots.cols[start..rank])?;
        order.extend((0..self.pivot_of.len()).filter(|&col| self.pivot_of[col] >= rank))?;
        Ok(order)
    }
}
