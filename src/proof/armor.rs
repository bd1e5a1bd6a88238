//! A proof as text: a readable heading over base64 (`spec/proof.md`).

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::Statement;
use crate::rejection::{Reason, Rejection, require};

const BEGIN: &str = "-----BEGIN CERTIFY PROOF-----";
const END: &str = "-----END CERTIFY PROOF-----";

/// Ends the heading, so that it is found however the lines are wrapped.
const BODY: &str = "Proof:";

const LINE: usize = 76;

pub(super) fn write(statement: &Statement, proof: &[u8]) -> String {
    let mut text = format!("{BEGIN}\n");
    let body = STANDARD.encode(proof);
    for line in heading(statement).lines().chain([BODY, &body, END]) {
        // Every line is ASCII, so any place is a boundary of characters.
        for start in (0..line.len()).step_by(LINE) {
            text += &line[start..line.len().min(start + LINE)];
            text += "\n";
        }
    }
    text
}

fn heading(statement: &Statement) -> String {
    let mut heading = format!("Claim: {}\nDomain: {}\n", statement.claim, statement.domain);
    for matrix in &statement.matrices {
        heading += &format!(
            "Matrix: {} x {}\nDigest: {}\n",
            matrix.rows, matrix.cols, matrix.digest
        );
    }
    heading
}

/// Armor taken apart.
pub(super) struct Parts {
    heading: Vec<u8>,
    pub body: Vec<u8>,
}

impl Parts {
    /// `None` for a file with no first line of armor. Text around the armor is passed over.
    pub fn of(file: &[u8]) -> Option<Result<Self, Rejection>> {
        let text = significant(file);
        let (_, rest) = split(&text, BEGIN)?;
        Some(Self::after_begin(rest))
    }

    fn after_begin(text: &[u8]) -> Result<Self, Rejection> {
        let broken = |detail| Reason::Armor.with(detail);
        let (inside, after) = split(text, END).ok_or_else(|| broken("its last line is missing"))?;
        if split(after, BEGIN).is_some() {
            return Err(broken(
                "the file has a second proof; give each a file of its own",
            ));
        }
        let (heading, body) =
            split(inside, BODY).ok_or_else(|| broken("it has no line `Proof:`"))?;
        let body = STANDARD
            .decode(body)
            .map_err(|_| broken("its body is not base64"))?;
        Ok(Self {
            heading: heading.to_vec(),
            body,
        })
    }

    /// The heading must say what the body does.
    pub fn agree_with(&self, statement: &Statement) -> Result<(), Rejection> {
        require(
            self.heading == significant(heading(statement).as_bytes()),
            Reason::Heading,
        )
    }
}

pub(super) fn has_first_line(file: &[u8]) -> bool {
    split(&significant(file), BEGIN).is_some()
}

/// Drops white space, and the zero bytes that UTF-16 puts beside ASCII.
fn significant(text: &[u8]) -> Vec<u8> {
    text.iter()
        .copied()
        .filter(|byte| !b"\0\t\n\r ".contains(byte))
        .collect()
}

fn split<'a>(text: &'a [u8], marker: &str) -> Option<(&'a [u8], &'a [u8])> {
    let marker = significant(marker.as_bytes());
    let at = memchr::memmem::find(text, &marker)?;
    Some((&text[..at], &text[at + marker.len()..]))
}
