//! A proof as text: a readable heading over base64 (`spec/proof.md`).

mod disguise;
mod marker;

use std::io::{self, BufRead};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use disguise::Surroundings;
use marker::{Marker, is_significant, significant};

use super::Statement;
use super::fraction::Fraction;
use crate::claim::sentence;
use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::field::PrimeField;
use crate::rejection::{Reason, require};

const BEGIN: &str = "-----BEGIN CERTIFY PROOF-----";
const END: &str = "-----END CERTIFY PROOF-----";

/// Ends the heading, so that it is found however the lines are wrapped.
const BODY: &str = "Proof:";

const LINE: usize = 76;

/// The search for a first line gives up after so many bytes, since a stream may never end.
const LONGEST_SEARCH: u64 = 16 << 30;

pub(super) fn write(statement: &Statement, proof: &[u8]) -> String {
    let mut text = format!("{BEGIN}\n");
    let body = STANDARD.encode(proof);
    for line in heading(statement, &statement.value.readable())
        .lines()
        .chain([BODY, &body, END])
    {
        // Every line is ASCII, so any place is a boundary of characters.
        for start in (0..line.len()).step_by(LINE) {
            text += &line[start..line.len().min(start + LINE)];
            text += "\n";
        }
    }
    text
}

fn heading<V>(statement: &Statement<V>, value: &str) -> String {
    let claim = sentence(statement.question, value);
    let mut heading = format!("Claim: {claim}\nDomain: {}\n", statement.domain);
    for matrix in &statement.matrices {
        heading += &format!(
            "Matrix: {} x {}\nDigest: {}\n",
            matrix.rows, matrix.cols, matrix.digest
        );
    }
    heading
}

/// What a text proof shows a person.
pub(super) struct Heading {
    /// What warnings call the file.
    name: String,
    /// As it is laid out in the file, up to and with [`BODY`].
    shown: Buffer<u8>,
    surroundings: Surroundings,
}

/// The heading and the binary proof; `None` for a file with no first line of armor. Text around
/// the armor is not held.
pub(super) fn read(
    name: &str,
    file: &mut dyn BufRead,
    cx: &Context,
) -> Result<Option<(Heading, Buffer<u8>)>, Error> {
    read_within(LONGEST_SEARCH, name, file, cx)
}

fn read_within(
    most: u64,
    name: &str,
    file: &mut dyn BufRead,
    cx: &Context,
) -> Result<Option<(Heading, Buffer<u8>)>, Error> {
    let failed = |cause| Error::io(name, cause);
    let broken = |detail| Error::from(Reason::Armor.with(detail));
    let mut surroundings = Surroundings::new();
    let mut search = |file: &mut dyn BufRead, see: fn(&mut Surroundings, &[u8])| {
        let mut passed = 0;
        Marker::new(BEGIN).pass(file, failed, |text| {
            see(&mut surroundings, text);
            passed += text.len() as u64;
            if passed > most {
                let gib = most >> 30;
                return Err(Error::Limit(format!(
                    "{name}: the text around a proof is past the limit of {gib} GiB"
                )));
            }
            cx.check_cancelled()
        })
    };
    if !search(file, Surroundings::see_before)? {
        return Ok(None);
    }
    let mut inside = cx.buffer();
    let hold = |text: &[u8]| {
        cx.check_cancelled()
            .and_then(|()| inside.extend_from_slice(text))
    };
    if !Marker::new(END).pass(file, failed, hold)? {
        return Err(broken("its last line is missing"));
    }
    if search(file, Surroundings::see_after)? {
        return Err(broken(
            "the file has a second proof; give each a file of its own",
        ));
    }
    surroundings.see_inside(&inside);
    let heading_len = Marker::new(BODY)
        .find_end(&inside)
        .ok_or_else(|| broken("it has no line `Proof:`"))?;
    let shown = cx.copied(&inside[..heading_len])?;
    inside.retain(|&byte| is_significant(byte));
    let base64 =
        &inside[significant(&shown).count()..inside.len() - significant(END.as_bytes()).count()];
    let mut body = cx.zeroed(base64::decoded_len_estimate(base64.len()))?;
    let len = STANDARD.decode_slice(base64, &mut body);
    body.truncate(len.map_err(|_| broken("its body is not base64"))?);
    let name = name.into();
    Ok(Some((
        Heading {
            name,
            shown,
            surroundings,
        },
        body,
    )))
}

impl Heading {
    /// The heading must say what the body does. Warns of each way in which it may seem not to.
    pub fn agree_with(&self, statement: &Statement, cx: &Context) -> Result<(), Error> {
        /// Decimal digits take under three times the bytes of a value, and are copied twice.
        const TEXT_COPIES: u128 = 9;
        let _text = cx.charge(TEXT_COPIES * statement.value.bytes())?;
        let written = heading(statement, &statement.value.readable()) + BODY;
        require(
            significant(&self.shown).eq(significant(written.as_bytes())),
            Reason::Heading,
        )?;
        for warning in self.surroundings.warnings(&self.shown, &written) {
            cx.warn(format!("{}: {warning}", self.name));
        }
        Ok(())
    }

    /// Refuses in linear time what [`Self::agree_with`] would, but for digits that were chosen to
    /// agree with the value modulo one prime.
    pub fn may_agree_with<V>(
        &self,
        statement: &Statement<V>,
        value: &Fraction,
    ) -> Result<(), Error> {
        const PLACEHOLDER: &str = "#";
        let prime = PrimeField::new((1 << 61) - 1).expect("a prime");
        let written = heading(statement, PLACEHOLDER) + BODY;
        let (before, after) = written
            .split_once(PLACEHOLDER)
            .expect("a claim shows its value");
        let mut shown = significant(&self.shown).peekable();
        let starts_right = significant(before.as_bytes()).all(|byte| shown.next() == Some(byte));
        let mut integer = |mark: u8| {
            let is_marked = shown.next_if_eq(&mark).is_some();
            let digits = std::iter::from_fn(|| shown.next_if(u8::is_ascii_digit));
            let append = |sum, digit: u8| prime.add(prime.mul(sum, 10), (digit - b'0').into());
            (is_marked, digits.fold(0, append))
        };
        let numerator = match integer(b'-') {
            (true, size) => prime.neg(size),
            (false, size) => size,
        };
        let denominator = Some(integer(b'/'))
            .filter(|read| read.0)
            .map_or(1, |read| read.1);
        let agrees = starts_right
            && (numerator, denominator) == value.parts_modulo(prime)
            && shown.eq(significant(after.as_bytes()));
        require(agrees, Reason::Heading)
    }
}

/// Reads up to the first line of armor, and holds nothing.
pub(super) fn has_first_line(mut file: impl BufRead) -> io::Result<bool> {
    Marker::new(BEGIN).pass(&mut file, |cause| cause, |_| Ok(()))
}

#[cfg(test)]
mod tests {
    use std::io::{BufReader, Read};

    use super::*;

    #[test]
    fn a_stream_with_no_end_is_given_up() {
        let armor = format!("{BEGIN}{BODY}{END}");
        for start in ["", &armor] {
            let endless = BufReader::new(start.as_bytes().chain(io::repeat(0)));
            let read = read_within(1 << 20, "a", &mut { endless }, &Context::new());
            assert!(matches!(read, Err(Error::Limit(_))));
        }
    }
}
