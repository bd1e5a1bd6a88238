//! The matrix that is left to eliminate, and the record of each round that led to it.

use super::components::Part;
use super::triangle::{NONE, Triangle, places};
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
    pub fn new(mut a: Sparse) -> Self {
        let original_shape = (a.rows(), a.cols());
        let (rows, cols) = a.compact();
        Self {
            a,
            rows,
            cols,
            original_shape,
        }
    }

    /// What `triangle` leaves, given its Schur complement.
    pub fn next(&self, triangle: &Triangle<'_>, complement: Sparse) -> Self {
        let mut next = Self::new(complement);
        for row in &mut next.rows {
            *row = self.rows[triangle.free_rows[*row as usize] as usize];
        }
        (next.cols.iter_mut()).for_each(|col| *col = self.cols[*col as usize]);
        next.original_shape = self.original_shape;
        next
    }

    pub fn split(&self, parts: &[Part]) -> Vec<Self> {
        let mut places = vec![0; self.a.cols()];
        for (place, &col) in parts.iter().flat_map(|part| part.cols.iter().enumerate()) {
            places[col as usize] = place;
        }
        let names =
            |indices: &[u32], of: &[u32]| indices.iter().map(|&at| of[at as usize]).collect();
        let extract = |Part { rows, cols }: &Part| Self {
            a: self
                .a
                .select(rows.iter().map(|&row| row as usize), cols.len(), |col| {
                    Some(places[col])
                }),
            rows: names(rows, &self.rows),
            cols: names(cols, &self.cols),
            original_shape: self.original_shape,
        };
        parts.iter().map(extract).collect()
    }

    pub fn record(&self, triangle: &Triangle<'_>) -> Round {
        let (a, field, positions) = (&self.a, triangle.field, &triangle.positions);
        let places = places(positions.iter().map(|pivot| pivot.1 as usize), a.cols());
        let place = |col: usize| (places[col] != NONE).then_some(places[col] as usize);
        let columns = a.select(0..a.rows(), positions.len(), place).transposed();

        let mut round = Round {
            pivots: Pivots::default(),
            rows: Sparse::new(self.original_shape.1),
            cols: Sparse::new(self.original_shape.0),
        };
        for (t, &(pivot_row, pivot_col)) in positions.iter().enumerate() {
            round
                .pivots
                .rows
                .push(self.rows[pivot_row as usize] as usize);
            round
                .pivots
                .cols
                .push(self.cols[pivot_col as usize] as usize);
            round.pivots.diagonal.push(triangle.diagonal[t]);
            for (col, factor) in triangle.substitution(t) {
                round.rows.push(self.cols[col] as usize, factor);
            }
            for (row, &value) in (columns.entries(t)).filter(|&(row, _)| row != pivot_row as usize)
            {
                round.cols.push(
                    self.rows[row] as usize,
                    field.mul(value, triangle.scales[t]),
                );
            }
            round.rows.end_row();
            round.cols.end_row();
        }
        round
    }
}
