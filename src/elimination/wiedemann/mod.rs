//! The determinant of a sparse matrix from products by it alone: block Wiedemann.
//!
//! 1. A [`trial`] takes A to B = Γ·Π·A, and finds Uᵀ·Bⁱ·V for blocks of s columns and about 2n/s
//!    values of i.
//! 2. Their least recurrence, from [`approximants`], is a matrix [`generator`] of degree n/s. It is B
//!    in the basis of the Bⁱ·V, and gives the determinant.
//! 3. The generator extends the sequence to 2n terms for single vectors u and v, with no product by
//!    A. Their recurrence gives the polynomials of the proof.
//! 4. The proof's vector takes n/s more products, and so does one in the kernel of a singular A.
//!
//! Memory is linear in the entries and in n·s. All choices are seeded, and depend on no machine.

mod approximants;
mod finding;
mod generator;
#[cfg(test)]
mod tests;
mod trial;

use self::finding::{Cyclic, Finding, pack_matrix, unpack_matrix};
use self::generator::{Generator, lowest_terms};
use self::trial::Trial;
use crate::context::{Context, Key, Unpacker};
use crate::error::Error;
use crate::field::{Arithmetic, Field};
use crate::kernel::combine::SparseRows;
use crate::matrix::{Dense, Overfield, Preconditioner, Sparse, Transfer};

const MOST_TRIALS: usize = 64;

/// Over a small field, so many vectors u are tried on one generator, each with so many v.
const VECTORS: usize = 3;

/// Terms past 2n/s, for blocks that are not quite generic.
const SPARE_TERMS: usize = 8;

/// A square matrix with at least one row.
pub(crate) struct BlackBox {
    pub field: Field,
    pub a: Sparse,
    pub seed: Vec<u8>,
}

pub(crate) enum Outcome {
    /// With a vector of the kernel that is not zero.
    Singular(Dense),
    Invertible(Box<Witness>),
    /// Every trial has failed.
    Undecided(BlackBox),
}

/// All that proves a determinant that is not zero.
pub(crate) struct Witness {
    matrix: BlackBox,
    trial: Key,
    cyclic: Cyclic,
    pub preconditioner: Preconditioner,
}

/// The time of a proof, in multiply-adds of the dense kernel. It is the same on every machine,
/// because the choice of the method follows. The weights are measured on AMD Zen 5, and those of
/// the small extensions on Zen 3.
pub(super) fn cost(field: &Field, size: usize, non_zeros: usize) -> f64 {
    let (per_term, per_entry) = match (field.prime().map(|prime| prime.bits()), field.limbs()) {
        (Some(..=2), _) => (60.0, 40.0),
        (Some(..=32), _) => (10.0, 20.0),
        (Some(_), _) => (20.0, 20.0),
        (None, _) if SparseRows::is_vectorized(field) => (20.0, 20.0),
        (None, 1) => (100.0, 20.0),
        (None, _) => (30.0, 20.0),
    };
    let (n, width) = (size as f64, Trial::width_for(field, size) as f64);
    per_term * 3.0 * n * (non_zeros as f64 + 4.0 * n) + per_entry * width * n * n
}

impl BlackBox {
    fn key(&self, trial: usize) -> Key {
        Key::of("trial", &[&self.seed, &[trial as u8]])
    }

    /// In a cluster the first process works, and all return the outcome.
    pub fn decide(self, cx: &Context) -> Result<Outcome, Error> {
        for number in 0..MOST_TRIALS {
            let (key, field) = (self.key(number), &self.field);
            let mut trial = Trial::draw(field, &self.a, key, cx)?;
            let record =
                cx.find_once_for_job(key, || self.find(&mut trial, number, cx)?.packed(cx))?;
            match Finding::unpacked(&record, field, cx)? {
                Finding::Nothing => {}
                Finding::Singular(kernel) => return Ok(Outcome::Singular(kernel)),
                Finding::Invertible(cyclic) => {
                    return Ok(Outcome::Invertible(Box::new(Witness {
                        preconditioner: trial.preconditioner,
                        trial: key,
                        cyclic: *cyclic,
                        matrix: self,
                    })));
                }
            }
        }
        Ok(Outcome::Undecided(self))
    }

    /// The determinant with no proof, unless every trial fails.
    pub fn determinant(&self, cx: &Context) -> Result<Option<Vec<u64>>, Error> {
        for number in 0..MOST_TRIALS {
            let trial = Trial::draw(&self.field, &self.a, self.key(number), cx)?;
            let generator = self.generator(&trial, number, cx)?;
            if generator.is_full {
                let of_b = generator.determinant(self.a.rows(), cx)?;
                return unconditioned(&self.field, of_b, &trial.preconditioner, cx).map(Some);
            }
            if let Some(terms) = generator.relations.kernel_terms(cx)?
                && self.kernel_vector(&trial, &terms, cx)?.is_some()
            {
                return Ok(Some(self.field.zeros(1)));
            }
        }
        Ok(None)
    }

    fn generator(&self, trial: &Trial, number: usize, cx: &Context) -> Result<Generator, Error> {
        let degree = self.a.rows().div_ceil(trial.width);
        // Later trials allow for a matrix that makes the degrees uneven.
        let len = 2 * degree + SPARE_TERMS + number * (degree / 32);
        let sequence = trial.sequence(len, cx)?;
        cx.begin("finding a recurrence", len as u64);
        Generator::of(&sequence, self.a.rows(), cx)
    }

    fn find(&self, trial: &mut Trial, number: usize, cx: &Context) -> Result<Finding, Error> {
        let (generator, len) = (self.generator(trial, number, cx)?, 2 * self.a.rows());
        if let Some(terms) = generator.relations.kernel_terms(cx)? {
            let kernel = self.kernel_vector(trial, &terms, cx)?;
            return Ok(kernel.map_or(Finding::Nothing, Finding::Singular));
        }
        if !generator.is_full {
            return Ok(Finding::Nothing);
        }
        let (reciprocal, tries) = (generator.reciprocal(cx)?, VECTORS.min(trial.width));
        let draw = |trial: &mut Trial| {
            let mut weights = Dense::random(&self.field, (trial.width, 1), &mut trial.sampler, cx)?;
            weights.write(0, 0, self.field.one());
            Ok::<_, Error>(weights)
        };
        for _ in 0..tries {
            cx.begin("extending a sequence", len as u64);
            let of_u = draw(trial)?;
            let terms = generator.extended(&reciprocal, &of_u, len, cx)?;
            for _ in 0..tries {
                cx.begin("finding a recurrence", len as u64);
                let weights = draw(trial)?;
                let scalars = weights.transposed_times(&terms, cx)?;
                if let Some([denominator, numerator, phi, psi]) = lowest_terms(scalars, cx)? {
                    let (u, v) = (trial.u(&of_u, cx)?, trial.v(&weights, cx)?);
                    return Ok(Finding::Invertible(Box::new(Cyclic {
                        transfer: Transfer {
                            u,
                            v,
                            denominator,
                            numerator,
                            phi,
                            psi,
                        },
                        relations: generator.relations,
                        weights,
                    })));
                }
            }
        }
        Ok(Finding::Nothing)
    }

    /// What U does not see may be left in the sum, and a few products by B often clear it.
    fn kernel_vector(
        &self,
        trial: &Trial,
        terms: &Dense,
        cx: &Context,
    ) -> Result<Option<Dense>, Error> {
        let mut vector = trial.sum_of_powers(terms, cx)?;
        for _ in 0..SPARE_TERMS {
            let image = self.a.times(&vector, cx)?;
            if image.is_zero() {
                return Ok(Some(vector).filter(|vector| !vector.is_zero()));
            }
            vector = trial.preconditioner.times(&image, cx)?;
        }
        Ok(None)
    }
}

/// det A, from det B.
fn unconditioned(
    field: &Field,
    mut value: Vec<u64>,
    preconditioner: &Preconditioner,
    cx: &Context,
) -> Result<Vec<u64>, Error> {
    let mut factor = preconditioner.determinant(field, cx)?;
    field.invert(&mut factor);
    field.scale(&mut value, &factor);
    Ok(value)
}

impl Witness {
    pub fn transfer(&self) -> &Transfer {
        &self.cyclic.transfer
    }

    pub fn determinant(&self, cx: &Context) -> Result<Vec<u64>, Error> {
        let field = &self.matrix.field;
        unconditioned(
            field,
            self.transfer().determinant(field),
            &self.preconditioner,
            cx,
        )
    }

    /// (λ − B)⁻¹·v, which is tested.
    pub fn resolve(&self, e: &Overfield, lambda: &[u64], cx: &Context) -> Result<Dense, Error> {
        let (BlackBox { field, a, .. }, cyclic) = (&self.matrix, &self.cyclic);
        let record = cx.team().find_at(0, cx, || {
            let terms = cyclic
                .relations
                .resolvent_terms(e, lambda, &cyclic.weights, cx)?;
            let (trial, mut record) = (Trial::draw(field, a, self.trial, cx)?, cx.buffer());
            pack_matrix(&trial.sum_of_powers(&terms, cx)?, &mut record).map(|()| record)
        })?;
        let w = unpack_matrix(&mut Unpacker(&record), field, cx)?;
        let image = self.preconditioner.times(&a.times(&w, cx)?, cx)?;
        match self
            .transfer()
            .is_resolved_by(&w, &image, &e.multiplier(lambda, cx)?, cx)?
        {
            true => Ok(w),
            false => Err(Error::Fault(
                "the black-box solution does not multiply back".into(),
            )),
        }
    }
}
