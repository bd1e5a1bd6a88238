//! Dense matrices over a prime field. A block of lane vectors is one too, with a row for each.

use std::fmt;
use std::ops::Range;

use crate::field::{Field, Sampler};
use crate::kernel::Storage;
use crate::kernel::{View, ViewMut, pages};

/// The entries of one row, as stored.
pub(crate) enum Row<'a> {
    Bits(&'a [u64]),
    Halves(&'a [u32]),
    Words(&'a [u64]),
}

/// Whoever writes keeps entries below p, and the bits past the last column zero.
pub(crate) enum RowMut<'a> {
    Bits(&'a mut [u64]),
    Halves(&'a mut [u32]),
    Words(&'a mut [u64]),
}

/// Entries in `0..p`, row by row, each row padded with zeros to whole words.
#[derive(PartialEq, Eq)]
pub(crate) struct Dense {
    field: Field,
    storage: Storage,
    rows: usize,
    cols: usize,
    /// Words from one row to the next.
    stride: usize,
    words: Vec<u64>,
}

impl Dense {
    /// The memory that a matrix of this shape takes, for [`crate::limits::memory`].
    pub fn bytes(field: Field, rows: usize, cols: usize) -> u128 {
        8 * rows as u128 * Storage::of(field).words_for(cols) as u128
    }

    pub fn zeros(field: Field, rows: usize, cols: usize) -> Self {
        let storage = Storage::of(field);
        let stride = storage.words_for(cols);
        let words = pages::zeroed(rows * stride);
        Self {
            field,
            storage,
            rows,
            cols,
            stride,
            words,
        }
    }

    /// Calls `fill` on each row in turn, with a buffer that it must overwrite.
    pub fn from_rows(
        field: Field,
        rows: usize,
        cols: usize,
        mut fill: impl FnMut(usize, &mut [u64]),
    ) -> Self {
        let mut matrix = Self::zeros(field, rows, cols);
        let mut entries = vec![0; cols];
        for row in 0..rows {
            fill(row, &mut entries);
            matrix.write_row(row, &entries);
        }
        matrix
    }

    /// Uniform entries, drawn row by row.
    pub fn random(field: Field, rows: usize, cols: usize, sampler: &mut Sampler) -> Self {
        Self::from_rows(field, rows, cols, |_, entries| sampler.fill(field, entries))
    }

    pub fn field(&self) -> Field {
        self.field
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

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
    fn span(&self, row: usize) -> Range<usize> {
        row * self.stride..(row + 1) * self.stride
    }

    #[inline]
    pub fn row(&self, row: usize) -> Row<'_> {
        let words = &self.words[self.span(row)];
        match self.storage {
            Storage::Bits => Row::Bits(words),
            Storage::Halves => Row::Halves(&bytemuck::cast_slice(words)[..self.cols]),
            Storage::Words => Row::Words(words),
        }
    }

    #[inline]
    pub fn row_mut(&mut self, row: usize) -> RowMut<'_> {
        let span = self.span(row);
        let words = &mut self.words[span];
        match self.storage {
            Storage::Bits => RowMut::Bits(words),
            Storage::Halves => RowMut::Halves(&mut bytemuck::cast_slice_mut(words)[..self.cols]),
            Storage::Words => RowMut::Words(words),
        }
    }

    #[inline]
    pub fn get(&self, row: usize, col: usize) -> u64 {
        match self.row(row) {
            Row::Bits(words) => words[col / 64] >> (col % 64) & 1,
            Row::Halves(entries) => entries[col].into(),
            Row::Words(entries) => entries[col],
        }
    }

    #[inline]
    pub fn set(&mut self, row: usize, col: usize, value: u64) {
        debug_assert!(col < self.cols && value < self.field.modulus());
        match self.row_mut(row) {
            RowMut::Bits(words) => {
                words[col / 64] = words[col / 64] & !(1 << (col % 64)) | value << (col % 64);
            }
            RowMut::Halves(entries) => entries[col] = value as u32,
            RowMut::Words(entries) => entries[col] = value,
        }
    }

    #[inline]
    pub fn read_row(&self, row: usize, entries: &mut [u64]) {
        debug_assert_eq!(entries.len(), self.cols);
        match self.row(row) {
            Row::Bits(words) => {
                for (entries, word) in entries.chunks_mut(64).zip(words) {
                    entries
                        .iter_mut()
                        .enumerate()
                        .for_each(|(bit, entry)| *entry = word >> bit & 1);
                }
            }
            Row::Halves(stored) => {
                entries
                    .iter_mut()
                    .zip(stored)
                    .for_each(|(entry, &half)| *entry = half.into());
            }
            Row::Words(stored) => entries.copy_from_slice(stored),
        }
    }

    #[inline]
    pub fn write_row(&mut self, row: usize, entries: &[u64]) {
        debug_assert_eq!(entries.len(), self.cols);
        match self.row_mut(row) {
            RowMut::Bits(words) => {
                for (word, entries) in words.iter_mut().zip(entries.chunks(64)) {
                    *word = entries
                        .iter()
                        .enumerate()
                        .fold(0, |word, (bit, entry)| word | entry << bit);
                }
            }
            RowMut::Halves(stored) => {
                stored
                    .iter_mut()
                    .zip(entries)
                    .for_each(|(half, &entry)| *half = entry as u32);
            }
            RowMut::Words(stored) => stored.copy_from_slice(entries),
        }
    }

    pub fn is_zero(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    pub fn row_non_zeros(&self, row: usize) -> usize {
        match self.row(row) {
            Row::Bits(words) => words.iter().map(|word| word.count_ones() as usize).sum(),
            Row::Halves(entries) => entries
                .iter()
                .map(|&entry| u32::from(entry != 0))
                .sum::<u32>() as usize,
            Row::Words(entries) => entries.iter().filter(|&&entry| entry != 0).count(),
        }
    }

    /// Makes room for `rows` more rows, so that appending them moves nothing.
    pub fn reserve(&mut self, rows: usize) {
        self.words.reserve_exact(rows * self.stride);
        pages::prefer_huge(&self.words);
    }

    /// Adds the rows of `below`, which has the same field and width.
    pub fn append(&mut self, below: &Self) {
        assert_eq!((self.field, self.cols), (below.field, below.cols));
        self.words.extend_from_slice(&below.words);
        self.rows += below.rows;
    }

    /// The given rows, in that order.
    pub fn gather_rows(&self, rows: impl ExactSizeIterator<Item = usize>) -> Self {
        self.gather(rows, 0..self.cols)
    }

    /// The given rows, in that order, cut to `cols`. Fastest when `cols` starts at a multiple of 64.
    pub fn gather(&self, rows: impl ExactSizeIterator<Item = usize>, cols: Range<usize>) -> Self {
        assert!(cols.start <= cols.end && cols.end <= self.cols);
        let mut part = Self::zeros(self.field, rows.len(), cols.len());
        for (to, from) in rows.enumerate() {
            match (part.row_mut(to), self.row(from)) {
                (RowMut::Bits(to), Row::Bits(from)) => copy_bits(to, from, &cols),
                (RowMut::Halves(to), Row::Halves(from)) => to.copy_from_slice(&from[cols.clone()]),
                (RowMut::Words(to), Row::Words(from)) => to.copy_from_slice(&from[cols.clone()]),
                _ => unreachable!("one field has one storage"),
            }
        }
        part
    }

    /// Overwrites row `rows[t]` with row t of `part`, which has the same field and width.
    pub fn scatter_rows(&mut self, rows: impl Iterator<Item = usize>, part: &Self) {
        assert_eq!((self.field, self.cols), (part.field, part.cols));
        for (from, to) in rows.enumerate() {
            let span = self.span(to);
            self.words[span].copy_from_slice(&part.words[part.span(from)]);
        }
    }

    /// A matrix of `len` rows, zero but for row t of this one at `rows[t]`.
    pub fn spread(&self, rows: &[usize], len: usize) -> Self {
        let mut spread = Self::zeros(self.field, len, self.cols);
        spread.scatter_rows(rows.iter().copied(), self);
        spread
    }
}

fn copy_bits(to: &mut [u64], from: &[u64], cols: &Range<usize>) {
    let (from, shift) = (&from[cols.start / 64..], cols.start % 64);
    for (index, word) in to.iter_mut().enumerate() {
        let next = from.get(index + 1).copied().unwrap_or(0);
        *word = ((u128::from(next) << 64 | u128::from(from[index])) >> shift) as u64;
    }
    if let Some(last) = to.last_mut() {
        *last &= u64::MAX >> (cols.len().wrapping_neg() % 64);
    }
}

impl Clone for Dense {
    fn clone(&self) -> Self {
        let mut words = Vec::with_capacity(self.words.len());
        pages::prefer_huge(&words);
        words.extend_from_slice(&self.words);
        Self { words, ..*self }
    }
}

impl fmt::Debug for Dense {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |row| {
            (0..self.cols)
                .map(|col| self.get(row, col))
                .collect::<Vec<_>>()
        };
        let rows: Vec<_> = (0..self.rows).map(row).collect();
        write!(
            f,
            "{} × {} mod {} {rows:?}",
            self.rows,
            self.cols,
            self.field.modulus()
        )
    }
}
