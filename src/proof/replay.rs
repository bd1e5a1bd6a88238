//! Reading a whole proof, with no matrix at hand.

use super::Statement;
use crate::error::Error;
use crate::field::Field;
use crate::limits;
use crate::matrix::Dense;
use crate::protocol::{self, Check, rationals};
use crate::transcript::{Space, VerifierChannel};

/// What is left to do once the messages are read: each check, with the space that it is over.
pub(crate) type Replay = Vec<(Space, Box<dyn Check>)>;

/// Succeeds only for an intact proof.
pub(super) fn replay(proof: &[u8]) -> Result<(Statement, Replay), Error> {
    let (statement, checks, channel) = up_to_tag(proof, Space::of)?;
    channel.finish()?;
    Ok((statement, checks))
}

pub(crate) fn up_to_tag(
    proof: &[u8],
    space_of: impl Fn(Field) -> Space,
) -> Result<(Statement, Replay, VerifierChannel<'_>), Error> {
    let (statement, mut channel) = VerifierChannel::open(proof, Statement::decode)?;
    let fields = match statement.domain.field() {
        Some(field) => vec![field],
        None => rationals::receive(&mut channel)?.to_vec(),
    };
    // Each element is unpacked, and has a challenge or a structural zero beside it.
    let elements = 8 * proof.len() / fields[0].bits() as usize;
    limits::memory(Dense::bytes(fields[0], 2, elements), || {
        "unpacking the proof".into()
    })?;
    let (mut checks, shape) = (Replay::new(), statement.matrices[0].shape());
    for space in fields.into_iter().map(space_of) {
        let received = protocol::receive(
            &mut channel,
            space,
            shape,
            &statement.claim,
            statement.factors,
        )?;
        checks.extend(received.into_iter().map(|check| (space, check)));
    }
    Ok((statement, checks, channel))
}
