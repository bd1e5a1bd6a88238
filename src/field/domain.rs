//! What a matrix's entries are taken to be.

use std::fmt;

use super::Field;
use crate::error::Error;

/// The rationals, or the integers modulo a prime below 2^64.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Domain(Option<Field>);

impl Domain {
    /// The rational numbers, and so the integers.
    pub const RATIONALS: Self = Self(None);

    /// The integers modulo `modulus`.
    ///
    /// # Errors
    /// [`Error::Argument`] if `modulus` is not a prime.
    pub fn prime(modulus: u64) -> Result<Self, Error> {
        let composite = || Error::Argument(format!("the modulus {modulus} is not a prime"));
        Field::new(modulus).map(Self::of).ok_or_else(composite)
    }

    /// The prime, or `None` for the rationals.
    pub fn modulus(self) -> Option<u64> {
        self.0.map(Field::modulus)
    }

    pub(crate) fn of(field: Field) -> Self {
        Self(Some(field))
    }

    pub(crate) fn field(self) -> Option<Field> {
        self.0
    }
}

/// `Q` or `GF(7)`.
impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.modulus() {
            Some(p) => write!(f, "GF({p})"),
            None => f.write_str("Q"),
        }
    }
}

impl fmt::Debug for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
