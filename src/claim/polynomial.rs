//! A monic polynomial as text: written for people, and read as other systems print it.

use std::fmt;

use crate::error::{Error, quoted};
use crate::field::{Arithmetic, Domain, Field, Number};

/// No matrix whose polynomial can be found has more rows, and a short text must not ask for more.
const MAX_DEGREE: usize = 1 << 22;

/// Prints coefficients, given from the constant up, as `spec/proof.md` says.
pub(super) struct Written<'a>(pub &'a [Number]);

impl fmt::Display for Written<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = self
            .0
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, c)| !c.is_zero());
        for (index, (exponent, coefficient)) in terms.enumerate() {
            let text = coefficient.to_string();
            let size = text.trim_start_matches('-');
            f.write_str(match (index, coefficient.is_negative()) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            match (size, exponent) {
                (_, 0) => f.write_str(size)?,
                ("1", _) => f.write_str("x")?,
                _ => write!(f, "{size}*x")?,
            }
            if exponent > 1 {
                write!(f, "^{exponent}")?;
            }
        }
        Ok(())
    }
}

/// The coefficients, from the constant up.
pub(super) fn parse(text: &str, domain: Domain) -> Result<Vec<Number>, Error> {
    let reader = Reader {
        domain,
        field: domain.field(),
    };
    let is_closed = |&(open, close): &(char, char)| text.starts_with(open) && text.ends_with(close);
    let listed = match [('[', ']'), ('{', '}')].iter().any(is_closed) {
        true => &text[1..text.len() - 1],
        false => unwrapped(text),
    };
    let mut items = Vec::from_iter(split(listed, |_, mark| mark == ','));
    (items.iter_mut().skip(1)).for_each(|item| *item = &item[1..]);
    let coefficient = |item: &str| reader.coefficient(item.trim().trim_matches(['"', '\'']));
    if items.len() > 1 {
        // A tuple of Python's may end with a comma.
        let len = items.len() - usize::from(items[items.len() - 1].trim().is_empty());
        return items[..len].iter().copied().map(coefficient).collect();
    }
    match variable(listed) {
        Some(name) => reader.terms(listed, name),
        None => reader
            .after_flint_heading(listed)?
            .split_whitespace()
            .map(coefficient)
            .collect(),
    }
}

/// `text` cut before each character outside parentheses that `is_cut` picks, given the last one
/// before it that is not blank.
fn split(text: &str, is_cut: impl Fn(char, char) -> bool) -> impl Iterator<Item = &str> {
    let (mut depth, mut last, mut cuts) = (0usize, None, vec![0]);
    for (at, character) in text
        .char_indices()
        .filter(|(_, character)| !character.is_whitespace())
    {
        if depth == 0 && last.is_some_and(|last| is_cut(last, character)) {
            cuts.push(at);
        }
        depth =
            (depth + usize::from(character == '(')).saturating_sub(usize::from(character == ')'));
        last = Some(character);
    }
    cuts.push(text.len());
    (1..cuts.len()).map(move |at| text[cuts[at - 1]..cuts[at]].trim())
}

/// Each with its sign.
fn terms(text: &str) -> impl Iterator<Item = &str> {
    split(text, |last, mark| {
        "+-−".contains(mark) && !"+-−^*/".contains(last)
    })
}

/// Without parentheses that hold all of it.
fn unwrapped(text: &str) -> &str {
    let inside = text
        .strip_prefix('(')
        .and_then(|text| text.strip_suffix(')'));
    inside
        .filter(|_| split(text, |_, _| true).count() == 1)
        .map_or(text, str::trim)
}

/// What stands before the name that a term ends with, that name, and its exponent as written.
fn power(term: &str) -> Option<(&str, &str, Option<&str>)> {
    let stem = term
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .trim_end();
    let (base, exponent) = match stem.strip_suffix('^').or(stem.strip_suffix("**")) {
        Some(base) => (base.trim_end(), Some(term[stem.len()..].trim())),
        None => (term, None),
    };
    let word = &base[base
        .trim_end_matches(|c: char| c.is_alphanumeric() || c == '_')
        .len()..];
    let name = word.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_hexadecimal = word.starts_with("0x") && word.len() > 2;
    (!name.is_empty() && !is_hexadecimal)
        .then(|| (&base[..base.len() - name.len()], name, exponent))
}

/// Every system starts with the leading term, or ends with it, and that has no coefficient but 1.
fn variable(text: &str) -> Option<&str> {
    let degree = |(_, _, exponent): &(_, _, Option<&str>)| {
        exponent
            .and_then(|digits| digits.parse().ok())
            .unwrap_or(1u64)
    };
    let ends = [terms(text).next()?, terms(text).last()?].map(power);
    match ends {
        [Some(first), Some(last)] if first.0.is_empty() || degree(&first) >= degree(&last) => {
            Some(first.1)
        }
        [first, last] => last.or(first).map(|power| power.1),
    }
}

struct Reader {
    domain: Domain,
    field: Option<Field>,
}

impl Reader {
    fn terms(&self, text: &str, variable: &str) -> Result<Vec<Number>, Error> {
        let mut coefficients: Vec<Option<Number>> = Vec::new();
        for term in terms(text) {
            let unsigned =
                term.trim_start_matches(|c: char| "+-−".contains(c) || c.is_whitespace());
            let is_negative = term[..term.len() - unsigned.len()]
                .matches(['-', '−'])
                .count()
                % 2
                == 1;
            let (factor, exponent) = match power(unsigned).filter(|power| power.1 == variable) {
                Some((factor, _, exponent)) => (factor.trim_end(), exponent.unwrap_or("1")),
                None => (unsigned, "0"),
            };
            let refuse =
                |cause: &str| Error::Argument(format!("the term {} {cause}", quoted(term)));
            let exponent =
                (exponent.parse().ok()).filter(|&exponent: &usize| exponent <= MAX_DEGREE);
            let exponent = exponent.ok_or_else(|| refuse("has no exponent from 0 to 2^22"))?;
            let size = match factor {
                "" if !unsigned.is_empty() => 1.into(),
                factor => {
                    self.coefficient(factor.strip_suffix('*').unwrap_or(factor).trim_end())?
                }
            };
            coefficients.resize(coefficients.len().max(exponent + 1), None);
            let coefficient = if is_negative {
                self.negated(&size)
            } else {
                size
            };
            if coefficients[exponent].replace(coefficient).is_some() {
                return Err(refuse(
                    "is the second of its degree; put a sum in parentheses",
                ));
            }
        }
        Ok(coefficients
            .into_iter()
            .map(|found| found.unwrap_or(Number::ZERO))
            .collect())
    }

    /// An element, perhaps in parentheses, or PARI/GP's `Mod(3, 7)`.
    fn coefficient(&self, text: &str) -> Result<Number, Error> {
        let mut text = unwrapped(text);
        if let Some((residue, modulus)) =
            (text.strip_prefix("Mod").map(unwrapped)).and_then(|pair| pair.split_once(','))
        {
            self.require_modulus(modulus)?;
            text = residue.trim();
        }
        // A coefficient may be far longer than an entry.
        let number = text
            .parse::<Number>()
            .and_then(|number| self.domain.element(number));
        number.or_else(|_| self.domain.parse_element(text))
    }

    fn require_modulus(&self, text: &str) -> Result<(), Error> {
        if self.domain.is_finite()
            && text
                .trim()
                .parse::<Number>()
                .is_ok_and(|p| p == self.domain.characteristic())
        {
            return Ok(());
        }
        let (modulus, domain) = (quoted(text.trim()), self.domain);
        Err(Error::Argument(format!(
            "the polynomial is modulo {modulus}, but the matrix is over {domain}"
        )))
    }

    /// FLINT prints the length, perhaps the modulus, two blanks, and then that many coefficients.
    fn after_flint_heading<'t>(&self, text: &'t str) -> Result<&'t str, Error> {
        let Some((heading, list)) = text.split_once("  ") else {
            return Ok(text);
        };
        let is_length = |len: &str| len.parse() == Ok(list.split_whitespace().count());
        match Vec::from_iter(heading.split(' '))[..] {
            [len] if is_length(len) && !list.contains("  ") => Ok(list),
            [len, modulus] if is_length(len) && !list.contains("  ") => {
                self.require_modulus(modulus).map(|()| list)
            }
            _ => Ok(text),
        }
    }

    fn negated(&self, element: &Number) -> Number {
        let Some(field) = &self.field else {
            return Number::from_ratio(-element.to_ratio());
        };
        let mut limbs = field.zeros(1);
        field.reduce(element, &mut limbs).expect("it is an element");
        field.negate(&mut limbs);
        field.number(&limbs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::assert_refused;

    fn read(text: &str, domain: &str) -> Result<String, Error> {
        parse(text, domain.parse().unwrap()).map(|coefficients| Written(&coefficients).to_string())
    }

    #[test]
    fn each_system_is_read_as_it_prints() {
        let over_q = [
            "x^3 - 5/2*x^2 - x + 7",
            "t^3-5/2*t^2-t+7",
            "x^3 + (-5/2)*x^2 + (-1)*x + 7",
            "lambda**3 - 2.5*lambda**2 + -1*lambda + 7",
            "7 - x - 5/2 x^2 + x^3",
            "x^3 - 5/2*x^2\n  - x + 7",
            "4  7 -1 -5/2 1",
            "7 -1 -5/2 1",
            "[7, -1, -5/2, 1]",
            "[ 7  -1 -2.5  1]",
            r#"["7","-1","-5/2","1"]"#,
            "(7, -1, -5/2, 1,)",
        ];
        for text in over_q {
            assert_eq!(read(text, "Q").unwrap(), over_q[0], "{text}");
        }
        let modulo_seven = [
            "x^2 + 6*x",
            "x^2 - x",
            "Mod(1, 7)*x^2 + Mod(6, 7)*x",
            "3 7  0 6 1",
            "[Mod(0, 7), -1, 8]",
        ];
        for text in modulo_seven {
            assert_eq!(read(text, "7").unwrap(), modulo_seven[0], "{text}");
        }
        let over_nine = [
            "x^3 + 7*x^2 + 6*x + 3",
            "x^3 + (2*z2 + 1)*x^2 + 2*z2*x + z2",
            "x^3+(2*a+1)*x^2+(2*a)*x+(a)",
            "x^3 - (a + 2)*x^2 - a*x + a",
            "[a, 2*a, 2*a + 1, 1]",
        ];
        for text in over_nine {
            assert_eq!(read(text, "9").unwrap(), over_nine[0], "{text}");
        }
        assert_eq!(read("x + a^2", "8").unwrap(), "x + 4");
        assert_eq!(read("1", "Q").unwrap(), "1");
        assert_eq!(read("x", "2").unwrap(), "x");
    }

    #[test]
    fn what_is_no_polynomial_says_why() {
        for (text, domain, cause) in [
            ("x^2 + x + x", "Q", "second of its degree"),
            ("x^2 + y", "Q", "not a number"),
            ("x^2 +", "Q", "not a number"),
            ("x^99999999999", "Q", "no exponent"),
            ("x^2 + x^", "Q", "no exponent"),
            ("x^-1", "Q", "not a number"),
            ("(x + 1)*(x + 2)", "Q", "not a number"),
            ("x*(x + 1)", "Q", "not a number"),
            ("Mod(1, 5)*x", "7", "modulo `5`"),
            ("2 5  1 1", "Q", "modulo `5`"),
            ("x + 9", "9", "[0, 9)"),
            ("[1,,1]", "Q", "not a number"),
            (",2,1", "Q", "not a number"),
        ] {
            assert_refused(read(text, domain), cause);
        }
    }
}
