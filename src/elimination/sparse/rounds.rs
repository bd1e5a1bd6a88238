//! The matrix that is left to eliminate, and the record of each round that led to it.

use super::triangle::{NONE, Triangle};
use crate::matrix::{Pivots, Sparse};

/// A matrix with no empty row or column, and the numbers that those have in the original.
pub(super) struct Active {
    pub a: Sparse,
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
    original_shape: (usize, usize),
}

/// The pivots of one triangle, by the numbers of the original matrix.
pub(super) struct Round {
    pub pivots: Pivots,
    /// For each pivot d, the rest of its row over −d.
    pub rows: Sparse,
    /// For each pivot d, the rest of its column over −d.
    pub cols: Sparse,
}

impl Active {
    pub fn new(a: &Sparse) -> Self {
        Self::compacted(a, |row| row as u32, |col| col as u32, (a.rows(), a.cols()))
    }

    /// What `triangle` leaves, given its Schur complement.
    pub fn next(&self, triangle: &Triangle<'_>, complement: &Sparse) -> Self {
        let row_name = |row| self.rows[triangle.free_rows[row] as usize];
        Self::compacted(
            complement,
            row_name,
            |col| self.cols[col],
            self.original_shape,
        )
    }

    fn compacted(
        a: &Sparse,
        row_name: impl Fn(usize) -> u32,
        col_name: impl Fn(usize) -> u32,
        original_shape: (usize, usize),
    ) -> Self {
        let rows = || (0..a.rows()).filter(|&row| !a.row(row).0.is_empty());
        let mut places = vec![NONE; a.cols()];
        (rows().flat_map(|row| a.row(row).0)).for_each(|&col| places[col as usize] = 0);
        let mut cols = Vec::new();
        for (col, place) in (places.iter_mut().enumerate()).filter(|(_, place)| **place != NONE) {
            *place = cols.len() as u32;
            cols.push(col_name(col));
        }
        Self {
            a: a.select(rows(), cols.len(), |col| Some(places[col] as usize)),
            rows: rows().map(row_name).collect(),
            cols,
            original_shape,
        }
    }

    pub fn record(&self, triangle: &Triangle<'_>) -> Round {
        let (positions, field) = (&triangle.positions, triangle.field);
        let mut pivot_at = vec![NONE; self.a.cols()];
        (positions.iter().zip(0..)).for_each(|(pivot, t)| pivot_at[pivot.1 as usize] = t);
        let place = |col: usize| (pivot_at[col] != NONE).then_some(pivot_at[col] as usize);
        let columns = (self.a.select(0..self.a.rows(), positions.len(), place)).transposed();

        let mut rows = Sparse::new(self.original_shape.1);
        let mut cols = Sparse::new(self.original_shape.0);
        for (t, &(pivot_row, _)) in positions.iter().enumerate() {
            for (col, factor) in triangle.substitution(t) {
                rows.push(self.cols[col] as usize, factor);
            }
            for (row, &value) in (columns.entries(t)).filter(|&(row, _)| row != pivot_row as usize)
            {
                cols.push(
                    self.rows[row] as usize,
                    field.mul(value, triangle.scales[t]),
                );
            }
            rows.end_row();
            cols.end_row();
        }
        let pivots = Pivots {
            rows: positions
                .iter()
                .map(|pivot| self.rows[pivot.0 as usize] as usize)
                .collect(),
            cols: positions
                .iter()
                .map(|pivot| self.cols[pivot.1 as usize] as usize)
                .collect(),
            diagonal: triangle.diagonal.clone(),
        };
        Round { pivots, rows, cols }
    }
}
