//! Reading a whole proof, with no matrix at hand.

use super::statement::{self, Statement};
use super::value::Decoded;
use crate::claim::Value;
use crate::context::Context;
use crate::error::Error;
use crate::field::Field;
use crate::protocol::{self, Checks, rationals};
use crate::rejection::Reason;
use crate::transcript::{Space, VerifierChannel};

/// Succeeds only if the messages have their form and the tag matches. Gives what is left to check.
pub(super) fn replay(proof: &[u8], cx: &Context) -> Result<(Statement<Decoded>, Checks), Error> {
    cx.begin("reading the proof", 0);
    let (statement, checks, channel) = up_to_tag(proof, Space::of, cx)?;
    channel.finish()?;
    Ok((statement, checks))
}

pub(crate) fn up_to_tag<'a>(
    proof: &'a [u8],
    space_of: impl Fn(Field) -> Space,
    cx: &'a Context,
) -> Result<(Statement<Decoded>, Checks, VerifierChannel<'a>), Error> {
    let decode = |unread: &mut _| statement::decode(unread, cx);
    let ((statement, field), mut channel) = VerifierChannel::open(proof, cx, decode)?;
    let _value_and_claim = match &statement.value {
        Decoded::Checked(value) => cx.charge(2 * value.bytes())?,
        Decoded::Long(_) | Decoded::LongPolynomial(_) => cx.no_charge(),
    };
    let receive = |channel: &mut VerifierChannel, field: Field, value: Value| {
        let claim = statement.question.claim(value, field.domain());
        protocol::receive(
            channel,
            &space_of(field),
            statement.shape(),
            &claim,
            statement.evidence,
        )
    };
    let mut checks = Checks::new();
    if let (Some(field), Decoded::Checked(value)) = (field, &statement.value) {
        checks = receive(&mut channel, field, value.clone())?;
    } else {
        for prime in rationals::receive(&mut channel)? {
            let value = statement.value.reduced(prime).ok_or(Reason::Denominator)?;
            checks.extend(receive(&mut channel, prime.into(), value)?);
        }
    }
    Ok((statement, checks, channel))
}
