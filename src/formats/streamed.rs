//! Matrices that a file lists row by row, or column by column.

use std::borrow::Cow;

use crate::error::Error;
use crate::field::Number;
use crate::matrix::{Blocks, Heading, RowBuilder, Rows, Source, Sparse, block_rows, room_for};

/// Reads the rows of a file, from the top.
pub(super) trait RowReader: Send {
    /// Puts the next row in the empty `row`. `false` vouches that the file has ended as it should.
    fn read_row(&mut self, row: &mut Vec<Number>) -> Result<bool, Error>;
}

struct Streamed<R> {
    reader: R,
    row: Vec<Number>,
    builder: RowBuilder,
    step: usize,
    ended: bool,
}

/// The matrix whose rows `reader` gives, after the `first` if that has been read and is not empty.
pub(super) fn source<'a>(
    heading: Heading,
    first: Vec<Number>,
    reader: impl RowReader + 'a,
) -> Source<'a> {
    let row_bytes = match heading.domain.field() {
        Some(field) => crate::matrix::Dense::bytes(field, 1, heading.cols),
        None => Sparse::<Number>::bytes(1, heading.cols),
    };
    let blocks = Box::new(Streamed {
        reader,
        row: first,
        builder: RowBuilder::new(&heading.name, heading.domain, heading.cols),
        step: block_rows(row_bytes),
        ended: false,
    });
    Source { heading, blocks }
}

impl<R: RowReader> Blocks for Streamed<R> {
    fn next_block(&mut self) -> Result<Option<Rows>, Error> {
        for _ in 0..self.step {
            self.ended =
                self.ended || self.row.is_empty() && !self.reader.read_row(&mut self.row)?;
            if self.ended {
                break;
            }
            self.builder.push(&mut self.row)?;
        }
        let block = self.builder.take();
        Ok((block.shape().0 > 0).then_some(block))
    }
}

/// The matrix whose columns are the rows of `columns`.
pub(super) fn transposed(columns: Source<'_>) -> Result<Source<'static>, Error> {
    let name = columns.heading.name.clone();
    let held = columns.load()?.0;
    room_for(held.bytes() + 16 * held.shape().1 as u128, &name)?;
    Ok(Source::holding(
        name,
        Cow::Owned(held.transposed().compacted()),
    ))
}
