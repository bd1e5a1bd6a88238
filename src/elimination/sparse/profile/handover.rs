//! Sparse rows on top, and below them a dense remainder in stripes.
//!
//! With A₁ = L₁·U₁ the rows that are done, the others are A₂ = N·U₁ + S, where S is zero in the
//! columns of the pivots so far. The stripes factor S. N is never kept: like a skipped row, a row of
//! A₂ is reduced again when its multipliers are wanted.

use std::ops::Range;

use super::factors::Echelon;
use super::front::Front;
use super::pace::Tuning;
use super::sweeps::Kind;
use crate::claim::Axis;
use crate::context::{Buffer, Context, Key};
use crate::elimination::sparse::check::check;
use crate::elimination::sparse::pivot_block::{NONE, places};
use crate::elimination::stripes::{self, Striped, Supply};
use crate::error::Error;
use crate::field::{Arithmetic, LaneSum, Sampler};
use crate::matrix::indices::complement;
use crate::matrix::{Dense, Factorization, NewSweep, Pivots, Revealing, Sweep};

pub(super) struct HandedOver {
    top: Echelon,
    bottom: Striped,
    /// The first row of S.
    split: usize,
    /// The columns of S, and for each column of A its place among them.
    free: Buffer<usize>,
    places: Buffer<u32>,
    pivots: Pivots,
}

impl HandedOver {
    /// Eliminates the rows that `top` has not, and tests the whole. `key` names the matrix.
    pub fn new(mut top: Echelon, key: Key, tuning: Tuning, cx: &Context) -> Result<Self, Error> {
        let (split, rows) = (top.lower.len(), top.a.rows());
        let free = complement(&top.pivots.cols, top.a.cols(), cx)?;
        let places = places(free.iter().copied(), top.a.cols(), cx)?;
        let supply = Supply {
            field: top.field.clone(),
            shape: (rows - split, free.len()),
            key: Key::of("rows below", &[key.bytes(), &split.to_le_bytes()]),
            dealt: None,
            is_fill: true,
            rows: Box::new(|rows| {
                let rows = split + rows.start..split + rows.end;
                reduced(&top, rows, &places, tuning, cx)
            }),
        };
        let bottom = stripes::eliminate(supply, cx)?;
        top.is_skipped[split..].fill(true);

        let (mut pivots, below) = (top.pivots.oriented(Axis::Columns, cx)?, bottom.pivots());
        (pivots.rows).extend(below.rows.iter().map(|row| split + row))?;
        (pivots.cols).extend(below.cols.iter().map(|&col| free[col]))?;
        pivots.diagonal.extend(below.diagonal.vector())?;
        let whole = Self {
            top,
            bottom,
            split,
            free,
            places,
            pivots,
        };
        let mut sampler = Sampler::seeded(key.bytes());
        check(&whole.top.field, &whole.top.a, &whole, &mut sampler, cx).map(|()| whole)
    }

    fn top_rank(&self) -> usize {
        self.top.pivots.rank()
    }

    /// b[to] − M[to, from]·x, or the same with Mᵀ, where the ranges are of pivots.
    fn less_share(
        &self,
        (b, to): (&Dense, Range<usize>),
        (x, from): (&Dense, Range<usize>),
        transpose: bool,
        cx: &Context,
    ) -> Result<Dense, Error> {
        let (Echelon { field, a, .. }, Pivots { rows, cols, .. }) = (&self.top, &self.pivots);
        let share = if transpose {
            let mut total = Dense::zeros(field, a.cols(), x.cols(), cx)?;
            a.add_transposed_times(&x.spread(&rows[from], a.rows(), cx)?, &mut total, cx)?;
            total.gather_rows(cols[to.clone()].iter().copied(), cx)?
        } else {
            let (x, mut sum) = (
                x.spread(&cols[from], a.cols(), cx)?,
                LaneSum::new(field, x.cols()),
            );
            Dense::from_rows(field, (to.len(), x.cols()), cx, |t, lanes| {
                a.row_times(rows[to.start + t], &x, &mut sum, lanes);
            })?
        };
        let mut rest = b.gather_rows(to, cx)?;
        rest.subtract(&share, cx).map(|()| rest)
    }

    /// By blocks: S is the Schur complement of the top's minor.
    fn solve_either(&self, b: Dense, transpose: bool, cx: &Context) -> Result<Dense, Error> {
        let solve = |part: &dyn Revealing, b| match transpose {
            false => part.solve(b, cx),
            true => part.solve_transposed(b, cx),
        };
        if b.rows() <= self.top_rank() {
            return solve(&self.top, b);
        }
        let (top, bottom) = (0..self.top_rank(), self.top_rank()..b.rows());
        let alone = solve(&self.top, b.gather_rows(top.clone(), cx)?)?;
        let rest = self.less_share((&b, bottom.clone()), (&alone, top.clone()), transpose, cx)?;
        let below = solve(&self.bottom, rest)?;
        let mut w = solve(
            &self.top,
            self.less_share((&b, top), (&below, bottom), transpose, cx)?,
        )?;
        w.append(&below).map(|()| w)
    }

    fn sweep<'a>(&'a self, step: Step, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        let (kind, bottom) = match step {
            Step::Lower => (Kind::RowKernel, self.bottom.lower_sweep(lanes, cx)),
            Step::Upper => (Kind::ColumnKernel, self.bottom.upper_sweep(lanes, cx)),
            Step::Kernel(axis) => (
                Kind::kernel(axis),
                self.bottom.kernel_sweep(axis, lanes, cx),
            ),
            Step::Echelon => (Kind::EchelonByColumn, self.bottom.echelon_sweep(lanes, cx)),
        };
        Ok(Box::new(Joined {
            factors: self,
            step,
            top: self.top.sweep(kind, lanes, cx)?,
            bottom: bottom?,
        }))
    }
}

/// These rows of A less their multiples of U, on the columns that have `places`.
fn reduced(
    top: &Echelon,
    rows: Range<usize>,
    places: &[u32],
    tuning: Tuning,
    cx: &Context,
) -> Result<Dense, Error> {
    // A lane may reach every column, and is held in the front, the multipliers and the batch.
    let lane_bytes = 32 * (top.field.limbs() * top.a.cols()) as u64;
    let lanes = (cx.memory_room() / lane_bytes.max(1)).clamp(1, tuning.most_height as u64) as usize;
    let (cols, mut front) = (top.a.cols() - top.pivots.rank(), Front::new(top, cx)?);
    let mut all = Dense::zeros(&top.field, rows.len(), cols, cx)?;
    for first in rows.clone().step_by(lanes) {
        let batch = first..rows.end.min(first + lanes);
        front.load(top, batch.clone())?;
        front.apply_pivots(top, true)?;
        let left = front.take_batch(top)?;
        let cols_left = cx.collect(
            left.indices
                .iter()
                .map(|&col| places[col as usize] as usize),
        )?;
        let by_column = left.entries.transposed(cx)?.spread(&cols_left, cols, cx)?;
        all.scatter_rows(
            batch.map(|row| row - rows.start),
            &by_column.transposed(cx)?,
        );
    }
    Ok(all)
}

impl Factorization for HandedOver {
    fn pivots(&self) -> &Pivots {
        &self.pivots
    }

    fn solve(&self, b: Dense, cx: &Context) -> Result<Dense, Error> {
        self.solve_either(b, false, cx)
    }

    fn complete_kernel(&self, v: &mut Dense, cx: &Context) -> Result<(), Error> {
        let mut below = v.gather_rows(self.free.iter().copied(), cx)?;
        self.bottom.complete_kernel(&mut below, cx)?;
        v.scatter_rows(self.free.iter().copied(), &below);
        self.top.complete_kernel(v, cx)
    }

    fn lower_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.sweep(Step::Lower, lanes, cx)
    }

    fn upper_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.sweep(Step::Upper, lanes, cx)
    }
}

impl Revealing for HandedOver {
    fn solve_transposed(&self, b: Dense, cx: &Context) -> Result<Dense, Error> {
        self.solve_either(b, true, cx)
    }

    fn kernel_sweep<'a>(&'a self, axis: Axis, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.sweep(Step::Kernel(axis), lanes, cx)
    }

    fn echelon_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.sweep(Step::Echelon, lanes, cx)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Lower,
    Upper,
    Kernel(Axis),
    Echelon,
}

/// The top needs the vectors of the rows and the columns below, which its kernel sweeps take.
struct Joined<'a> {
    factors: &'a HandedOver,
    step: Step,
    top: Box<dyn Sweep + 'a>,
    bottom: Box<dyn Sweep + 'a>,
}

impl Joined<'_> {
    /// What the top's sweep calls `index` when it responds, and what the bottom's does, if it has it.
    fn names(&self, index: usize) -> (usize, Option<usize>) {
        let HandedOver { pivots, places, .. } = self.factors;
        let below = index.checked_sub(self.factors.top_rank());
        match self.step {
            Step::Lower => (pivots.rows[index], below),
            Step::Upper | Step::Echelon => (pivots.cols[index], below),
            Step::Kernel(Axis::Rows) => (index, index.checked_sub(self.factors.split)),
            Step::Kernel(Axis::Columns) => (
                index,
                (places[index] != NONE).then_some(places[index] as usize),
            ),
        }
    }
}

impl Sweep for Joined<'_> {
    fn reveal(&mut self, index: usize, vector: &[u64]) -> Result<(), Error> {
        match (self.step, self.names(index)) {
            (Step::Echelon, (_, None)) => self.top.reveal(index, vector),
            (Step::Echelon, (_, Some(below))) => self.bottom.reveal(below, vector),
            (_, (above, below)) => {
                self.top.reveal(above, vector)?;
                below.map_or(Ok(()), |below| self.bottom.reveal(below, vector))
            }
        }
    }

    fn respond(&mut self, index: usize, vector: &mut [u64]) -> Result<(), Error> {
        let field = &self.factors.top.field;
        match (self.step, self.names(index)) {
            (Step::Echelon, (above, Some(below))) => {
                let mut share = vector.to_vec();
                self.top.respond(above, &mut share)?;
                self.bottom.respond(below, vector)?;
                field.add_assign(vector, &share);
                Ok(())
            }
            (_, (_, Some(below))) => self.bottom.respond(below, vector),
            (Step::Lower | Step::Upper, (above, None)) => {
                (self.top.respond(above, vector)).map(|()| field.negate(vector))
            }
            (_, (above, None)) => self.top.respond(above, vector),
        }
    }
}
