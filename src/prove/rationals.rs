//! The prover over Q: guess the answer, and let the four drawn primes confirm it.
//!
//! A drawn prime rarely changes an answer: it must divide one of a few fixed minors. So when all
//! four disagree with a guess it is wrong, and when only some do, the draw was unlucky.
//!
//! The primes are dealt to the processes of a cluster, and each one's reply is a checkpoint.

use super::answer::{Answer, Job};
use super::findings::{Reply, pack_value, unpack_value};
use super::provers::prover;
use crate::claim::{Question, Value};
use crate::context::{Context, Key};
use crate::digest::Identity;
use crate::elimination::Operand;
use crate::error::Error;
use crate::field::{Domain, Field, PrimeField};
use crate::matrix::{Rationals, Residues};
use crate::proof::{Proof, Statement};
use crate::protocol::rationals::{self, Height};
use crate::transcript::{ProverChannel, Space};

/// First guesses are made modulo the primes from here up: short enough for the fastest kernels.
const GUESS_FROM: u64 = 1 << 15;

/// The field that a prover spends most on: the domain's, or over Q one like the drawn ones.
pub(super) fn working_field(domain: Domain) -> Field {
    let like_the_drawn = || PrimeField::new((1 << 62) - 57).expect("a prime").into();
    domain.field().unwrap_or_else(like_the_drawn)
}

/// A question about matrices over Q, which fit it.
pub(super) struct RationalJob<'a> {
    pub question: Question,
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

impl RationalJob<'_> {
    pub fn prove(&self) -> Result<Proof, Error> {
        let height = Height::default();
        for matrix in self.matrices {
            matrix.visit(self.cx, &mut |_, rows| height.add_rows(rows, self.cx))?;
        }
        height.require_within_limit(&Value::None)?;
        let mut search = (prover(self.question).search)(self)?;
        loop {
            let candidate = search.candidate()?;
            height.require_within_limit(&candidate)?;
            match self.attempt(candidate)? {
                Attempt::Proved(proof) => return Ok(*proof),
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
        let mut held: Vec<Residues> = Vec::new();
        for &matrix in self.matrices {
            match Operand::modulo(matrix, "given", prime, cx)? {
                None => return Ok(None),
                Some(Operand::Held(matrix)) => held.push(matrix),
                Some(only) => {
                    let job = Job::about(question, only, self.identities, cx);
                    return (prover(question).answer)(job).map(Some);
                }
            }
        }
        (prover(question).answer)(Job::new(question, held, self.identities, cx)).map(Some)
    }

    /// The proof with the least nonce for which `value` is defined and true at all four primes.
    fn attempt(&self, value: Value) -> Result<Attempt, Error> {
        let (question, cx) = (self.question, self.cx);
        // The search's, the statement's, a reduced one, and those of four primes that dissent.
        let _copies = cx.charge(7 * value.bytes())?;
        let statement = Statement {
            question,
            value,
            domain: Domain::RATIONALS,
            factors: false,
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
                    reply(answer, &expected, prime, &mut channel)?.packed(cx)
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
    expected: &Value,
    prime: PrimeField,
    channel: &mut ProverChannel,
) -> Result<Reply, Error> {
    Ok(match answer {
        Ok(None) => Reply::Undefined,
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
