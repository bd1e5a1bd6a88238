//! Which kind of round comes next, and when the dense kernel takes over.

use super::remainder::{Minor, Remainder};
use super::rounds::{Active, Round};
use super::triangle::{Positions, Triangle};
use super::{components, markowitz, structural};
use crate::error::Error;
use crate::field::{Field, Sampler};
use crate::matrix::Sparse;
use crate::{limits, progress};

/// Products for each entry that a sparse Schur complement may take before it is given up.
const WORK_PER_ENTRY: usize = 8;

/// Markowitz rounds stop when the matrix has grown this many times.
const MOST_GROWTH: usize = 4;

/// Products of the dense kernel in the time of one in a substitution.
const LANE_COST: f64 = 8.0;

/// The matrices, each as large as the one at hand, that a round holds at once.
pub(super) const COPIES: u128 = 6;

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
    pub fn of(field: Field) -> Self {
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
#[derive(Default)]
pub(super) struct Outcome {
    pub rounds: Vec<Round>,
    pub minors: Vec<Minor>,
}

pub(super) struct Strategy {
    pub field: Field,
    pub tuning: Tuning,
}

/// A matrix with its structural pivots.
struct Peeled {
    active: Active,
    transpose: Sparse,
    positions: Positions,
}

impl Peeled {
    fn new(active: Active, tuning: Tuning) -> Self {
        let transpose = active.a.transposed();
        let positions = structural::search(&active.a, &transpose, tuning.least_sample);
        Self {
            active,
            transpose,
            positions,
        }
    }

    /// The shorter side of the Schur complement.
    fn side(&self) -> usize {
        side(&self.active.a) - self.positions.len()
    }

    /// The time to build and eliminate that complement, in products of the dense kernel.
    fn finishing_cost(&self) -> f64 {
        let (a, transpose) = (&self.active.a, &self.transpose);
        let lengths = |&(row, col): &(u32, u32)| {
            a.row(row as usize).0.len() + transpose.row(col as usize).0.len()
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

impl Strategy {
    pub fn eliminate(&self, a: &Sparse, sampler: &mut Sampler) -> Result<Outcome, Error> {
        progress::begin("eliminating", 0);
        reserve(a, a.non_zeros())?;
        let (mut outcome, mut pending) = (Outcome::default(), vec![Active::new(a.clone())]);
        while let Some(active) = pending.pop() {
            reserve(&active.a, active.a.non_zeros())?;
            pending.extend(self.step(Peeled::new(active, self.tuning), &mut outcome, sampler)?);
        }
        Ok(outcome)
    }

    /// Eliminates some or all of a matrix, and returns what is left of it.
    fn step(
        &self,
        peeled: Peeled,
        outcome: &mut Outcome,
        sampler: &mut Sampler,
    ) -> Result<Vec<Active>, Error> {
        let (active, entries) = (&peeled.active, peeled.active.a.non_zeros());
        let triangle = Triangle::new(self.field, &active.a, peeled.positions.clone());
        let cheap_rank = self.cheap_rank(entries);
        if peeled.side() > cheap_rank {
            if let Some(parts) = components::split(&active.a, self.tuning.large_component) {
                return Ok(active.split(&parts));
            }
            if self.pays(&triangle)
                && let Some(complement) =
                    triangle.sparse_complement(entries, WORK_PER_ENTRY * entries)
            {
                outcome.rounds.push(active.record(&triangle));
                return Ok(vec![active.next(&triangle, complement)]);
            }
        }

        let mut remainder = Remainder::new(&triangle, &peeled.transpose, self.tuning.least_sample);
        if !remainder.grow(cheap_rank, sampler)? {
            if let Some((rounds, smaller)) = self.shrink(&peeled)? {
                outcome.rounds.extend(rounds);
                return Ok(vec![smaller]);
            }
            remainder.grow(usize::MAX, sampler)?;
        }
        let mut minor = remainder.minor;
        (minor.rows.iter_mut()).for_each(|row| *row = active.rows[*row as usize]);
        (minor.cols.iter_mut()).for_each(|col| *col = active.cols[*col as usize]);
        outcome.rounds.push(active.record(&triangle));
        outcome.minors.push(minor);
        Ok(Vec::new())
    }

    /// Markowitz rounds, if they lead to a cheaper dense remainder than the structural pivots do.
    fn shrink(&self, start: &Peeled) -> Result<Option<(Vec<Round>, Active)>, Error> {
        let most_entries = MOST_GROWTH * start.active.a.non_zeros();
        let (mut rounds, mut latest) = (Vec::new(), None);
        loop {
            let active = latest.as_ref().unwrap_or(&start.active);
            reserve(&active.a, most_entries)?;
            let triangle = Triangle::new(self.field, &active.a, markowitz::search(&active.a));
            if !self.pays(&triangle) {
                break;
            }
            let Some(complement) = triangle.sparse_complement(most_entries, usize::MAX) else {
                break;
            };
            rounds.push(active.record(&triangle));
            latest = Some(active.next(&triangle, complement));
        }
        let smaller = latest
            .map(|active| Peeled::new(active, self.tuning))
            .filter(|end| end.finishing_cost() < start.finishing_cost());
        Ok(smaller.map(|smaller| (rounds, smaller.active)))
    }

    /// Whether these pivots cost less in a sparse round than in the dense kernel.
    fn pays(&self, triangle: &Triangle<'_>) -> bool {
        let side = side(triangle.a) as f64;
        let dense_products = triangle.positions.len() as f64 * side * side;
        dense_products > self.tuning.dense_speed * triangle.a.non_zeros() as f64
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

/// For a round on a matrix of the shape of `a`.
fn reserve(a: &Sparse, entries: usize) -> Result<(), Error> {
    limits::memory(
        COPIES * Sparse::<u64>::bytes(a.rows() + a.cols(), entries),
        || format!("sparse elimination of {entries} entries"),
    )
}
