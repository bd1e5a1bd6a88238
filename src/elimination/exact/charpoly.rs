//! The characteristic polynomial of a matrix over the rationals, by Chinese remaindering.
//!
//! As for a determinant, the search stops once every coefficient has stood still for a prime. The
//! primes are dealt to the threads and the processes, and each one's residues are a checkpoint.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, Gcd};
use dashu_ratio::RBig;

use super::primes::{ELIMINATION_BITS, Primes, WIDE_BITS};
use super::remainders::Remainders;
use super::{ORDER_WORTH_A_THREAD, SPARE_BITS};
use crate::context::{Buffer, Charge, Context, Key, Record, Unpacker};
use crate::elimination::Operand;
use crate::elimination::krylov::Krylov;
use crate::error::Error;
use crate::field::{Number, PrimeField};
use crate::matrix::Rationals;

/// What a prime adds to the memory of each coefficient: its residue with the field, and digits.
const BYTES_PER_RESIDUE: u128 = 128;

pub(crate) struct CharpolySearch<'a> {
    a: Rationals<'a>,
    cx: &'a Context,
    /// Its product with each coefficient is an integer.
    scale: UBig,
    /// Those integers, from the constant up to the leading one.
    known: Buffer<Remainders>,
    digits: Charge,
    primes: Primes,
    /// Whether a prime for each thread would not pay, or would not fit in memory.
    takes_primes_singly: bool,
    /// After a refutation, the bits of the modulus that the next candidate needs.
    least_bits: usize,
    faulty: bool,
}

impl<'a> CharpolySearch<'a> {
    /// For a square matrix.
    pub fn new(a: Rationals<'a>, cx: &'a Context) -> Result<Self, Error> {
        let size = a.shape().0;
        let (scale, magnitude_bits) = measure(a, cx)?;
        let bound_bits = scale.bit_len() + magnitude_bits;
        // Short primes give more bits a second, unless reducing the entries is most of the work.
        let is_small = size < ORDER_WORTH_A_THREAD;
        let has_long_entries = bound_bits / size.max(1) > 16 * size;
        Ok(Self {
            known: cx.collect((0..=size).map(|_| Remainders::new(bound_bits)))?,
            digits: cx.charge(scale.bit_len() as u128 / 8)?,
            primes: Primes::of_bits(if is_small || has_long_entries {
                WIDE_BITS
            } else {
                ELIMINATION_BITS
            }),
            takes_primes_singly: is_small,
            least_bits: 0,
            faulty: false,
            a,
            cx,
            scale,
        })
    }

    /// The likely coefficients, from the constant up.
    pub fn candidate(&mut self) -> Result<Vec<Number>, Error> {
        if self.faulty {
            let text = "the characteristic polynomial over Q differs from the one modulo a prime";
            return Err(Error::Fault(text.into()));
        }
        self.cx
            .begin("remaindering", self.known[0].bits_at_most() as u64);
        while !self.is_settled() {
            let before = self.known[0].bits();
            self.add_primes()?;
            self.cx.advance((self.known[0].bits() - before) as u64);
        }
        let coefficient = |known: &Remainders| {
            self.cx.check_cancelled()?;
            Ok(Number::from_ratio(RBig::from_parts(
                known.value(),
                self.scale.clone(),
            )))
        };
        self.known.iter().map(coefficient).collect()
    }

    /// Takes note of the coefficients in `field`, which those of the last candidate were not.
    pub fn refute(&mut self, field: PrimeField, residues: &[u64]) {
        self.faulty = self.known[0].is_certain();
        self.add(field, residues);
        self.least_bits = 2 * self.known[0].bits();
    }

    fn is_settled(&self) -> bool {
        let is_likely = self
            .known
            .iter()
            .all(|known| known.spare_bits() >= SPARE_BITS);
        self.known[0].is_certain() || is_likely && self.known[0].bits() >= self.least_bits
    }

    fn add(&mut self, field: PrimeField, residues: &[u64]) {
        let scale = &self.scale % field.modulus();
        for (known, &residue) in self.known.iter_mut().zip(residues) {
            known.add(field, field.mul(scale, residue));
        }
    }

    /// Takes a prime for each thread of each process.
    fn add_primes(&mut self) -> Result<(), Error> {
        let (cx, a) = (self.cx, self.a);
        let (team, alone) = (cx.team(), &cx.unwatched().by_itself());
        let count = team.least(if self.takes_primes_singly {
            1
        } else {
            cx.threads() as u64
        })? as usize;
        let primes = Vec::from_iter((0..count * team.processes()).map(|_| self.primes.take()));
        let own = &primes[count * team.process()..][..count];
        let key = |prime: PrimeField| Key::of("coefficients", &[&prime.modulus().to_le_bytes()]);
        let residues = |&prime: &PrimeField| {
            (cx.recall(key(prime))?).map_or_else(|| modulo(a, prime, alone), Ok)
        };
        let found = match cx.try_in_parallel(own, residues) {
            Err(Error::Limit(_)) if count > 1 => {
                self.takes_primes_singly = true;
                own.iter().map(residues).collect()
            }
            found => found,
        };
        let mut lists = cx.buffer();
        (found?.iter()).try_for_each(|residues| lists.push_list(residues))?;
        for (lists, primes) in team.gather(&lists, cx)?.iter().zip(primes.chunks(count)) {
            let mut lists = Unpacker(lists);
            for &prime in primes {
                let residues = lists.list()?;
                cx.record(key(prime), residues)?;
                self.digits
                    .add(BYTES_PER_RESIDUE * residues.len() as u128)?;
                self.add(prime, residues);
            }
        }
        Ok(())
    }
}

/// The coefficients modulo `prime`, or none if it divides a denominator.
fn modulo(a: Rationals, prime: PrimeField, cx: &Context) -> Result<Record, Error> {
    let Some(a) = Operand::modulo(a, "given", prime, cx)? else {
        return Ok(cx.buffer());
    };
    cx.copied(
        Krylov::new(a.into_memory()?, cx)?
            .characteristic_polynomial(cx)?
            .vector(),
    )
}

/// A common denominator of all minors, and bits that bound every sum of principal ones.
///
/// The first is the product of the rows' denominators or of the columns', whichever is less. The
/// second is by Π (1 + the sum of a row's magnitudes).
fn measure(a: Rationals, cx: &Context) -> Result<(UBig, usize), Error> {
    let widen = |lcm: &mut UBig, denominator: &UBig| *lcm *= denominator / (&*lcm).gcd(denominator);
    let (mut by_rows, mut of_columns, mut bits) =
        (UBig::ONE, cx.filled(UBig::ONE, a.shape().1)?, 0);
    a.visit(cx, &mut |_, block| {
        for row in 0..block.rows() {
            cx.check_cancelled()?;
            let (mut lcm, mut longest) = (UBig::ONE, 0);
            for (col, entry) in block.entries(row) {
                longest = longest.max(entry.bits().0);
                if let Err(ratio) = entry.small() {
                    widen(&mut lcm, ratio.denominator());
                    widen(&mut of_columns[col], ratio.denominator());
                }
            }
            by_rows *= lcm;
            bits += longest + block.columns(row).len().bit_len();
        }
        Ok(())
    })?;
    let column_bits: usize = of_columns.iter().map(|lcm| lcm.bit_len() - 1).sum();
    if column_bits < by_rows.bit_len() {
        by_rows = by_rows.min(of_columns.iter().product());
    }
    Ok((by_rows, bits))
}
