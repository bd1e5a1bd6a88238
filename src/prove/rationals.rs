//! The prover over Q: guess the answer, and let the four drawn primes confirm it.
//!
//! A drawn prime rarely changes an answer: it must divide one of a few fixed minors. So when all
//! four disagree with a guess it is wrong, and when only some do, the draw was unlucky.
//!
//! The primes are dealt to the processes of a cluster, and each one's reply is a checkpoint.

use std::time::Instant;

use super::answer::{Answer, Job};
use super::findings::{Reply, pack_value, unpack_value};
use super::provers::prover;
use super::{Method, Request, determinant};
use crate::claim::{Evidence, Question, Value};
use crate::context::{Context, Key};
use crate::digest::Identity;
use crate::elimination::Operand;
use crate::error::Error;
use crate::field::{Domain, Field, PrimeField};
use crate::matrix::{Rationals, Residues};
use crate::proof::{Proof, Statement, Timing};
use crate::protocol::rationals::{self, Height};
use crate::transcript::{ProverChannel, Space};

/// First guesses are made modulo the primes from here up: short enough for the fastest kernels.
const GUESS_FROM: u64 = 1 << 15;

/// The field that a prover spends most on: the domain's, or over Q one like the drawn ones.
pub(super) fn working_field(domain: Domain) -> Field {
    domain.field().unwrap_or_else(|| like_the_drawn().into())
}

pub(super) fn like_the_drawn() -> PrimeField {
    PrimeField::new((1 << 62) - 57).expect("a prime")
}

/// A question about matrices over Q, which fit it.
pub(super) struct RationalJob<'a> {
    pub question: Question,
    /// As it was asked for.
    pub method: Method,
    /// The statement names the method, so it is settled once for all primes.
    pub is_by_black_box: bool,
    pub matrices: &'a [Rationals<'a>],
    pub identities: &'a [Identity],
    pub cx: &'a Context,
}

/// Candidates for a value over Q.
pub(super) trait Search {
    fn candidate(&mut self) -> Result<Value, Error>;

    /// Takes note of the true value modulo a prime, which the last candidate is not.
    fn refute(&mut self, prime: PrimeField, value: Value);
}

pub(super) type NewSearch = for<'a> fn(&RationalJob<'a>) -> Result<Box<dyn Search + 'a>, Error>;

/// For a value that is the same modulo nearly all primes: the last one seen.
struct Guess(Value);

impl Search for Guess {
    fn candidate(&mut self) -> Result<Value, Error> {
        Ok(self.0.clone())
    }

    fn refute(&mut self, _: PrimeField, value: Value) {
        self.0 = value;
    }
}

/// For a question whose answer is yes or no.
pub(super) fn as_asked<'a>(job: &RationalJob<'a>) -> Result<Box<dyn Search + 'a>, Error> {
    Ok(Box::new(Guess(match job.question {
        Question::RankAtLeast(bound) | Question::RankAtMost(bound) => Value::Count(bound as u64),
        _ => Value::None,
    })))
}

pub(super) fn by_a_short_prime<'a>(job: &RationalJob<'a>) -> Result<Box<dyn Search + 'a>, Error> {
    Ok(Box::new(job.guess(job.question)?))
}

pub(super) fn by_rank<'a>(job: &RationalJob<'a>) -> Result<Box<dyn Search + 'a>, Error> {
    Ok(Box::new(job.guess(Question::Rank)?))
}

enum Attempt {
    Proved(Box<Proof>),
    /// A drawn prime that shows the candidate to be wrong, and the value modulo it.
    Refuted(PrimeField, Value),
}

impl<'a> RationalJob<'a> {
    pub fn new(
        request: &Request,
        matrices: &'a [Rationals<'a>],
        identities: &'a [Identity],
        cx: &'a Context,
    ) -> Result<Self, Error> {
        let job = Self {
            question: request.question,
            method: request.method,
            is_by_black_box: false,
            matrices,
            identities,
            cx,
        };
        Ok(Self {
            is_by_black_box: determinant::is_by_black_box(&job)?,
            ..job
        })
    }

    pub fn prove(&self) -> Result<Proof, Error> {
        let height = Height::default();
        for matrix in self.matrices {
            matrix.visit(self.cx, &mut |_, rows| height.add_rows(rows, self.cx))?;
        }
        height.require_within_limit(&Value::None)?;
        let (started, mut timing) = (Instant::now(), Timing::default());
        let mut search = (prover(self.question).search)(self)?;
        loop {
            let candidate = search.candidate()?;
            height.require_within_limit(&candidate)?;
            timing.computing = started.elapsed();
            match self.attempt(candidate)? {
                Attempt::Proved(proof) => {
                    timing.proving = started.elapsed() - timing.computing;
                    return Ok(proof.timed(timing));
                }
                Attempt::Refuted(prime, value) => search.refute(prime, value),
            }
        }
    }

    fn guess(&self, question: Question) -> Result<Guess, Error> {
        let cx = self.cx;
        let find = || {
            let (mut primes, alone) = ((GUESS_FROM..).filter_map(PrimeField::new), cx.by_itself());
            let (prime, answer) = (primes.find_map(|prime| {
                Some((
                    prime,
                    self.answer_modulo(question, prime, &alone).transpose()?,
                ))
            }))
            .expect("few primes divide a denominator");
            let mut record = pack_value(&answer?.value, cx)?;
            record.push(prime.modulus()).map(|()| record)
        };
        let mut record = cx.find_once(Key::of("guess", &[]), 0, find)?;
        cx.leave_prime(record.pop().unwrap_or(0))?;
        unpack_value(&record, cx).map(Guess)
    }

    /// `None` if the prime divides a denominator.
    fn answer_modulo(
        &self,
        question: Question,
        prime: PrimeField,
        cx: &Context,
    ) -> Result<Option<Answer>, Error> {
        let method = if self.is_by_black_box {
            Method::BlackBox
        } else {
            Method::Elimination
        };
        let answer = |job: Job| (prover(question).answer)(job.by(method)).map(Some);
        let mut held: Vec<Residues> = Vec::new();
        for &matrix in self.matrices {
            match Operand::modulo(matrix, "given", prime, cx)? {
                None => return Ok(None),
                Some(Operand::Held(matrix)) => held.push(matrix),
                Some(only) => return answer(Job::about(question, only, self.identities, cx)),
            }
        }
        answer(Job::new(question, held, self.identities, cx))
    }

    /// A kernel vector is the same proof by either method, and version 1 holds it.
    fn evidence_for(&self, value: &Value) -> Evidence {
        match self.is_by_black_box && *value != Value::Element(0.into()) {
            true => Evidence::BlackBox,
            false => Evidence::Rounds,
        }
    }

    /// The proof with the least nonce for which `value` is defined and true at all four primes.
    fn attempt(&self, value: Value) -> Result<Attempt, Error> {
        let (question, cx) = (self.question, self.cx);
        // The search's, the statement's, a reduced one, and those of four primes that dissent.
        let _copies = cx.charge(7 * value.bytes())?;
        let evidence = self.evidence_for(&value);
        let statement = Statement {
            question,
            value,
            domain: Domain::RATIONALS,
            evidence,
            matrices: self.identities.to_vec(),
        };
        let (process, processes, alone) =
            (cx.team().process(), cx.team().processes(), cx.by_itself());
        'nonces: for nonce in 0.. {
            let mut channel = ProverChannel::open(statement.encode(None, cx)?, cx);
            let primes = rationals::prove(&mut channel, nonce)?;
            let draw = Key::of("draw", &[channel.sent()]);
            let key = |turn: usize| Key::of("reply", &[draw.bytes(), &[turn as u8]]);
            let (mut dissent, mut own_answer) = (Vec::new(), None);
            for (turn, &prime) in primes.iter().enumerate() {
                let Some(expected) = statement.value.reduced(prime) else {
                    continue 'nonces;
                };
                // The processes eliminate side by side, and then take turns at the channel.
                let own = turn + process;
                if turn % processes == 0 && own < primes.len() && cx.recall(key(own))?.is_none() {
                    own_answer = Some(self.answer_modulo(question, primes[own], &alone));
                }
                let start = channel.sent().len();
                let record = cx.find_once(key(turn), turn % processes, || {
                    let answer = own_answer.take().expect("its owner has eliminated");
                    reply(
                        answer,
                        (&expected, self.evidence_for(&expected)),
                        prime,
                        &mut channel,
                    )?
                    .packed(cx)
                })?;
                cx.leave_prime(prime.modulus())?;
                match Reply::unpacked(record, cx)? {
                    Reply::Undefined => continue 'nonces,
                    Reply::Agrees(progress) => channel.catch_up(start, &progress)?,
                    Reply::Differs(value) if question.form().commutes_with_reduction() => {
                        return Ok(Attempt::Refuted(prime, value));
                    }
                    Reply::Differs(value) => dissent.push(Ok(Attempt::Refuted(prime, value))),
                    Reply::Denies(why) => dissent.push(Err(Error::FalseClaim(why))),
                }
            }
            if dissent.is_empty() {
                let proof = Proof::new(statement, channel.finish()?, cx)?;
                return Ok(Attempt::Proved(Box::new(proof)));
            }
            if dissent.len() == primes.len() {
                return dissent.remove(0);
            }
        }
        unreachable!("nearly every nonce settles the claim")
    }
}

/// Sends the rounds modulo `prime`, if the answer there is the one `expected`.
fn reply(
    answer: Result<Option<Answer>, Error>,
    (expected, evidence): (&Value, Evidence),
    prime: PrimeField,
    channel: &mut ProverChannel,
) -> Result<Reply, Error> {
    Ok(match answer {
        Ok(None) => Reply::Undefined,
        // The black-box method has given up at this prime, so others are drawn.
        Ok(Some(answer)) if answer.value == *expected && answer.evidence != evidence => {
            Reply::Undefined
        }
        Ok(Some(answer)) if answer.value == *expected => {
            let start = channel.sent().len();
            answer.send(channel, &Space::of(Field::from(prime)))?;
            Reply::Agrees(channel.progress_since(start)?)
        }
        Ok(Some(answer)) => Reply::Differs(answer.value),
        Err(Error::FalseClaim(why)) => Reply::Denies(why),
        Err(error) => return Err(error),
    })
}
