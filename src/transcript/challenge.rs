//! Challenges, and the space of lane vectors that they are drawn from.

use crate::context::Context;
use crate::error::Error;
use crate::field::{Field, Sampler};
use crate::matrix::{Dense, Overfield};

/// F_q^k. Outside tests, k follows from q: nothing can ask for fewer lanes.
#[derive(Clone, Debug)]
pub(crate) struct Space {
    field: Field,
    lanes: usize,
    #[cfg(test)]
    is_weakened: bool,
}

impl Space {
    pub fn of(field: Field) -> Self {
        Self::with_lanes(field.lanes(), field)
    }

    /// The members of `e`.
    pub fn over(e: &Overfield) -> Self {
        Self::with_lanes(e.degree(), e.base().clone())
    }

    fn with_lanes(lanes: usize, field: Field) -> Self {
        Self {
            field,
            lanes,
            #[cfg(test)]
            is_weakened: false,
        }
    }

    /// The degree of the field E that a protocol on polynomials works in.
    pub fn overfield_degree(&self) -> usize {
        #[cfg(test)]
        if self.is_weakened {
            return self.lanes;
        }
        self.field.overfield_degree()
    }

    #[cfg(test)]
    pub fn weakened(field: Field, lanes: usize) -> Self {
        Self {
            field,
            lanes,
            is_weakened: true,
        }
    }

    pub fn field(&self) -> &Field {
        &self.field
    }

    pub fn lanes(&self) -> usize {
        self.lanes
    }

    /// A few zero vectors, end to end.
    pub fn vectors(&self, count: usize) -> Vec<u64> {
        self.field.zeros(count * self.lanes)
    }

    /// A block of `count` zero vectors.
    pub fn block(&self, count: usize, cx: &Context) -> Result<Dense, Error> {
        Dense::zeros(&self.field, count, self.lanes, cx)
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
    pub fn fill(self, space: &Space, vectors: &mut [u64]) {
        self.sampler().fill(&space.field, vectors);
        #[cfg(test)]
        super::trace::elements(&space.field, || vectors.to_vec());
    }

    /// A block of `count` uniform lane vectors.
    pub fn block(self, space: &Space, count: usize, cx: &Context) -> Result<Dense, Error> {
        #[cfg(test)]
        super::trace::elements(&space.field, || {
            let mut vectors = space.vectors(count);
            self.sampler().fill(&space.field, &mut vectors);
            vectors
        });
        Dense::random(&space.field, (count, space.lanes), &mut self.sampler(), cx)
    }
}
