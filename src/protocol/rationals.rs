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

use crate::claim::Value;
use crate::context::Context;
use crate::error::Error;
use crate::field::{Number, PrimeField};
use crate::matrix::{Numbers, Sparse};
use crate::transcript::{Challenge, ProverChannel, VerifierChannel};

const LEAST_CANDIDATE: u64 = 1 << 61;

/// Up to here, four primes all divide one integer with a chance below 2^-129.
const MAX_HEIGHT: u64 = 1 << 29;

/// Past this many bits a row's lcm is bounded by a product, as finding it takes quadratic time.
const EXACT_LCM_BITS: usize = 1 << 16;

pub fn prove(channel: &mut ProverChannel, nonce: u64) -> Result<[PrimeField; 4], Error> {
    channel.send_word("nonce", nonce)?;
    Ok(primes(channel.draw("primes")))
}

pub fn receive(channel: &mut VerifierChannel) -> Result<[PrimeField; 4], Error> {
    channel.receive_word("nonce")?;
    Ok(primes(channel.draw("primes")))
}

#[cfg(test)]
thread_local! {
    /// Tests draw from a pool of small primes, to see an unlucky draw.
    pub static POOL_START: std::cell::Cell<u64> = const { std::cell::Cell::new(LEAST_CANDIDATE) };
}

fn primes(challenge: Challenge) -> [PrimeField; 4] {
    #[cfg(test)]
    let least = POOL_START.get();
    #[cfg(not(test))]
    let least = LEAST_CANDIDATE;
    let mut sampler = challenge.sampler();
    std::array::from_fn(|_| {
        loop {
            if let Some(field) = PrimeField::new(least + sampler.below(least)) {
                return field;
            }
        }
    })
}

/// The bits of all the entries, counted as `spec/rationals.md` counts them.
#[derive(Default)]
pub struct Height(AtomicU64);

impl Height {
    pub fn add_rows(&self, rows: &Sparse<Numbers>, cx: &Context) -> Result<(), Error> {
        let bits = (0..rows.rows()).map(|row| row_bits(rows.numbers(row), rows.cols(), cx));
        self.0.fetch_add(bits.sum::<Result<u64, _>>()?, Relaxed);
        Ok(())
    }

    /// Declines entries and a value that are too long for four primes to be enough.
    pub fn require_within_limit(&self, value: &Value) -> Result<(), Error> {
        match self.0.load(Relaxed) + value.height() {
            ..=MAX_HEIGHT => Ok(()),
            bits => Err(Error::Limit(format!(
                "the rows and the claim have a height of {bits} bits, past the limit of 2^29 for a \
                 proof over Q; a proof modulo a prime has no such limit"
            ))),
        }
    }
}

fn row_bits(entries: &[Number], len: usize, cx: &Context) -> Result<u64, Error> {
    let (mut numerator, mut lcm, mut beyond) = (0, UBig::ONE, 0);
    for entry in entries {
        numerator = numerator.max(entry.bits().0);
        if let Err(ratio) = entry.small() {
            cx.check_cancelled()?;
            let new = ratio.denominator() / (&lcm).gcd(ratio.denominator());
            if lcm.bit_len() <= EXACT_LCM_BITS {
                lcm *= new;
            } else if !new.is_one() {
                beyond += new.bit_len();
            }
        }
    }
    Ok((numerator + lcm.bit_len() + beyond + len.bit_len()) as u64)
}

#[cfg(test)]
mod tests {
    use dashu_ratio::RBig;

    use super::*;
    use crate::testing::{cx, fraction};

    #[test]
    fn the_primes_lie_between_2_to_the_61_and_2_to_the_62() {
        let channel = || ProverChannel::open(cx().buffer(), cx());
        let drawn = (0..8).flat_map(|nonce| prove(&mut channel(), nonce).unwrap());
        let tops: Vec<u64> = drawn.map(|field| field.modulus() >> 60).collect();
        assert!(
            tops.iter().all(|top| [2, 3].contains(top)) && tops.contains(&2) && tops.contains(&3)
        );
    }

    #[test]
    fn a_row_counts_its_largest_numerator_its_lcm_and_its_length() {
        assert_eq!(
            row_bits(&[fraction(-9, 4), fraction(5, 6), 2.into()], 100, cx()).unwrap(),
            4 + 4 + 7
        );
        assert_eq!(row_bits(&[], 0, cx()).unwrap(), 1);
    }

    #[test]
    fn a_long_lcm_is_bounded_from_above() {
        let long = Number::from_ratio(RBig::from_parts(1.into(), UBig::ONE << EXACT_LCM_BITS));
        let row = [long, fraction(1, 2), fraction(1, 5), fraction(1, 7)];
        assert_eq!(
            row_bits(&row, 4, cx()).unwrap(),
            1 + (EXACT_LCM_BITS as u64 + 1) + 3 + 3 + 3
        );
    }

    #[test]
    fn the_height_counts_the_claim_and_stops_at_2_to_the_29() {
        let height = Height(AtomicU64::new((1 << 29) - 9));
        let mut rows = Sparse::rational(1, cx()).unwrap();
        rows.push_number(0, 2.into()).unwrap();
        rows.end_row().unwrap();
        height.add_rows(&rows, cx()).unwrap();
        let admit = |value| height.require_within_limit(&Value::Element(value));
        assert!(admit(fraction(5, 3)).is_ok());
        assert!(matches!(admit(fraction(5, 4)), Err(Error::Limit(_))));
        let admit = |middle| {
            height.require_within_limit(&Value::Coefficients(vec![
                fraction(5, 3),
                middle,
                1.into(),
            ]))
        };
        assert!(admit(fraction(5, 3)).is_ok() && admit(fraction(5, 4)).is_err());
    }
}
