//! Proofs that are malformed, or changed in transit.

use super::armor::utf16;
use super::case::{Case, assert_verdicts};
use super::liar::{encoded, scripted, spaces, statement, written};
use super::truths::{INVERTIBLE, instances};
use super::*;
use crate::claim::Evidence;
use crate::rejection::RejectionKind;

/// Offsets in the statement of a proof about one matrix.
const KIND: usize = 12;
const ROWS: usize = 22;
const VALUE: usize = 70;

fn patched(file: &[u8], at: usize, bytes: &[u8]) -> Vec<u8> {
    [&file[..at], bytes, &file[at + bytes.len()..]].concat()
}

fn malformed() -> Vec<Case> {
    let (a, exact) = (matrices(251, INVERTIBLE), matrices(0, INVERTIBLE));
    let bytes = |question, a: &[Matrix]| prove(question, a.to_vec()).unwrap().as_bytes().to_vec();
    let (det, rank, profile) = (
        bytes(Question::Determinant, &a),
        bytes(Question::Rank, &a),
        bytes(Question::RowProfile, &a),
    );
    let (ldup, ones, over_q) = (
        bytes(Question::Ldup, &a),
        bytes(Question::RankProfileMatrix, &a),
        bytes(Question::Determinant, &exact),
    );
    let last = det.len() - 1;
    let huge = |claim| {
        let mut statement = statement(claim, &a, false);
        (statement.matrices[0].rows, statement.matrices[0].cols) = (1 << 26, 1 << 26);
        statement
    };
    let cases = [
        ("magic", patched(&det, 1, b"K"), Reason::Magic),
        ("empty", Vec::new(), Reason::Truncated),
        (
            "line-ends",
            [&det[..5], &det[6..]].concat(),
            Reason::Mangled,
        ),
        (
            "powershell",
            utf16("\u{eb}CERT\r\n\r\n\u{1}"),
            Reason::Mangled,
        ),
        ("version", patched(&det, 8, &[2]), Reason::Version),
        ("kind", patched(&det, KIND, &[12]), Reason::UnknownClaim),
        (
            "options",
            patched(&det, KIND, &[1, 2]),
            Reason::UnknownClaim,
        ),
        (
            "generic-by-factors",
            patched(&rank, KIND, &[8, 1]),
            Reason::UnknownClaim,
        ),
        (
            "ldup-over-q",
            patched(&over_q, KIND, &[9]),
            Reason::UnknownClaim,
        ),
        (
            "factors-over-q",
            patched(&over_q, KIND, &[1, 1]),
            Reason::UnknownClaim,
        ),
        (
            "dimension",
            patched(&rank, ROWS, &[1, 0, 0, 4]),
            Reason::Dimension,
        ),
        ("det-not-square", patched(&det, ROWS, &[4]), Reason::Shape),
        (
            "rank-past-shape",
            patched(&rank, VALUE, &[4]),
            Reason::Shape,
        ),
        (
            "huge-rank",
            written(&encoded(&huge(Claim::Generic(1 << 26))), |_| Ok(())),
            Reason::Truncated,
        ),
        ("cut-in-header", det[..40].to_vec(), Reason::Truncated),
        ("cut-in-tag", det[..last].to_vec(), Reason::Truncated),
        ("value-past-p", patched(&det, VALUE, &[251]), Reason::Range),
        (
            "row-past-shape",
            patched(&det, VALUE + 1, &[0b11_01_00]),
            Reason::Range,
        ),
        (
            "padding",
            patched(&det, VALUE + 1, &[0b01_10_01_00]),
            Reason::Padding,
        ),
        (
            "det-repeated-row",
            patched(&det, VALUE + 1, &[0b00_01_00]),
            Reason::Repeat,
        ),
        (
            "det-repeated-column",
            patched(&det, VALUE + 2, &[0b00_01_00]),
            Reason::Repeat,
        ),
        (
            "ldup-repeated-column",
            patched(&ldup, VALUE, &[0b00_01_00]),
            Reason::Repeat,
        ),
        (
            "ones-repeated-column",
            patched(&ones, VALUE + 9, &[0b00_01_00]),
            Reason::Repeat,
        ),
        (
            "minor-rows-unsorted",
            patched(&rank, VALUE + 8, &[0b01_10_00]),
            Reason::Order,
        ),
        (
            "minor-columns-repeated",
            patched(&rank, VALUE + 9, &[0b01_01_00]),
            Reason::Order,
        ),
        (
            "profile-unsorted",
            patched(&profile, VALUE + 8, &[0b01_10_00]),
            Reason::Order,
        ),
        (
            "profile-minor-unsorted",
            patched(&profile, VALUE + 9, &[0b01_10_00]),
            Reason::Order,
        ),
        (
            "response",
            patched(&det, last - 20, &[det[last - 20] / 2]),
            Reason::Tag,
        ),
        ("tag", patched(&det, last, &[!det[last]]), Reason::Tag),
        ("trailing", [&det[..], &[0]].concat(), Reason::Trailing),
    ];
    let mut cases: Vec<Case> = cases
        .into_iter()
        .map(|(name, file, reason)| Case::rejected(&format!("damaged-{name}"), &a, file, reason))
        .collect();
    // Intact, and cheap to replay, though its span step draws 2^26 vectors.
    let file = scripted(&huge(Claim::RankAtMost(0)), |channel, space| {
        channel.send_indices("columns", &[], 0)?;
        channel.begin("span");
        channel.draw("v");
        channel.send_elements("v", space, &[])
    });
    cases.push(Case::rejected(
        "other-huge-shape",
        &a,
        file,
        Reason::MatrixShape,
    ));
    let unsorted = patched(
        &bytes(Question::RankAtMost(2), &[zero_matrix(251, 3, 3)]),
        VALUE + 8,
        &[0b00_01],
    );
    cases.push(Case::rejected(
        "damaged-span-unsorted",
        &a,
        unsorted,
        Reason::Order,
    ));
    let factors = crate::prove_with_factors(Question::Rank, a[0].clone()).unwrap();
    cases.push(Case::rejected(
        "damaged-factors-repeated-row",
        &a,
        patched(factors.as_bytes(), VALUE + 8, &[0]),
        Reason::Repeat,
    ));
    cases
}

/// Other spellings of det = −2, each with true rounds on its own transcript.
fn misspelt_numbers() -> Vec<Case> {
    let a = matrices(0, "-2");
    let spellings: [(&str, &[u8]); 6] = [
        ("not-in-lowest-terms", &[3, 4, 2, 2]),
        ("negative-denominator", &[2, 2, 3, 1]),
        ("zero-denominator", &[3, 2, 0]),
        ("leading-zero", &[5, 2, 0, 2, 1]),
        ("padded-head", &[0x83, 0, 2, 2, 1]),
        ("endless-head", &[0x80; 6]),
    ];
    let header = &encoded(&statement(Claim::Determinant(0.into()), &a, false))[..VALUE];
    let case = |(name, value): (&str, &[u8])| {
        let file = written(&[header, value].concat(), |channel| {
            spaces(channel, Domain::RATIONALS)
                .iter()
                .try_for_each(|space| {
                    liar::honest_answer(Question::Determinant, &a, Evidence::Rounds, space.field())
                        .send(channel, space)
                })
        });
        Case::rejected(&format!("number-{name}"), &a, file, Reason::Number)
    };
    spellings.map(case).into()
}

fn misfitting_shapes() -> [Case; 4] {
    let triangular = Claim::Triangular(Side::Right, Triangle::Lower);
    let misfits = [
        ("product-inner", Claim::Product, "1 0 | 1 | 1"),
        ("product-rows", Claim::Product, "1 | 1 | 1; 0"),
        ("product-columns", Claim::Product, "1 | 1 | 1 0"),
        ("triangular", triangular, "1 | 1 0"),
    ];
    misfits.map(|(name, claim, text)| {
        let real = matrices(251, text);
        let file = scripted(&statement(claim, &real, false), |_, _| Ok(()));
        Case::rejected(
            &format!("damaged-shapes-{name}"),
            &real,
            file,
            Reason::Shape,
        )
    })
}

pub fn cases() -> Vec<Case> {
    [malformed(), misfitting_shapes().into(), misspelt_numbers()]
        .into_iter()
        .flatten()
        .collect()
}

#[test]
fn each_fault_is_named() {
    assert_verdicts(cases());
}

#[test]
fn any_flipped_bit_cut_or_added_byte_shows_as_damage() {
    let domains = [(1 << 61) - 1, 0];
    for (index, (name, question, text)) in instances().into_iter().enumerate() {
        let p = domains[usize::from(index == 0)];
        let file = prove(question, matrices(p, text))
            .unwrap()
            .as_bytes()
            .to_vec();
        let flips = (0..8 * file.len())
            .map(|bit| patched(&file, bit / 8, &[file[bit / 8] ^ (1 << (bit % 8))]));
        let cuts = (0..file.len())
            .flat_map(|at| [file[..at].to_vec(), [&file[..at], &file[at + 1..]].concat()]);
        let additions = (0..=file.len()).map(|at| [&file[..at], &[0], &file[at..]].concat());
        for changed in flips.chain(cuts).chain(additions) {
            match Proof::from_bytes(&changed) {
                Err(Error::Rejected(rejection)) => {
                    assert_eq!(rejection.kind(), RejectionKind::Damaged)
                }
                outcome => panic!("{name}: {outcome:?}"),
            }
        }
    }
}

#[test]
fn a_value_too_long_to_reduce_is_declined() {
    let header = &encoded(&statement(
        Claim::Determinant(0.into()),
        &matrices(0, "1"),
        false,
    ))[..VALUE];
    let with_lengths = |numerator: usize, denominator: usize| {
        let integer =
            |len: usize| crate::Number::from_integer(dashu_int::IBig::ONE << (8 * (len - 1)));
        let mut file = header.to_vec();
        for len in [numerator, denominator] {
            integer(len).encode(&mut file);
            file.truncate(file.len() - 2);
        }
        Proof::from_bytes(&file).unwrap_err()
    };
    assert!(matches!(with_lengths((1 << 23) + 1, 1), Error::Limit(_)));
    assert!(matches!(with_lengths(1, (1 << 19) + 1), Error::Limit(_)));
    assert_eq!(reason(with_lengths(1 << 23, 1)), Reason::Truncated);
    assert_eq!(reason(with_lengths(1, 1 << 19)), Reason::Truncated);
}
