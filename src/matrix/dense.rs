//! Dense matrices over a finite field. A block of lane vectors is one too, with a row for each.

use std::fmt;
use std::ops::Range;

use super::Elements;
use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::field::{Arithmetic, Field, Number, Sampler};
use crate::kernel::{Storage, View, ViewMut, pages};

/// Elements row by row, each row padded with zeros to whole words. Whoever writes through a view
/// keeps it so.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Dense {
    field: Field,
    storage: Storage,
    rows: usize,
    cols: usize,
    /// Words from one row to the next.
    stride: usize,
    words: Buffer<u64>,
}

impl Dense {
    /// The memory that a matrix of this shape takes.
    pub fn stored_bytes(field: &Field, rows: usize, cols: usize) -> u128 {
        8 * rows as u128 * Storage::of(field).words_for(cols) as u128
    }

    /// The same, but counting at least 32 bits for an entry modulo an odd prime. The choice between
    /// the eliminations goes by this, so that a proof does not depend on how narrow the storage is.
    pub fn bytes(field: &Field, rows: usize, cols: usize) -> u128 {
        match field.prime().map(|prime| prime.bits()) {
            Some(2..=32) => 8 * rows as u128 * cols.div_ceil(2) as u128,
            _ => Self::stored_bytes(field, rows, cols),
        }
    }

    pub fn zeros(field: &Field, rows: usize, cols: usize, cx: &Context) -> Result<Self, Error> {
        let storage = Storage::of(field);
        let stride = storage.words_for(cols);
        Ok(Self {
            field: field.clone(),
            storage,
            rows,
            cols,
            stride,
            words: pages::zeroed(rows.saturating_mul(stride), cx)?,
        })
    }

    /// Calls `fill` on each row in turn, with a vector that it must overwrite.
    pub fn from_rows(
        field: &Field,
        (rows, cols): (usize, usize),
        cx: &Context,
        mut fill: impl FnMut(usize, &mut [u64]),
    ) -> Result<Self, Error> {
        Self::try_from_rows(field, (rows, cols), cx, |row, vector| {
            fill(row, vector);
            Ok(())
        })
    }

    pub fn try_from_rows(
        field: &Field,
        (rows, cols): (usize, usize),
        cx: &Context,
        mut fill: impl FnMut(usize, &mut [u64]) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let mut matrix = Self::zeros(field, rows, cols, cx)?;
        let mut elements = Elements::zeroed(field, cols, cx)?;
        for row in 0..rows {
            cx.check_cancelled()?;
            fill(row, elements.vector_mut())?;
            matrix.write_row(row, elements.vector());
        }
        Ok(matrix)
    }

    /// Uniform entries, drawn row by row.
    pub fn random(
        field: &Field,
        shape: (usize, usize),
        sampler: &mut Sampler,
        cx: &Context,
    ) -> Result<Self, Error> {
        Self::from_rows(field, shape, cx, |_, vector| sampler.fill(field, vector))
    }

    #[inline]
    pub fn field(&self) -> &Field {
        &self.field
    }

    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    #[inline]
    pub fn cols(&self) -> usize {
        self.cols
    }

    #[inline]
    pub fn view(&self) -> View<'_> {
        View::new(&self.words, self.storage, self.rows, self.cols)
    }

    #[inline]
    pub fn view_mut(&mut self) -> ViewMut<'_> {
        ViewMut::new(&mut self.words, self.storage, self.rows, self.cols)
    }

    #[inline]
    pub(super) fn field_and_view(&mut self) -> (&Field, ViewMut<'_>) {
        let view = ViewMut::new(&mut self.words, self.storage, self.rows, self.cols);
        (&self.field, view)
    }

    /// All rows, with their padding.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    pub fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    pub fn row_words(&self, row: usize) -> &[u64] {
        &self.words[self.span(row)]
    }

    #[inline]
    fn span(&self, row: usize) -> Range<usize> {
        row * self.stride..(row + 1) * self.stride
    }

    /// An entry of a field whose elements take one limb.
    #[inline]
    pub fn get(&self, row: usize, col: usize) -> u64 {
        self.view().get(row, col)
    }

    pub fn element(&self, row: usize, col: usize) -> Vec<u64> {
        let mut element = self.field.zeros(1);
        self.view().read(row, col, &mut element);
        element
    }

    pub fn number(&self, row: usize, col: usize) -> Number {
        match self.field.limbs() {
            1 => self.get(row, col).into(),
            _ => self.field.number(&self.element(row, col)),
        }
    }

    #[inline]
    pub fn write(&mut self, row: usize, col: usize, element: &[u64]) {
        debug_assert!(col < self.cols && self.field.contains(element));
        self.view_mut().write(row, col, element);
    }

    #[inline]
    pub fn read_row(&self, row: usize, vector: &mut [u64]) {
        self.view().read_row(row, vector);
    }

    #[inline]
    pub fn write_row(&mut self, row: usize, vector: &[u64]) {
        self.view_mut().write_row(row, vector);
    }

    /// The first `len` entries of the diagonal.
    pub fn diagonal(&self, len: usize, cx: &Context) -> Result<Elements, Error> {
        let mut diagonal = Elements::zeroed(&self.field, len, cx)?;
        (0..len).for_each(|t| self.view().read(t, t, diagonal.at_mut(t)));
        Ok(diagonal)
    }

    pub fn is_zero(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    pub fn row_non_zeros(&self, row: usize) -> usize {
        self.view().non_zeros(row)
    }

    /// Whether the given rows of this matrix, in that order, are the rows of `other`.
    pub fn has_rows(&self, rows: &[usize], other: &Self) -> bool {
        let is_same = |(t, &row)| self.words[self.span(row)] == other.words[other.span(t)];
        (rows.len(), self.cols) == (other.rows, other.cols) && rows.iter().enumerate().all(is_same)
    }

    /// Makes room for `rows` more rows, so that appending them moves nothing.
    pub fn reserve(&mut self, rows: usize) -> Result<(), Error> {
        self.words.reserve_exact(rows.saturating_mul(self.stride))?;
        pages::prefer_huge(&self.words);
        Ok(())
    }

    pub fn shrink_to_fit(&mut self) {
        self.words.shrink_to_fit();
    }

    /// Adds the rows of `below`, which has the same field and width.
    pub fn append(&mut self, below: &Self) -> Result<(), Error> {
        assert_eq!((&self.field, self.cols), (&below.field, below.cols));
        self.words.extend_from_slice(&below.words)?;
        self.rows += below.rows;
        Ok(())
    }

    /// Adds rows of zeros until there are `rows`. They take no memory until they are written.
    pub fn pad_to(&mut self, rows: usize, cx: &Context) -> Result<(), Error> {
        if rows > self.rows {
            let mut whole = Self::zeros(&self.field, rows, self.cols, cx)?;
            whole.scatter_rows(0..self.rows, self);
            *self = whole;
        }
        Ok(())
    }

    /// Adds rows until there are `rows`. `fill` is given each in turn, as zeros.
    ///
    /// Page faults cost as much as reading a file does, so other threads take them beforehand. They
    /// stay no further ahead than the rows that have come, in case the rest never do.
    pub fn grow_to(
        &mut self,
        rows: usize,
        cx: &Context,
        fill: &mut dyn FnMut(&mut ViewMut) -> Result<(), Error>,
    ) -> Result<(), Error> {
        const WORDS_AHEAD: usize = 4 << 20;
        let mut done = self.rows;
        self.pad_to(rows, cx)?;
        while done < rows {
            let end = rows.min(done + done.min(WORDS_AHEAD / self.stride.max(1)).max(1));
            pages::touch(&mut self.words[done * self.stride..end * self.stride], cx);
            for row in done..end {
                fill(&mut self.view_mut().part(row..=row, ..))?;
            }
            done = end;
        }
        Ok(())
    }

    /// Drops the last rows, or adds rows of zeros.
    pub fn resize(&mut self, rows: usize) -> Result<(), Error> {
        self.words.resize(rows.saturating_mul(self.stride), 0)?;
        self.rows = rows;
        Ok(())
    }

    /// Keeps the given rows alone, which increase, in place.
    pub fn keep_rows(&mut self, rows: &[usize]) -> Result<(), Error> {
        for (to, &from) in rows.iter().enumerate() {
            let span = self.span(from);
            self.words.copy_within(span, to * self.stride);
        }
        self.resize(rows.len())
    }

    /// Adds the given rows of `other`, which has the same field and width.
    pub fn append_rows(&mut self, other: &Self, rows: &[usize]) -> Result<(), Error> {
        assert_eq!((&self.field, self.cols), (&other.field, other.cols));
        for &row in rows {
            self.words.extend_from_slice(other.row_words(row))?;
            self.rows += 1;
        }
        Ok(())
    }

    /// Drops the first `count` columns, in place.
    pub fn drop_columns(&mut self, count: usize, cx: &Context) -> Result<(), Error> {
        if count == 0 {
            return Ok(());
        }
        let mut rest = Self::zeros(&self.field, 1, self.cols - count, cx)?;
        for row in 0..self.rows {
            (rest.view_mut()).copy_entries((0, 0), self.view(), row, count..self.cols);
            self.words[row * rest.stride..][..rest.stride].copy_from_slice(&rest.words);
        }
        (self.cols, self.stride) = (rest.cols, rest.stride);
        self.words.truncate(self.rows * self.stride);
        self.words.shrink_to_fit();
        Ok(())
    }

    pub fn push_row(&mut self, vector: &[u64]) -> Result<(), Error> {
        self.resize(self.rows + 1)?;
        self.write_row(self.rows - 1, vector);
        Ok(())
    }

    pub fn copy(&self, cx: &Context) -> Result<Self, Error> {
        self.gather_rows(0..self.rows, cx)
    }

    /// The given rows, in that order.
    pub fn gather_rows(
        &self,
        rows: impl ExactSizeIterator<Item = usize>,
        cx: &Context,
    ) -> Result<Self, Error> {
        let mut part = Self::zeros(&self.field, 0, self.cols, cx)?;
        part.reserve(rows.len())?;
        for row in rows {
            cx.check_cancelled()?;
            part.words.extend_from_slice(&self.words[self.span(row)])?;
            part.rows += 1;
        }
        Ok(part)
    }

    /// The given rows, in that order, cut to `cols`.
    pub fn gather(
        &self,
        rows: impl ExactSizeIterator<Item = usize>,
        cols: Range<usize>,
        cx: &Context,
    ) -> Result<Self, Error> {
        Self::gathered(&self.field, self.view(), rows, cols, cx)
    }

    /// As [`Self::gather`], from a view.
    pub fn gathered(
        field: &Field,
        whole: View,
        rows: impl ExactSizeIterator<Item = usize>,
        cols: Range<usize>,
        cx: &Context,
    ) -> Result<Self, Error> {
        assert!(cols.start <= cols.end && cols.end <= whole.cols());
        let mut part = Self::zeros(field, rows.len(), cols.len(), cx)?;
        let mut view = part.view_mut();
        for (to, from) in rows.enumerate() {
            cx.check_cancelled()?;
            view.copy_entries((to, 0), whole, from, cols.clone());
        }
        Ok(part)
    }

    /// Overwrites row `rows[t]` with row t of `part`, which has the same field and width.
    pub fn scatter_rows(&mut self, rows: impl Iterator<Item = usize>, part: &Self) {
        assert_eq!((&self.field, self.cols), (&part.field, part.cols));
        for (from, to) in rows.enumerate() {
            let span = self.span(to);
            self.words[span].copy_from_slice(&part.words[part.span(from)]);
        }
    }

    /// A matrix of `len` rows, zero but for row t of this one at `rows[t]`.
    pub fn spread(&self, rows: &[usize], len: usize, cx: &Context) -> Result<Self, Error> {
        let mut spread = Self::zeros(&self.field, len, self.cols, cx)?;
        spread.scatter_rows(rows.iter().copied(), self);
        Ok(spread)
    }
}

impl fmt::Debug for Dense {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |row| Vec::from_iter((0..self.cols).map(|col| self.number(row, col)));
        let rows: Vec<_> = (0..self.rows).map(row).collect();
        write!(
            f,
            "{} × {} over {} {rows:?}",
            self.rows, self.cols, self.field
        )
    }
}
