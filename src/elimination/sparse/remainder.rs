//! Dense elimination of a Schur complement that is never built whole unless its rank calls for it.
//!
//! A non-singular minor of S grows by rounds. Each finds the rows that the minor does not yet
//! account for, takes a sample of them and of the columns where those are non-zero, and eliminates
//! that block. The work follows the rank and not the size.

use super::implicit::job;
use super::triangle::Triangle;
use crate::elimination::dense::{self, Pluq};
use crate::error::Error;
use crate::field::{Field, Sampler};
use crate::matrix::{Dense, Sparse};
use crate::{limits, progress};

/// A non-singular minor, by rows and columns in pivot order, and its factors.
pub(super) struct Minor {
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
    pub factors: Pluq,
}

/// A Schur complement, reached from either side, and its elimination so far.
pub(super) struct Remainder<'a> {
    plain: &'a Triangle<'a>,
    transposed: Triangle<'a>,
    pub minor: Minor,
    /// Outside these, the minor leaves nothing.
    rows: Vec<u32>,
    cols: Vec<u32>,
    least_sample: usize,
    next_sample: usize,
}

impl<'a> Remainder<'a> {
    pub fn new(plain: &'a Triangle<'a>, transpose: &'a Sparse, least_sample: usize) -> Self {
        Self {
            plain,
            transposed: plain.transposed(transpose),
            minor: Minor::empty(plain.field),
            rows: plain.free_rows.clone(),
            cols: plain.free_cols.clone(),
            least_sample,
            next_sample: least_sample,
        }
    }

    /// Grows the minor to the complement's rank and returns true, unless that takes a sample which
    /// could bring it past `most_rank`. A row that is left is missed with a chance of 2^-130.
    pub fn grow(&mut self, most_rank: usize, sampler: &mut Sampler) -> Result<bool, Error> {
        while !self.rows.is_empty() && !self.cols.is_empty() {
            let before = self.minor.rows.len();
            let side = self.plain.free_rows.len().min(self.plain.free_cols.len());
            if side.min(before + self.next_sample) > most_rank {
                return Ok(false);
            }
            let (rows, cols) = self.next_block(sampler)?;
            let whole = (rows.len(), cols.len()) == (self.rows.len(), self.cols.len());
            self.extend(rows, cols)?;
            let gained = self.minor.rows.len() - before;
            if whole || gained == self.rows.len().min(self.cols.len()) {
                break;
            }
            self.next_sample = self.least_sample.max(3 * gained);
        }
        Ok(true)
    }

    /// Rows and columns to eliminate next. Each of the columns is non-zero in one of the rows, so
    /// the minor is sure to grow. A small complement is taken whole.
    fn next_block(&mut self, sampler: &mut Sampler) -> Result<(Vec<u32>, Vec<u32>), Error> {
        let cols_left = self.plain.free_cols.len() - self.minor.cols.len();
        let size = self.next_sample.min(cols_left + self.least_sample);
        if self.minor.rows.is_empty() && self.rows.len().max(self.cols.len()) <= 2 * size {
            return Ok((self.rows.clone(), self.cols.clone()));
        }
        self.rows = self.live(false, &self.rows, &self.cols, sampler)?;
        let rows = sample(&self.rows, size, sampler);
        let their_cols = self.live(true, &self.cols, &rows, sampler)?;
        let cols = sample(
            &their_cols,
            size.min(rows.len() + self.least_sample),
            sampler,
        );
        if rows.len() == self.rows.len() {
            self.cols = their_cols;
        }
        Ok((rows, cols))
    }

    /// Those of `rows` that are non-zero on `cols` once the minor is eliminated, by a product with
    /// random vectors. With `transpose`, rows and columns change roles.
    fn live(
        &self,
        transpose: bool,
        rows: &[u32],
        cols: &[u32],
        sampler: &mut Sampler,
    ) -> Result<Vec<u32>, Error> {
        if cols.is_empty() {
            return Ok(Vec::new());
        }
        let minor = &self.minor;
        let (side, pivot_rows, pivot_cols) = match transpose {
            false => (self.plain, &minor.rows, &minor.cols),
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
            minor.factors.solve_lower(&mut correction);
            minor.factors.solve_upper(&mut correction);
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
    fn extend(&mut self, mut rows: Vec<u32>, mut cols: Vec<u32>) -> Result<(), Error> {
        let field = self.plain.field;
        if rows.is_empty() || cols.is_empty() {
            return Ok(());
        }
        let mut minor = std::mem::replace(&mut self.minor, Minor::empty(field));
        // Eliminating a small minor again costs less than the copies that a border takes.
        if 2 * minor.rows.len() < rows.len().min(cols.len()) {
            rows.splice(..0, minor.rows);
            cols.splice(..0, minor.cols);
            minor = Minor::empty(field);
        }
        let old = minor.rows.len();
        let mut corner = self.block(&[&minor.rows[..], &rows].concat(), &cols)?;
        let mut borders = None;
        if old > 0 {
            reserve(field, old + rows.len(), 2 * old + cols.len())?;
            let mut right = corner.gather_rows(0..old);
            corner = corner.gather_rows(old..old + rows.len());
            let mut below = self.block(&rows, &minor.cols)?.transposed();
            minor.factors.solve_lower(&mut right);
            minor.factors.solve_upper_transposed(&mut below);
            below = below.transposed();
            right.negate();
            corner.add_product(&below, &right);
            right.negate();
            borders = Some((right, below));
        }
        let corner = eliminate_block(corner)?;
        let gained = corner.rank;
        (minor.rows).extend(corner.rows[..gained].iter().map(|&at| rows[at]));
        (minor.cols).extend(corner.cols[..gained].iter().map(|&at| cols[at]));
        minor.factors = match borders {
            None => corner,
            Some((right, below)) => bordered(&minor.factors, &right, &below, &corner)?,
        };
        self.minor = minor;
        Ok(())
    }
}

impl Minor {
    fn empty(field: Field) -> Self {
        Self {
            rows: Vec::new(),
            cols: Vec::new(),
            factors: dense::eliminate(Dense::zeros(field, 0, 0)),
        }
    }
}

fn eliminate_block(block: Dense) -> Result<Pluq, Error> {
    let (rows, cols) = (block.rows(), block.cols());
    limits::memory(dense::workspace(block.field(), rows, cols), || {
        job(rows, cols)
    })?;
    let (long, short) = (rows.max(cols) as f64, rows.min(cols) as f64);
    progress::begin(
        "eliminating a dense part",
        (short * short * (long / 2.0 - short / 6.0)) as u64,
    );
    let factors = dense::eliminate(block);
    progress::begin("eliminating", 0);
    Ok(factors)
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
    limits::memory(Dense::bytes(field, rows, cols), || job(rows, cols))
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
