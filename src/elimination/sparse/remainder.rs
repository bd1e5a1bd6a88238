//! Dense elimination of a Schur complement that is never built whole unless its rank calls for it.
//!
//! A non-singular minor of S grows by rounds. Each finds the rows that the minor does not yet
//! account for, takes a sample of them and of the columns where those are non-zero, and eliminates
//! that block. The work follows the rank and not the size.

use super::triangle::Triangle;
use crate::elimination::dense::{self, Pluq};
use crate::error::Error;
use crate::field::{Field, Sampler};
use crate::limits;
use crate::matrix::Dense;

/// A non-singular minor, by rows and columns in pivot order, and its factors.
pub(super) struct Minor {
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
    pub factors: Pluq,
}

/// A Schur complement, reached from either side.
pub(super) struct Remainder<'a> {
    pub plain: Triangle<'a>,
    pub transposed: Triangle<'a>,
}

impl Remainder<'_> {
    /// A minor of the complement's rank, or `None` if that takes dense blocks past `most_rank`.
    /// A row that is left escapes notice with a chance of at most 2^-130.
    pub fn eliminate(
        &self,
        least_sample: usize,
        most_rank: usize,
        sampler: &mut Sampler,
    ) -> Result<Option<Minor>, Error> {
        let mut minor = Minor::empty(self.plain.field);
        let (mut rows, mut cols) = (self.plain.free_rows.clone(), self.plain.free_cols.clone());
        let mut size = least_sample;
        while !rows.is_empty() && !cols.is_empty() {
            rows = self.live(&minor, false, &rows, &cols, sampler)?;
            let some_rows = sample(&rows, size, sampler);
            let their_cols = self.live(&minor, true, &cols, &some_rows, sampler)?;
            let some_cols = sample(
                &their_cols,
                size.min(some_rows.len() + least_sample),
                sampler,
            );
            if some_rows.len() == rows.len() {
                cols = their_cols;
            }
            let before = minor.rows.len();
            if before + some_rows.len().min(some_cols.len()) > most_rank {
                return Ok(None);
            }
            minor = self.extend(minor, &some_rows, &some_cols)?;
            let gained = minor.rows.len() - before;
            let whole = (some_rows.len(), some_cols.len()) == (rows.len(), cols.len());
            if whole || gained == rows.len() {
                break;
            }
            size = least_sample.max(3 * gained);
        }
        Ok(Some(minor))
    }

    /// Those of `rows` that are non-zero on `cols` once the minor is eliminated, by a product with
    /// random vectors. With `transpose`, rows and columns change roles.
    fn live(
        &self,
        minor: &Minor,
        transpose: bool,
        rows: &[u32],
        cols: &[u32],
        sampler: &mut Sampler,
    ) -> Result<Vec<u32>, Error> {
        let (side, pivot_rows, pivot_cols) = match transpose {
            false => (&self.plain, &minor.rows, &minor.cols),
            true => (&self.transposed, &minor.cols, &minor.rows),
        };
        let mut taken = vec![false; side.a.cols()];
        pivot_cols
            .iter()
            .for_each(|&col| taken[col as usize] = true);
        let mut cols: Vec<u32> = (cols.iter().copied())
            .filter(|&col| !taken[col as usize])
            .collect();
        let mut x = Dense::random(side.field, cols.len(), side.field.lanes(), sampler);
        let mut correction = side.times(pivot_rows, &cols, &x)?;
        if transpose {
            minor.factors.solve_upper_transposed(&mut correction);
            minor.factors.solve_lower_transposed(&mut correction);
        } else {
            minor.solve(&mut correction);
        }
        correction.negate();
        x.append(&correction);
        cols.extend(pivot_cols);
        let residual = side.times(rows, &cols, &x)?;
        let live = (0..rows.len()).filter(|&at| residual.row_non_zeros(at) > 0);
        Ok(live.map(|at| rows[at]).collect())
    }

    /// S\[rows, cols\], with a lane for each row or for each column, whichever are much fewer.
    fn block(&self, rows: &[u32], cols: &[u32]) -> Result<Dense, Error> {
        if 2 * rows.len() < cols.len() {
            let field = self.plain.field;
            reserve(field, rows.len(), 2 * cols.len())?;
            Ok(self.transposed.block(cols, rows)?.transposed())
        } else {
            self.plain.block(rows, cols)
        }
    }

    /// Adds the pivots that lie in the block of `rows` and `cols`.
    fn extend(&self, mut minor: Minor, rows: &[u32], cols: &[u32]) -> Result<Minor, Error> {
        let (field, old) = (self.plain.field, minor.rows.len());
        let mut corner = self.block(&[&minor.rows, rows].concat(), cols)?;
        let mut borders = None;
        if old > 0 {
            reserve(field, old + rows.len(), old + cols.len())?;
            let mut right = corner.gather_rows(0..old);
            corner = corner.gather_rows(old..old + rows.len());
            let mut below = self.block(rows, &minor.cols)?.transposed();
            minor.factors.solve_lower(&mut right);
            minor.factors.solve_upper_transposed(&mut below);
            below = below.transposed();
            right.negate();
            corner.add_product(&below, &right);
            right.negate();
            borders = Some((right, below));
        }
        let corner = dense::eliminate(corner);
        let gained = corner.rank;
        (minor.rows).extend(corner.rows[..gained].iter().map(|&at| rows[at]));
        (minor.cols).extend(corner.cols[..gained].iter().map(|&at| cols[at]));
        minor.factors = match borders {
            None => corner,
            Some((right, below)) => bordered(&minor.factors, &right, &below, &corner)?,
        };
        Ok(minor)
    }
}

impl Minor {
    pub fn empty(field: Field) -> Self {
        Self {
            rows: Vec::new(),
            cols: Vec::new(),
            factors: dense::eliminate(Dense::zeros(field, 0, 0)),
        }
    }

    /// b ← M′⁻¹·b, where M′ is the leading block with as many rows as b.
    pub fn solve(&self, b: &mut Dense) {
        self.factors.solve_lower(b);
        self.factors.solve_upper(b);
    }
}

/// The factors of `old`'s pivots followed by `corner`'s, given U's part `right` and L's `below`.
fn bordered(old: &Pluq, right: &Dense, below: &Dense, corner: &Pluq) -> Result<Pluq, Error> {
    let (field, rank) = (old.lu.field(), old.rank + corner.rank);
    reserve(field, rank, rank)?;
    let (mut old_row, mut new_row) = (vec![0; old.lu.cols()], vec![0; right.cols()]);
    let lu = Dense::from_rows(field, rank, rank, |row, entries| {
        let (left, rest) = entries.split_at_mut(old.rank);
        if let Some(row) = row.checked_sub(old.rank) {
            below.read_row(corner.rows[row], left);
            corner.lu.read_row(row, &mut new_row);
            rest.copy_from_slice(&new_row[..corner.rank]);
        } else {
            old.lu.read_row(row, &mut old_row);
            left.copy_from_slice(&old_row[..old.rank]);
            right.read_row(row, &mut new_row);
            (rest.iter_mut().zip(&corner.cols)).for_each(|(entry, &col)| *entry = new_row[col]);
        }
    });
    Ok(Pluq {
        lu,
        rows: (0..rank).collect(),
        cols: (0..rank).collect(),
        rank,
    })
}

fn reserve(field: Field, rows: usize, cols: usize) -> Result<(), Error> {
    limits::memory(Dense::bytes(field, rows, cols), || {
        format!("a dense {rows} × {cols} part of the elimination")
    })
}

/// `size` of `indices`, in their order, or all of them if they are not many more.
fn sample(indices: &[u32], size: usize, sampler: &mut Sampler) -> Vec<u32> {
    if indices.len() <= 2 * size {
        return indices.to_vec();
    }
    let mut wanted = size as u64;
    let chosen = (indices.iter().zip((1..=indices.len() as u64).rev())).filter(|&(_, left)| {
        let take = sampler.below(left) < wanted;
        wanted -= u64::from(take);
        take
    });
    chosen.map(|(&index, _)| index).collect()
}
