//! Matrices kept as the non-zero entries of each row.

use std::ops::Range;

use super::{Dense, RowMut};
use crate::field::{Field, LaneSum, Number};

/// Compressed rows. In each, columns increase strictly and no value is zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Sparse<T = u64> {
    cols: usize,
    /// Where each row starts in `columns` and `values`, and then where the last one ends.
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<T>,
}

impl<T: Clone> Sparse<T> {
    /// A matrix with no rows yet: [`Self::push`] and [`Self::end_row`] add them.
    pub fn new(cols: usize) -> Self {
        Self {
            cols,
            starts: vec![0],
            columns: Vec::new(),
            values: Vec::new(),
        }
    }

    /// The memory that such a matrix takes, the digits of long numbers aside.
    pub fn bytes(rows: usize, non_zeros: usize) -> u128 {
        8 * rows as u128 + (4 + size_of::<T>()) as u128 * non_zeros as u128
    }

    /// Adds a non-zero entry to the open row, right of those in it.
    #[inline]
    pub fn push(&mut self, col: usize, value: T) {
        debug_assert!(col < self.cols);
        debug_assert!(self.columns[self.starts[self.rows()]..].last() < Some(&(col as u32)));
        self.columns.push(col as u32);
        self.values.push(value);
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.starts.push(self.columns.len());
    }

    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn cols(&self) -> usize {
        self.cols
    }

    pub fn non_zeros(&self) -> usize {
        self.columns.len()
    }

    /// The columns and the values of a row.
    #[inline]
    pub fn row(&self, row: usize) -> (&[u32], &[T]) {
        let span = self.starts[row]..self.starts[row + 1];
        (&self.columns[span.clone()], &self.values[span])
    }

    #[inline]
    pub fn entries(&self, row: usize) -> impl Iterator<Item = (usize, &T)> {
        let (columns, values) = self.row(row);
        columns.iter().map(|&col| col as usize).zip(values)
    }

    /// `None` for a zero.
    pub fn get(&self, row: usize, col: usize) -> Option<&T> {
        let (columns, values) = self.row(row);
        columns
            .binary_search(&(col as u32))
            .ok()
            .map(|at| &values[at])
    }

    /// Adds the rows of `below`, which has the same width.
    pub fn append(&mut self, below: Self) {
        assert_eq!(self.cols, below.cols);
        let offset = self.non_zeros();
        self.starts
            .extend(below.starts[1..].iter().map(|start| start + offset));
        self.columns.extend(below.columns);
        self.values.extend(below.values);
    }

    pub fn slice(&self, rows: Range<usize>) -> Self {
        let starts = &self.starts[rows.start..=rows.end];
        let span = self.starts[rows.start]..self.starts[rows.end];
        Self {
            cols: self.cols,
            starts: starts.iter().map(|start| start - span.start).collect(),
            columns: self.columns[span.clone()].to_vec(),
            values: self.values[span].to_vec(),
        }
    }

    /// The given rows, with each column moved to its place among `cols`, or dropped if it has none.
    pub fn select(
        &self,
        rows: impl Iterator<Item = usize>,
        cols: usize,
        place: impl Fn(usize) -> Option<usize>,
    ) -> Self {
        let (mut selected, mut entries) = (Self::new(cols), Vec::new());
        for row in rows {
            entries
                .extend((self.entries(row)).filter_map(|(col, value)| Some((place(col)?, value))));
            entries.sort_unstable_by_key(|entry| entry.0);
            (entries.drain(..)).for_each(|(col, value)| selected.push(col, value.clone()));
            selected.end_row();
        }
        selected
    }

    /// The number of entries in each column.
    pub fn heights(&self) -> Vec<u32> {
        let mut heights = vec![0; self.cols];
        (self.columns.iter()).for_each(|&col| heights[col as usize] += 1);
        heights
    }

    /// Drops the empty rows and columns, and returns the old numbers of those that stay.
    pub fn compact(&mut self) -> (Vec<u32>, Vec<u32>) {
        let rows = (0..self.rows()).filter(|&row| self.starts[row] < self.starts[row + 1]);
        let rows = rows.map(|row| row as u32).collect();
        self.starts.dedup();
        let (mut places, mut cols) = (self.heights(), Vec::new());
        for (col, place) in (0..).zip(&mut places).filter(|(_, height)| **height > 0) {
            *place = cols.len() as u32;
            cols.push(col);
        }
        if cols.len() < self.cols {
            (self.columns.iter_mut()).for_each(|col| *col = places[*col as usize]);
            self.cols = cols.len();
        }
        (rows, cols)
    }

    pub fn transposed(&self) -> Self {
        let mut starts = vec![0; self.cols + 1];
        self.columns
            .iter()
            .for_each(|&col| starts[col as usize + 1] += 1);
        (0..self.cols).for_each(|col| starts[col + 1] += starts[col]);
        let mut next = starts.clone();
        let (mut columns, mut values) = (self.columns.clone(), self.values.clone());
        for row in 0..self.rows() {
            for (col, value) in self.entries(row) {
                (columns[next[col]], values[next[col]]) = (row as u32, value.clone());
                next[col] += 1;
            }
        }
        Self {
            cols: self.rows(),
            starts,
            columns,
            values,
        }
    }
}

impl Sparse {
    pub fn from_dense(dense: &Dense) -> Self {
        let mut sparse = Self::new(dense.cols());
        let mut entries = vec![0; dense.cols()];
        for row in 0..dense.rows() {
            dense.read_row(row, &mut entries);
            for (col, &value) in entries.iter().enumerate().filter(|(_, value)| **value != 0) {
                sparse.push(col, value);
            }
            sparse.end_row();
        }
        sparse
    }

    pub fn to_dense(&self, field: Field) -> Dense {
        let mut dense = Dense::zeros(field, self.rows(), self.cols);
        for row in 0..self.rows() {
            self.entries(row)
                .for_each(|(col, &value)| dense.set(row, col, value));
        }
        dense
    }

    /// self·right, in time linear in the rows and the non-zeros.
    pub fn times(&self, right: &Dense) -> Dense {
        assert_eq!(self.cols, right.rows());
        let mut sum = LaneSum::new(right.field(), right.cols());
        Dense::from_rows(right.field(), self.rows(), right.cols(), |row, lanes| {
            self.row_times(row, right, &mut sum, lanes);
        })
    }

    /// Writes one row of self·right, plus what `sum` holds, to `lanes`.
    #[inline]
    pub fn row_times(&self, row: usize, right: &Dense, sum: &mut LaneSum, lanes: &mut [u64]) {
        for (col, &value) in self.entries(row) {
            right.read_row(col, lanes);
            sum.add(value, lanes);
        }
        sum.drain_into(lanes);
    }

    /// total += selfᵀ·right, in time linear in the rows and the non-zeros.
    pub fn add_transposed_times(&self, right: &Dense, total: &mut Dense) {
        assert_eq!((self.rows(), self.cols), (right.rows(), total.rows()));
        let mut lanes = vec![0; right.cols()];
        for row in 0..self.rows() {
            right.read_row(row, &mut lanes);
            (self.entries(row)).for_each(|(col, &value)| total.add_to_row(col, value, &lanes));
        }
    }
}

impl Dense {
    /// Adds `factor` times `lanes` to a row. The factor is not zero.
    #[inline]
    pub fn add_to_row(&mut self, row: usize, factor: u64, lanes: &[u64]) {
        let field = self.field();
        match self.row_mut(row) {
            RowMut::Bits(words) => {
                for (word, lanes) in words.iter_mut().zip(lanes.chunks(64)) {
                    *word ^=
                        (lanes.iter().enumerate()).fold(0, |bits, (at, lane)| bits | lane << at);
                }
            }
            RowMut::Halves(entries) => {
                for (entry, lane) in entries.iter_mut().zip(lanes) {
                    *entry = field.reduce(u64::from(*entry) + factor * lane) as u32;
                }
            }
            RowMut::Words(entries) => {
                for (entry, &lane) in entries.iter_mut().zip(lanes) {
                    *entry = field.add(*entry, field.mul(factor, lane));
                }
            }
        }
    }
}

impl Sparse<Number> {
    /// The image in `field`, or the first entry whose denominator its prime divides.
    pub fn residues(&self, field: Field) -> Result<Sparse, (usize, usize)> {
        let mut residues = Sparse::new(self.cols);
        for row in 0..self.rows() {
            for (col, value) in self.entries(row) {
                match value.residue(field).ok_or((row, col))? {
                    0 => {}
                    residue => residues.push(col, residue),
                }
            }
            residues.end_row();
        }
        Ok(residues)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Sampler;
    use crate::testing::{edge_fields, field};

    #[test]
    fn compacting_drops_the_empty_rows_and_columns_alone() {
        let matrix = |rows: &[&[u64]]| {
            let fill = |row: usize, entries: &mut [u64]| entries.copy_from_slice(rows[row]);
            Sparse::from_dense(&Dense::from_rows(field(7), rows.len(), rows[0].len(), fill))
        };
        let mut a = matrix(&[&[0; 4], &[0, 1, 0, 2], &[0; 4], &[0, 0, 0, 3], &[0; 4]]);
        assert_eq!(a.compact(), (vec![1, 3], vec![1, 3]));
        assert_eq!(a, matrix(&[&[1, 2], &[0, 3]]));
    }

    #[test]
    fn products_agree_with_the_dense_ones() {
        let mut sampler = Sampler::seeded(b"sparse products");
        for field in edge_fields() {
            let top = field.modulus() - 1;
            let dense = Dense::from_rows(field, 9, 70, |row, entries| {
                entries.fill_with(|| match row {
                    0 => top,
                    1 => 0,
                    _ => sampler.below(2) * sampler.non_zero(field),
                });
            });
            let sparse = Sparse::from_dense(&dense);
            assert_eq!(sparse.transposed().to_dense(field), dense.transposed());
            let mut lanes = |rows| {
                let mut block = Dense::random(field, rows, field.lanes(), &mut sampler);
                (0..rows).for_each(|row| block.set(row, 0, top));
                block
            };
            let (x, y, mut total) = (lanes(70), lanes(9), lanes(70));
            assert_eq!(sparse.times(&x), dense.times(&x));
            let mut expected = total.clone();
            expected.add_transposed_product(&dense, &y);
            sparse.add_transposed_times(&y, &mut total);
            assert_eq!(total, expected);
        }
    }
}
