//! Matrices that a file lists row by row, or column by column.

use std::borrow::Cow;

use crate::error::Error;
use crate::field::{Domain, Number};
use crate::matrix::{
    Blocks, Dense, Heading, RowBuilder, Rows, Source, Sparse, block_rows, room_for,
};

/// Reads the rows of a file, from the top.
pub(super) trait RowReader: Send {
    /// Puts the next row in the empty `row`. `false` vouches that the file has ended as it should.
    fn read_row(&mut self, row: &mut Vec<Number>) -> Result<bool, Error>;
}

/// The matrix of a stated `shape`. `reader` is told how many rows of what length to read, and these
/// are the columns if the file goes `by_columns`.
pub(super) fn lines<'a, R: RowReader + 'a>(
    name: String,
    domain: Domain,
    (rows, cols): (usize, usize),
    by_columns: bool,
    reader: impl FnOnce(usize, usize) -> R,
) -> Result<Source<'a>, Error> {
    // With one row or column at most, the two orders are the same.
    let by_columns = by_columns && rows.min(cols) > 1;
    let (count, len) = if by_columns {
        (cols, rows)
    } else {
        (rows, cols)
    };
    let heading = Heading {
        name: name.clone(),
        domain,
        rows: Some(count),
        cols: len,
    };
    let blocks = Box::new(Streamed::new(&heading, reader(count, len)));
    let lines = Source { heading, blocks };
    if !by_columns {
        return Ok(lines);
    }
    let columns = lines.load()?.0;
    room_for(columns.bytes() + 16 * rows as u128, &name)?;
    Ok(Source::holding(
        name,
        Cow::Owned(columns.transposed().compacted()),
    ))
}

/// The matrix of a file with no size line. Its first block is read at once, so that a file which is
/// something else is refused before its width is taken for a matrix's.
pub(super) fn primed<'a>(
    heading: Heading,
    reader: impl RowReader + 'a,
) -> Result<Source<'a>, Error> {
    let mut blocks = Box::new(Streamed::new(&heading, reader));
    blocks.first = blocks.next_block()?;
    Ok(Source { heading, blocks })
}

struct Streamed<R> {
    reader: R,
    first: Option<Rows>,
    row: Vec<Number>,
    builder: RowBuilder,
    step: usize,
    ended: bool,
}

impl<R> Streamed<R> {
    fn new(heading: &Heading, reader: R) -> Self {
        let row_bytes = match heading.domain.field() {
            Some(field) => Dense::bytes(field, 1, heading.cols),
            None => Sparse::<Number>::bytes(1, heading.cols),
        };
        Self {
            reader,
            first: None,
            row: Vec::new(),
            builder: RowBuilder::new(&heading.name, heading.domain, heading.cols),
            step: block_rows(row_bytes),
            ended: false,
        }
    }
}

impl<R: RowReader> Blocks for Streamed<R> {
    fn next_block(&mut self) -> Result<Option<Rows>, Error> {
        if let Some(first) = self.first.take() {
            return Ok(Some(first));
        }
        for _ in 0..self.step {
            self.ended = self.ended || !self.reader.read_row(&mut self.row)?;
            if self.ended {
                break;
            }
            self.builder.push(&mut self.row)?;
        }
        let block = self.builder.take();
        Ok((block.shape().0 > 0).then_some(block))
    }
}
