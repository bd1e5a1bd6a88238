//! Dense elimination of a Schur complement that is never built whole unless its rank calls for it.
//!
//! A non-singular minor of S grows by rounds. Each finds the rows that the minor does not yet
//! account for, takes a sample of them and of the columns where those are non-zero, and eliminates
//! that block. The work follows the rank and not the size.

use bytemuck::cast_slice;

use super::fingerprint;
use super::minor::{Minor, MinorFactors, bordered};
use super::pivot_block::PivotBlock;
use crate::context::{Buffer, Context, Key};
use crate::elimination::dense::{self, Factor, Pluq};
use crate::elimination::stripes::{self, Layout, Supply, disk_remedy};
use crate::error::Error;
use crate::field::Sampler;
use crate::kernel::Sign;
use crate::matrix::{Dense, Factorization, Sparse};

const DENSE_PHASE: &str = "eliminating a dense part";

/// A Schur complement, reached from either side, and its elimination so far.
pub(super) struct Remainder<'a> {
    plain: &'a PivotBlock<'a>,
    transposed: PivotBlock<'a>,
    pub minor: Minor,
    /// Outside these, the minor leaves nothing.
    rows: Buffer<u32>,
    cols: Buffer<u32>,
    least_sample: usize,
    next_sample: usize,
}

impl<'a> Remainder<'a> {
    pub fn new(
        plain: &'a PivotBlock<'a>,
        transpose: &'a Sparse,
        least_sample: usize,
    ) -> Result<Self, Error> {
        Ok(Self {
            plain,
            transposed: plain.transposed(transpose)?,
            minor: Minor::empty(plain.field, plain.cx)?,
            rows: plain.cx.copied(&plain.free_rows)?,
            cols: plain.cx.copied(&plain.free_cols)?,
            least_sample,
            next_sample: least_sample,
        })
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
            self.extend(&rows, &cols)?;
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
    fn next_block(&mut self, sampler: &mut Sampler) -> Result<(Buffer<u32>, Buffer<u32>), Error> {
        let cx = self.plain.cx;
        let cols_left = self.plain.free_cols.len() - self.minor.cols.len();
        let size = self.next_sample.min(cols_left + self.least_sample);
        if self.minor.rows.is_empty() && self.rows.len().max(self.cols.len()) <= 2 * size {
            return Ok((cx.copied(&self.rows)?, cx.copied(&self.cols)?));
        }
        self.rows = self.live(false, &self.rows, &self.cols, sampler)?;
        let rows = sample(&self.rows, size, sampler, cx)?;
        let their_cols = self.live(true, &self.cols, &rows, sampler)?;
        let cols = sample(
            &their_cols,
            size.min(rows.len() + self.least_sample),
            sampler,
            cx,
        )?;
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
    ) -> Result<Buffer<u32>, Error> {
        let (minor, cx) = (&self.minor, self.plain.cx);
        if cols.is_empty() {
            return Ok(cx.buffer());
        }
        let (side, pivot_rows, pivot_cols) = match transpose {
            false => (self.plain, &minor.rows, &minor.cols),
            true => (&self.transposed, &minor.cols, &minor.rows),
        };
        let mut taken = cx.zeroed::<bool>(side.a.cols())?;
        (pivot_cols.iter()).for_each(|&col| taken[col as usize] = true);
        let mut cols = cx.collect(cols.iter().copied().filter(|&col| !taken[col as usize]))?;
        let mut x = Dense::random(side.field, (cols.len(), side.field.lanes()), sampler, cx)?;
        let correction = side.times(pivot_rows, &cols, &x)?;
        let mut correction = minor.factors.solve(correction, transpose, cx)?;
        correction.negate(cx)?;
        x.append(&correction)?;
        cols.extend_from_slice(pivot_cols)?;
        let residual = side.times(rows, &cols, &x)?;
        let live = (0..rows.len()).filter(|&at| residual.row_non_zeros(at) > 0);
        cx.collect(live.map(|at| rows[at]))
    }

    /// S\[rows, cols\], with a lane for each row or for each column, whichever are much fewer.
    fn block(&self, rows: &[u32], cols: &[u32]) -> Result<Dense, Error> {
        if 2 * rows.len() < cols.len() {
            self.transposed.block(cols, rows)?.transposed(self.plain.cx)
        } else {
            self.plain.block(rows, cols)
        }
    }

    /// Adds the pivots that lie in the block of `rows` and `cols`.
    fn extend(&mut self, rows: &[u32], cols: &[u32]) -> Result<(), Error> {
        let (field, cx) = (self.plain.field, self.plain.cx);
        if rows.is_empty() || cols.is_empty() {
            return Ok(());
        }
        let minor = std::mem::replace(&mut self.minor, Minor::empty(field, cx)?);
        let joined = |first: &[u32], rest: &[u32]| cx.collect(first.iter().chain(rest).copied());
        let (all_rows, all_cols) = (joined(&minor.rows, rows)?, joined(&minor.cols, cols)?);
        let shape = (all_rows.len(), all_cols.len());
        // With the minor's lines first, the whole block has its pivots and then those of the border.
        let is_striped = Layout::is_called_for(field, shape, cx)?;
        let grown = match minor.factors {
            // Eliminating a small minor again costs less than the copies that a border takes.
            MinorFactors::Held(old)
                if !is_striped && 2 * old.rank >= rows.len().min(cols.len()) =>
            {
                self.with_border(&old, &all_rows, &all_cols)
            }
            spent => {
                drop(spent);
                match is_striped {
                    true => self.in_stripes(&all_rows, &all_cols),
                    false => self.in_memory(&all_rows, &all_cols),
                }
            }
        };
        let disk = || disk_remedy(Dense::stored_bytes(field, shape.0, shape.1));
        self.minor = grown.map_err(|error| cx.or_on_disk(error, disk))?;
        cx.begin("eliminating", 0);
        Ok(())
    }

    fn in_memory(&self, rows: &[u32], cols: &[u32]) -> Result<Minor, Error> {
        let cx = self.plain.cx;
        let pluq = dense::eliminate(self.block(rows, cols)?, DENSE_PHASE, cx)?;
        Ok(Minor {
            rows: picked(rows, &pluq.rows[..pluq.rank], cx)?,
            cols: picked(cols, &pluq.cols[..pluq.rank], cx)?,
            factors: MinorFactors::Held(pluq),
        })
    }

    fn in_stripes(&self, rows: &[u32], cols: &[u32]) -> Result<Minor, Error> {
        let (plain, cx) = (self.plain, self.plain.cx);
        let positions = cx.collect(plain.positions.iter().flat_map(|&(row, col)| [row, col]))?;
        let block = [cast_slice(&positions), cast_slice(rows), cast_slice(cols)];
        let supply = Supply {
            field: plain.field.clone(),
            shape: (rows.len(), cols.len()),
            key: Key::of(
                "remainder",
                &[&fingerprint(plain.a, cx)?, block[0], block[1], block[2]],
            ),
            dealt: None,
            is_fill: true,
            rows: Box::new(|wanted| self.block(&rows[wanted], cols)),
        };
        let stripes = stripes::eliminate(supply, cx)?;
        Ok(Minor {
            rows: picked(rows, &stripes.pivots().rows, cx)?,
            cols: picked(cols, &stripes.pivots().cols, cx)?,
            factors: MinorFactors::Striped(Box::new(stripes)),
        })
    }

    /// `rows` and `cols` start with those of the minor that `old` factors.
    fn with_border(&self, old: &Pluq, rows: &[u32], cols: &[u32]) -> Result<Minor, Error> {
        let (cx, rank) = (self.plain.cx, old.rank);
        let mut corner = self.block(rows, &cols[rank..])?;
        let mut right = corner.gather_rows(0..rank, cx)?;
        corner = corner.gather_rows(rank..rows.len(), cx)?;
        let mut below = self.block(&rows[rank..], &cols[..rank])?.transposed(cx)?;
        old.solve(Factor::Lower, &mut right, cx)?;
        old.solve(Factor::UpperTransposed, &mut below, cx)?;
        below = below.transposed(cx)?;
        corner.add_product(Sign::Minus, below.view(), right.view(), cx)?;
        let corner = dense::eliminate(corner, DENSE_PHASE, cx)?;
        let grown = |lines: &[u32], found: &[usize]| {
            let gained = found[..corner.rank].iter().map(|&at| lines[rank + at]);
            cx.collect(lines[..rank].iter().copied().chain(gained))
        };
        Ok(Minor {
            rows: grown(rows, &corner.rows)?,
            cols: grown(cols, &corner.cols)?,
            factors: MinorFactors::Held(bordered(old, &right, &below, &corner, cx)?),
        })
    }
}

fn picked(lines: &[u32], places: &[usize], cx: &Context) -> Result<Buffer<u32>, Error> {
    cx.collect(places.iter().map(|&at| lines[at]))
}

/// `size` of `indices`, in their order, or all of them if they are not many more.
fn sample(
    indices: &[u32],
    size: usize,
    sampler: &mut Sampler,
    cx: &Context,
) -> Result<Buffer<u32>, Error> {
    if indices.len() <= 2 * size {
        return cx.copied(indices);
    }
    let mut wanted = size as u64;
    let chosen = (indices.iter().zip((1..=indices.len() as u64).rev())).filter(|&(_, left)| {
        let take = sampler.below(left) < wanted;
        wanted -= u64::from(take);
        take
    });
    cx.collect(chosen.map(|(&index, _)| index))
}
