//! The prover over Q: guess the answer, and let the four drawn primes confirm it.
//!
//! A drawn prime rarely changes an answer: it must divide one of a few fixed minors. So when all
//! four disagree with a guess it is wrong, and when only some do, the draw was unlucky.

use super::answer::{self, Answer};
use crate::claim::{Claim, Question};
use crate::digest::Identity;
use crate::elimination::exact::DeterminantSearch;
use crate::error::Error;
use crate::field::{Domain, Field, Number};
use crate::matrix::{Residues, Sparse};
use crate::proof::{Proof, Statement, value};
use crate::protocol::rationals::{self, Height};
use crate::transcript::{ProverChannel, Space};

/// First guesses are made modulo the primes from here up: short enough for the fastest kernels.
const GUESS_FROM: u64 = 1 << 15;

pub(super) fn prove(
    question: Question,
    matrices: &[Sparse<Number>],
    identities: Vec<Identity>,
) -> Result<Proof, Error> {
    let height = Height::default();
    matrices.iter().for_each(|matrix| height.add_rows(matrix));
    height.admit(None)?;
    let job = Job {
        question,
        matrices,
        identities,
        height,
    };
    if question == Question::Determinant {
        return job.determinant();
    }
    let mut claim = job.first_guess()?;
    loop {
        match job.attempt(claim)? {
            Ok(proof) => return Ok(proof),
            Err((_, better)) => claim = better,
        }
    }
}

struct Job<'a> {
    question: Question,
    matrices: &'a [Sparse<Number>],
    identities: Vec<Identity>,
    height: Height,
}

/// A drawn prime that shows a claim to be wrong, and the answer modulo it.
type Refutation = (Field, Claim);

impl Job<'_> {
    fn determinant(&self) -> Result<Proof, Error> {
        let mut search = DeterminantSearch::new(&self.matrices[0])?;
        loop {
            let candidate = search.candidate()?;
            value::admit(candidate.bits())?;
            match self.attempt(Claim::Determinant(candidate))? {
                Ok(proof) => return Ok(proof),
                Err((field, Claim::Determinant(residue))) => {
                    search.refute(field, residue.residue(field).unwrap_or(0))
                }
                Err(_) => unreachable!("the answer is to the question asked"),
            }
        }
    }

    fn first_guess(&self) -> Result<Claim, Error> {
        let modulo_a_short_prime = |question| {
            let mut fields = (GUESS_FROM..).filter_map(Field::new);
            let residues = fields
                .find_map(|field| self.residues(field))
                .expect("few primes divide a denominator");
            answer::find(question, residues, false, &self.identities).map(|answer| answer.claim)
        };
        Ok(match self.question {
            Question::RankAtLeast(bound) => Claim::RankAtLeast(bound),
            Question::RankAtMost(bound) => Claim::RankAtMost(bound),
            Question::Product => Claim::Product,
            Question::Triangular(side, triangle) => Claim::Triangular(side, triangle),
            // A leading minor may vanish modulo the short prime alone, so only the rank is guessed.
            Question::Generic => match modulo_a_short_prime(Question::Rank)? {
                Claim::Rank(rank) => Claim::Generic(rank),
                _ => unreachable!("the answer is to the question asked"),
            },
            question => modulo_a_short_prime(question)?,
        })
    }

    /// `None` if the prime divides a denominator.
    fn residues(&self, field: Field) -> Option<Vec<Residues>> {
        let reduce =
            |matrix: &Sparse<Number>| Some(Residues::Sparse(field, matrix.residues(field).ok()?));
        self.matrices.iter().map(reduce).collect()
    }

    /// The proof with the least nonce for which `claim` is defined and true at all four primes.
    fn attempt(&self, claim: Claim) -> Result<Result<Proof, Refutation>, Error> {
        self.height.admit(Some(&claim))?;
        let statement = Statement {
            claim,
            domain: Domain::RATIONALS,
            factors: false,
            matrices: self.identities.clone(),
        };
        'nonces: for nonce in 0.. {
            let mut channel = ProverChannel::open(statement.encode());
            let fields = rationals::prove(&mut channel, nonce);
            let mut dissent = Vec::new();
            for field in fields {
                let (Some(expected), Some(residues)) =
                    (reduced(&statement.claim, field), self.residues(field))
                else {
                    continue 'nonces;
                };
                match answer::find(self.question, residues, false, &self.identities) {
                    Ok(answer) if answer.claim == expected => {
                        answer.send(&mut channel, Space::of(field))
                    }
                    // A determinant commutes with reduction, so one prime is enough to refute it.
                    Ok(Answer {
                        claim: other @ Claim::Determinant(_),
                        ..
                    }) => return Ok(Err((field, other))),
                    Ok(answer) => dissent.push(Ok((field, answer.claim))),
                    Err(no @ Error::FalseClaim(_)) => dissent.push(Err(no)),
                    Err(error) => return Err(error),
                }
            }
            if dissent.is_empty() {
                return Ok(Ok(Proof::written(statement, channel.finish())));
            }
            if dissent.len() == fields.len() {
                return dissent.remove(0).map(Err);
            }
        }
        unreachable!("nearly every nonce settles the claim")
    }
}

/// `None` if the prime divides the value's denominator.
fn reduced(claim: &Claim, field: Field) -> Option<Claim> {
    match claim {
        Claim::Determinant(value) => Some(Claim::Determinant(value.residue(field)?.into())),
        claim => Some(claim.clone()),
    }
}
