//! Dense arrays, a row or a column at a time.

use std::sync::Arc;

use super::floats::FloatWatch;
use super::{Bytes, CHUNK_ENTRIES};
use crate::error::{Error, Place};
use crate::field::{Domain, Number};
use crate::formats::{ElementType, streamed};
use crate::limits;
use crate::matrix::{InPlace, Numbers, RowBuilder, RowReader, Rows, Source};

/// The entries after a header, as numbers of any sign and size.
pub(super) struct Array<'a> {
    bytes: Bytes<'a>,
    shape: (usize, usize),
    element: ElementType,
    pub big_endian: bool,
    pub by_columns: bool,
    pub floats: FloatWatch,
    /// How many rows or columns the file lists, and their length.
    lines: (usize, usize),
    /// How many of them have been read.
    done: usize,
    chunk: Vec<u8>,
    decoded: Vec<Number>,
}

impl<'a> Array<'a> {
    /// Little-endian and row by row.
    pub fn new(
        mut bytes: Bytes<'a>,
        (rows, cols): (u64, u64),
        element: ElementType,
    ) -> Result<Self, Error> {
        bytes.input.buffer();
        Ok(Self {
            shape: limits::shape(&bytes.input.name, rows, cols)?,
            floats: FloatWatch::new(element, &bytes.input.notes),
            bytes,
            element,
            big_endian: false,
            by_columns: false,
            lines: (0, 0),
            done: 0,
            chunk: vec![0; CHUNK_ENTRIES * element.width()],
            decoded: Vec::new(),
        })
    }

    pub fn read(mut self, domain: Domain) -> Result<Source<'a>, Error> {
        let (cx, in_place) = (self.bytes.input.cx.clone(), self.in_place(domain));
        let source = streamed::lines(
            self.bytes.input.name.clone(),
            domain,
            self.shape,
            self.by_columns,
            &cx,
            |count, len| {
                self.lines = (count, len);
                self
            },
        );
        Ok(source?.with_in_place(in_place))
    }

    /// Floats are read from the top, so that each warning is given once.
    fn in_place(&self, domain: Domain) -> Option<InPlace> {
        let ((rows, cols), element, big_endian) = (self.shape, self.element, self.big_endian);
        let row_bytes = cols as u64 * element.width() as u64;
        let rest = self.bytes.rest_in_place(rows as u64 * row_bytes);
        let rest = rest.filter(|_| !self.by_columns && !self.floats.is_watching())?;
        let field = domain.field();
        Some(Arc::new(move |wanted, cx| {
            let bytes = rest.skipping(wanted.start as u64 * row_bytes, cx);
            let mut array = Array {
                big_endian,
                lines: (rows, cols),
                done: wanted.start,
                ..Array::new(bytes, (rows as u64, cols as u64), element)?
            };
            let builder = RowBuilder::new(&rest.name, field.clone(), cols);
            let mut builder = builder.starting_at(wanted.start);
            let (mut block, mut row) = (None, Numbers::new(cx));
            for _ in wanted {
                array.read_row(&mut row)?;
                builder.push(&mut block, row.drain(), cx)?;
            }
            block.map_or_else(|| Rows::empty(field.as_ref(), cols, cx), Ok)
        }))
    }

    fn watch_floats(&mut self, line: &[Number]) {
        let ((rows, cols), start) = (self.shape, self.done * line.len());
        for (offset, entry) in (start..).zip(line) {
            self.floats.see(entry, || match self.by_columns {
                true => (offset % rows, offset / rows),
                false => (offset / cols, offset % cols),
            });
        }
    }
}

impl RowReader for Array<'_> {
    fn read_row(&mut self, line: &mut Numbers) -> Result<bool, Error> {
        let (count, len) = self.lines;
        if self.done == count {
            return self.bytes.end(self.shape).map(|()| false);
        }
        let width = self.element.width();
        while line.len() < len {
            let entries = CHUNK_ENTRIES.min(len - line.len());
            let chunk = &mut self.chunk[..entries * width];
            self.bytes.entries(chunk, self.shape)?;
            if self.big_endian {
                self.element.swap_bytes(chunk);
            }
            let decoded = self.element.decode(chunk, &mut self.decoded);
            line.add_all(self.decoded.drain(..))?;
            let (row, col) = (self.done, line.len());
            decoded.map_err(|cause| self.bytes.input.error(Place::Entry { row, col }, cause))?;
        }
        if self.floats.is_watching() {
            self.watch_floats(line);
        }
        self.done += 1;
        Ok(true)
    }
}
