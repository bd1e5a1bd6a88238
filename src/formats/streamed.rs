//! Matrices that a file lists row by row, or column by column.

use std::borrow::Cow;

use crate::context::{Context, in_units};
use crate::error::{Error, Place};
use crate::field::Domain;
use crate::matrix::{EntryBuilder, Heading, RowReader, Rows, Source, Streamed};

/// The matrix of a stated `shape`. `reader` is told how many rows of what length to read, and these
/// are the columns if the file goes `by_columns`.
pub(super) fn lines<'a, R: RowReader + 'a>(
    name: String,
    domain: Domain,
    (rows, cols): (usize, usize),
    by_columns: bool,
    cx: &Context,
    reader: impl FnOnce(usize, usize) -> R,
) -> Result<Source<'a>, Error> {
    // With one row or column at most, the two orders are the same.
    let by_columns = by_columns && rows.min(cols) > 1;
    let (count, len) = if by_columns {
        (cols, rows)
    } else {
        (rows, cols)
    };
    let heading = Heading::new(&name, domain, (count, len));
    let blocks = Streamed::new(&heading, reader(count, len));
    let lines = Source::new(heading, blocks);
    if !by_columns {
        return Ok(lines);
    }
    // The columns and their transpose are held at once.
    let bytes = 2 * count as u128 * Rows::full_row_bytes(domain.field().as_ref(), len);
    if cx.work_dir().is_some() && 2 * bytes > cx.memory_room().into() {
        return transposed_on_disk(lines, (rows, cols), cx).map_err(transposed);
    }
    let turned = (lines.into_rows(cx).map_err(transposed)).and_then(|lines| lines.transposed(cx));
    let turned = turned.map_err(|error| {
        let disk = in_units(30 * rows as u128 * cols as u128);
        cx.or_on_disk(error, || {
            format!("its entries are sorted into rows on up to {disk} of disk")
        })
    })?;
    Ok(Source::holding(name, Cow::Owned(turned.compacted(cx)?)))
}

fn transposed_on_disk(
    mut columns: Source<'_>,
    shape: (usize, usize),
    cx: &Context,
) -> Result<Source<'static>, Error> {
    let mut builder = EntryBuilder::new(&columns.heading.name, columns.domain(), shape, cx);
    let mut first = 0;
    while let Some(block) = columns.next_block(cx)? {
        for (col, row) in
            (0..block.shape().0).flat_map(|col| (0..shape.0).map(move |row| (col, row)))
        {
            match block.get(col, row) {
                value if value.is_zero() => {}
                value => builder.push(row, first + col, value)?,
            }
        }
        first += block.shape().0;
    }
    builder.finish(|_, _| Ok(()))
}

/// Moves an error from an entry of the lines that were read to that of their transpose.
fn transposed(error: Error) -> Error {
    if let Error::Input(fault) = &error
        && let Place::Entry { row, col } = fault.place()
    {
        let place = Place::Entry { row: col, col: row };
        return Error::input(fault.name(), place, fault.message());
    }
    error
}

/// The matrix of a file with no size line. Its first block is read at once, so that a file which is
/// something else is refused before its width is taken for a matrix's.
pub(super) fn primed<'a>(
    heading: Heading,
    reader: impl RowReader + 'a,
    cx: &Context,
) -> Result<Source<'a>, Error> {
    let mut blocks = Streamed::new(&heading, reader);
    blocks.read_ahead(cx)?;
    Ok(Source::new(heading, blocks))
}
