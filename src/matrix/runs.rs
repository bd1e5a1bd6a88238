//! Entries too many for memory, sorted on disk a run at a time and then merged.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::packing::{pack_number, unpack_number};
use super::triples::{Placed, position};
use super::{GROUP_ROWS, Heading, Rows, Source, Spool, block_rows};
use crate::context::{Buffer, Context, Extent, Spill, Unpacker};
use crate::error::Error;
use crate::field::Number;

/// The words of a run that are written, and later held, at a time.
const PIECE_WORDS: usize = 1024;

pub(super) struct Runs {
    spill: Spill,
    /// The pieces of each run, last first.
    runs: Buffer<Buffer<Extent>>,
    /// The least shape that holds every position.
    pub extent: (usize, usize),
}

impl Runs {
    pub fn new(spill: Spill, cx: &Context) -> Self {
        Self {
            spill,
            runs: cx.buffer(),
            extent: (0, 0),
        }
    }

    /// `entries` are sorted by position.
    pub fn add(
        &mut self,
        entries: impl Iterator<Item = Placed<Number>>,
        cx: &Context,
    ) -> Result<(), Error> {
        let (mut entries, mut pieces, mut piece) = (entries.peekable(), cx.buffer(), cx.buffer());
        while let Some((key, value)) = entries.next() {
            let (row, col) = position(key);
            self.extent = (self.extent.0.max(row + 1), self.extent.1.max(col + 1));
            piece.push(key)?;
            pack_number(&value, &mut piece)?;
            if piece.len() >= PIECE_WORDS || entries.peek().is_none() {
                cx.check_cancelled()?;
                pieces.push(self.spill.write(&piece)?)?;
                piece.clear();
            }
        }
        pieces.reverse();
        self.runs.push(pieces)
    }

    /// The matrix. `combine` is given the position and the two values where one is repeated.
    pub fn merge(
        self,
        heading: Heading,
        mut combine: impl FnMut(u64, &Number, &Number) -> Result<Number, Error>,
        cx: &Context,
    ) -> Result<Source<'static>, Error> {
        let (field, name) = (heading.domain.field(), heading.name.clone());
        let (rows, cols) = (heading.rows.unwrap_or(0), heading.cols);
        let (mut entries, mut spool) = (Merger::new(self, cx)?, Spool::new(heading, None, cx)?);
        let (mut block, mut line) = (Rows::empty(field.as_ref(), cols, cx)?, cx.buffer());
        for row in 0..rows {
            while let Some((key, value)) = entries.next_in(row, cx)? {
                match line.last_mut() {
                    Some((last, sum)) if *last == key => *sum = combine(key, sum, &value)?,
                    _ => line.push((key, value))?,
                }
            }
            let by_column = line.drain().map(|(key, value)| (position(key).1, value));
            block.push_sparse_row(by_column, &name, row)?;
            let len = block.shape().0;
            let is_full = len % GROUP_ROWS == 0 && len >= block_rows(block.bytes() / len as u128);
            if is_full || row + 1 == rows {
                let full = std::mem::replace(&mut block, Rows::empty(field.as_ref(), cols, cx)?);
                spool.push(row + 1 - len, full, cx)?;
            }
        }
        Ok(spool.into_source())
    }
}

struct Merger {
    runs: Runs,
    /// What is left of the piece at hand of each run, last first.
    pieces: Buffer<Buffer<Placed<Number>>>,
    /// The next position of each run that has one.
    heads: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Merger {
    fn new(runs: Runs, cx: &Context) -> Result<Self, Error> {
        let mut merger = Self {
            pieces: cx.collect(runs.runs.iter().map(|_| cx.buffer()))?,
            heads: BinaryHeap::new(),
            runs,
        };
        (0..merger.pieces.len()).try_for_each(|run| merger.advance(run, cx))?;
        Ok(merger)
    }

    fn advance(&mut self, run: usize, cx: &Context) -> Result<(), Error> {
        let piece = &mut self.pieces[run];
        if piece.is_empty()
            && let Some(extent) = self.runs.runs[run].pop()
        {
            let record = self.runs.spill.read(extent, cx)?;
            let mut record = Unpacker(&record);
            while !record.0.is_empty() {
                piece.push((record.word()?, unpack_number(&mut record)?))?;
            }
            piece.reverse();
        }
        (self.heads).extend(piece.last().map(|next| Reverse((next.0, run))));
        Ok(())
    }

    fn next_in(&mut self, row: usize, cx: &Context) -> Result<Option<Placed<Number>>, Error> {
        match self.heads.peek() {
            Some(&Reverse((key, run))) if position(key).0 == row => {
                self.heads.pop();
                let entry = self.pieces[run].pop();
                self.advance(run, cx).map(|()| entry)
            }
            _ => Ok(None),
        }
    }
}
