//! Borrowed rectangles of a matrix.

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::{Bound, Range, RangeBounds};
use std::slice;

use bytemuck::Pod;

use crate::field::Field;

/// How entries are stored. It follows from the field alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Storage {
    /// p = 2: column j is bit j % 64 of word j / 64.
    Bits,
    /// p < 2^32.
    Halves,
    Words,
}

impl Storage {
    #[inline]
    pub fn of(field: Field) -> Self {
        match field.bits() {
            1 => Self::Bits,
            ..=32 => Self::Halves,
            _ => Self::Words,
        }
    }

    /// The words that a row takes.
    #[inline]
    pub fn words_for(self, cols: usize) -> usize {
        self.bytes_for(cols).div_ceil(8)
    }

    /// The bytes of the whole cells that hold `cols` entries.
    #[inline]
    fn bytes_for(self, cols: usize) -> usize {
        match self {
            Self::Bits => 8 * cols.div_ceil(64),
            Self::Halves => 4 * cols,
            Self::Words => 8 * cols,
        }
    }
}

/// A rectangle of entries.
///
/// A row is a slice of cells: `u32` for [`Storage::Halves`], else `u64`. A rectangle of bits starts
/// at a multiple of 64 columns, so that two disjoint ones share no cell. The kernels work on whole
/// cells, so only a left factor may end inside a cell that holds other entries.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    start: *mut u8,
    /// Bytes from one row to the next.
    stride: usize,
    rows: usize,
    cols: usize,
    storage: Storage,
    borrow: PhantomData<&'a [u64]>,
}

/// A [`View`] that is the only way to its cells.
pub(crate) struct ViewMut<'a>(View<'a>);

// SAFETY: a view is a shared borrow of integers, and a mutable view an exclusive one.
unsafe impl Send for View<'_> {}
// SAFETY: as above.
unsafe impl Sync for View<'_> {}

#[inline(always)]
fn within(range: impl RangeBounds<usize>, len: usize) -> Range<usize> {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&before) => before + 1,
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(&last) => last + 1,
        Bound::Excluded(&end) => end,
        Bound::Unbounded => len,
    };
    assert!(start <= end && end <= len);
    start..end
}

impl<'a> View<'a> {
    /// The matrix that starts `words`, each of its rows padded to whole words.
    #[inline]
    pub fn new(words: &'a [u64], storage: Storage, rows: usize, cols: usize) -> Self {
        Self::over(std::ptr::from_ref(words).cast_mut(), storage, rows, cols)
    }

    #[inline]
    fn over(words: *mut [u64], storage: Storage, rows: usize, cols: usize) -> Self {
        let stride = storage.words_for(cols);
        assert!(rows as u128 * stride as u128 <= words.len() as u128);
        Self {
            start: words.cast(),
            stride: 8 * stride,
            rows,
            cols,
            storage,
            borrow: PhantomData,
        }
    }

    #[inline(always)]
    pub fn rows(self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub fn cols(self) -> usize {
        self.cols
    }

    #[inline(always)]
    pub fn storage(self) -> Storage {
        self.storage
    }

    #[inline(always)]
    pub fn part(self, rows: impl RangeBounds<usize>, cols: impl RangeBounds<usize>) -> Self {
        let (rows, cols) = (within(rows, self.rows), within(cols, self.cols));
        assert!(self.storage != Storage::Bits || cols.start % 64 == 0 || cols.is_empty());
        // An empty rectangle may start past the end, but is never read.
        let offset = rows.start * self.stride + self.storage.bytes_for(cols.start);
        Self {
            start: self.start.wrapping_add(offset),
            rows: rows.len(),
            cols: cols.len(),
            ..self
        }
    }

    /// The number of `T`s in a row.
    #[inline(always)]
    fn cells<T>(self) -> usize {
        let cell = if self.storage == Storage::Halves {
            4
        } else {
            8
        };
        assert!(size_of::<T>() <= cell);
        self.storage.bytes_for(self.cols) / size_of::<T>()
    }

    /// A row as cells, or as any smaller integers.
    #[inline(always)]
    pub fn row<T: Pod>(self, row: usize) -> &'a [T] {
        assert!(row < self.rows);
        // SAFETY: the row lies within the borrowed words, and starts on a cell.
        unsafe {
            slice::from_raw_parts(self.start.add(row * self.stride).cast(), self.cells::<T>())
        }
    }

    /// Each row in turn, with the checks made once.
    #[inline(always)]
    pub fn each_row<T: Pod>(self) -> impl ExactSizeIterator<Item = &'a [T]> {
        let len = self.cells::<T>();
        // SAFETY: as in `row`.
        (0..self.rows).map(move |row| unsafe {
            slice::from_raw_parts(self.start.add(row * self.stride).cast(), len)
        })
    }

    #[inline(always)]
    pub fn get(self, row: usize, col: usize) -> u64 {
        match self.storage {
            Storage::Bits => self.row::<u64>(row)[col / 64] >> (col % 64) & 1,
            Storage::Halves => self.row::<u32>(row)[col].into(),
            Storage::Words => self.row(row)[col],
        }
    }
}

impl<'a> ViewMut<'a> {
    /// As [`View::new`].
    #[inline]
    pub fn new(words: &'a mut [u64], storage: Storage, rows: usize, cols: usize) -> Self {
        Self(View::over(words, storage, rows, cols))
    }

    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        self.0
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.0.rows
    }

    #[inline(always)]
    pub fn cols(&self) -> usize {
        self.0.cols
    }

    #[inline(always)]
    pub fn part(
        &mut self,
        rows: impl RangeBounds<usize>,
        cols: impl RangeBounds<usize>,
    ) -> ViewMut<'_> {
        ViewMut(self.0.part(rows, cols))
    }

    #[inline(always)]
    pub fn split_rows(&mut self, at: usize) -> (ViewMut<'_>, ViewMut<'_>) {
        (
            ViewMut(self.0.part(..at, ..)),
            ViewMut(self.0.part(at.., ..)),
        )
    }

    #[inline(always)]
    pub fn split_cols(&mut self, at: usize) -> (ViewMut<'_>, ViewMut<'_>) {
        (
            ViewMut(self.0.part(.., ..at)),
            ViewMut(self.0.part(.., at..)),
        )
    }

    #[inline(always)]
    pub fn row<T: Pod>(&mut self, row: usize) -> &mut [T] {
        let View { start, stride, .. } = self.0;
        assert!(row < self.rows());
        // SAFETY: as in `View::row`, and no other view has these cells.
        unsafe { slice::from_raw_parts_mut(start.add(row * stride).cast(), self.0.cells::<T>()) }
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, col: usize, value: u64) {
        match self.0.storage {
            Storage::Bits => {
                let word = &mut self.row::<u64>(row)[col / 64];
                *word = *word & !(1 << (col % 64)) | value << (col % 64);
            }
            Storage::Halves => self.row(row)[col] = value as u32,
            Storage::Words => self.row(row)[col] = value,
        }
    }

    /// Zeroes whole cells.
    pub fn clear(&mut self) {
        (0..self.rows()).for_each(|row| self.row::<u32>(row).fill(0));
    }

    /// Copies whole cells.
    pub fn copy_from(&mut self, from: View) {
        assert_eq!(self.rows(), from.rows());
        (0..self.rows()).for_each(|row| self.row::<u32>(row).copy_from_slice(from.row(row)));
    }

    /// Adds row `from` to another row, `to`, over F₂.
    #[inline(always)]
    pub fn xor_rows(&mut self, to: usize, from: usize) {
        assert_ne!(to, from);
        // The two rows share no cell.
        let from = self.0.row::<u64>(from);
        super::xor(self.row(to), from);
    }

    /// Exchanges row `low` with row `high`, which is not before it.
    pub fn swap_rows(&mut self, low: usize, high: usize) {
        if low != high {
            let (mut above, mut below) = self.split_rows(high);
            above.row::<u32>(low).swap_with_slice(below.row(0));
        }
    }
}
