//! With one lane over a tiny field, a liar wins about as often as the specification allows.

use super::liar::{equations_hold, honest_answer, written};
use super::lies::PRETENCES;
use super::*;
use crate::claim::Evidence;
use crate::protocol;
use crate::testing::field;
use crate::transcript::{Space, VerifierChannel};

const P: u64 = 7;
const TRIES: u64 = 700;

/// Each try is on a transcript of its own, as if the verifier were live.
fn wins(question: Question, real: &[Matrix], pretended: &[Matrix]) -> f64 {
    let space = Space::weakened(field(P), 1);
    let wins = (0..TRIES).filter(|salt| {
        let answer = honest_answer(question, pretended, Evidence::Rounds, space.field());
        let claim = question.claim(answer.value.clone(), P.domain());
        let file = written(&salt.to_le_bytes(), |channel| answer.send(channel, &space));
        let (_, mut channel) = VerifierChannel::open(&file, cx(), |unread| unread.word()).unwrap();
        let checks = protocol::receive(
            &mut channel,
            &space,
            real[0].0.shape(),
            &claim,
            Evidence::Rounds,
        );
        equations_hold(&checks.unwrap(), real)
    });
    wins.count() as f64
}

#[test]
fn a_liar_wins_within_the_bound() {
    for (name, question, real, pretended, reason) in PRETENCES {
        // The rounds that can rescue this liar, in units of 1/p. A wrong kernel vector has none.
        let chances = match (reason, question) {
            (Reason::Kernel, _) => 0.0,
            (Reason::Ldup, Question::RankProfileMatrix) => 3.0,
            (Reason::Ldup, _) => 2.0,
            _ => 1.0,
        };
        let (wins, bound) = (
            wins(question, &matrices(P, real), &matrices(P, pretended)),
            chances * (TRIES / P) as f64,
        );
        assert!(
            wins <= bound + 3.5 * bound.sqrt(),
            "{name}: {wins} wins, against {bound}"
        );
        assert!(
            wins >= bound / 10.0,
            "{name}: only {wins} wins, so the lanes were not weakened"
        );
    }
}

#[test]
fn the_bound_on_ldup_is_tight() {
    // A wrong 1 × 1 pivot passes exactly when λ·φ = 0.
    let wins = wins(Question::Determinant, &matrices(P, "1"), &matrices(P, "2"));
    let expected = (TRIES * (2 * P - 1)) as f64 / (P * P) as f64;
    assert!(
        (wins - expected).abs() <= 3.0 * expected.sqrt(),
        "{wins} wins, against {expected}"
    );
}
