//! The prover of each kind of claim.

use super::answer::{Answer, Job};
use super::rationals::{self, NewSearch};
use super::{charpoly, determinant, ldup, product, profile, rank, triangular};
use crate::claim::{Axis, Question};
use crate::error::Error;

type Finder = Box<dyn Fn(Job) -> Result<Answer, Error>>;

pub(crate) struct Prover {
    /// The answer over a finite field. [`Error::FalseClaim`] is the answer no.
    pub answer: Finder,
    /// Where the candidates for its value over Q come from.
    pub(super) search: NewSearch,
}

pub(crate) fn prover(question: Question) -> Prover {
    use rationals::{as_asked, by_a_short_prime, by_rank};
    let (answer, search): (Finder, NewSearch) = match question {
        Question::Determinant => (Box::new(determinant::answer), determinant::search),
        Question::CharacteristicPolynomial => (Box::new(charpoly::answer), charpoly::search),
        Question::Rank => (Box::new(rank::answer), by_a_short_prime),
        Question::RankAtLeast(bound) => (Box::new(move |job| rank::at_least(job, bound)), as_asked),
        Question::RankAtMost(bound) => (Box::new(move |job| rank::at_most(job, bound)), as_asked),
        Question::RowProfile => (
            Box::new(|job| profile::answer(job, Axis::Rows)),
            by_a_short_prime,
        ),
        Question::ColumnProfile => (
            Box::new(|job| profile::answer(job, Axis::Columns)),
            by_a_short_prime,
        ),
        Question::RankProfileMatrix => (Box::new(profile::matrix), by_a_short_prime),
        // A leading minor may vanish modulo the short prime alone, so only the rank is guessed.
        Question::Generic => (Box::new(profile::generic), by_rank),
        Question::Ldup => (Box::new(ldup::answer), by_a_short_prime),
        Question::Product => (Box::new(product::answer), as_asked),
        Question::Triangular(side, triangle) => (
            Box::new(move |job| triangular::answer(job, side, triangle)),
            as_asked,
        ),
    };
    Prover { answer, search }
}
