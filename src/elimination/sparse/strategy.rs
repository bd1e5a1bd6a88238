//! Which kind of round comes next, and when the dense kernel takes over.

use super::remainder::{Minor, Remainder};
use super::rounds::{Active, Round};
use super::triangle::{Positions, Triangle};
use super::{markowitz, structural};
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
            dense_speed,
        }
    }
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
    /// The sparse rounds, and the dense minor that follows them, numbered as in `a`.
    pub fn eliminate(
        &self,
        a: &Sparse,
        sampler: &mut Sampler,
    ) -> Result<(Vec<Round>, Minor), Error> {
        progress::begin("eliminating", 0);
        reserve(a, a.non_zeros())?;
        let mut rounds = Vec::new();
        let mut peeled = Peeled::new(Active::new(a.clone()), self.tuning);
        loop {
            let Peeled {
                active,
                transpose,
                positions,
            } = &peeled;
            let entries = active.a.non_zeros();
            reserve(&active.a, entries)?;
            let plain = Triangle::new(self.field, &active.a, positions.clone());
            let cheap_rank = self.cheap_rank(entries);
            if peeled.side() > cheap_rank
                && self.pays(&plain)
                && let Some(complement) = plain.sparse_complement(entries, WORK_PER_ENTRY * entries)
            {
                rounds.push(active.record(&plain));
                peeled = Peeled::new(active.next(&plain, complement), self.tuning);
                continue;
            }

            let mut remainder = Remainder::new(&plain, transpose, self.tuning.least_sample);
            if !remainder.grow(cheap_rank, sampler)? {
                if let Some((more_rounds, smaller)) = self.shrink(&peeled)? {
                    rounds.extend(more_rounds);
                    peeled = smaller;
                    continue;
                }
                remainder.grow(usize::MAX, sampler)?;
            }
            rounds.push(active.record(&plain));
            let mut minor = remainder.minor;
            (minor.rows.iter_mut()).for_each(|row| *row = active.rows[*row as usize]);
            (minor.cols.iter_mut()).for_each(|col| *col = active.cols[*col as usize]);
            return Ok((rounds, minor));
        }
    }

    /// Markowitz rounds, if they lead to a cheaper dense remainder than the structural pivots do.
    fn shrink(&self, start: &Peeled) -> Result<Option<(Vec<Round>, Peeled)>, Error> {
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
        Ok(smaller.map(|smaller| (rounds, smaller)))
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
        (0..)
            .find(|rank: &u128| rank.pow(3) > cube)
            .map_or(0, |rank| rank as usize - 1)
    }
}

/// For a round on a matrix of the shape of `a`.
fn reserve(a: &Sparse, entries: usize) -> Result<(), Error> {
    limits::memory(
        COPIES * Sparse::<u64>::bytes(a.rows() + a.cols(), entries),
        || format!("sparse elimination of {entries} entries"),
    )
}
