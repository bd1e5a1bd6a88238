//! The proof file.

mod armor;
pub(crate) mod fraction;
mod picture;
mod pins;
mod read;
pub(crate) mod replay;
pub(crate) mod statement;
mod value;

pub use pins::Pins;
pub(crate) use statement::Statement;

use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crate::claim::{Claim, Evidence, Value};
use crate::context::{Buffer, Charge, Context};
use crate::digest::Identity;
use crate::error::Error;
use crate::field::Domain;
use crate::protocol::Checks;

/// An intact proof. Its claim is only a claim until [`verify`](crate::verify) accepts it.
#[derive(Clone)]
pub struct Proof {
    bytes: Buffer<u8>,
    statement: Statement,
    claim: Claim,
    _value_and_claim: Charge,
    /// A prover has no need of them, so they are made on first use.
    checks: OnceLock<Arc<Checks>>,
    timing: Option<Timing>,
}

/// The two parts of a prover's time over Q, where a value is found first and proved afterwards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timing {
    /// Finding the value, which a bare answer costs too.
    pub computing: Duration,
    /// Proving it modulo four primes.
    pub proving: Duration,
}

impl Proof {
    /// `bytes` are an intact proof of `statement`.
    pub(crate) fn new(
        statement: Statement,
        bytes: Buffer<u8>,
        cx: &Context,
    ) -> Result<Self, Error> {
        Ok(Self {
            bytes,
            _value_and_claim: cx.charge(2 * statement.value.bytes())?,
            claim: (statement.question).claim(statement.value.clone(), statement.domain),
            statement,
            checks: OnceLock::new(),
            timing: None,
        })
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
        &self.claim
    }

    /// The value of that claim.
    pub fn value(&self) -> &Value {
        &self.statement.value
    }

    /// The domain over which it says so.
    pub fn domain(&self) -> Domain {
        self.statement.domain
    }

    /// The shape and the digest of each matrix that it is about, in order.
    pub fn matrices(&self) -> &[Identity] {
        &self.statement.matrices
    }

    /// Whether it is by explicit factors.
    pub fn has_factors(&self) -> bool {
        self.statement.evidence == Evidence::Factors
    }

    /// Whether it is the black-box proof of a determinant.
    pub fn is_black_box(&self) -> bool {
        self.statement.evidence == Evidence::BlackBox
    }

    /// For a proof over Q that has just been made, how the time went.
    pub fn timing(&self) -> Option<Timing> {
        self.timing
    }

    pub(crate) fn timed(self, timing: Timing) -> Self {
        let timing = Some(timing);
        Self { timing, ..self }
    }

    pub(crate) fn statement(&self) -> &Statement {
        &self.statement
    }

    pub(crate) fn checks(&self, cx: &Context) -> Result<&Checks, Error> {
        if let Some(checks) = self.checks.get() {
            return Ok(checks);
        }
        let (_, checks) = replay::replay(&self.bytes, cx)?;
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
