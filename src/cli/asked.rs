//! The flags that say what is claimed: `prove` asks with them, and `verify` pins with them.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use clap::Args;

use super::input::{one_of, parse_modulus};
use crate::claim::{Question, Side, Triangle};
use crate::field::Domain;

/// One question of each kind. Flags fill in the bound, and replace the side and the shape.
const KINDS: [Question; 11] = [
    Question::Determinant,
    Question::Rank,
    Question::RankAtLeast(0),
    Question::RankAtMost(0),
    Question::RowProfile,
    Question::ColumnProfile,
    Question::RankProfileMatrix,
    Question::Generic,
    Question::Ldup,
    Question::Product,
    Question::Triangular(Side::Right, Triangle::Lower),
];

#[derive(Args)]
pub struct Asked {
    /// What is claimed
    #[arg(long, value_name = "KIND", value_parser = one_of(KINDS.to_vec(), |kind| kind.name()))]
    pub claim: Option<Question>,
    /// Take the entries modulo the prime P, where the files state no modulus
    #[arg(long, value_name = "P", value_parser = parse_modulus)]
    pub modulus: Option<Domain>,
    /// The value or the bound that is claimed; @FILE reads it from a file
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    pub expect: Option<String>,
    /// For triangular: T·A = B (left) or A·T = B (right, the default)
    #[arg(long, value_parser = one_of(vec![Side::Left, Side::Right], |side| side.name()))]
    pub side: Option<Side>,
    /// For triangular: the shape of T (lower is the default)
    #[arg(long, value_parser = one_of(vec![Triangle::Lower, Triangle::Upper], |shape| shape.name()))]
    pub shape: Option<Triangle>,
}

impl Asked {
    /// Whether any flag is given. If so, `verify` takes nothing of the domain from the proof.
    pub fn pins_domain(&self) -> bool {
        let Self {
            claim,
            modulus,
            expect,
            side,
            shape,
        } = self;
        claim.is_some()
            || modulus.is_some()
            || expect.is_some()
            || side.is_some()
            || shape.is_some()
    }

    pub fn describes_triangle(&self) -> bool {
        self.side.is_some() || self.shape.is_some()
    }

    /// The kind of claim given, else the default for a matrix of this shape.
    pub fn kind(&self, (rows, cols): (usize, usize)) -> Question {
        match self.claim {
            Some(Question::Triangular(side, shape)) => self.triangular(side, shape),
            Some(kind) => kind,
            None if rows == cols => Question::Determinant,
            None => Question::Rank,
        }
    }

    /// A triangular question, with these in place of the flags that are not given.
    pub fn triangular(&self, side: Side, shape: Triangle) -> Question {
        Question::Triangular(self.side.unwrap_or(side), self.shape.unwrap_or(shape))
    }

    /// Refuses flags and a number of matrices that do not suit the claim, given or default.
    pub fn check(&self, matrices: usize) -> Result<()> {
        // Both defaults take one matrix and the same flags.
        let kind = self.claim.unwrap_or(Question::Rank);
        ensure!(
            !self.describes_triangle() || matches!(kind, Question::Triangular(..)),
            "--side and --shape go with --claim triangular"
        );
        let name = kind.name();
        ensure!(
            self.expect.is_none() || kind.arity() == 1,
            "--claim {name} has no value; leave out --expect"
        );
        let wanted = ["one matrix", "two matrices, A B", "three matrices, A B C"][kind.arity() - 1];
        match self.claim {
            _ if matrices == kind.arity() => Ok(()),
            Some(_) => bail!("--claim {name} takes {wanted}, not {matrices}"),
            None => bail!(
                "{matrices} matrices are given, but det and rank take one; \
                 --claim triangular takes A B, and --claim product A B C"
            ),
        }
    }

    /// The file that `--expect @FILE` names.
    pub fn expect_file(&self) -> Option<&Path> {
        self.expect.as_ref()?.strip_prefix('@').map(Path::new)
    }
}
