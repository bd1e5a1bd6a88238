//! A triangular set of pivots.

use crate::field::Field;
use crate::matrix::Sparse;

/// Stands for no index.
pub(super) const NONE: u32 = u32::MAX;

/// Positions (row, column) of non-zero entries, in an order that makes their minor lower triangular.
pub(super) type Positions = Vec<(u32, u32)>;

/// The same pivots, for the transposed matrix.
pub(super) fn transposed(positions: &[(u32, u32)]) -> Positions {
    positions.iter().rev().map(|&(i, j)| (j, i)).collect()
}

/// Pivots that need no elimination among themselves.
///
/// With them first, the matrix is [T B; C E], and the Schur complement is S = E − C·T⁻¹·B.
pub(super) struct Triangle<'a> {
    pub field: Field,
    pub a: &'a Sparse,
    pub positions: Positions,
    pub diagonal: Vec<u64>,
    /// −1/d for each pivot d.
    pub scales: Vec<u64>,
    /// The rows and the columns of S.
    pub free_rows: Vec<u32>,
    pub free_cols: Vec<u32>,
}

impl<'a> Triangle<'a> {
    pub fn new(field: Field, a: &'a Sparse, positions: Positions) -> Self {
        let entry = |&(i, j): &(u32, u32)| a.get(i as usize, j as usize).copied();
        let diagonal: Vec<u64> = (positions.iter().map(entry))
            .map(|entry| entry.expect("a pivot is not zero"))
            .collect();
        let mut scales = field.inv_all(&diagonal);
        scales.iter_mut().for_each(|a| *a = field.neg(*a));
        Self {
            field,
            a,
            free_rows: others(a.rows(), positions.iter().map(|pivot| pivot.0)),
            free_cols: others(a.cols(), positions.iter().map(|pivot| pivot.1)),
            positions,
            diagonal,
            scales,
        }
    }

    /// The same pivots in `transpose`, the transpose of the matrix.
    pub fn transposed(&self, transpose: &'a Sparse) -> Self {
        let reversed = |values: &[u64]| values.iter().rev().copied().collect();
        Self {
            field: self.field,
            a: transpose,
            positions: transposed(&self.positions),
            diagonal: reversed(&self.diagonal),
            scales: reversed(&self.scales),
            free_rows: self.free_cols.clone(),
            free_cols: self.free_rows.clone(),
        }
    }

    /// The terms by which the unknown of pivot `t` follows from those before it and the free ones.
    pub fn substitution(&self, t: usize) -> impl Iterator<Item = (usize, u64)> {
        let (row, pivot) = self.positions[t];
        (self.a.entries(row as usize))
            .filter(move |&(col, _)| col != pivot as usize)
            .map(move |(col, &value)| (col, self.field.mul(value, self.scales[t])))
    }

    /// The pivots, in order, on which these rows of S depend.
    pub fn needed_by(&self, rows: &[u32]) -> Vec<usize> {
        let mut reached = vec![false; self.a.cols()];
        let reach = |reached: &mut [bool], row: u32| {
            (self.a.row(row as usize).0.iter()).for_each(|&col| reached[col as usize] = true);
        };
        rows.iter().for_each(|&row| reach(&mut reached, row));
        let mut needed = Vec::new();
        for (t, &(row, col)) in self.positions.iter().enumerate().rev() {
            if reached[col as usize] {
                reach(&mut reached, row);
                needed.push(t);
            }
        }
        needed.reverse();
        needed
    }
}

/// For each index below `len`, its place among `indices`, or [`NONE`].
pub(super) fn places(indices: impl Iterator<Item = usize>, len: usize) -> Vec<u32> {
    let mut places = vec![NONE; len];
    (indices.zip(0..)).for_each(|(index, place)| places[index] = place);
    places
}

/// The indices below `len` that are not `taken`.
fn others(len: usize, taken: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut free = vec![true; len];
    taken.for_each(|index| free[index as usize] = false);
    (0..len as u32).filter(|&at| free[at as usize]).collect()
}
