//! What a proof claims and of which matrices: the first bytes of its file (`spec/proof.md`).

use super::value::{self, Decoded};
use crate::claim::{Evidence, Question, Value};
use crate::context::{Buffer, Context};
use crate::digest::{Digest, Identity};
use crate::error::Error;
use crate::field::{Domain, Field, PrimeField};
use crate::limits::MAX_DIMENSION;
use crate::protocol::Shape;
use crate::rejection::{Reason, require};
use crate::transcript::packing::Unread;

/// A byte that is not text and both line ends, so that treatment as text shows at once.
pub(super) const MAGIC: [u8; 8] = *b"\x89CERT\r\n\n";
const NEWEST_VERSION: u32 = 2;

/// The options bytes that name the evidence.
const EXPLICIT: u8 = 1;
const BLACK_BOX: u8 = 8;

/// In place of a modulus, from version 2 on: the description of a field follows.
const DESCRIBED: u64 = 1;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Statement<V = Value> {
    /// It counts for its kind alone: a bound is in the value.
    pub question: Question,
    pub value: V,
    pub domain: Domain,
    pub evidence: Evidence,
    pub matrices: Vec<Identity>,
}

/// The least version that holds a statement, which is the only one that it may have.
fn version_for(question: Question, evidence: Evidence, domain: Domain) -> u32 {
    let of_domain = if domain.description().is_some() { 2 } else { 1 };
    question.since(evidence).max(of_domain)
}

/// The most rows or columns: with more, a message could reach the 2^32 bytes that Merlin refuses.
pub(crate) fn most_lines(field: Option<&Field>) -> usize {
    const MESSAGE_BITS: u64 = (1 << 35) - (1 << 16);
    let line_bits = field.map_or(0, |field| field.lanes() as u64 * u64::from(field.bits())) + 32;
    (MESSAGE_BITS / line_bits).min(MAX_DIMENSION as u64) as usize
}

impl<V> Statement<V> {
    /// Of the first matrix.
    pub fn shape(&self) -> Shape {
        self.matrices[0].shape()
    }

    pub fn try_map<W>(
        self,
        change: impl FnOnce(V) -> Result<W, Error>,
    ) -> Result<Statement<W>, Error> {
        Ok(Statement {
            question: self.question,
            value: change(self.value)?,
            domain: self.domain,
            evidence: self.evidence,
            matrices: self.matrices,
        })
    }
}

impl Statement {
    /// `field` is that of the domain.
    pub fn encode(&self, field: Option<&Field>, cx: &Context) -> Result<Buffer<u8>, Error> {
        let (kind, options) = self.question.code();
        let mut bytes = cx.copied(&MAGIC)?;
        bytes.extend(version_for(self.question, self.evidence, self.domain).to_le_bytes())?;
        let options = match self.evidence {
            Evidence::Rounds => options,
            Evidence::Factors => EXPLICIT,
            Evidence::BlackBox => BLACK_BOX,
        };
        bytes.extend([kind, options])?;
        match self.domain.description() {
            Some(description) => {
                bytes.extend(DESCRIBED.to_le_bytes().into_iter().chain(description))?
            }
            None => bytes.extend(self.domain.modulus().unwrap_or(0).to_le_bytes())?,
        }
        for &Identity { rows, cols, digest } in &self.matrices {
            bytes.extend((rows as u64).to_le_bytes())?;
            bytes.extend((cols as u64).to_le_bytes())?;
            bytes.extend(digest.0)?;
        }
        value::encode(&mut bytes, self, field, cx)?;
        Ok(bytes)
    }
}

/// Reads a statement, and gives the field of its domain too.
pub(crate) fn decode(
    unread: &mut Unread,
    cx: &Context,
) -> Result<(Statement<Decoded>, Option<Field>), Error> {
    require(unread.array()? == MAGIC, Reason::Magic)?;
    let version = u32::from_le_bytes(unread.array()?);
    if !(1..=NEWEST_VERSION).contains(&version) {
        let detail = format!("version {version}; if it is intact, upgrade certify");
        return Err(Reason::Version.with(detail).into());
    }
    let [kind, options] = unread.array()?;
    let domain = match unread.word()? {
        0 => Domain::RATIONALS,
        DESCRIBED if version >= 2 => {
            Domain::read_description(|len| unread.bytes(len as u128).map(<[u8]>::to_vec))?
        }
        modulus => Domain::of(PrimeField::new(modulus).ok_or(Reason::Modulus)?),
    };
    let (evidence, options) = match options {
        EXPLICIT => (Evidence::Factors, 0),
        BLACK_BOX => (Evidence::BlackBox, 0),
        options => (Evidence::Rounds, options),
    };
    let question = Question::from_code((kind, options))
        .filter(|question| question.exists(domain, evidence) && question.since(evidence) <= version)
        .ok_or(Reason::UnknownClaim)?;
    if version != version_for(question, evidence, domain) {
        let detail = format!("version {version} has no such statement");
        return Err(Reason::Version.with(detail).into());
    }
    let field = domain.field();
    let matrices: Vec<Identity> = (0..question.arity())
        .map(|_| decode_identity(unread, most_lines(field.as_ref())))
        .collect::<Result<_, _>>()?;
    let shapes: Vec<_> = matrices.iter().map(Identity::shape).collect();
    require(question.fits(&shapes), Reason::Shape)?;
    let value = value::decode(unread, question.form(), field.as_ref(), shapes[0], cx)?;
    Ok((
        Statement {
            question,
            value,
            domain,
            evidence,
            matrices,
        },
        field,
    ))
}

fn decode_identity(unread: &mut Unread, most_lines: usize) -> Result<Identity, Error> {
    let (rows, cols, digest) = (unread.word()?, unread.word()?, unread.array()?);
    require(rows.max(cols) <= most_lines as u64, Reason::Dimension)?;
    Ok(Identity {
        rows: rows as usize,
        cols: cols as usize,
        digest: Digest(digest),
    })
}
