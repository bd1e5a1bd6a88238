//! Matrices that arrive a block of rows at a time.

use std::borrow::Cow;
use std::fmt;

use super::{Matrix, Residues, Rows};
use crate::error::Error;
use crate::field::Domain;
use crate::{limits, progress};

/// The digest hashes rows in groups of this many, so blocks end at its multiples.
pub(crate) const GROUP_ROWS: usize = 16;

/// About the bytes in a block: it is read, hashed and multiplied while in the core's cache.
const BLOCK_BYTES: u128 = 256 << 10;

/// The rows in a block, for rows that take `row_bytes` each in memory.
pub(crate) fn block_rows(row_bytes: u128) -> usize {
    (BLOCK_BYTES / row_bytes.max(8) / GROUP_ROWS as u128).max(1) as usize * GROUP_ROWS
}

/// What is known of a matrix before its entries are read. Its shape is within the limits.
#[derive(Clone, Debug)]
pub(crate) struct Heading {
    /// What errors call it.
    pub name: String,
    pub domain: Domain,
    /// `None` for a format with no size line.
    pub rows: Option<usize>,
    pub cols: usize,
}

/// The rows of a matrix, from the top.
pub(crate) trait Blocks: Send {
    /// One row or more, over the heading's domain and of its width: a multiple of [`GROUP_ROWS`]
    /// in all but the last block. `None` vouches that the input has ended where it should.
    fn next_block(&mut self) -> Result<Option<Rows>, Error>;

    /// All the rows at once, from a source that holds them and has yielded none.
    fn take_whole(&mut self) -> Option<Rows> {
        None
    }
}

/// A matrix to be read once, from memory, a file or any reader.
pub struct Source<'a> {
    pub(crate) heading: Heading,
    pub(crate) blocks: Box<dyn Blocks + 'a>,
}

impl<'a> Source<'a> {
    /// A source of rows that are already in memory.
    pub(crate) fn holding(name: impl Into<String>, rows: Cow<'a, Rows>) -> Self {
        let (count, cols) = rows.shape();
        let heading = Heading {
            name: name.into(),
            domain: rows.domain(),
            rows: Some(count),
            cols,
        };
        let step = block_rows(rows.bytes_for(1));
        let blocks = Box::new(Held {
            rows: Some(rows),
            next: 0,
            step,
        });
        Self { heading, blocks }
    }

    /// Reads the whole matrix into memory.
    ///
    /// # Errors
    /// If the rest of the input is malformed or cannot be read, or will not fit in memory.
    pub fn load(mut self) -> Result<Matrix, Error> {
        if let Some(rows) = self.blocks.take_whole() {
            return Ok(Matrix(rows));
        }
        let Heading {
            name,
            domain,
            rows,
            cols,
        } = &self.heading;
        progress::begin("reading", rows.unwrap_or(0) as u64);
        let Some(mut whole) = self.blocks.next_block()? else {
            return Ok(Matrix(Rows::empty(*domain, *cols)));
        };
        let job = || format!("{name}: holding the matrix");
        let mut allowed = whole.bytes();
        if let (Rows::Residues(Residues::Dense(dense)), Some(rows)) = (&mut whole, *rows) {
            allowed = super::Dense::bytes(dense.field(), rows, *cols);
            limits::memory(allowed, job)?;
            dense.reserve(rows - dense.rows());
        }
        while let Some(block) = self.blocks.next_block()? {
            progress::advance(block.shape().0 as u64);
            whole.append(block);
            // Of unknown size, the matrix grows by doubling.
            let held = whole.bytes();
            if held > allowed {
                limits::memory(held, job)?;
                allowed = 2 * held;
            }
        }
        Ok(Matrix(whole.compacted()))
    }
}

impl<'a> From<&'a Matrix> for Source<'a> {
    fn from(matrix: &'a Matrix) -> Self {
        Self::holding("the matrix", Cow::Borrowed(&matrix.0))
    }
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.heading).finish()
    }
}

struct Held<'a> {
    rows: Option<Cow<'a, Rows>>,
    next: usize,
    step: usize,
}

impl Blocks for Held<'_> {
    fn next_block(&mut self) -> Result<Option<Rows>, Error> {
        let Some(rows) = &self.rows else {
            return Ok(None);
        };
        let block = self.next..(self.next + self.step).min(rows.shape().0);
        self.next = block.end;
        Ok((!block.is_empty()).then(|| rows.slice(block)))
    }

    fn take_whole(&mut self) -> Option<Rows> {
        self.rows.take().map(Cow::into_owned)
    }
}
