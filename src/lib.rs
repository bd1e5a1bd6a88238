//! Determinants, ranks and rank profiles with a small proof that anyone can check offline.

mod claim;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod digest;
mod elimination;
mod error;
mod field;
mod formats;
#[cfg(fuzzing)]
pub mod fuzzing;
mod kernel;
mod limits;
mod matrix;
mod progress;
mod proof;
mod protocol;
mod prove;
mod rejection;
#[cfg(test)]
mod testing;
mod transcript;
mod verify;

pub use claim::{Claim, Question, Side, Triangle};
pub use error::{Error, InputError};
pub use field::{Domain, Number};
pub use matrix::{Matrix, Source};
pub use proof::Proof;
pub use prove::{prove, prove_with_factors};
pub use rejection::{Rejection, RejectionKind};
pub use verify::verify;
