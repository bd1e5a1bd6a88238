//! An element as text: `27`, `0x1b`, `-1/2`, `a^2 + 1`, `z8^7`, `Z(9)^3`.

use std::sync::OnceLock;

use super::integer::literal;
use super::polynomial::{Symbol, read_terms};
use crate::error::{Error, quoted};
use crate::field::conway::{MAX_CONWAY_BITS, conway_tail};
use crate::field::domain::MAX_EXTENSION_BITS;
use crate::field::limbs::scale_and_add;
use crate::field::radix::EXTENSION_LIMBS;
use crate::field::{Arithmetic, Domain, Extension, Field, Number, PrimeField};

/// The most bytes in a number. The lowest terms of a fraction take quadratic time to find.
const MAX_NUMBER_LEN: usize = 100_000;

/// The words, besides single letters, that may name x. Were any word allowed, `NaN` would be x.
const SPELLED_NAMES: [&str; 12] = [
    "alpha", "beta", "gamma", "delta", "zeta", "eta", "theta", "xi", "rho", "omega", "gen", "xbar",
];

impl Domain {
    /// The element that `text` stands for, in the form that [`element`](Self::element) gives.
    ///
    /// - A number is written as for [`Number`], or as a hexadecimal integer, `0x1b`.
    /// - Over an extension, a polynomial in x is read: `a^2 + 1`, `z8^7`, `2*x+1`. The variable is
    ///   a letter, perhaps with digits, a name such as `alpha`, or Magma's `F.1`. A coefficient may
    ///   be negative, but must be below p in size.
    /// - GAP's `Z(9)^3` and `0*Z(3)` are read over a field of order up to 2^20, if it is a prime
    ///   field or has Conway's polynomial.
    ///
    /// # Errors
    /// [`Error::Argument`] if `text` stands for no element, or is longer than 100,000 bytes.
    pub fn parse_element(self, text: &str) -> Result<Number, Error> {
        let text = text.trim();
        // A number needs none of the tables that a parser is built on.
        let field = is_formula(text).then(|| self.field()).flatten();
        let Some(field) = field else {
            return self.element(number(text).map_err(Error::Argument)?);
        };
        let mut element = field.zeros(1);
        let parsed = ElementParser::new(&field).parse(text.as_bytes(), &mut element);
        parsed.map_err(Error::Argument)?;
        Ok(field.number(&element))
    }
}

/// Reads the elements of one field, as [`Domain::parse_element`] does. Threads may share it.
pub(crate) struct ElementParser {
    field: Field,
    /// Whether GAP's generators have a meaning here. Found when the first one is read.
    is_conway: OnceLock<bool>,
    /// g^(j·256^i) at 256·i + j, where g is x, or `Z(p)` in a prime field. Made when first needed.
    powers: OnceLock<Vec<u64>>,
}

impl ElementParser {
    pub fn new(field: &Field) -> Self {
        Self {
            field: field.clone(),
            is_conway: OnceLock::new(),
            powers: OnceLock::new(),
        }
    }

    /// Writes the element that `token` stands for. An error quotes the token and gives the cause.
    #[inline]
    pub fn parse(&self, token: &[u8], element: &mut [u64]) -> Result<(), String> {
        if read_limbs(token, element).is_some() && self.field.contains(element) {
            return Ok(());
        }
        self.parse_text(String::from_utf8_lossy(token).trim(), element)
    }

    fn parse_text(&self, text: &str, element: &mut [u64]) -> Result<(), String> {
        let extension = self.field.extension();
        let base = extension.map(Extension::base).or(self.field.prime());
        let outcome = match base {
            Some(base) if is_formula(text) && (extension.is_some() || text.contains("Z(")) => {
                self.evaluate(text, base, element)
            }
            _ => (self.field.reduce(&number(text)?, element))
                .map_err(|cause| cause.explain(&self.field)),
        };
        outcome.map_err(|cause| format!("{} is not in the field: {cause}", quoted(text)))
    }

    fn evaluate(&self, text: &str, base: PrimeField, element: &mut [u64]) -> Result<(), String> {
        let (field, limbs) = (&self.field, element.len());
        let degree = field.extension().map_or(1, Extension::degree);
        // Terms of degree below e are only collected, which takes no product.
        let digits = &mut [0; MAX_EXTENSION_BITS][..degree];
        let mut has_digits = false;
        element.fill(0);
        read_terms(text, base, |term| {
            let exponent = match term.symbol {
                None => 0,
                Some(Symbol::Variable(name)) => check_name(name, degree).map(|()| term.exponent)?,
                Some(Symbol::Generator(order)) => {
                    self.subfield_index(base, order)? * (term.exponent % (order - 1))
                }
            };
            if exponent < degree as u64 {
                let digit = &mut digits[exponent as usize];
                (*digit, has_digits) = (base.add(*digit, term.coefficient), true);
            } else {
                let mut coefficient = [0; EXTENSION_LIMBS];
                coefficient[0] = term.coefficient;
                let power = self.power(base, exponent);
                field.add_multiple(element, &coefficient[..limbs], &power[..limbs]);
            }
            Ok(())
        })?;
        if has_digits {
            let collected = &mut [0; EXTENSION_LIMBS][..limbs];
            match field.extension() {
                Some(extension) => extension.join(digits, collected),
                None => collected[0] = digits[0],
            }
            field.add_assign(element, collected);
        }
        Ok(())
    }

    /// (q − 1)/(order − 1), so that `Z(order)` is g to that power.
    fn subfield_index(&self, base: PrimeField, order: u64) -> Result<u64, String> {
        let is_conway = || match self.field.extension() {
            Some(extension) => {
                conway_tail(base, extension.degree()).is_some_and(|tail| tail == extension.tail())
            }
            None => conway_tail(base, 1).is_some(),
        };
        if !self.is_conway.get_or_init(is_conway) {
            return Err(format!(
                "GAP's `Z(…)` is read only under Conway's polynomial, and up to the order \
                 2^{MAX_CONWAY_BITS}; the field is {}",
                self.field
            ));
        }
        // The powers of p are the divisors of q, and p^d − 1 divides p^e − 1 just if d divides e.
        let units = self.field.largest()[0];
        if order > 1 && (units + 1).is_multiple_of(order) && units.is_multiple_of(order - 1) {
            Ok(units / (order - 1))
        } else {
            Err(format!("{} has no subfield of order {order}", self.field))
        }
    }

    /// g^exponent, as a product of one power for each byte of the exponent.
    fn power(&self, base: PrimeField, exponent: u64) -> [u64; EXTENSION_LIMBS] {
        let (field, limbs) = (&self.field, self.field.limbs());
        let exponent = match field.largest() {
            &[units] if exponent > units => exponent % units,
            _ => exponent,
        };
        let powers = self.powers.get_or_init(|| self.tabulate_powers(base));
        let tabled = |i: usize, byte: u8| &powers[(256 * i + usize::from(byte)) * limbs..][..limbs];
        let mut power = [0; EXTENSION_LIMBS];
        power[..limbs].copy_from_slice(tabled(0, exponent as u8));
        for (i, byte) in exponent.to_le_bytes().into_iter().enumerate().skip(1) {
            if byte != 0 {
                field.scale(&mut power[..limbs], tabled(i, byte));
            }
        }
        power
    }

    fn tabulate_powers(&self, base: PrimeField) -> Vec<u64> {
        let field = &self.field;
        let mut step = field.zeros(1);
        step[0] = match field.extension() {
            Some(_) => base.modulus(),
            None => base.neg(conway_tail(base, 1).expect("`Z(p)` was read")[0]),
        };
        let mut powers = Vec::new();
        for _ in 0..field.bits().min(u64::BITS).div_ceil(8) {
            let mut power = field.one().to_vec();
            for _ in 0..256 {
                powers.extend_from_slice(&power);
                field.scale(&mut power, &step);
            }
            step = power;
        }
        powers
    }
}

/// Reads unsigned digits, decimal or `0x…`, with no allocation. `None` for any other token, and
/// for an integer that does not fit.
#[inline]
fn read_limbs(token: &[u8], limbs: &mut [u64]) -> Option<()> {
    match token {
        [b'0', b'x' | b'X', digits @ ..] => read_digits::<16>(digits, limbs),
        digits => read_digits::<10>(digits, limbs),
    }
}

#[inline]
fn read_digits<const RADIX: u64>(digits: &[u8], limbs: &mut [u64]) -> Option<()> {
    let word_digits = const { u64::MAX.ilog(RADIX) };
    let word = |digits: &[u8]| {
        digits.iter().try_fold(0, |word, &digit| {
            Some(word * RADIX + u64::from(char::from(digit).to_digit(RADIX as u32)?))
        })
    };
    let mut words = digits.rchunks(word_digits as usize).rev().map(word);
    limbs[0] = words.next()??;
    if limbs.len() > 1 {
        limbs[1..].fill(0);
    }
    words.try_for_each(|word| {
        (scale_and_add(limbs, RADIX.pow(word_digits), word?) == 0).then_some(())
    })
}

/// Whether `text` has a name in it. The letters of `0x1b`, `1e5` and `1.5D+02` are none.
fn is_formula(text: &str) -> bool {
    let unsigned = text.trim_start_matches(['+', '-', '−']);
    match unsigned.as_bytes() {
        [b'0', b'x' | b'X', ..] => false,
        [b'0'..=b'9' | b'.', ..] => text
            .contains(|c: char| c == '*' || c == '$' || c.is_alphabetic() && !"eEdD".contains(c)),
        _ => text.contains(|c: char| c == '$' || c.is_alphabetic()),
    }
}

fn number(text: &str) -> Result<Number, String> {
    if text.len() > MAX_NUMBER_LEN {
        let shown = quoted(text);
        return Err(format!("{shown} is longer than {MAX_NUMBER_LEN} bytes"));
    }
    match literal(text) {
        Some(integer) => Ok(Number::from_integer(integer)),
        None => text.parse().map_err(|error: Error| error.to_string()),
    }
}

/// Refuses a name that may well stand for something other than x, in an extension of this degree.
fn check_name(name: &str, degree: usize) -> Result<(), String> {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
    let refuse = |cause: &str| Err(format!("{} {cause}", quoted(name)));
    match (stem, &name[stem.len()..]) {
        _ if degree == 1 => refuse("has no meaning in a prime field"),
        ("z", index) if index.parse().is_ok_and(|index: usize| index != degree) => refuse(
            &format!("is Sage's name for x in another degree; here it is `z{degree}`"),
        ),
        _ if stem.chars().count() == 1 || SPELLED_NAMES.contains(&stem) => Ok(()),
        _ if name.ends_with(".1") => Ok(()),
        _ => refuse("is not a name for x, as are `a`, `z8`, `alpha` and `F.1`"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Sampler;
    use crate::field::notation::Polynomial;
    use crate::field::testing::{all_fields, assert_refused, fraction, named_field};

    const AES: &str = "GF(2^8, 0x11b)";

    /// By a parser and by the domain, which must agree.
    fn parsed(parser: &ElementParser, text: &str) -> Result<Number, Error> {
        let field = &parser.field;
        let mut element = vec![u64::MAX; field.limbs()];
        let by_parser = parser.parse(text.as_bytes(), &mut element);
        let by_domain = field.domain().parse_element(text);
        let number = by_parser.ok().map(|()| field.number(&element));
        assert_eq!(number.as_ref(), by_domain.as_ref().ok(), "{text}");
        by_domain
    }

    #[test]
    fn each_notation_gives_its_element() {
        let cases = [
            ("256", "a^2 + 1", 5),
            ("256", "z8^7", 128),
            ("256", "z8**8", 0x1d),
            ("256", "F.1^255", 1),
            ("256", "0x1B", 27),
            ("256", "1e2", 100),
            ("256", " +3.0 ", 3),
            ("256", "Z(2^2)", 214),
            ("256", "Z(2)^0+Z(2,8)^3", 9),
            (AES, "alpha^8", 0x1b),
            (AES, "$.1^51", 1),
            ("9", "2*x+1", 7),
            ("9", "2α + 1", 7),
            ("9", "-x - 1", 8),
            ("9", "x^18446744073709551609", 3),
            ("9", "Z(9)^3", 7),
            ("9", "Z(3)", 2),
            ("9", "0*Z(3)", 0),
            ("7", "Z(7)^2", 2),
            ("7", "Z(7)^0", 1),
            ("7", "-0x10", 5),
            ("7", "1/2", 4),
            ("7", "100000000000000000000000", 5),
            ("2", "Z(2)", 1),
            ("2^127-1", "0x80000000000000000000000000000001", 2),
        ];
        for (field, text, element) in cases {
            let parser = ElementParser::new(&named_field(field));
            assert_eq!(parsed(&parser, text).unwrap(), element.into(), "{text}");
        }
    }

    #[test]
    fn the_rationals_take_numbers_alone() {
        let parse = |text| Domain::RATIONALS.parse_element(text);
        assert_eq!(parse("-0.25").unwrap(), fraction(-1, 4));
        assert_eq!(parse("-0xff").unwrap(), (-255).into());
        assert_refused(parse("x"), "is not a number");
    }

    #[test]
    fn an_element_is_read_from_its_integer_and_from_its_polynomial() {
        let mut sampler = Sampler::seeded(b"notation");
        for field in all_fields() {
            let (parser, mut elements) = (ElementParser::new(&field), field.zeros(3));
            sampler.fill(&field, &mut elements);
            for element in elements.chunks(field.limbs()).chain([field.largest()]) {
                let number = field.number(element);
                let hex = format!("{:#x}", number.to_natural().unwrap());
                let mut texts = vec![number.to_string(), hex];
                if let Some(extension) = field.extension() {
                    let mut digits = vec![0; extension.degree()];
                    extension.split(element, &mut digits);
                    texts.push(format!("{}+0*x", Polynomial(&digits)));
                }
                for text in texts {
                    assert_eq!(parsed(&parser, &text).unwrap(), number, "{field}");
                }
            }
        }
    }

    #[test]
    fn a_power_of_x_is_that_of_the_ring() {
        for field in all_fields() {
            let Some(extension) = field.extension() else {
                continue;
            };
            let (parser, ring) = (ElementParser::new(&field), extension.ring());
            let (mut element, mut expected) = (field.zeros(1), field.zeros(1));
            for exponent in [1, 2, 255, 256, 65_535, 65_536, 0x0102_0304_0506, u64::MAX] {
                extension.join(&ring.power(&ring.monomial(1), &[exponent]), &mut expected);
                let token = format!("a^{exponent}");
                parser.parse(token.as_bytes(), &mut element).unwrap();
                assert_eq!(element, expected, "{token} in {field}");
            }
        }
    }

    #[test]
    fn what_is_no_element_says_why() {
        let (digits, terms) = ("7".repeat(200_000), "x+".repeat(5000) + "1");
        let cases = [
            ("256", "256", "[0, 256)"),
            ("256", "0x100", "[0, 256)"),
            ("256", "-1", "[0, 256)"),
            ("256", "1/2", "[0, 256)"),
            ("256", "18446744073709551617", "[0, 256)"),
            ("256", "", "not a number"),
            ("256", "0x", "not a number"),
            ("256", "NaN", "not a name for x"),
            ("256", "z4", "another degree"),
            ("256", "a+b", "two variables"),
            ("256", "x+3", "coefficient 3"),
            ("256", "x^-1", "not a sum of terms"),
            ("256", "x x", "not a sum of terms"),
            ("256", "Z(8)", "no subfield of order 8"),
            ("256", "Z(6)", "no subfield of order 6"),
            ("256", "Z(1)", "no subfield of order 1"),
            ("256", "Z(2^99)", "order of a subfield"),
            ("256", &terms, "longer than"),
            (AES, "Z(2^8)", "only under Conway's"),
            ("7", "Z(49)", "no subfield of order 49"),
            ("7", "Z(7)+x", "no meaning in a prime field"),
            ("7", "x", "not a number"),
            ("7", "1/7", "divides its denominator"),
            ("7", &digits, "longer than"),
            ("2^31-1", "Z(2147483647)", "up to the order 2^20"),
            ("2^127-1", "Z(7)", "not a number"),
        ];
        for (field, text, cause) in cases {
            let parser = ElementParser::new(&named_field(field));
            assert_refused(parsed(&parser, text), cause);
        }
        let parser = ElementParser::new(&named_field("4"));
        assert!(parser.parse(b"x\xff", &mut [0]).is_err());
    }
}
