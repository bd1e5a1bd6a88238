//! Values as other systems print them.

use super::{Form, Question, Value, polynomial};
use crate::error::Error;
use crate::field::{Domain, Number};

impl Value {
    /// Reads a value as `--expect` takes it: a number, an element of `domain` such as `a^2 + 1`, a
    /// list or a tuple of indices or of pairs, or the object of `ldup`.
    ///
    /// The text does not tell a count from an element. [`Claim::new`](super::Claim::new) and
    /// [`Pins`](crate::Pins) take either for the other.
    ///
    /// # Errors
    /// If it is none of these.
    pub fn parse(text: &str, domain: Domain) -> Result<Self, Error> {
        let text = &joined(text)[..];
        let scalar = || {
            text.parse::<Number>()
                .or_else(|_| domain.parse_element(text))
        };
        match scalar() {
            Ok(number) => Ok(Self::Element(number)),
            Err(not_a_number) => (indices(text).map(Self::Indices))
                .or_else(|| positions(text).map(Self::Positions))
                .or_else(|| pivots(text))
                .ok_or_else(|| match unbracketed(text) {
                    Some(_) => Error::Argument(
                        "the value is no list such as [0,1,3] or [[0,1],[1,0]], and no object of \
                         \"columns\" and \"diagonal\""
                            .into(),
                    ),
                    None => not_a_number,
                }),
        }
    }

    /// As [`parse`](Self::parse), for an answer to `question`.
    ///
    /// A characteristic polynomial is read only so, since over an extension `x^2 + 1` is also an
    /// element. It is a list of coefficients from the constant up, or a sum of terms as Sage,
    /// PARI/GP and FLINT print it.
    ///
    /// # Errors
    /// If it is not such a value.
    pub fn parse_for(question: Question, text: &str, domain: Domain) -> Result<Self, Error> {
        match question.form() {
            Form::Monic => polynomial::parse(&joined(text), domain).map(Self::Coefficients),
            _ => Self::parse(text, domain),
        }
    }
}

/// Magma, Maple and GAP break a long number with a backslash at the end of each line.
fn joined(text: &str) -> String {
    let joined = text.replace("\\\r\n", "").replace("\\\n", "");
    joined.trim_start_matches('\u{feff}').trim().into()
}

const BRACKETS: [(char, char); 3] = [('[', ']'), ('(', ')'), ('{', '}')];

fn unbracketed(text: &str) -> Option<&str> {
    (BRACKETS.into_iter()).find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close))
}

fn is_separator(character: char) -> bool {
    character == ',' || character.is_whitespace()
}

fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_separator).filter(|item| !item.is_empty())
}

/// A list, a tuple or a NumPy array, or its items alone.
fn indices(text: &str) -> Option<Vec<usize>> {
    let items = items(unbracketed(text).unwrap_or(text));
    items.map(|item| item.parse().ok()).collect()
}

/// A list of lists or tuples of two.
fn positions(text: &str) -> Option<Vec<(usize, usize)>> {
    let inside = unbracketed(text)?.trim_end_matches(is_separator);
    let pairs = inside.split_inclusive(BRACKETS.map(|(_, close)| close));
    let pair = |text: &str| match indices(unbracketed(text.trim_start_matches(is_separator))?)?[..]
    {
        [row, col] => Some((row, col)),
        _ => None,
    };
    pairs.map(pair).collect()
}

/// The JSON object of `ldup`, whose elements may be in quotes.
fn pivots(text: &str) -> Option<Value> {
    let (mut columns, mut diagonal) = (None, None);
    let inside = text.strip_prefix('{')?.strip_suffix('}')?.trim_end();
    for member in inside.split_inclusive(']') {
        let (key, list) = member.trim_start_matches(is_separator).split_once(':')?;
        match key.trim_end() {
            r#""columns""# if columns.is_none() => columns = Some(indices(list.trim_start())?),
            r#""diagonal""# if diagonal.is_none() => {
                let element = |item: &str| item.trim_matches('"').parse::<Number>().ok();
                let elements = items(unbracketed(list.trim_start())?).map(element);
                diagonal = Some(elements.collect::<Option<_>>()?);
            }
            _ => return None,
        }
    }
    let (columns, diagonal) = (columns?, diagonal?);
    Some(Value::Pivots { columns, diagonal })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::claim::Claim;
    use crate::field::testing::fraction;

    fn parse(text: &str, kind: Question, domain: &str) -> Option<Claim> {
        let domain = domain.parse().unwrap();
        Claim::new(kind, Value::parse(text, domain).ok()?, domain).ok()
    }

    #[test]
    fn a_determinant_is_reduced_in_its_domain() {
        let parse = |text, domain| parse(text, Question::Determinant, domain);
        let value = |number: Number| Some(Claim::Determinant(number));
        assert_eq!(parse("-1", "GF(7)"), value(6.into()));
        assert_eq!(parse("-1/2", "GF(7)"), value(3.into()));
        assert_eq!(parse("1/14", "GF(7)"), None);
        assert_eq!(parse("-2/4", "Q"), value(fraction(-1, 2)));
        assert_eq!(
            parse("\u{feff}12\\\r\n34\\\n56\r\n", "Q"),
            value(123_456.into())
        );
        assert_eq!(parse("a^2 + 1", "GF(8)"), value(5.into()));
        assert_eq!(parse("8", "GF(8)"), None);
        for malformed in ["", "12 34", "12\n34", "12x", "1/0", "1/", "-", "1_0"] {
            assert_eq!(parse(malformed, "Q"), None, "{malformed:?}");
        }
    }

    #[test]
    fn a_count_need_not_be_an_element() {
        assert_eq!(
            parse("300", Question::Rank, "GF(4)"),
            Some(Claim::Rank(300))
        );
        assert_eq!(
            parse("300", Question::Rank, "GF(7)"),
            Some(Claim::Rank(300))
        );
        for malformed in ["-1", "1/2", "[3]", "18446744073709551616"] {
            assert_eq!(parse(malformed, Question::Rank, "Q"), None, "{malformed}");
        }
    }

    #[test]
    fn a_determinant_may_be_longer_than_an_entry() {
        let text = format!("-1/{}", "3".repeat(100_001));
        let claim = parse(&text, Question::Determinant, "Q").unwrap();
        assert_eq!(claim.value().to_string(), text);
    }

    #[test]
    fn lists_are_read_as_other_systems_print_them() {
        let profile = |text| parse(text, Question::RowProfile, "Q");
        for text in ["[0,2]", "(0, 2)", "{0, 2}", "[ 0  2]", "0,2", "0\n2\n"] {
            assert_eq!(
                profile(text),
                Some(Claim::RowProfile(vec![0, 2])),
                "{text:?}"
            );
        }
        assert_eq!(profile("2"), Some(Claim::RowProfile(vec![2])));
        for malformed in ["[0,2", "[0,-2]", "[[0,2]]", "0..2"] {
            assert_eq!(profile(malformed), None, "{malformed:?}");
        }
        let ones = |text| parse(text, Question::RankProfileMatrix, "Q");
        let claim = |ones: &[_]| Some(Claim::RankProfileMatrix(ones.to_vec()));
        assert_eq!(ones("[(1, 0), (0, 1)]"), claim(&[(0, 1), (1, 0)]));
        assert_eq!(ones("[]"), claim(&[]));
        assert_eq!(ones("[[0,1,1],[0]]"), None);
    }

    #[test]
    fn pivots_take_their_keys_in_either_order_and_no_others() {
        let parse = |text| parse(text, Question::Ldup, "GF(7)");
        let (columns, diagonal) = (vec![1, 0], vec![2, 3]);
        let claim = Some(Claim::Ldup { columns, diagonal });
        assert_eq!(parse(r#"{"columns":[1,0],"diagonal":[2,3]}"#), claim);
        assert_eq!(
            parse(r#"{ "diagonal" : ["2", "3"], "columns": [1, 0] }"#),
            claim
        );
        assert_eq!(parse(r#"{"columns":[1,0]}"#), None);
        assert_eq!(
            parse(r#"{"columns":[1,0],"diagonal":[2,3],"rows":[0,1]}"#),
            None
        );
    }
}
