//! Responses that are wrong in one lane alone.

use super::case::{Case, assert_verdicts};
use super::liar::{scripted, statement};
use super::truths::INVERTIBLE;
use super::*;

const TAG: usize = 16;

/// True claims whose last response is wrong in one lane, which a check of fewer lanes would miss.
pub fn cases() -> Vec<Case> {
    let lanes = crate::testing::field(251).lanes();
    let lies = [
        (
            "independence",
            Question::RankAtLeast(1),
            "1",
            1,
            Reason::Independence,
        ),
        ("span", Question::RankAtMost(1), "1 1; 1 1", 1, Reason::Span),
        (
            "minimality",
            Question::ColumnProfile,
            "1 1",
            1,
            Reason::Minimality,
        ),
        ("ldup-x", Question::Determinant, INVERTIBLE, 1, Reason::Ldup),
        (
            "ldup-z",
            Question::Determinant,
            INVERTIBLE,
            1 + lanes,
            Reason::Ldup,
        ),
        ("generic-z", Question::Generic, "1", 1, Reason::Generic),
        (
            "triangular",
            TRIANGULAR[0],
            "1 1 | 1 1",
            1,
            Reason::Triangular,
        ),
    ];
    let mut cases = Vec::from(lies.map(|(name, question, text, from_end, reason)| {
        let real = matrices(251, text);
        let mut file = prove(question, real.clone()).unwrap().as_bytes().to_vec();
        let at = file.len() - TAG - from_end;
        file[at] = (file[at] + 1) % 251;
        Case::rejected(
            &format!("one-lane-{name}"),
            &real,
            liar::retagged(&file),
            reason,
        )
    }));
    // Each of Protocol 5's two equations, with the other one true.
    for (name, wrong) in [("x", 0), ("y", 1)] {
        let real = matrices(251, "1");
        let file = scripted(
            &statement(Claim::Generic(1), &real, false),
            |channel, space| {
                crate::protocol::independence::prove(channel, space, (&[0], &[0]), Dense::clone);
                channel.begin("generic");
                let mut sent = channel.draw("phi,psi").vectors(space, 2);
                sent.set(wrong, lanes - 1, (sent.get(wrong, lanes - 1) + 1) % 251);
                channel.send_vectors("x,y", &sent);
                let lambda = channel.draw("lambda").vectors(space, 1);
                channel.send_vectors("z", &lambda);
            },
        );
        cases.push(Case::rejected(
            &format!("one-lane-generic-{name}"),
            &real,
            file,
            Reason::Generic,
        ));
    }
    cases
}

#[test]
fn every_lane_is_checked() {
    assert_verdicts(cases());
}
