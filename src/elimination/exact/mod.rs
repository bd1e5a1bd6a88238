//! The determinant of a matrix over the rationals, and in [`charpoly`] its characteristic polynomial.
//!
//! Chinese remaindering finds it, and stops once the value has stood still for a prime. Where that
//! would take many primes, p-adic lifting first finds the denominator of a random system's solution.
//! It divides the determinant and is most often nearly all of it, which leaves little to remainder
//! (Abbott, Bronstein and Mulders, 1999).
//!
//! The primes are dealt to the processes of a cluster, and the first of them lifts. Each residue and
//! the divisor are checkpoints.

mod bareiss;
mod charpoly;
mod denominator;
mod digits;
mod integers;
mod lifting;
mod primes;
mod remainders;
mod short;
#[cfg(test)]
mod tests;

use dashu_int::UBig;

pub(crate) use self::charpoly::CharpolySearch;
use self::integers::Integers;
use self::lifting::Lifting;
use self::primes::Primes;
use self::remainders::Remainders;
use crate::context::{Charge, Context, Record, Unpacker};
use crate::elimination::factor;
use crate::elimination::wiedemann::BlackBox;
use crate::error::Error;
use crate::field::{Number, PrimeField};
use crate::matrix::{Factorization, Rationals};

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

/// Remaindering, lifting and their products hold at most about this many times the digits of
/// Hadamard's bound.
const LONG_NUMBERS: u128 = 16;

/// Below this order an elimination takes less time than a thread takes to start.
const ORDER_WORTH_A_THREAD: usize = 32;

/// A search for a determinant that stops as soon as the value is likely, and can be sent on.
pub(crate) struct DeterminantSearch<'a> {
    a: Integers<'a>,
    cx: &'a Context,
    _long_numbers: Charge,
    /// Whether a prime for each thread would not fit in memory.
    is_short_of_memory: bool,
    primes: Primes,
    known: Remainders,
    /// The primes to lift from, while lifting would pay and is yet to be done.
    lifting_primes: Option<Primes>,
    /// After a refutation, the bits of the modulus that the next candidate needs.
    least_bits: usize,
    faulty: bool,
    /// Whether residues come from the black-box method.
    multiplies_only: bool,
}

impl<'a> DeterminantSearch<'a> {
    /// For a square matrix.
    pub fn new(a: Rationals<'a>, cx: &'a Context) -> Result<Self, Error> {
        assert_eq!(a.shape().0, a.shape().1);
        let a = Integers::new(a, cx)?;
        let hadamard_bits = a.hadamard_bits();
        let lifting_pays = a.order() >= ROWS_PER_WORD * a.mean_words();
        Ok(Self {
            primes: Primes::for_remaindering(&a),
            known: Remainders::new(hadamard_bits),
            cx,
            _long_numbers: cx.charge(LONG_NUMBERS * hadamard_bits as u128 / 8)?,
            is_short_of_memory: a.held().is_none(),
            lifting_primes: lifting_pays.then(|| Primes::for_lifting(&a)),
            least_bits: 0,
            faulty: false,
            multiplies_only: false,
            a,
        })
    }

    /// Finds residues by the black-box method. Lifting takes one elimination, and saves most primes.
    pub fn by_black_box(self, may_lift: bool) -> Self {
        Self {
            multiplies_only: true,
            lifting_primes: self.lifting_primes.filter(|_| may_lift),
            ..self
        }
    }

    /// The likely determinant.
    pub fn candidate(&mut self) -> Result<Number, Error> {
        if self.faulty {
            let text = "the determinant over Q differs from the one modulo a prime";
            return Err(Error::Fault(text.into()));
        }
        while !self.is_settled() {
            if self.known.bits() < FIRST_BITS {
                self.add_primes(1, self.cx)?;
            } else if self.a.order() <= BAREISS_ORDER && self.a.held().is_some() {
                self.known.settle(bareiss::determinant(&self.a, self.cx)?);
            } else if let Some(field) = self.lifting_primes.as_mut().map(Primes::take) {
                self.lift(field)?;
            } else {
                self.remainder()?;
            }
        }
        Ok(self.a.unscale(self.known.value()))
    }

    /// Takes note that the determinant is `residue` in `field`, which the last candidate was not.
    pub fn refute(&mut self, field: PrimeField, residue: u64) {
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
    fn lift(&mut self, field: PrimeField) -> Result<(), Error> {
        let (cx, alone, mut factors) = (self.cx, &self.cx.by_itself(), None);
        let residue = cx.find_once(self.a.key("residue", field), 0, || {
            let (found, residue) = eliminate(&self.a, field, alone)?;
            factors = Some(found);
            cx.filled(residue, 1)
        })?;
        let residue = Unpacker(&residue).word()?;
        self.known.add(field, residue);
        if residue != 0 && !self.is_settled() {
            self.lifting_primes = None;
            self.find_divisor(field, factors)?;
        }
        cx.leave_prime(field.modulus())
    }

    /// A short determinant may come with a long solution, so the primes keep racing the lifting.
    fn find_divisor(
        &mut self,
        field: PrimeField,
        mut factors: Option<Box<dyn Factorization>>,
    ) -> Result<(), Error> {
        let (cx, alone, mut lifting) = (self.cx, &self.cx.by_itself(), None);
        let steps = STEPS_PER_PRIME.max(self.a.non_zeros() / self.a.order() / 2);
        let mut divisor = cx
            .recall(self.a.key("divisor", field))?
            .unwrap_or(cx.buffer());
        while divisor.is_empty() && !self.is_settled() {
            divisor = cx.team().find_at(0, cx, || {
                if lifting.is_none() {
                    let again = || Ok::<_, Error>(eliminate(&self.a, field, alone)?.0);
                    let factors = factors.take().map_or_else(again, Ok)?;
                    lifting = match Lifting::new(&self.a, field, factors, alone) {
                        // Remaindering alone is slower, but needs no digits.
                        Err(Error::Limit(_)) => None,
                        started => started?,
                    };
                }
                let found = match &mut lifting {
                    Some(lifting) => lifting.run(&self.a, steps, alone)?,
                    None => Some(UBig::ONE),
                };
                let mut record: Record = cx.buffer();
                found.map_or(Ok(()), |found| record.push_bytes(&found.to_le_bytes()))?;
                Ok(record)
            })?;
            if divisor.is_empty() {
                self.add_primes(1, cx)?;
            }
        }
        if !divisor.is_empty() {
            cx.record(self.a.key("divisor", field), &divisor)?;
            (self.known).divide_by(UBig::from_le_bytes(Unpacker(&divisor).bytes()?));
        }
        Ok(())
    }

    /// Takes a prime for each thread, or a single one where memory holds only one elimination.
    fn remainder(&mut self) -> Result<(), Error> {
        let cx = self.cx;
        cx.begin("remaindering", self.known.bits_at_most() as u64);
        cx.advance(self.known.bits() as u64);
        let alone = self.is_short_of_memory || self.a.order() < ORDER_WORTH_A_THREAD;
        let count = cx
            .team()
            .least(if alone { 1 } else { cx.threads() as u64 })?;
        self.add_primes(count as usize, &cx.unwatched())
    }

    /// Takes `count` primes for each process.
    fn add_primes(&mut self, count: usize, cx: &Context) -> Result<(), Error> {
        let (team, alone) = (cx.team(), &cx.by_itself());
        let primes = Vec::from_iter((0..count * team.processes()).map(|_| self.primes.take()));
        let own = &primes[count * team.process()..][..count];
        let residue = |&prime: &PrimeField| match cx.recall(self.a.key("residue", prime))? {
            Some(known) => Unpacker(&known).word(),
            None if self.multiplies_only => by_black_box(&self.a, prime, alone),
            None => Ok(eliminate(&self.a, prime, alone)?.1),
        };
        let found = match cx.try_in_parallel(own, residue) {
            Err(Error::Limit(_)) if count > 1 => {
                self.is_short_of_memory = true;
                own.iter().map(residue).collect()
            }
            found => found,
        };
        let residues = team.gather(&found?, cx)?;
        for (prime, &residue) in primes.into_iter().zip(residues.iter().flatten()) {
            cx.record(self.a.key("residue", prime), &[residue])?;
            cx.leave_prime(prime.modulus())?;
            self.known.add(prime, residue);
        }
        Ok(())
    }
}

fn by_black_box(integers: &Integers, prime: PrimeField, cx: &Context) -> Result<u64, Error> {
    let (field, a) = (prime.into(), integers.residues(prime, cx)?.into_sparse(cx)?);
    let seed = prime.modulus().to_le_bytes().into();
    let found = (a.rows() > 0).then(|| BlackBox { field, a, seed }.determinant(cx));
    match found.transpose()?.flatten() {
        Some(residue) => Ok(residue[0]),
        None => Ok(eliminate(integers, prime, cx)?.1),
    }
}

/// The factors and the determinant modulo `prime`.
fn eliminate(
    a: &Integers,
    prime: PrimeField,
    cx: &Context,
) -> Result<(Box<dyn Factorization>, u64), Error> {
    let factors = factor(a.residues(prime, cx)?, cx)?;
    let determinant = factors.pivots().determinant(&prime.into(), a.order(), cx)?;
    Ok((factors, determinant[0]))
}
