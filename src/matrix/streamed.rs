//! Matrices that come a whole row at a time.

use super::{Blocks, Dense, Elements, Heading, Numbers, Residues, Rows, block_rows};
use crate::context::Context;
use crate::error::{Error, Place};
use crate::field::{Arithmetic, Field, MAX_LIMBS, Number};
use crate::limits;

/// Writes the element that `value` stands for, at `place` in the input `name`.
#[inline]
pub(super) fn reduce(
    field: &Field,
    value: &Number,
    element: &mut [u64],
    name: &str,
    place: Place,
) -> Result<(), Error> {
    (field.reduce(value, element)).map_err(|why| Error::input(name, place, why.explain(field)))
}

/// Turns rows of numbers into rows of a block.
pub(crate) struct RowBuilder {
    name: String,
    field: Option<Field>,
    cols: usize,
    /// The rows pushed so far, to any block.
    count: usize,
    /// One row, reduced. It is made when the first arrives: a stated width is not to be trusted.
    elements: Option<Elements>,
}

impl RowBuilder {
    pub fn new(name: &str, field: Option<Field>, cols: usize) -> Self {
        Self {
            name: name.into(),
            field,
            cols,
            count: 0,
            elements: None,
        }
    }

    /// For an input that is read from `row` on.
    pub fn starting_at(self, row: usize) -> Self {
        Self { count: row, ..self }
    }

    /// Adds a row to `block`, which it starts if there is none.
    pub fn push(
        &mut self,
        block: &mut Option<Rows>,
        entries: impl ExactSizeIterator<Item = Number>,
        cx: &Context,
    ) -> Result<(), Error> {
        let (name, row, cols) = (&self.name, self.count, self.cols);
        limits::shape(name, row as u64 + 1, cols as u64)?;
        if entries.len() != cols {
            let cause = format!("row {row} has length {}, not {cols}", entries.len());
            return Err(Error::input(name, Place::Whole, cause));
        }
        self.count += 1;
        let block = match (block, &self.field) {
            (Some(block), _) => block,
            (none, Some(field)) => none.insert(Dense::zeros(field, 0, cols, cx)?.into()),
            (none, None) => none.insert(Rows::empty(None, cols, cx)?),
        };
        let Rows::Residues(Residues::Dense(block)) = block else {
            return block.push_sparse_row(entries.enumerate(), name, row);
        };
        let field = block.field();
        let elements = match &mut self.elements {
            Some(elements) => elements,
            none => none.insert(Elements::zeroed(field, cols, cx)?),
        };
        let places = elements.vector_mut().chunks_exact_mut(field.limbs());
        for (col, (element, value)) in places.zip(entries).enumerate() {
            reduce(field, &value, element, name, Place::Entry { row, col })?;
        }
        block.push_row(elements.vector())
    }
}

impl Rows {
    /// Adds `row` of the input `name` to sparse rows, from its entries by increasing column.
    pub(super) fn push_sparse_row(
        &mut self,
        entries: impl Iterator<Item = (usize, Number)>,
        name: &str,
        row: usize,
    ) -> Result<(), Error> {
        let mut entries = entries.filter(|(_, value)| !value.is_zero());
        match self {
            Self::Rationals(sparse) => {
                entries.try_for_each(|(col, value)| sparse.push_number(col, value))?;
                sparse.end_row()
            }
            Self::Residues(Residues::Sparse(field, sparse)) => {
                let element = &mut [0; MAX_LIMBS][..field.limbs()];
                for (col, value) in entries {
                    reduce(field, &value, element, name, Place::Entry { row, col })?;
                    sparse.push_unless_zero(col, element)?;
                }
                sparse.end_row()
            }
            Self::Residues(Residues::Dense(_)) => unreachable!("the rows are sparse"),
        }
    }
}

/// Reads the rows of a matrix, from the top.
pub(crate) trait RowReader: Send {
    /// Puts the next row in the empty `row`. `false` vouches that the input has ended as it should.
    fn read_row(&mut self, row: &mut Numbers) -> Result<bool, Error>;
}

/// The blocks of a [`RowReader`].
pub(crate) struct Streamed<R> {
    reader: R,
    read_ahead: Option<Rows>,
    builder: RowBuilder,
    step: usize,
    ended: bool,
}

impl<R: RowReader> Streamed<R> {
    pub fn new(heading: &Heading, reader: R) -> Self {
        let field = heading.domain.field();
        Self {
            reader,
            read_ahead: None,
            step: block_rows(Rows::full_row_bytes(field.as_ref(), heading.cols)),
            builder: RowBuilder::new(&heading.name, field, heading.cols),
            ended: false,
        }
    }

    /// Reads the first block now, so that its faults show before the source is used.
    pub fn read_ahead(&mut self, cx: &Context) -> Result<(), Error> {
        self.read_ahead = self.next_block(cx)?;
        Ok(())
    }
}

impl<R: RowReader> Blocks for Streamed<R> {
    fn next_block(&mut self, cx: &Context) -> Result<Option<Rows>, Error> {
        if let Some(first) = self.read_ahead.take() {
            return Ok(Some(first));
        }
        let (mut block, mut row) = (None, Numbers::new(cx));
        for _ in 0..self.step {
            self.ended = self.ended || !self.reader.read_row(&mut row)?;
            if self.ended {
                break;
            }
            self.builder.push(&mut block, row.drain(), cx)?;
        }
        Ok(block)
    }
}
