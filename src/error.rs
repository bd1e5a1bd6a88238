//! The library's errors.

use std::fmt;
use std::io;

use crate::rejection::Rejection;

/// Why a matrix could not be read, a claim proved, or a proof accepted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The verifier does not accept the proof.
    #[error(transparent)]
    Rejected(#[from] Rejection),
    /// The claim given to the prover is false; the text says why.
    #[error("the claim is false: {0}")]
    FalseClaim(String),
    /// A matrix or a number is malformed, ambiguous, or in a form that is not read.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The arguments do not fit: a composite modulus, the determinant of a 2 × 3 matrix.
    #[error("{0}")]
    Argument(String),
    /// The job is past a stated limit, or needs more memory than there is.
    #[error("{0}")]
    Limit(String),
    /// Reading or writing failed.
    #[error("{name}: {cause}")]
    #[non_exhaustive]
    Io {
        /// The file or stream.
        name: String,
        /// What the system reported.
        cause: io::Error,
    },
    /// The prover's test of its own work failed: faulty hardware, or a bug.
    #[error("{0}; no proof was made. This is a hardware fault or a bug in certify: run it again")]
    Fault(String),
}

impl Error {
    pub(crate) fn io(name: impl Into<String>, cause: io::Error) -> Self {
        let name = name.into();
        Self::Io { name, cause }
    }

    pub(crate) fn input(name: impl Into<String>, place: Place, cause: impl Into<String>) -> Self {
        let (name, cause) = (name.into(), cause.into());
        Self::Input(InputError { name, place, cause })
    }
}

/// What is wrong with an input, and where. Its text names the file, the place and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{name}{place}: {cause}")]
pub struct InputError {
    name: String,
    place: Place,
    cause: String,
}

/// Where in an input a fault lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Whole,
    /// Counted from 1, as editors do.
    Text {
        line: u64,
        column: u64,
    },
    Byte(u64),
    /// Counted from 0, like every index that the program prints.
    Entry {
        row: usize,
        col: usize,
    },
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole => Ok(()),
            Self::Text { line, column } => write!(f, ", line {line}, column {column}"),
            Self::Byte(offset) => write!(f, ", byte {offset}"),
            Self::Entry { row, col } => write!(f, ", entry ({row}, {col})"),
        }
    }
}
