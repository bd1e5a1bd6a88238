//! Determinants, ranks and rank profiles with a small proof that anyone can check offline.

mod claim;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod elimination;
mod error;
mod field;
mod formats;
mod kernel;
mod limits;
mod matrix;
mod progress;
mod rejection;
#[cfg(test)]
mod testing;

pub use claim::{Claim, Question, Side, Triangle};
pub use error::{Error, InputError};
pub use field::{Domain, Number};
pub use matrix::{Matrix, Source};
pub use rejection::{Rejection, RejectionKind};
