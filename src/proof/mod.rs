//! The proof file.

mod armor;
pub(crate) mod replay;
mod statement;
pub(crate) mod value;

pub(crate) use statement::Statement;

use std::fmt;
use std::io::Read;
use std::sync::{Arc, OnceLock};

use replay::Replay;
use statement::MAGIC;

use crate::claim::Claim;
use crate::error::Error;
use crate::field::Domain;
use crate::limits;
use crate::rejection::{Reason, Rejection};

/// A file is a proof only if it shows as one in this many bytes, so a matrix is never read whole.
const PREFIX: u64 = 1 << 20;

/// An intact proof. Its claim is only a claim until [`verify`](crate::verify) accepts it.
#[derive(Clone)]
pub struct Proof {
    bytes: Vec<u8>,
    statement: Statement,
    /// A prover has no need of it, so it is made on first use.
    checks: OnceLock<Arc<Replay>>,
}

impl Proof {
    /// Takes a proof in its binary or its text form, and checks that it is intact.
    ///
    /// # Errors
    /// [`Error::Rejected`] if it is not, and [`Error::Limit`] if it is too large to hold.
    pub fn from_bytes(file: &[u8]) -> Result<Self, Error> {
        if file.starts_with(&MAGIC) {
            return Self::from_binary(file.to_vec());
        }
        let mut parts = armor::Parts::of(file).ok_or_else(|| not_a_proof(file))??;
        let proof = Self::from_binary(std::mem::take(&mut parts.body))?;
        parts.agree_with(&proof.statement)?;
        Ok(proof)
    }

    /// As [`Self::from_bytes`], from a reader that errors call `name`.
    ///
    /// # Errors
    /// Also [`Error::Io`].
    pub fn read(name: &str, mut reader: impl Read) -> Result<Self, Error> {
        let (mut file, mut step) = (Vec::new(), PREFIX);
        loop {
            let read = reader.by_ref().take(step).read_to_end(&mut file);
            if (read.map_err(|cause| Error::io(name, cause))? as u64) < step
                || !resembles_proof(&file[..PREFIX as usize])
            {
                return Self::from_bytes(&file);
            }
            step = file.len() as u64;
            limits::memory(3 * u128::from(step), || {
                format!("{name}: reading the proof")
            })?;
        }
    }

    fn from_binary(bytes: Vec<u8>) -> Result<Self, Error> {
        let (statement, checks) = replay::replay(&bytes)?;
        let checks = OnceLock::from(Arc::new(checks));
        Ok(Self {
            bytes,
            statement,
            checks,
        })
    }

    /// What a prover's channel, opened on `statement`, has written.
    pub(crate) fn written(statement: Statement, bytes: Vec<u8>) -> Self {
        let checks = OnceLock::new();
        Self {
            bytes,
            statement,
            checks,
        }
    }

    /// The binary form.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The text form, with the claim readable on top.
    pub fn to_armor(&self) -> String {
        armor::write(&self.statement, &self.bytes)
    }

    /// What the proof says.
    pub fn claim(&self) -> &Claim {
        &self.statement.claim
    }

    /// The domain over which it says so.
    pub fn domain(&self) -> Domain {
        self.statement.domain
    }

    pub(crate) fn statement(&self) -> &Statement {
        &self.statement
    }

    pub(crate) fn checks(&self) -> Result<&Replay, Error> {
        if let Some(checks) = self.checks.get() {
            return Ok(checks);
        }
        let (_, checks) = replay::replay(&self.bytes)?;
        Ok(self.checks.get_or_init(|| Arc::new(checks)))
    }
}

impl fmt::Debug for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Proof")
            .field("statement", &self.statement)
            .finish_non_exhaustive()
    }
}

/// Whether a file that starts so is a proof: binary, text, or binary that was treated as text.
pub(crate) fn resembles_proof(start: &[u8]) -> bool {
    has_magic_letters(start) || armor::has_first_line(start)
}

/// A shell re-encodes the first byte and the line ends, but leaves the letters between them.
fn has_magic_letters(file: &[u8]) -> bool {
    let start: Vec<u8> = file
        .iter()
        .copied()
        .take(24)
        .filter(|&byte| byte != 0)
        .collect();
    [b"CERT\r", b"CERT\n"]
        .iter()
        .any(|letters| memchr::memmem::find(&start, *letters).is_some())
}

fn not_a_proof(file: &[u8]) -> Rejection {
    if MAGIC.starts_with(file) {
        Reason::Truncated.into()
    } else if has_magic_letters(file) {
        Reason::Mangled.with(
            "PowerShell's `>` and the conversion of line ends do that; prove again with `-o FILE`, \
             or with `--armor` for a proof that survives them",
        )
    } else {
        Reason::Magic.into()
    }
}
