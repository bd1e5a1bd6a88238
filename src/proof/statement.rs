//! What a proof claims and of which matrices: the first bytes of its file (`spec/proof.md`).

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::value;
use crate::claim::{Claim, Question, Side, Triangle};
use crate::digest::{Digest, Identity};
use crate::error::Error;
use crate::field::{Domain, Field};
use crate::limits::MAX_DIMENSION;
use crate::rejection::{Reason, Rejection, require};
use crate::transcript::packing::Unread;

/// A byte that is not text and both line ends, so that treatment as text shows at once.
pub(super) const MAGIC: [u8; 8] = *b"\x89CERT\r\n\n";
const VERSION: u32 = 1;

/// The options byte of a proof by explicit factors.
const EXPLICIT: u8 = 1;

/// The kind and options bytes of each question, a bound aside.
const CODES: [(u8, u8, Question); 14] = [
    (1, 0, Question::Determinant),
    (2, 0, Question::Rank),
    (3, 0, Question::RankAtLeast(0)),
    (4, 0, Question::RankAtMost(0)),
    (5, 0, Question::RowProfile),
    (6, 0, Question::ColumnProfile),
    (7, 0, Question::RankProfileMatrix),
    (8, 0, Question::Generic),
    (9, 0, Question::Ldup),
    (10, 0, Question::Product),
    (11, 0, Question::Triangular(Side::Right, Triangle::Lower)),
    (11, 2, Question::Triangular(Side::Left, Triangle::Lower)),
    (11, 4, Question::Triangular(Side::Right, Triangle::Upper)),
    (11, 6, Question::Triangular(Side::Left, Triangle::Upper)),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Statement {
    pub claim: Claim,
    pub domain: Domain,
    /// Whether the proof is by explicit factors.
    pub factors: bool,
    pub matrices: Vec<Identity>,
}

#[derive(Serialize, Deserialize)]
struct ClaimHeader {
    kind: u8,
    options: u8,
    modulus: u64,
}

#[derive(Serialize, Deserialize)]
struct MatrixHeader {
    rows: u64,
    cols: u64,
    digest: [u8; 32],
}

impl Statement {
    pub fn encode(&self) -> Vec<u8> {
        let question = match self.claim.question() {
            Question::RankAtLeast(_) => Question::RankAtLeast(0),
            Question::RankAtMost(_) => Question::RankAtMost(0),
            question => question,
        };
        let &(kind, options, _) = CODES
            .iter()
            .find(|code| code.2 == question)
            .expect("every question has a code");
        let options = if self.factors { EXPLICIT } else { options };
        let modulus = self.domain.modulus().unwrap_or(0);
        let mut bytes = MAGIC.to_vec();
        write_header(
            &mut bytes,
            (
                VERSION,
                ClaimHeader {
                    kind,
                    options,
                    modulus,
                },
            ),
        );
        for &Identity { rows, cols, digest } in &self.matrices {
            write_header(
                &mut bytes,
                MatrixHeader {
                    rows: rows as u64,
                    cols: cols as u64,
                    digest: digest.0,
                },
            );
        }
        value::encode(
            &mut bytes,
            &self.claim,
            self.domain,
            self.matrices[0].shape(),
        );
        bytes
    }

    pub fn decode(unread: &mut Unread) -> Result<Self, Error> {
        require(unread.bytes(MAGIC.len() as u128)? == MAGIC, Reason::Magic)?;
        let version: u32 = read_header(unread)?;
        if version != VERSION {
            let detail = format!("version {version}; if it is intact, upgrade certify");
            return Err(Reason::Version.with(detail).into());
        }
        let header: ClaimHeader = read_header(unread)?;
        let domain = match header.modulus {
            0 => Domain::RATIONALS,
            modulus => Domain::of(Field::new(modulus).ok_or(Rejection::from(Reason::Modulus))?),
        };
        let factors = header.options == EXPLICIT;
        let options = if factors { 0 } else { header.options };
        let code = CODES
            .iter()
            .find(|code| (code.0, code.1) == (header.kind, options));
        let question = code
            .map(|code| code.2)
            .filter(|question| question.exists(domain, factors));
        let question = question.ok_or(Rejection::from(Reason::UnknownClaim))?;
        let matrices: Vec<Identity> = (0..question.arity())
            .map(|_| decode_identity(unread))
            .collect::<Result<_, _>>()?;
        let shapes: Vec<_> = matrices.iter().map(Identity::shape).collect();
        require(question.fits(&shapes), Reason::Shape)?;
        let claim = value::decode(unread, question, domain, shapes[0])?;
        Ok(Self {
            claim,
            domain,
            factors,
            matrices,
        })
    }
}

/// Little-endian integers of fixed width.
fn header_format() -> impl bincode::config::Config {
    bincode::config::legacy().with_limit::<64>()
}

fn write_header(bytes: &mut Vec<u8>, header: impl Serialize) {
    bincode::serde::encode_into_std_write(header, bytes, header_format())
        .expect("integers encode into memory");
}

fn read_header<H: DeserializeOwned>(unread: &mut Unread) -> Result<H, Rejection> {
    let (header, len) = bincode::serde::decode_from_slice(unread.0, header_format())
        .map_err(|_| Reason::Truncated)?;
    unread.bytes(len as u128)?;
    Ok(header)
}

fn decode_identity(unread: &mut Unread) -> Result<Identity, Rejection> {
    let MatrixHeader { rows, cols, digest } = read_header(unread)?;
    require(rows.max(cols) <= MAX_DIMENSION as u64, Reason::Dimension)?;
    Ok(Identity {
        rows: rows as usize,
        cols: cols as usize,
        digest: Digest(digest),
    })
}
