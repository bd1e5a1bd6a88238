//! The factors of Aᵀ, serving as those of A.
//!
//! The two have the same pivots, in another order. Only the rounds on the minor's own L and U depend
//! on the order, and for those the minor is eliminated again, without A's other rows and columns.

use std::cell::OnceCell;

use super::factors::Echelon;
use super::pace::Tuning;
use super::reduction::Reduction;
use super::sweeps::complete;
use crate::claim::Axis;
use crate::context::{Buffer, Context};
use crate::elimination::sparse::pivot_block::{NONE, places};
use crate::error::Error;
use crate::field::Arithmetic;
use crate::matrix::indices::{ascending, sorted};
use crate::matrix::{Dense, Elements, Factorization, InMemory, NewSweep, Pivots, Revealing};

pub(super) struct Transposed {
    of_transpose: Echelon,
    pivots: Pivots,
    /// For each pivot, its place among those of the transpose.
    order: Buffer<usize>,
    of_minor: OnceCell<Echelon>,
    tuning: Tuning,
}

impl Transposed {
    pub fn new(of_transpose: Echelon, tuning: Tuning, cx: &Context) -> Result<Self, Error> {
        let theirs = &of_transpose.pivots;
        let order = ascending(&theirs.cols, cx)?;
        Ok(Self {
            pivots: Pivots {
                rows: cx.collect(order.iter().map(|&t| theirs.cols[t]))?,
                cols: cx.collect(order.iter().map(|&t| theirs.rows[t]))?,
                diagonal: theirs.diagonal.gather(order.iter().copied(), cx)?,
            },
            order,
            of_transpose,
            of_minor: OnceCell::new(),
            tuning,
        })
    }

    /// The minor keeps the order of A's rows and columns, so its pivots are A's.
    fn of_minor(&self, cx: &Context) -> Result<&Echelon, Error> {
        if let Some(factors) = self.of_minor.get() {
            return Ok(factors);
        }
        let Echelon { field, a, .. } = &self.of_transpose;
        let places = places(self.pivots.rows.iter().copied(), a.cols(), cx)?;
        let place = |row: usize| (places[row] != NONE).then_some(places[row] as usize);
        let cols = sorted(&self.pivots.cols, cx)?.into_iter();
        let minor = a
            .select(cols, self.pivots.rank(), place, cx)?
            .transposed(cx)?;
        let factors = Reduction::new(field, minor, self.tuning, cx)?.finish()?;
        Ok(self.of_minor.get_or_init(|| factors))
    }

    /// Runs a solver of the transpose, whose vectors are in the order of its own pivots.
    fn reordered(
        &self,
        b: Dense,
        solve: fn(&Echelon, Dense, &Context) -> Result<Dense, Error>,
        cx: &Context,
    ) -> Result<Dense, Error> {
        let w = solve(&self.of_transpose, b.spread(&self.order, b.rows(), cx)?, cx)?;
        w.gather_rows(self.order.iter().copied(), cx)
    }
}

impl Factorization for Transposed {
    fn pivots(&self) -> &Pivots {
        &self.pivots
    }

    fn solve(&self, b: Dense, cx: &Context) -> Result<Dense, Error> {
        if b.rows() < self.pivots.rank() {
            return self.of_minor(cx)?.solve(b, cx);
        }
        self.reordered(b, Echelon::solve_transposed, cx)
    }

    fn complete_kernel(&self, v: &mut Dense, cx: &Context) -> Result<(), Error> {
        let is_pivot = |col| self.of_transpose.pivots.rows.binary_search(&col).is_ok();
        complete(self.kernel_sweep(Axis::Columns, v.cols(), cx)?, is_pivot, v)
    }

    fn lower_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.of_minor(cx)?.lower_sweep(lanes, cx)
    }

    fn upper_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.of_minor(cx)?.upper_sweep(lanes, cx)
    }
}

impl Revealing for Transposed {
    fn solve_transposed(&self, b: Dense, cx: &Context) -> Result<Dense, Error> {
        self.reordered(b, Echelon::solve, cx)
    }

    fn kernel_sweep<'a>(&'a self, axis: Axis, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        let (other, _) = axis.orient((Axis::Rows, Axis::Columns));
        self.of_transpose.kernel_sweep(other, lanes, cx)
    }

    fn echelon_sweep<'a>(&'a self, lanes: usize, cx: &'a Context) -> NewSweep<'a> {
        self.of_minor(cx)?.echelon_sweep(lanes, cx)
    }
}

impl InMemory for Transposed {
    fn multipliers_below(&self, cx: &Context) -> Result<Elements, Error> {
        let Echelon {
            field,
            upper,
            inverses,
            ..
        } = &self.of_transpose;
        let beside = |t: usize| (self.order[t], self.pivots.rows[t] + 1);
        let mut entries = upper.entries_at(self.order.len(), beside, field, cx)?;
        for (t, &theirs) in self.order.iter().enumerate() {
            field.scale(entries.at_mut(t), &inverses[theirs]);
        }
        Ok(entries)
    }
}
