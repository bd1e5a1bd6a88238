//! The value of `--expect`, as other systems print it, for each kind of claim.

use std::io::Read;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::asked::Asked;
use super::input::Input;
use crate::claim::{Claim, Question};
use crate::field::{Domain, Number};

const MAX_FILE_BYTES: u64 = 64 << 20;

/// The text of `--expect`, which means nothing until the kind and the domain are known.
pub struct Expected(String);

impl Expected {
    pub fn read(asked: &Asked) -> Result<Option<Self>> {
        let Some(path) = asked.expect_file() else {
            return Ok(asked.expect.as_deref().map(Self::new));
        };
        let Input { name, reader, .. } = Input::open(path).context("--expect")?;
        let mut bytes = Vec::new();
        let read = reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
        ensure!(
            read.with_context(|| format!("--expect: {name}"))? as u64 <= MAX_FILE_BYTES,
            "--expect: {name} is past the limit of {} MiB",
            MAX_FILE_BYTES >> 20
        );
        let text = String::from_utf8(bytes).ok();
        let text =
            text.with_context(|| format!("--expect: {name} is not text; save it as UTF-8"))?;
        Ok(Some(Self::new(&text)))
    }

    fn new(text: &str) -> Self {
        // Magma, Maple and GAP break a long number with a backslash at the end of each line.
        let joined = text.replace("\\\r\n", "").replace("\\\n", "");
        Self(joined.trim_start_matches('\u{feff}').trim().into())
    }

    /// The claim of this kind that has the expected value.
    pub fn claim(&self, kind: Question, domain: Domain) -> Result<Claim> {
        let text = self.0.as_str();
        const WHOLE: &str = "a whole number, such as 12";
        const INDICES: &str = "a list of indices counted from 0, such as [0,1,3]";
        let (claim, form) = match kind {
            Question::Determinant => return determinant(text, domain).context("--expect"),
            Question::Rank => (text.parse().ok().map(Claim::Rank), WHOLE),
            Question::RankAtLeast(_) => (text.parse().ok().map(Claim::RankAtLeast), WHOLE),
            Question::RankAtMost(_) => (text.parse().ok().map(Claim::RankAtMost), WHOLE),
            Question::Generic => (text.parse().ok().map(Claim::Generic), WHOLE),
            Question::RowProfile => (indices(text).map(Claim::RowProfile), INDICES),
            Question::ColumnProfile => (indices(text).map(Claim::ColumnProfile), INDICES),
            Question::RankProfileMatrix => (
                positions(text).map(Claim::RankProfileMatrix),
                "a list of [row,column] counted from 0, such as [[0,1],[1,0]]",
            ),
            Question::Ldup => (
                ldup(text),
                r#"an object such as {"columns":[1,0],"diagonal":[2,3]}"#,
            ),
            Question::Product | Question::Triangular(..) => (None, "no value"),
        };
        claim.with_context(|| format!("--expect: {} takes {form}", kind.name()))
    }
}

fn determinant(text: &str, domain: Domain) -> Result<Claim> {
    let value: Number = text.parse()?;
    let Some(field) = domain.field() else {
        return Ok(Claim::Determinant(value));
    };
    let residue = value.residue(field);
    let residue = residue.with_context(|| format!("the denominator is zero in {domain}"))?;
    Ok(Claim::Determinant(residue.into()))
}

/// A list, a tuple or a NumPy array, or its items alone.
fn indices(text: &str) -> Option<Vec<usize>> {
    let inside = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
    let items = [('[', ']'), ('(', ')'), ('{', '}')]
        .into_iter()
        .find_map(inside);
    let items = items
        .unwrap_or(text)
        .split(|c: char| c == ',' || c.is_whitespace());
    items
        .filter(|item| !item.is_empty())
        .map(|item| item.parse().ok())
        .collect()
}

/// Lists or tuples of two, in any order: they name a set of places.
fn positions(text: &str) -> Option<Vec<(usize, usize)>> {
    let json = text.replace('(', "[").replace(')', "]");
    let mut positions: Vec<(usize, usize)> = serde_json::from_str(&json).ok()?;
    positions.sort_unstable();
    Some(positions)
}

fn ldup(text: &str) -> Option<Claim> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Value {
        columns: Vec<usize>,
        diagonal: Vec<Residue>,
    }
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Residue {
        Number(u64),
        Decimal(String),
    }
    let Value { columns, diagonal } = serde_json::from_str(text).ok()?;
    let diagonal = diagonal.into_iter().map(|residue| match residue {
        Residue::Number(number) => Some(number),
        Residue::Decimal(digits) => digits.parse().ok(),
    });
    let diagonal = diagonal.collect::<Option<_>>()?;
    Some(Claim::Ldup { columns, diagonal })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::fraction;

    fn parse(text: &str, kind: Question, modulus: Option<u64>) -> Option<Claim> {
        let domain = modulus.map_or(Domain::RATIONALS, |p| Domain::prime(p).unwrap());
        Expected::new(text).claim(kind, domain).ok()
    }

    #[test]
    fn a_determinant_is_reduced_in_its_domain() {
        let parse = |text, modulus| parse(text, Question::Determinant, modulus);
        let value = |number: Number| Some(Claim::Determinant(number));
        assert_eq!(parse("-1", Some(7)), value(6.into()));
        assert_eq!(parse("-1/2", Some(7)), value(3.into()));
        assert_eq!(parse("1/14", Some(7)), None);
        assert_eq!(parse("-2/4", None), value(fraction(-1, 2)));
        assert_eq!(
            parse("\u{feff}12\\\r\n34\\\n56\r\n", None),
            value(123_456.into())
        );
        for malformed in ["", "12 34", "12\n34", "12x", "1/0", "1/", "-", "1_0"] {
            assert_eq!(parse(malformed, None), None, "{malformed:?}");
        }
    }

    #[test]
    fn a_determinant_may_be_longer_than_an_entry() {
        let text = format!("-1/{}", "3".repeat(100_001));
        assert_eq!(
            parse(&text, Question::Determinant, None)
                .unwrap()
                .value_text(),
            Some(text)
        );
    }

    #[test]
    fn lists_are_read_as_other_systems_print_them() {
        for text in ["[0,2]", "(0, 2)", "{0, 2}", "[ 0  2]", "0,2", "0\n2\n"] {
            let profile = Some(Claim::RowProfile(vec![0, 2]));
            assert_eq!(parse(text, Question::RowProfile, None), profile, "{text:?}");
        }
        for malformed in ["[0,2", "[0,-2]", "[[0,2]]", "0..2"] {
            assert_eq!(
                parse(malformed, Question::RowProfile, None),
                None,
                "{malformed:?}"
            );
        }
        let parse = |text| parse(text, Question::RankProfileMatrix, None);
        let ones = Some(Claim::RankProfileMatrix(vec![(0, 1), (1, 0)]));
        assert_eq!(parse("[(1, 0), (0, 1)]"), ones);
        assert_eq!(parse("[[0,1,1],[0]]"), None);
    }
}
