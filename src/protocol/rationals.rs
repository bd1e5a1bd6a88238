//! A claim over Q, shown modulo four primes that the prover cannot choose.
//!
//! ```text
//! P → V   a nonce
//! P ← V   four primes, independent and uniform between 2^61 and 2^62
//! the claim's protocol modulo each in turn
//! ```
//! A false claim holds only modulo the divisors of one integer, whose size [`Height`] bounds.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use dashu_int::UBig;
use dashu_int::ops::{BitTest, Gcd};

use crate::claim::Claim;
use crate::error::Error;
use crate::field::{Field, Number};
use crate::matrix::Sparse;
use crate::rejection::Rejection;
use crate::transcript::{Challenge, ProverChannel, VerifierChannel};

const LEAST_CANDIDATE: u64 = 1 << 61;

/// Up to here, four primes all divide one integer with a chance below 2^-129.
const MAX_HEIGHT: u64 = 1 << 29;

/// Past this many bits a row's lcm is bounded by a product, as finding it takes quadratic time.
const EXACT_LCM_BITS: usize = 1 << 16;

pub fn prove(channel: &mut ProverChannel, nonce: u64) -> [Field; 4] {
    channel.send_word("nonce", nonce);
    primes(channel.draw("primes"))
}

pub fn receive(channel: &mut VerifierChannel) -> Result<[Field; 4], Rejection> {
    channel.receive_word("nonce")?;
    Ok(primes(channel.draw("primes")))
}

fn primes(challenge: Challenge) -> [Field; 4] {
    let mut sampler = challenge.sampler();
    std::array::from_fn(|_| {
        loop {
            if let Some(field) = Field::new(LEAST_CANDIDATE + sampler.below(LEAST_CANDIDATE)) {
                return field;
            }
        }
    })
}

/// The bits of all the entries, counted as `spec/rationals.md` counts them.
#[derive(Default)]
pub struct Height(AtomicU64);

impl Height {
    pub fn add_rows(&self, rows: &Sparse<Number>) {
        let bits = (0..rows.rows()).map(|row| row_bits(rows.row(row).1, rows.cols()) as u64);
        self.0.fetch_add(bits.sum(), Relaxed);
    }

    /// Refuses entries and a claim too long for four primes to be enough.
    pub fn admit(&self, claim: Option<&Claim>) -> Result<(), Error> {
        let (numerator, denominator) = match claim {
            Some(Claim::Determinant(value)) => value.bits(),
            _ => (0, 0),
        };
        match self.0.load(Relaxed) + (numerator + denominator) as u64 {
            ..=MAX_HEIGHT => Ok(()),
            bits => Err(Error::Limit(format!(
                "the rows and the claim have a height of {bits} bits, past the limit of 2^29 for a \
                 proof over Q; a proof modulo a prime has no such limit"
            ))),
        }
    }
}

fn row_bits(entries: &[Number], len: usize) -> usize {
    let (mut numerator, mut lcm, mut beyond) = (0, UBig::ONE, 0);
    for entry in entries {
        numerator = numerator.max(entry.bits().0);
        if let Err(ratio) = entry.small() {
            let new = ratio.denominator() / (&lcm).gcd(ratio.denominator());
            if lcm.bit_len() <= EXACT_LCM_BITS {
                lcm *= new;
            } else if !new.is_one() {
                beyond += new.bit_len();
            }
        }
    }
    numerator + lcm.bit_len() + beyond + (usize::BITS - len.leading_zeros()) as usize
}
