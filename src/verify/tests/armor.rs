//! The text form of a proof.

use super::case::{Case, assert_verdicts};
use super::truths::{INVERTIBLE, instances};
use super::*;

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}

pub fn cases() -> Vec<Case> {
    let a = matrices(251, INVERTIBLE);
    let text = prove(Question::Determinant, a.clone()).unwrap().to_armor();
    let one_line: Vec<char> = text.replace('\n', " ").chars().collect();
    let rewrapped: Vec<String> = one_line
        .chunks(31)
        .map(|line| format!("  {}", String::from_iter(line)))
        .collect();
    let rejected = |name, text: String, reason| Case::rejected(name, &a, text.into_bytes(), reason);
    let mut cases = vec![
        Case::accepted("armor", &a, text.as_bytes()),
        Case::accepted("armor-utf16-crlf", &a, &utf16(&text.replace('\n', "\r\n"))),
        Case::accepted(
            "armor-rewrapped-in-mail",
            &a,
            format!("Here it is.\n{}\nRegards\n", rewrapped.join("\n")).as_bytes(),
        ),
        rejected(
            "armor-other-value",
            text.replace("det = ", "det = 1"),
            Reason::Heading,
        ),
        rejected(
            "armor-other-domain",
            text.replace("GF(251)", "Q"),
            Reason::Heading,
        ),
        rejected("armor-cut", text[..text.len() - 9].into(), Reason::Armor),
        rejected("armor-twice", text.repeat(2), Reason::Armor),
        rejected(
            "armor-no-body-line",
            text.replace("Proof:", ""),
            Reason::Armor,
        ),
        rejected(
            "armor-not-base64",
            text.replace("Proof:", "Proof:*"),
            Reason::Armor,
        ),
        rejected(
            "armor-other-magic",
            text.replace("Proof:\ni", "Proof:\nj"),
            Reason::Magic,
        ),
    ];
    for (name, question, text) in instances().into_iter().filter(|instance| {
        ["rank-profile-matrix", "ldup", "triangular-left-upper"].contains(&instance.0)
    }) {
        let a = matrices(251, text);
        cases.push(Case::accepted(
            &format!("armor-{name}"),
            &a,
            prove(question, a.clone()).unwrap().to_armor().as_bytes(),
        ));
    }
    cases
}

#[test]
fn armor_survives_transit_and_nothing_else() {
    assert_verdicts(cases());
}

#[test]
fn reading_takes_a_long_proof_whole_and_gives_up_on_anything_else() {
    let a = matrices(251, INVERTIBLE);
    let text = prove(Question::Rank, a).unwrap().to_armor();
    let padded = text.replace("Proof:", &format!("Proof:{}", " ".repeat(3 << 20)));
    assert_eq!(
        Proof::read("a", padded.as_bytes()).unwrap().claim(),
        &Claim::Rank(3)
    );
    assert_eq!(
        reason(Proof::read("a", std::io::repeat(b'7')).unwrap_err()),
        Reason::Magic
    );
}
