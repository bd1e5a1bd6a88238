//! Challenges, and the space of lane vectors that they are drawn from.

use crate::field::{Field, Sampler};
use crate::matrix::Dense;

/// F_p^k. Outside tests, k follows from p: nothing can ask for fewer lanes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Space {
    field: Field,
    lanes: usize,
}

impl Space {
    pub fn of(field: Field) -> Self {
        Self {
            field,
            lanes: field.lanes(),
        }
    }

    #[cfg(test)]
    pub fn weakened(field: Field, lanes: usize) -> Self {
        Self { field, lanes }
    }

    pub fn field(self) -> Field {
        self.field
    }

    pub fn lanes(self) -> usize {
        self.lanes
    }

    /// A block of `count` zero vectors.
    pub fn zeros(self, count: usize) -> Dense {
        Dense::zeros(self.field, count, self.lanes)
    }
}

/// One round's randomness, as a seed.
///
/// It is expanded on demand, so that replaying a proof takes time and memory in proportion to the
/// proof's length, whatever shapes it states.
#[derive(Clone, Copy)]
pub(crate) struct Challenge(pub(super) [u8; 32]);

impl Challenge {
    pub fn sampler(self) -> Sampler {
        Sampler::seeded(&self.0)
    }

    /// Uniform elements: one lane vector, or several end to end.
    pub fn fill(self, space: Space, elements: &mut [u64]) {
        self.sampler().fill(space.field, elements);
        #[cfg(test)]
        super::trace::line(|| format!("elements {elements:?}"));
    }

    /// A block of `count` uniform lane vectors.
    pub fn vectors(self, space: Space, count: usize) -> Dense {
        let block = Dense::random(space.field, count, space.lanes, &mut self.sampler());
        #[cfg(test)]
        super::trace::line(|| format!("elements {:?}", crate::testing::entries(&block).concat()));
        block
    }
}
