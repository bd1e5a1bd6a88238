//! Which kind of round comes next, and when the dense kernel takes over.

use super::minor::Minor;
use super::pivot_block::{PivotBlock, Positions};
use super::remainder::Remainder;
use super::rounds::{Active, Round};
use super::{components, markowitz, structural};
use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::field::{Field, Sampler};
use crate::matrix::Sparse;

/// Products for each entry that a sparse Schur complement may take before it is given up.
const WORK_PER_ENTRY: usize = 8;

/// Markowitz rounds stop when the matrix has grown this many times.
const MOST_GROWTH: usize = 4;

/// Products of the dense kernel in the time of one in a substitution.
const LANE_COST: f64 = 8.0;

/// What the choices depend on. They are the same on every machine, because the pivots follow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    /// The fewest rows in a sample of the dense remainder.
    pub least_sample: usize,
    /// A connected component with this many rows and columns is worth eliminating by itself.
    pub large_component: usize,
    /// Products of the dense kernel in the time that a sparse round spends on one entry.
    pub dense_speed: f64,
}

impl Tuning {
    /// Measured on AMD Zen 4.
    pub fn of(field: &Field) -> Self {
        let (least_sample, dense_speed) = match field.bits() {
            1 => (1024, 30_000.0),
            ..=32 => (128, 1000.0),
            _ => (64, 250.0),
        };
        Self {
            least_sample,
            large_component: 16,
            dense_speed,
        }
    }
}

/// The sparse rounds, and the dense minors that follow them, numbered as in the original matrix.
/// The minors lie in different components, so together they are block diagonal.
pub(super) struct Outcome {
    pub rounds: Buffer<Round>,
    pub minors: Buffer<Minor>,
}

pub(super) struct Strategy<'a> {
    pub field: &'a Field,
    pub cx: &'a Context,
    pub tuning: Tuning,
    /// The most multiply-adds of a dense part.
    pub allowance: f64,
    /// Whether only that is of interest, so that large dense parts are passed over.
    pub is_forecast: bool,
}

/// The multiply-adds of a dense elimination.
pub(crate) fn dense_cost(side: usize) -> f64 {
    let side = side as f64;
    side * side * side / 3.0
}

/// A matrix with its structural pivots.
struct Peeled {
    active: Active,
    transpose: Sparse,
    positions: Positions,
}

impl Peeled {
    fn new(active: Active, tuning: Tuning, cx: &Context) -> Result<Self, Error> {
        let transpose = active.a.transposed(cx)?;
        let positions = structural::search(&active.a, &transpose, tuning.least_sample, cx)?;
        Ok(Self {
            active,
            transpose,
            positions,
        })
    }

    /// The shorter side of the Schur complement.
    fn side(&self) -> usize {
        side(&self.active.a) - self.positions.len()
    }

    /// The time to build and eliminate that complement, in products of the dense kernel.
    fn finishing_cost(&self) -> f64 {
        let (a, transpose) = (&self.active.a, &self.transpose);
        let lengths = |&(row, col): &(u32, u32)| {
            a.columns(row as usize).len() + transpose.columns(col as usize).len()
        };
        let terms = self
            .positions
            .iter()
            .map(lengths)
            .sum::<usize>()
            .min(a.non_zeros());
        let side = self.side() as f64;
        side * (side * side / 3.0 + LANE_COST * terms as f64)
    }
}

fn side(a: &Sparse) -> usize {
    a.rows().min(a.cols())
}

impl<'a> Strategy<'a> {
    pub fn new(field: &'a Field, cx: &'a Context) -> Self {
        Self {
            field,
            cx,
            tuning: Tuning::of(field),
            allowance: f64::INFINITY,
            is_forecast: false,
        }
    }

    /// `None` if a dense part is past the allowance.
    pub fn eliminate(&self, a: &Sparse, sampler: &mut Sampler) -> Result<Option<Outcome>, Error> {
        let cx = self.cx;
        cx.begin("eliminating", 0);
        let (rounds, minors) = (cx.buffer(), cx.buffer());
        let (mut outcome, mut pending) = (Outcome { rounds, minors }, cx.buffer());
        pending.push(Active::new(a.copy(cx)?, cx)?)?;
        while let Some(active) = pending.pop() {
            let peeled = Peeled::new(active, self.tuning, cx)?;
            if !self.step(peeled, &mut outcome, &mut pending, sampler)? {
                return Ok(None);
            }
        }
        Ok(Some(outcome))
    }

    /// Eliminates some or all of a matrix, and adds what is left of it to `pending`. Returns
    /// whether it is within the allowance.
    fn step(
        &self,
        peeled: Peeled,
        outcome: &mut Outcome,
        pending: &mut Buffer<Active>,
        sampler: &mut Sampler,
    ) -> Result<bool, Error> {
        let (cx, active, entries) = (self.cx, &peeled.active, peeled.active.a.non_zeros());
        let block = PivotBlock::new(self.field, &active.a, cx.copied(&peeled.positions)?, cx)?;
        let cheap_rank = self.cheap_rank(entries);
        if peeled.side() > cheap_rank {
            if let Some(parts) = components::split(&active.a, self.tuning.large_component, cx)? {
                return active.split(&parts, pending, cx).map(|()| true);
            }
            if self.pays(&block)
                && let Some(complement) =
                    block.sparse_complement(entries, WORK_PER_ENTRY * entries)?
            {
                outcome.rounds.push(active.record(&block)?)?;
                return pending
                    .push(active.next(&block, complement)?)
                    .map(|()| true);
            }
        }

        let mut remainder = Remainder::new(&block, &peeled.transpose, self.tuning.least_sample)?;
        if !remainder.grow(cheap_rank, sampler)? {
            if let Some((rounds, smaller)) = self.shrink(&peeled)? {
                outcome.rounds.extend(rounds)?;
                return pending.push(smaller).map(|()| true);
            }
            let is_allowed = dense_cost(peeled.side()) <= self.allowance;
            if !is_allowed || self.is_forecast {
                return Ok(is_allowed);
            }
            remainder.grow(usize::MAX, sampler)?;
        }
        let mut minor = remainder.minor;
        (minor.rows.iter_mut()).for_each(|row| *row = active.rows[*row as usize]);
        (minor.cols.iter_mut()).for_each(|col| *col = active.cols[*col as usize]);
        outcome.rounds.push(active.record(&block)?)?;
        outcome.minors.push(minor).map(|()| true)
    }

    /// Markowitz rounds, if they lead to a cheaper dense remainder than the structural pivots do.
    fn shrink(&self, start: &Peeled) -> Result<Option<(Buffer<Round>, Active)>, Error> {
        let (cx, most_entries) = (self.cx, MOST_GROWTH * start.active.a.non_zeros());
        let (mut rounds, mut latest) = (cx.buffer(), None);
        loop {
            let active = latest.as_ref().unwrap_or(&start.active);
            let block =
                PivotBlock::new(self.field, &active.a, markowitz::search(&active.a, cx)?, cx)?;
            if !self.pays(&block) {
                break;
            }
            let Some(complement) = block.sparse_complement(most_entries, usize::MAX)? else {
                break;
            };
            rounds.push(active.record(&block)?)?;
            latest = Some(active.next(&block, complement)?);
        }
        let end = latest
            .map(|active| Peeled::new(active, self.tuning, cx))
            .transpose()?;
        let smaller = end.filter(|end| end.finishing_cost() < start.finishing_cost());
        Ok(smaller.map(|smaller| (rounds, smaller.active)))
    }

    /// Whether these pivots cost less in a sparse round than in the dense kernel.
    fn pays(&self, block: &PivotBlock<'_>) -> bool {
        let side = side(block.a) as f64;
        let dense_products = block.positions.len() as f64 * side * side;
        dense_products > self.tuning.dense_speed * block.a.non_zeros() as f64
    }

    /// The rank up to which dense elimination costs less than a fruitless [`Self::shrink`].
    fn cheap_rank(&self, entries: usize) -> usize {
        let cube = (20.0 * self.tuning.dense_speed * entries as f64) as u128;
        // In integers, because a floating cube root may differ between machines.
        (0..30).rev().fold(0, |root, bit| {
            let more: usize = root | 1 << bit;
            if (more as u128).pow(3) <= cube {
                more
            } else {
                root
            }
        })
    }
}
