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
    limits::memory(unpacked_bytes(proof.len(), fields[0]), || {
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

/// Each element is stored as a matrix's are, with a challenge or a structural zero beside it.
fn unpacked_bytes(proof_len: usize, field: Field) -> u128 {
    Dense::bytes(field, 2, 8 * proof_len / field.bits() as usize)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::field;

    #[test]
    fn two_bits_of_proof_unpack_to_eight_bytes() {
        assert_eq!(unpacked_bytes(1000, field(3)), 4000 * 8);
    }
}
