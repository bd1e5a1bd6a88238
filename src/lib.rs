//! Determinants, ranks, rank profiles and characteristic polynomials, with a small proof that
//! anyone can check offline.
//!
//! [`prove`] answers a [`Question`] about a [`Matrix`] with a [`Proof`]. [`verify`] checks it in one
//! pass over the matrix, and returns the [`Claim`] that it proves. Forging one takes about 2^128
//! hash calls.
//!
//! ```
//! use certify::{Claim, Domain, Matrix, Question};
//!
//! let a = Matrix::from_rows(Domain::RATIONALS, [[2, 1], [7, -4]])?;
//! let proof = certify::prove(Question::Determinant, [a.clone()])?;
//! let claim = certify::verify(&proof, [&a])?;
//! assert_eq!(*claim, Claim::Determinant((-15).into()));
//! # Ok::<(), certify::Error>(())
//! ```
//!
//! A [`Source`] is a matrix in a file or any reader, in any format that the command reads:
//!
//! ```
//! use certify::{Claim, Domain, Proof, Question, Source};
//!
//! let file = "1, 1, 0\n0, 1, 1\n1, 0, 1\n";
//! let open = || Source::from_reader("a.csv", file.as_bytes(), Domain::prime(2)?);
//! let archived = certify::prove(Question::Rank, [open()?.load()?])?.to_armor();
//!
//! let proof = Proof::from_bytes(archived.as_bytes())?;
//! assert_eq!(*certify::verify(&proof, [open()?])?, Claim::Rank(2));
//! # Ok::<(), certify::Error>(())
//! ```
//!
//! Those functions run on a [`Context`] of their own. One that you make sets the threads and the
//! memory, shows progress and warnings, and can cancel the work. Its methods are the whole of what
//! the command does:
//!
//! | To | Call |
//! | --- | --- |
//! | Read a matrix in any format, with its own field | [`Context::open`], then [`Context::load`] |
//! | Take one from memory | [`Source::from_slice`], [`Source::from_csr`], [`Source::from_fn`] |
//! | Prove | [`Context::prove`] |
//! | Prove on a disk or a cluster, with checkpoints | [`Context::stage`], then [`StagedMatrix::prove`] |
//! | Verify, with [`Pins`] | [`Context::read_proof`], [`Context::verify`] |
//! | Name or write a matrix | [`Context::identify`], [`Context::summarize`], [`Context::write`] |
//!
//! The default feature `cli` builds the `certify` command; without it the library has fewer
//! dependencies and the same API.

// The command names this crate as any other user does.
#[cfg(feature = "cli")]
extern crate self as certify;

mod claim;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod context;
mod digest;
mod elimination;
mod error;
mod field;
mod formats;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod kernel;
mod limits;
mod matrix;
mod proof;
mod protocol;
mod prove;
mod rejection;
#[cfg(test)]
mod testing;
mod transcript;
mod verify;

pub use claim::{Claim, Question, Side, Triangle, Value};
pub use context::{Cluster, Context, Progress};
pub use digest::{Digest, Identity, Summary};
pub use error::{Error, InputError, Place};
pub use field::{Domain, Number};
pub use formats::{ElementType, Format, MatrixFile, OutputFormat, ReadOptions};
pub use kernel::kernel_name;
pub use matrix::{Matrix, Source};
pub use proof::{Pins, Proof, Timing};
pub use prove::{Method, Request, StagedMatrix, prove, prove_with_factors};
pub use rejection::{Rejection, RejectionKind};
pub use verify::verify;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
