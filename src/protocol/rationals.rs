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

#[cfg(test)]
thread_local! {
    /// Tests draw from a pool of small primes, to see an unlucky draw.
    pub static POOL_START: std::cell::Cell<u64> = const { std::cell::Cell::new(LEAST_CANDIDATE) };
}

fn primes(challenge: Challenge) -> [Field; 4] {
    #[cfg(test)]
    let least = POOL_START.get();
    #[cfg(not(test))]
    let least = LEAST_CANDIDATE;
    let mut sampler = challenge.sampler();
    std::array::from_fn(|_| {
        loop {
            if let Some(field) = Field::new(least + sampler.below(least)) {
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

#[cfg(test)]
mod tests {
    use dashu_ratio::RBig;

    use super::*;
    use crate::testing::fraction;
    use crate::transcript::ProverChannel;

    #[test]
    fn the_primes_lie_between_2_to_the_61_and_2_to_the_62() {
        let drawn = (0..8).flat_map(|nonce| prove(&mut ProverChannel::open(Vec::new()), nonce));
        let tops: Vec<u64> = drawn.map(|field| field.modulus() >> 60).collect();
        assert!(
            tops.iter().all(|top| [2, 3].contains(top)) && tops.contains(&2) && tops.contains(&3)
        );
    }

    #[test]
    fn a_row_counts_its_largest_numerator_its_lcm_and_its_length() {
        assert_eq!(
            row_bits(&[fraction(-9, 4), fraction(5, 6), 2.into()], 100),
            4 + 4 + 7
        );
        assert_eq!(row_bits(&[], 0), 1);
    }

    #[test]
    fn a_long_lcm_is_bounded_from_above() {
        let long = Number::from_ratio(RBig::from_parts(1.into(), UBig::ONE << EXACT_LCM_BITS));
        let row = [long, fraction(1, 2), fraction(1, 5), fraction(1, 7)];
        assert_eq!(row_bits(&row, 4), 1 + (EXACT_LCM_BITS + 1) + 3 + 3 + 3);
    }

    #[test]
    fn the_height_counts_the_claim_and_stops_at_2_to_the_29() {
        let height = Height(AtomicU64::new((1 << 29) - 9));
        let mut rows = Sparse::new(1);
        rows.push(0, 2.into());
        rows.end_row();
        height.add_rows(&rows);
        assert!(
            height
                .admit(Some(&Claim::Determinant(fraction(5, 3))))
                .is_ok()
        );
        let refused = height.admit(Some(&Claim::Determinant(fraction(5, 4))));
        assert!(matches!(refused, Err(Error::Limit(_))));
    }
}
