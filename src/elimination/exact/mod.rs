//! The determinant of a matrix over the rationals.
//!
//! Chinese remaindering finds it, and stops once the value has stood still for a prime. Where that
//! would take many primes, p-adic lifting first finds the denominator of a random system's solution.
//! It divides the determinant and is most often nearly all of it, which leaves little to remainder
//! (Abbott, Bronstein and Mulders, 1999).

mod bareiss;
mod denominator;
mod digits;
mod integers;
mod lifting;
mod primes;
mod remainders;
mod short;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use self::integers::Integers;
use self::lifting::Lifting;
use self::primes::Primes;
use self::remainders::Remainders;
use crate::elimination::factor;
use crate::error::Error;
use crate::field::{Field, Number};
use crate::matrix::{Dense, Factorization, Sparse};
use crate::{limits, progress};

/// A value is likely once it is this much shorter than the modulus.
const SPARE_BITS: usize = 20;

/// Primes come first until the modulus has this many bits: they settle a short determinant.
const FIRST_BITS: usize = 40;

/// Up to this order, eliminating on long integers beats reducing them modulo each prime (Zen 4).
const BAREISS_ORDER: usize = 12;

/// Lifting pays from this many rows for each word of an average entry, by a count of products.
const ROWS_PER_WORD: usize = 3;

/// Lifting pauses for one more prime no more often than this many steps.
const STEPS_PER_PRIME: usize = 256;

/// A search for a determinant that stops as soon as the value is likely, and can be sent on.
pub(crate) struct DeterminantSearch<'a> {
    a: Integers<'a>,
    primes: Primes,
    known: Remainders,
    /// The primes to lift from, while lifting would pay and is yet to be done.
    lifting_primes: Option<Primes>,
    /// After a refutation, the bits of the modulus that the next candidate needs.
    least_bits: usize,
    faulty: bool,
}

impl<'a> DeterminantSearch<'a> {
    /// For a square matrix.
    pub fn new(a: &'a Sparse<Number>) -> Result<Self, Error> {
        assert_eq!(a.rows(), a.cols());
        let a = Integers::new(a)?;
        let lifting_pays = a.order() >= ROWS_PER_WORD * a.mean_words();
        Ok(Self {
            primes: Primes::for_remaindering(&a),
            known: Remainders::new(a.hadamard_bits()),
            lifting_primes: lifting_pays.then(|| Primes::for_lifting(&a)),
            least_bits: 0,
            faulty: false,
            a,
        })
    }

    /// The likely determinant.
    pub fn candidate(&mut self) -> Result<Number, Error> {
        if self.faulty {
            let text = "the determinant over Q differs from the one modulo a prime";
            return Err(Error::Fault(text.into()));
        }
        while !self.is_settled() {
            if self.known.bits() < FIRST_BITS {
                self.add_primes(1)?;
            } else if self.a.order() <= BAREISS_ORDER {
                self.known.settle(bareiss::determinant(self.a.matrix()));
            } else if let Some(field) = self.lifting_primes.as_mut().map(Primes::take) {
                self.lift(field)?;
            } else {
                let (total, done) = (self.known.bits_at_most() as u64, self.known.bits() as u64);
                progress::covering("remaindering", total, done, || {
                    self.add_primes(self.batch())
                })?;
            }
        }
        Ok(self.a.unscale(self.known.value()))
    }

    /// Takes note that the determinant is `residue` in `field`, which the last candidate was not.
    pub fn refute(&mut self, field: Field, residue: u64) {
        self.faulty = self.known.is_certain();
        if let Some(residue) = self.a.scale(field, residue) {
            self.known.add(field, residue);
        }
        self.least_bits = 2 * self.known.bits();
    }

    fn is_settled(&self) -> bool {
        let is_likely = self.known.spare_bits() >= SPARE_BITS;
        self.known.is_certain() || is_likely && self.known.bits() >= self.least_bits
    }

    /// Takes one prime, and unless that is enough or the matrix is singular there, lifts from it.
    fn lift(&mut self, field: Field) -> Result<(), Error> {
        let (factors, residue) = eliminate(&self.a, field)?;
        self.known.add(field, residue);
        if residue == 0 || self.is_settled() {
            return Ok(());
        }
        self.lifting_primes = None;
        let Some(mut lifting) = Lifting::new(&self.a, field, factors) else {
            return Ok(());
        };
        // A short determinant may come with a long solution, so the primes keep racing it.
        let mean_row = self.a.matrix().non_zeros() / self.a.order();
        while !self.is_settled() {
            match lifting.run(STEPS_PER_PRIME.max(mean_row / 2)) {
                Some(divisor) => {
                    self.known.divide_by(divisor);
                    break;
                }
                None => self.add_primes(1)?,
            }
        }
        Ok(())
    }

    /// A prime for each thread, if that many eliminations are sure to fit in memory.
    fn batch(&self) -> usize {
        let (threads, n) = (rayon::current_num_threads(), self.a.order());
        let bytes = 2 * threads as u128 * Dense::bytes(self.primes.clone().take(), n, n);
        limits::memory(bytes, String::new).map_or(1, |()| threads)
    }

    fn add_primes(&mut self, count: usize) -> Result<(), Error> {
        let fields: Vec<Field> = (0..count).map(|_| self.primes.take()).collect();
        let residues: Vec<u64> = fields
            .par_iter()
            .map(|&field| Ok(eliminate(&self.a, field)?.1))
            .collect::<Result<_, Error>>()?;
        for (field, residue) in fields.into_iter().zip(residues) {
            self.known.add(field, residue);
        }
        Ok(())
    }
}

/// The factors and the determinant in `field`.
fn eliminate(a: &Integers, field: Field) -> Result<(Box<dyn Factorization>, u64), Error> {
    let factors = factor(a.residues(field)?)?;
    let determinant = factors.pivots().determinant(field, a.order());
    Ok((factors, determinant))
}
