//! One random choice of B = Γ·Π·A and of the blocks U and V, and all the products by that B.
//!
//! Γ is (1 + N)·D, where D is diagonal and N moves each row down by one, and V is (1 + N)·V′. So
//! B·X + V·γ is one sparse product and one sum of neighbours. U and V′ have at most one entry a row.

use std::ops::Range;

use crate::context::{Checkpoint, Context, Key, Unpacker};
use crate::error::Error;
use crate::field::{Arithmetic, Field, Sampler, is_zero};
use crate::kernel::combine::{Slots, SparseRows, Steps};
use crate::matrix::{Dense, Elements, Polynomials, Preconditioner, Sparse, Values};

/// A block has no more than one column for so many rows. Tests have wide blocks on small matrices.
const ROWS_PER_LANE: usize = if cfg!(test) { 8 } else { 64 };

pub(super) struct Trial<'a> {
    field: &'a Field,
    a: &'a Sparse,
    key: Key,
    /// s, the columns of U and of V.
    pub width: usize,
    pub preconditioner: Preconditioner,
    /// Of each row of U and of V′: the entry in the column whose [share](Self::share) it is in.
    left: Elements,
    right: Elements,
    pub sampler: Sampler,
}

impl<'a> Trial<'a> {
    pub fn width_for(field: &Field, size: usize) -> usize {
        (size / ROWS_PER_LANE).clamp(1, SparseRows::most_lanes(field))
    }

    /// For a square matrix with at least one row.
    pub fn draw(field: &'a Field, a: &'a Sparse, key: Key, cx: &Context) -> Result<Self, Error> {
        let (size, mut sampler) = (a.rows(), Sampler::seeded(key.bytes()));
        let mut rows = cx.collect(0..size)?;
        sampler.shuffle(&mut rows);
        let zeros = || Elements::zeroed(field, size, cx);
        let (mut diagonal, mut left, mut right) = (zeros()?, zeros()?, zeros()?);
        (0..size).for_each(|row| sampler.fill_non_zero(field, diagonal.at_mut(row)));
        sampler.fill(field, left.vector_mut());
        sampler.fill(field, right.vector_mut());
        let subdiagonal = diagonal.copy(0..size - 1, cx)?;
        Ok(Self {
            field,
            a,
            key,
            width: Self::width_for(field, size),
            preconditioner: Preconditioner {
                rows,
                diagonal,
                subdiagonal,
            },
            left,
            right,
            sampler,
        })
    }

    fn size(&self) -> usize {
        self.a.rows()
    }

    /// The rows in which a column of U or of V′ may have entries.
    fn share(&self, col: usize) -> Range<usize> {
        let start = |col: usize| (col as u64 * self.size() as u64 / self.width as u64) as usize;
        start(col)..start(col + 1)
    }

    /// Each row, with the column whose share it is in.
    fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.width).flat_map(|col| self.share(col).map(move |row| (row, col)))
    }

    /// U·`weights`.
    pub fn u(&self, weights: &Dense, cx: &Context) -> Result<Elements, Error> {
        self.weighted(&self.left, weights, cx)
    }

    /// V·`weights`.
    pub fn v(&self, weights: &Dense, cx: &Context) -> Result<Elements, Error> {
        let (mut v, size) = (self.weighted(&self.right, weights, cx)?, self.size());
        let above = v.copy(0..size - 1, cx)?;
        self.field.add_assign(v.run_mut(1..size), above.vector());
        Ok(v)
    }

    fn weighted(
        &self,
        entries: &Elements,
        weights: &Dense,
        cx: &Context,
    ) -> Result<Elements, Error> {
        let mut sum = entries.copy(0..self.size(), cx)?;
        (0..self.width).for_each(|col| {
            self.field
                .scale(sum.run_mut(self.share(col)), &weights.element(col, 0))
        });
        Ok(sum)
    }

    /// D·Π·A, and beside it V′ if that is wanted.
    fn scaled_rows(&self, has_right: bool, cx: &Context) -> Result<SparseRows, Error> {
        let mut rows = Steps::new(self.field, self.size() + self.width, cx)?;
        let mut entry = self.field.zeros(1);
        for (row, own) in self.places() {
            cx.check_cancelled()?;
            for (col, value) in self.a.entries(self.preconditioner.rows[row]) {
                entry.copy_from_slice(value);
                self.field
                    .scale(&mut entry, &self.preconditioner.diagonal[row]);
                rows.add_term(col as u32, &entry)?;
            }
            if has_right && !is_zero(&self.right[row]) {
                rows.add_term((self.size() + own) as u32, &self.right[row])?;
            }
            rows.end_step()?;
        }
        Ok(SparseRows::new(rows))
    }

    /// Uᵀ.
    fn projection(&self, cx: &Context) -> Result<SparseRows, Error> {
        let mut rows = Steps::new(self.field, self.size(), cx)?;
        for col in 0..self.width {
            for row in self.share(col).filter(|&row| !is_zero(&self.left[row])) {
                rows.add_term(row as u32, &self.left[row])?;
            }
            rows.end_step()?;
        }
        Ok(SparseRows::new(rows))
    }

    /// Two zero blocks that take turns as a factor and its product. Below n rows, each has s for γ.
    fn blocks(&self, lanes: usize, cx: &Context) -> Result<[Slots; 2], Error> {
        let block = || SparseRows::block(self.field, (self.size() + self.width, lanes), cx);
        Ok([block()?, block()?])
    }

    /// The transposes of Uᵀ·Bⁱ·V, for i below `len`.
    pub fn sequence(&self, len: usize, cx: &Context) -> Result<Polynomials, Error> {
        let (field, size, width) = (self.field, self.size(), self.width);
        cx.begin("multiplying", len as u64);
        let [mut block, mut next] = self.blocks(width, cx)?;
        let mut term = SparseRows::block(field, (width, width), cx)?;
        let mut terms = Dense::zeros(field, len * width, term.view().cols(), cx)?;
        let mut checkpoint = Checkpoint::new(self.key, cx);
        let done = resume(&checkpoint, &mut block, &mut terms, cx)?;
        if done == 0 {
            (0..width).for_each(|col| next.view_mut().write(size + col, col, field.one()));
            (self.scaled_rows(true, cx)?).times_with_neighbours(&next, &mut block, cx)?;
        }
        let (rows, projection) = (self.scaled_rows(false, cx)?, self.projection(cx)?);
        for step in done..len {
            projection.times(&block, &mut term, cx)?;
            (terms.view_mut().part(step * width..(step + 1) * width, ..)).copy_from(term.view());
            rows.times_with_neighbours(&block, &mut next, cx)?;
            std::mem::swap(&mut block, &mut next);
            record(&mut checkpoint, step + 1, &block, &terms, cx)?;
        }
        let mut wide = terms.transposed(cx)?;
        wide.resize(width)?;
        Ok(Polynomials::new(wide, width))
    }

    /// Σ B^t·V·γ_t, by Horner's rule. `terms` has the γ_t from t = 0 down its rows.
    pub fn sum_of_powers(&self, terms: &Dense, cx: &Context) -> Result<Dense, Error> {
        let (size, width, cols) = (self.size(), self.width, terms.cols());
        let (lanes, len) = (
            cols.min(SparseRows::most_lanes(self.field)),
            terms.rows() / width,
        );
        let steps = len * cols.div_ceil(lanes);
        cx.begin("solving", steps as u64);
        let (rows, [mut block, mut next]) = (self.scaled_rows(true, cx)?, self.blocks(lanes, cx)?);
        let mut sum = Dense::zeros(self.field, size, cols, cx)?;
        let key = Key::of(
            "sum of powers",
            &[self.key.bytes(), bytemuck::cast_slice(terms.words())],
        );
        let mut checkpoint = Checkpoint::new(key, cx);
        for step in resume(&checkpoint, &mut block, &mut sum, cx)?..steps {
            let (first, t) = (step / len * lanes, len - 1 - step % len);
            let own = first..cols.min(first + lanes);
            for row in 0..width {
                (block.view_mut()).copy_entries(
                    (size + row, 0),
                    terms.view(),
                    t * width + row,
                    own.clone(),
                );
            }
            rows.times_with_neighbours(&block, &mut next, cx)?;
            std::mem::swap(&mut block, &mut next);
            if t == 0 {
                (0..size).for_each(|row| {
                    sum.view_mut()
                        .copy_entries((row, first), block.view(), row, 0..own.len())
                });
                block.words_mut().fill(0);
            }
            record(&mut checkpoint, step + 1, &block, &sum, cx)?;
        }
        Ok(sum)
    }
}

/// Notes that so many steps are done, with this block and these results.
fn record(
    checkpoint: &mut Checkpoint,
    done: usize,
    block: &Slots,
    results: &Dense,
    cx: &Context,
) -> Result<(), Error> {
    cx.advance(1);
    checkpoint.save_if_due(|| {
        let mut state = cx.with_capacity(1 + block.words().len() + results.words().len())?;
        state.push(done as u64)?;
        state.extend_from_slice(block.words())?;
        state.extend_from_slice(results.words()).map(|()| state)
    })
}

/// Restores what was last [recorded](record), and returns the steps that were done by then.
fn resume(
    checkpoint: &Checkpoint,
    block: &mut Slots,
    results: &mut Dense,
    cx: &Context,
) -> Result<usize, Error> {
    let Some(state) = checkpoint.load(cx)? else {
        return Ok(0);
    };
    let mut state = Unpacker(&state);
    let done = state.count()?;
    for words in [block.words_mut(), results.words_mut()] {
        words.copy_from_slice(state.words(words.len())?);
    }
    cx.advance(done as u64);
    Ok(done)
}
