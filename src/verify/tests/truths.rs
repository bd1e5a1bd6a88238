//! A true claim of each kind, with its honest proof.

use super::case::{Case, assert_verdicts, domain_name};
use super::*;
use crate::claim::Evidence;
use crate::field::Sampler;
use crate::prove_with_factors;
use crate::testing::{edge_primes, field};

pub const INVERTIBLE: &str = "0 3 1; 1 -1 4; 5 8 2";
/// Its ones are at (0, 3), (2, 1) and (3, 4), over Q and modulo 2 and 251.
const PROFILED: &str = "0 0 0 1 2; 0 0 0 3 6; 0 1 -1 5 0; 0 2 -2 1 1";

/// A true instance of every question.
pub fn instances() -> Vec<(&'static str, Question, &'static str)> {
    vec![
        ("det", Question::Determinant, INVERTIBLE),
        ("det-zero", Question::Determinant, "1 2 3; 4 5 6; 7 8 9"),
        ("rank", Question::Rank, PROFILED),
        ("rank-at-least", Question::RankAtLeast(2), PROFILED),
        (
            "rank-at-most",
            Question::RankAtMost(2),
            "1 2 3; 2 4 6; 3 6 9",
        ),
        ("row-profile", Question::RowProfile, PROFILED),
        ("column-profile", Question::ColumnProfile, PROFILED),
        ("rank-profile-matrix", Question::RankProfileMatrix, PROFILED),
        ("generic", Question::Generic, "1 2 3; 4 5 6; 7 8 9"),
        ("ldup", Question::Ldup, INVERTIBLE),
        (
            "product",
            Question::Product,
            "1 2 3; 4 5 6 | 1; 0; -1 | -2; -2",
        ),
        (
            "triangular-right-lower",
            TRIANGULAR[0],
            "1 2 0; 0 1 1 | 5 2 0; 3 3 3",
        ),
        (
            "triangular-right-upper",
            TRIANGULAR[1],
            "1 2 0; 0 1 1 | 3 3 2; 0 1 2",
        ),
        (
            "triangular-left-lower",
            TRIANGULAR[2],
            "1 2 0; 0 1 1 | 3 6 0; 1 3 1",
        ),
        (
            "triangular-left-upper",
            TRIANGULAR[3],
            "1 2 0; 0 1 1 | 1 3 1; 0 3 3",
        ),
    ]
}

pub fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for (name, question, text) in instances() {
        for p in [251, 0]
            .into_iter()
            .filter(|&p| question.exists(p.domain(), Evidence::Rounds))
        {
            cases.push(Case::proved(
                &format!("{name}-{}", domain_name(p)),
                question,
                &matrices(p, text),
            ));
        }
        if question.takes_factors() {
            let proof = prove_with_factors(question, matrix(251, text)).unwrap();
            cases.push(Case::accepted(
                &format!("{name}-factors"),
                &matrices(251, text),
                proof.as_bytes(),
            ));
        }
    }
    // Two groups of rows, with one row of each fill on either side of the digest's tie.
    let mut sampler = Sampler::seeded(b"fills");
    for p in edge_primes()
        .map(|field| field.modulus())
        .chain([(1 << 40) - 87, 0])
    {
        let (cols, fills) = if p == 2 { (96, 0..17) } else { (20, 0..17) };
        let places = fills.flat_map(|row| (0..row).map(move |col| (row, 7 * col % cols)));
        let entries = places.map(|(row, col)| (row, col, 1 + sampler.below(p.max(2) - 1)));
        let a = Matrix::from_entries(p.domain(), 17, cols, entries).unwrap();
        cases.push(Case::proved(
            &format!("fills-{}", domain_name(p)),
            Question::RankAtLeast(2),
            &[a],
        ));
    }
    let chunks = Dense::random(&field(u64::MAX - 58), (2, 1100), &mut sampler, cx()).unwrap();
    let long = format!("{} -300/7; 1/{} 0", "9".repeat(200), u128::MAX);
    cases.extend([
        Case::proved("three-chunks", Question::Rank, &[held(chunks)]),
        Case::proved("det-p2", Question::Determinant, &matrices(2, INVERTIBLE)),
        Case::proved(
            "det-long-fraction",
            Question::Determinant,
            &matrices(0, &long),
        ),
        Case::proved(
            "det-empty",
            Question::Determinant,
            &[zero_matrix(251, 0, 0)],
        ),
        Case::proved("rank-no-rows", Question::Rank, &[zero_matrix(0, 0, 4)]),
        Case::proved(
            "row-profile-no-columns",
            Question::RowProfile,
            &[zero_matrix(3, 2, 0)],
        ),
        Case::proved(
            "rank-at-most-by-shape",
            Question::RankAtMost(9),
            &matrices(251, PROFILED),
        ),
    ]);
    cases
}

#[test]
fn true_claims_are_accepted() {
    assert_verdicts(cases());
}
