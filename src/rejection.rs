//! Every reason for which the verifier refuses a proof.

use std::fmt;

use crate::error::Error;

/// The broad cause of a [`Rejection`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RejectionKind {
    /// The bytes are not a whole proof, as a prover of this or an earlier release writes one.
    Damaged,
    /// The proof is intact, but is about another matrix or another domain.
    OtherMatrix,
    /// The proof is intact, but claims something other than what was asked for.
    OtherClaim,
    /// The proof is intact and is about this matrix, but does not show its claim.
    False,
}

/// Declares [`Reason`] with, for each, its name in `spec/`, its kind and its text.
macro_rules! reasons {
    ($($kind:ident { $($reason:ident $name:literal $text:literal,)* })*) => {
        /// The one check that a proof failed.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Reason { $($($reason,)*)* }

        impl Reason {
            #[cfg(test)]
            pub const ALL: &[Self] = &[$($(Self::$reason,)*)*];

            fn facts(self) -> (&'static str, RejectionKind, &'static str) {
                match self { $($(Self::$reason => ($name, RejectionKind::$kind, $text),)*)* }
            }
        }
    };
}

reasons! {
    Damaged {
        Magic "magic" "it does not start as a proof does",
        Mangled "mangled" "it was changed as if it were text",
        Armor "armor" "its text form is broken",
        Heading "heading" "its readable heading does not say what its body does",
        Version "version" "its format version is unknown to this release",
        UnknownClaim "unknown-claim" "it names no claim that exists over its domain",
        Field "field" "it describes no field within the limits",
        Polynomial "polynomial" "the polynomial of its field is reducible",
        Modulus "modulus" "its modulus is not a prime",
        Dimension "dimension" "it states a dimension past the limit",
        Shape "shape" "its claim does not fit the shapes that it states",
        Number "number" "its value is not a number in canonical form",
        Truncated "truncated" "it ends too soon",
        Range "range" "an index or a residue is out of range",
        Padding "padding" "a padding bit is set",
        Order "order" "a list of indices is not strictly increasing",
        Repeat "repeat" "a list of indices has a repeat",
        Degrees "degrees" "the degrees of its blocks do not sum to the order of the matrix",
        Denominator "denominator" "a drawn prime divides the denominator of its value",
        Tag "tag" "its closing tag does not match",
        Trailing "trailing" "bytes follow its closing tag",
    }
    OtherMatrix {
        MatrixCount "matrix-count" "the number of matrices differs",
        MatrixDomain "matrix-domain" "the domains differ",
        MatrixShape "matrix-shape" "the shapes differ",
        MatrixDigest "matrix-digest" "the entries differ",
    }
    OtherClaim {
        Pinned "pinned" "it is not the one asked for",
    }
    False {
        EntryDenominator "entry-denominator" "a drawn prime divides the denominator of an entry",
        ZeroDiagonal "zero-diagonal" "a committed diagonal has a zero",
        Determinant "determinant" "what it commits to does not give the claimed determinant",
        ZeroVector "zero-vector" "the kernel vector is zero",
        Kernel "kernel" "the vector sent is not in the kernel",
        Product "product" "A·B is not C",
        Independence "independence" "the system on the committed minor is not solved",
        Span "span" "the committed columns do not span the others",
        Minimality "minimality" "a row or column outside the profile is not spanned by earlier ones",
        Ldup "ldup" "the committed pivots are not those of the matrix",
        Generic "generic" "the leading block has no LU factorization",
        Echelon "echelon" "the pivots do not reveal the rank profile matrix",
        Triangular "triangular" "no triangular matrix with the committed diagonal takes A to B",
        Pattern "pattern" "a factor has an entry where the claim needs a zero",
        Factors "factors" "the factors do not multiply to the matrix",
        Reducible "reducible" "the polynomial of its extension field is reducible",
        Resolvent "resolvent" "the vector sent does not solve the system at the drawn point",
        Projection "projection" "the committed polynomials do not agree with the vector sent",
        Coprime "coprime" "the committed polynomials are not shown to be coprime",
        Charpoly "charpoly" "the polynomials of its blocks do not multiply to the claimed one",
    }
}

impl Reason {
    /// The name that `spec/` and `test-vectors/` give this reason.
    pub fn name(self) -> &'static str {
        self.facts().0
    }

    pub fn with(self, detail: impl Into<String>) -> Rejection {
        let (reason, detail) = (self, Some(detail.into()));
        Rejection { reason, detail }
    }
}

pub(crate) fn require(holds: bool, otherwise: Reason) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

/// The verifier's refusal of a proof. Its text gives the kind and the check that failed.
#[derive(Clone, Debug)]
pub struct Rejection {
    pub(crate) reason: Reason,
    detail: Option<String>,
}

impl Rejection {
    /// The broad cause.
    pub fn kind(&self) -> RejectionKind {
        self.reason.facts().1
    }

    /// The specification's name for the check that failed, such as `matrix-digest`; or `pinned`.
    pub fn reason(&self) -> &'static str {
        self.reason.name()
    }

    /// What failed, in words that suit a matrix file too.
    pub(crate) fn check(&self) -> &'static str {
        self.reason.facts().2
    }
}

impl From<Reason> for Error {
    fn from(reason: Reason) -> Self {
        Self::Rejected(reason.into())
    }
}

impl From<Reason> for Rejection {
    fn from(reason: Reason) -> Self {
        let detail = None;
        Self { reason, detail }
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (_, kind, text) = self.reason.facts();
        let kind = match kind {
            RejectionKind::Damaged => "damaged",
            RejectionKind::OtherMatrix => "for another matrix",
            RejectionKind::OtherClaim => "for another claim",
            RejectionKind::False => "false",
        };
        write!(f, "the proof is {kind}: {text}")?;
        match &self.detail {
            Some(detail) => write!(f, " ({detail})"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Rejection {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_text_gives_the_kind_the_check_and_the_detail() {
        let text = Reason::MatrixShape.with("a is 1 × 2").to_string();
        assert_eq!(
            text,
            "the proof is for another matrix: the shapes differ (a is 1 × 2)"
        );
    }
}
