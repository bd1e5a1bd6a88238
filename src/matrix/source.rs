//! Matrices that arrive a block of rows at a time.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::{Dense, Matrix, Residues, Rows};
use crate::context::Context;
use crate::error::Error;
use crate::field::Domain;

/// The digest hashes rows in groups of this many, so blocks end at its multiples.
pub(crate) const GROUP_ROWS: usize = 16;

/// What errors call a matrix that comes from no file.
pub(crate) const UNNAMED: &str = "the matrix";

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

impl Heading {
    pub fn new(name: impl Into<String>, domain: Domain, (rows, cols): (usize, usize)) -> Self {
        let (name, rows) = (name.into(), Some(rows));
        Self {
            name,
            domain,
            rows,
            cols,
        }
    }
}

/// The rows of a matrix, from the top.
pub(crate) trait Blocks: Send {
    /// One row or more, over the heading's domain and of its width: a multiple of [`GROUP_ROWS`]
    /// in all but the last block. `None` vouches that the input has ended where it should.
    fn next_block(&mut self, cx: &Context) -> Result<Option<Rows>, Error>;

    /// All the rows at once, from a source that owns them and has yielded none.
    fn take_whole(&mut self) -> Option<Rows> {
        None
    }

    /// Adds the rows that are left to `whole`, which holds those yielded so far, if the source can
    /// write them in place. [`Self::next_block`] yields any that it leaves.
    fn append_in_place(&mut self, _whole: &mut Dense, _: &Context) -> Result<(), Error> {
        Ok(())
    }
}

/// Reads any rows of a file where they lie, in any order. The file has the length that it should.
pub(crate) type InPlace = Arc<dyn Fn(Range<usize>, &Context) -> Result<Rows, Error> + Send + Sync>;

/// A matrix to be read once, from memory, a file or any reader.
pub struct Source<'a> {
    pub(crate) heading: Heading,
    pub(crate) in_place: Option<InPlace>,
    blocks: Box<dyn Blocks + 'a>,
}

impl<'a> Source<'a> {
    pub(crate) fn new(heading: Heading, blocks: impl Blocks + 'a) -> Self {
        Self {
            heading,
            in_place: None,
            blocks: Box::new(blocks),
        }
    }

    pub(crate) fn with_in_place(self, in_place: Option<InPlace>) -> Self {
        Self { in_place, ..self }
    }

    /// A source of rows that are already in memory.
    pub(crate) fn holding(name: impl Into<String>, rows: Cow<'a, Rows>) -> Self {
        let heading = Heading::new(name, rows.domain(), rows.shape());
        let step = block_rows(rows.bytes() / rows.shape().0.max(1) as u128);
        let (rows, next) = (Some(rows), 0);
        Self::new(heading, Held { rows, next, step })
    }

    /// What the entries are taken to be.
    pub fn domain(&self) -> Domain {
        self.heading.domain
    }

    /// The number of rows, or `None` for a table that does not state it.
    pub fn rows(&self) -> Option<usize> {
        self.heading.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.heading.cols
    }

    /// Reads the whole matrix into memory: [`Context::load`] on a new context.
    ///
    /// # Errors
    /// If the rest of the input is malformed or cannot be read, or will not fit in memory.
    pub fn load(self) -> Result<Matrix, Error> {
        Context::new().load(self)
    }

    /// As [`Blocks::next_block`].
    pub(crate) fn next_block(&mut self, cx: &Context) -> Result<Option<Rows>, Error> {
        cx.check_cancelled()?;
        (self.blocks.next_block(cx)).map_err(|error| error.during(&self.heading.name))
    }

    pub(crate) fn into_rows(mut self, cx: &Context) -> Result<Rows, Error> {
        match self.blocks.take_whole() {
            Some(rows) => Ok(rows),
            None => (self.join_blocks(cx)).map_err(|error| error.during(&self.heading.name)),
        }
    }

    fn join_blocks(&mut self, cx: &Context) -> Result<Rows, Error> {
        cx.begin("reading", self.rows().unwrap_or(0) as u64);
        let Some(mut whole) = self.next_block(cx)? else {
            return Rows::empty(self.domain().field().as_ref(), self.cols(), cx);
        };
        if let (Rows::Residues(Residues::Dense(dense)), Some(rows)) = (&mut whole, self.rows()) {
            self.blocks.append_in_place(dense, cx)?;
            dense.reserve(rows - dense.rows())?;
        }
        while let Some(block) = self.next_block(cx)? {
            cx.advance(block.shape().0 as u64);
            whole.append(block, cx)?;
        }
        whole.compacted(cx)
    }
}

impl Context {
    /// Reads the whole of `source` into memory.
    ///
    /// # Errors
    /// If the rest of the input is malformed or cannot be read, or will not fit in memory.
    pub fn load(&self, source: Source<'_>) -> Result<Matrix, Error> {
        self.call(|| source.into_rows(self).map(Matrix))
    }
}

impl<'a> From<&'a Matrix> for Source<'a> {
    fn from(matrix: &'a Matrix) -> Self {
        Self::holding(UNNAMED, Cow::Borrowed(&matrix.0))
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
    fn next_block(&mut self, cx: &Context) -> Result<Option<Rows>, Error> {
        let Some(rows) = &self.rows else {
            return Ok(None);
        };
        let block = self.next..(self.next + self.step).min(rows.shape().0);
        self.next = block.end;
        (!block.is_empty())
            .then(|| rows.slice(block, cx))
            .transpose()
    }

    fn take_whole(&mut self) -> Option<Rows> {
        let owned = self.rows.take_if(|rows| matches!(rows, Cow::Owned(_)));
        owned.map(Cow::into_owned)
    }
}
