//! The text of `--expect`, from the command line or from a file.

use std::io::Read;

use anyhow::{Context, Result, ensure};
use certify::{Claim, Domain, Question, Value};

use super::asked::Asked;
use super::input::Input;

const MAX_FILE_BYTES: u64 = 64 << 20;

/// The text of `--expect`, which means nothing until the kind and the domain are known.
pub struct Expected(String);

impl Expected {
    pub fn read(asked: &Asked) -> Result<Option<Self>> {
        let Some(path) = asked.expect_file() else {
            return Ok(asked.expect.clone().map(Self));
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
        Ok(Some(Self(text)))
    }

    /// `kind` is `None` for the defaults, which are read alike.
    pub fn value(&self, kind: Option<Question>, domain: Domain) -> Result<Value, certify::Error> {
        Value::parse_for(kind.unwrap_or(Question::Determinant), &self.0, domain)
    }

    /// The claim of this kind that has the expected value.
    pub fn claim(&self, kind: Question, domain: Domain) -> Result<Claim> {
        let claim = |value| Claim::new(kind, value, domain);
        let takes_elements = matches!(
            kind,
            Question::Determinant | Question::CharacteristicPolynomial
        );
        let claim = match self.value(Some(kind), domain) {
            Ok(value) => claim(value),
            Err(no_number) if takes_elements => Err(no_number),
            // What the kind takes is more help than why the text is no number.
            Err(_) => claim(Value::None),
        };
        claim.context("--expect")
    }
}
