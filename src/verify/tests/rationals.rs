//! Claims over Q, with the primes that matter: the prover's first, the liar's, and unlucky ones.

use dashu_int::IBig;

use super::case::{Case, assert_verdicts};
use super::liar::{encoded, honest_answer, opened, pretending, scripted, statement};
use super::*;
use crate::claim::Evidence;
use crate::field::{Field, PrimeField};
use crate::protocol::rationals::{self, POOL_START};
use crate::testing::{fraction, prime};
use crate::transcript::Space;

fn nonce(proof: &Proof) -> u8 {
    proof.as_bytes()[encoded(proof.statement()).len()]
}

pub fn cases() -> Vec<Case> {
    // The liar first learns the primes that the true value draws, and hides an error in them.
    let a = matrices(0, "2 1; 1 4");
    let mut primes: Vec<PrimeField> = ((1 << 61)..).filter_map(PrimeField::new).take(20).collect();
    scripted(
        &statement(Claim::Determinant(7.into()), &a, false),
        |_, space| {
            primes.extend(space.field().prime());
            Ok(())
        },
    );
    let error: IBig = primes
        .iter()
        .map(|field| IBig::from(field.modulus()))
        .product();
    let off = pretending(
        &statement(
            Claim::Determinant(Number::from_integer(error + 7)),
            &a,
            false,
        ),
        &a,
    );

    // The rank is 1 modulo the liar's prime, for which it writes all four proofs.
    let chosen = primes[0];
    let b = matrices(0, &format!("1 0; 0 {}", chosen.modulus()));
    let low = scripted(&statement(Claim::Rank(1), &b, false), |channel, _| {
        let space = Space::of(Field::from(chosen));
        honest_answer(Question::Rank, &b, Evidence::Rounds, space.field()).send(channel, &space)
    });

    // Only the proof modulo the last prime is false.
    let mut turn = 0;
    let last = scripted(
        &statement(Claim::Determinant(7.into()), &a, false),
        |channel, space| {
            turn += 1;
            let pretended = if turn == 4 {
                matrices(0, "7 0; 0 1")
            } else {
                a.clone()
            };
            honest_answer(
                Question::Determinant,
                &pretended,
                Evidence::Rounds,
                space.field(),
            )
            .send(channel, space)
        },
    );
    vec![
        Case::rejected("det-off-by-many-primes", &a, off, Reason::Determinant),
        Case::rejected("rank-modulo-a-chosen-prime", &b, low, Reason::Span),
        Case::rejected("det-false-at-the-last-prime", &a, last, Reason::Ldup),
    ]
}

#[test]
fn forgeries_fail() {
    assert_verdicts(cases());
}

#[test]
fn values_past_a_double_are_exact() {
    let determinants = [
        ("67108864 1; 1 67108864", "4503599627370495"),
        ("9007199254740993 9007199254740992; 1 1", "1"),
        ("1/2 1/3; 1/4 -1/5", "-11/60"),
    ];
    for (text, value) in determinants {
        assert_eq!(
            certified(Question::Determinant, &matrices(0, text)),
            Ok(Claim::Determinant(value.parse().unwrap()))
        );
    }
    assert_eq!(
        certified(Question::Rank, &matrices(0, "8587902991 0; 0 1")),
        Ok(Claim::Rank(2))
    );
}

#[test]
fn a_wrong_first_guess_is_replaced_and_not_hidden_by_a_nonce() {
    let short_primes: IBig = (2..1 << 16)
        .filter_map(PrimeField::new)
        .map(|field| IBig::from(field.modulus()))
        .product();
    let a = matrices(0, &format!("{short_primes} 1; 0 1"));
    let claims = [
        Claim::Rank(2),
        Claim::Generic(2),
        Claim::RankAtLeast(2),
        Claim::ColumnProfile(vec![0, 1]),
        Claim::RankProfileMatrix(vec![(0, 0), (1, 1)]),
    ];
    for claim in claims {
        let proof = prove(claim.question(), a.clone()).unwrap();
        assert_eq!((accepted(&proof, &a), nonce(&proof)), (claim, 0));
    }
}

/// Draws from 17, 19, 23, 29 and 31 for the rest of this test's thread.
fn shrink_the_pool() {
    POOL_START.set(16);
}

#[test]
fn the_prover_takes_the_least_lucky_nonce() {
    shrink_the_pool();
    let instances = [
        (Question::Rank, "17 0; 0 1"),
        (Question::RowProfile, "17; 1"),
        (Question::Determinant, "1/17"),
        (Question::Determinant, "1/17 0; 0 17"),
        (TRIANGULAR[0], "17 | 1"),
    ];
    let mut nonces = Vec::new();
    for (question, text) in instances {
        let a = matrices(0, text);
        let proof = prove(question, a.clone()).unwrap();
        accepted(&proof, &a);
        let lucky = |nonce| {
            !rationals::prove(&mut opened(&encoded(proof.statement())), nonce)
                .unwrap()
                .contains(&prime(17))
        };
        assert_eq!(
            (0..).find(|&nonce| lucky(nonce)),
            Some(nonce(&proof).into())
        );
        nonces.push(nonce(&proof));
    }
    assert!(nonces.iter().any(|&nonce| nonce > 0));
}

#[test]
fn a_determinant_that_vanishes_at_a_drawn_prime_takes_the_kernel_vector() {
    shrink_the_pool();
    let value = 17 * 19 * 23 * 29;
    assert_eq!(
        certified(Question::Determinant, &matrices(0, &value.to_string())),
        Ok(Claim::Determinant(value.into()))
    );
}

#[test]
fn a_prime_that_divides_a_denominator_is_rejected() {
    shrink_the_pool();
    let (pool, one) = (17 * 19 * 23 * 29 * 31, matrices(0, "1"));
    let file = pretending(
        &statement(Claim::Determinant(fraction(1, pool)), &one, false),
        &one,
    );
    assert_eq!(verdict(&file, &one), Err(Reason::Denominator));
    // With the entry taken for zero, this false claim would pass.
    let a = matrices(0, &format!("1/{pool}"));
    let file = pretending(&statement(Claim::Rank(0), &a, false), &matrices(0, "0"));
    assert_eq!(verdict(&file, &a), Err(Reason::EntryDenominator));
}

#[test]
fn both_sides_decline_a_height_past_the_limit() {
    let long = Number::from_integer(IBig::ONE << (1 << 24));
    let a = [Matrix::from_entries(
        Domain::RATIONALS,
        32,
        1,
        (0..32).map(|row| (row, 0, long.clone())),
    )
    .unwrap()];
    assert!(matches!(
        prove(Question::Rank, a.clone()),
        Err(Error::Limit(_))
    ));
    let proof = Proof::from_bytes(&scripted(
        &statement(Claim::RankAtMost(1), &a, false),
        |_, _| Ok(()),
    ))
    .unwrap();
    assert!(matches!(verify(&proof, &a), Err(Error::Limit(_))));
}
