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
    /// [`Context::cancel`](crate::Context::cancel) was called, or another process of a
    /// [`Cluster`](crate::Cluster) has failed and returns the cause.
    #[error("the work was cancelled")]
    Cancelled,
}

const OUT_OF_MEMORY: &str = "out of memory: ";
const ON_DISK: &str = "; with --work-dir DIR, and --memory SIZE for a cap, ";

/// Why a file of the work folder cannot be used, though it can be made again.
#[derive(Debug, thiserror::Error)]
#[error("it is damaged or cut short")]
struct Damage;

impl Error {
    /// Whether this is the [`Error::Limit`] of memory, which a larger budget or machine lifts.
    pub fn is_out_of_memory(&self) -> bool {
        matches!(self, Self::Limit(text) if text.contains(OUT_OF_MEMORY))
    }

    pub(crate) fn out_of_memory(detail: &str) -> Self {
        Self::Limit(format!("{OUT_OF_MEMORY}{detail}"))
    }

    /// Names the file or the job that memory ran out for, which an allocation does not know.
    pub(crate) fn during(self, job: &str) -> Self {
        match self {
            Self::Limit(text) if text.starts_with(OUT_OF_MEMORY) => {
                Self::Limit(format!("{job}: {text}"))
            }
            other => other,
        }
    }

    /// Adds a way out to the error of memory that ran out.
    pub(crate) fn with_remedy(self, remedy: &str) -> Self {
        match self {
            Self::Limit(text) if text.contains(OUT_OF_MEMORY) => {
                Self::Limit(format!("{text}; {remedy}"))
            }
            other => other,
        }
    }

    /// Tells what a work folder would do about memory that ran out, unless that has been told.
    pub(crate) fn or_on_disk(self, remedy: impl FnOnce() -> String) -> Self {
        match self {
            Self::Limit(text) if text.contains(OUT_OF_MEMORY) && !text.contains(ON_DISK) => {
                Self::Limit(format!("{text}{ON_DISK}{}", remedy()))
            }
            other => other,
        }
    }

    pub(crate) fn damaged(name: impl Into<String>) -> Self {
        Self::io(name, io::Error::new(io::ErrorKind::InvalidData, Damage))
    }

    pub(crate) fn is_damage(&self) -> bool {
        matches!(self, Self::Io { cause, .. } if cause.get_ref().is_some_and(|inner| inner.is::<Damage>()))
    }

    pub(crate) fn io(name: impl Into<String>, cause: io::Error) -> Self {
        let name = name.into();
        Self::Io { name, cause }
    }

    pub(crate) fn input(name: impl Into<String>, place: Place, cause: impl Into<String>) -> Self {
        let (name, cause) = (name.into(), cause.into());
        Self::Input(InputError {
            name,
            place,
            cause,
            members: Box::default(),
        })
    }

    /// The file holds several matrices, and one of `members` has to be named.
    pub(crate) fn unchosen(name: &str, cause: String, members: Box<[String]>) -> Self {
        Self::Input(InputError {
            name: name.into(),
            place: Place::Whole,
            cause,
            members,
        })
    }
}

/// What is wrong with an input, and where. Its text names the file, the place and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{name}{place}: {cause}")]
pub struct InputError {
    name: String,
    place: Place,
    cause: String,
    members: Box<[String]>,
}

impl InputError {
    /// The file or stream.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where the fault lies.
    pub fn place(&self) -> Place {
        self.place
    }

    /// What is wrong there. Its wording may change.
    pub fn message(&self) -> &str {
        &self.cause
    }

    /// If the fault is that the file holds several matrices, the names of the first 1,024, as
    /// [`ReadOptions::member`](crate::ReadOptions::member) takes them. Otherwise none.
    pub fn members(&self) -> &[String] {
        &self.members
    }
}

/// Where in an input a fault lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// At no one place.
    Whole,
    /// In a text.
    Text {
        /// Counted from 1, as editors do.
        line: u64,
        /// Counted from 1.
        column: u64,
    },
    /// At this offset in a binary file.
    Byte(u64),
    /// At an entry of the matrix.
    Entry {
        /// Counted from 0, like every index that the program prints.
        row: usize,
        /// Counted from 0.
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

/// A piece of input as a message shows it: short, in backquotes, with no control character.
pub(crate) fn quoted(input: impl AsRef<[u8]>) -> String {
    const SHOWN: usize = 40;
    let bytes = input.as_ref();
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(4 * SHOWN + 4)]);
    let mut characters = text.chars();
    let mut shown = String::new();
    for character in characters.by_ref().take(SHOWN) {
        match character {
            '"' | '\'' | '\\' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    let more = characters.next().map_or("", |_| "…");
    format!("`{shown}{more}`")
}
