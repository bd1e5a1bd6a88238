//! A triangular set of pivots, and the Schur complement that it leaves, as a sparse matrix.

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

    /// S, unless it has over `most_entries` or takes over `most_work` products. Its columns keep
    /// their numbers, so those of the pivots are empty.
    pub fn sparse_complement(&self, most_entries: usize, most_work: usize) -> Option<Sparse> {
        let mut merger = Merger {
            field: self.field,
            solved: Sparse::new(self.a.cols()),
            solved_at: vec![NONE; self.a.cols()],
            sums: vec![0; self.a.cols()],
            touched: vec![false; self.a.cols()],
            support: Vec::new(),
            work: 0,
        };
        // The pivots that are not needed are never looked up.
        for t in self.needed_by(&self.free_rows) {
            merger.add(self.substitution(t));
            merger.solved_at[self.positions[t].1 as usize] = merger.solved.rows() as u32;
            merger.drain_into(None);
            if merger.work > most_work || merger.solved.non_zeros() > most_entries {
                return None;
            }
        }
        let mut complement = Sparse::new(self.a.cols());
        for &row in &self.free_rows {
            merger.add((self.a.entries(row as usize)).map(|(col, &value)| (col, value)));
            merger.drain_into(Some(&mut complement));
            if merger.work > most_work || complement.non_zeros() > most_entries {
                return None;
            }
        }
        Some(complement)
    }
}

/// The indices below `len` that are not `taken`.
pub(super) fn others(len: usize, taken: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut free = vec![true; len];
    taken.for_each(|index| free[index as usize] = false);
    (0..len as u32).filter(|&at| free[at as usize]).collect()
}

/// Rewrites rows in terms of the free columns alone.
struct Merger {
    field: Field,
    /// Rows of −T⁻¹·B, and which belongs to each pivot's column.
    solved: Sparse,
    solved_at: Vec<u32>,
    sums: Vec<u64>,
    touched: Vec<bool>,
    support: Vec<u32>,
    work: usize,
}

impl Merger {
    fn add(&mut self, terms: impl Iterator<Item = (usize, u64)>) {
        let field = self.field;
        let mut add = |col: usize, value| {
            if !std::mem::replace(&mut self.touched[col], true) {
                self.support.push(col as u32);
            }
            self.sums[col] = field.add(self.sums[col], value);
        };
        for (col, factor) in terms {
            match self.solved_at[col] {
                NONE => add(col, factor),
                at => {
                    self.work += self.solved.row(at as usize).0.len();
                    (self.solved.entries(at as usize))
                        .for_each(|(col, &value)| add(col, field.mul(factor, value)));
                }
            }
        }
    }

    /// Ends a row of `matrix`, or else of the solved ones.
    fn drain_into(&mut self, matrix: Option<&mut Sparse>) {
        let matrix = matrix.unwrap_or(&mut self.solved);
        self.support.sort_unstable();
        for col in self.support.drain(..).map(|col| col as usize) {
            self.touched[col] = false;
            match std::mem::take(&mut self.sums[col]) {
                0 => {}
                sum => matrix.push(col, sum),
            }
        }
        matrix.end_row();
    }
}
