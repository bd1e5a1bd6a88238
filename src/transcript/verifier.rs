//! The verifier's end: nothing is received without being absorbed.

use super::packing::{Order, Unread, packed_len};
use super::{Challenge, Label, Space, TAG_BYTES, Transcript};
use crate::matrix::Dense;
use crate::rejection::{Reason, Rejection, require};

pub(crate) struct VerifierChannel<'a> {
    transcript: Transcript,
    unread: Unread<'a>,
}

impl<'a> VerifierChannel<'a> {
    /// Reads the statement with `decode`, and absorbs all that it took.
    pub fn open<S, E>(
        proof: &'a [u8],
        decode: impl FnOnce(&mut Unread<'a>) -> Result<S, E>,
    ) -> Result<(S, Self), E> {
        let mut unread = Unread(proof);
        let statement = decode(&mut unread)?;
        let transcript = Transcript::open(unread.since(Unread(proof)));
        Ok((statement, Self { transcript, unread }))
    }

    pub fn begin(&mut self, step: Label) {
        self.transcript.begin(step);
    }

    pub fn draw(&mut self, label: Label) -> Challenge {
        self.transcript.draw(label)
    }

    pub fn receive_word(&mut self, label: Label) -> Result<u64, Rejection> {
        self.receive(label, Unread::word)
    }

    pub fn receive_indices(
        &mut self,
        label: Label,
        count: usize,
        bound: usize,
        order: Order,
    ) -> Result<Vec<usize>, Rejection> {
        self.receive(label, |unread| unread.indices(count, bound, order))
    }

    pub fn receive_elements(
        &mut self,
        label: Label,
        space: Space,
        count: usize,
    ) -> Result<Vec<u64>, Rejection> {
        self.receive(label, |unread| {
            unread.integers(count, space.field().modulus())
        })
    }

    pub fn receive_vectors(
        &mut self,
        label: Label,
        space: Space,
        count: usize,
    ) -> Result<Dense, Rejection> {
        let lanes = space.lanes();
        let elements = self.receive_elements(label, space, count.saturating_mul(lanes))?;
        Ok(Dense::from_rows(
            space.field(),
            count,
            lanes,
            |row, vector| {
                vector.copy_from_slice(&elements[row * lanes..][..lanes]);
            },
        ))
    }

    fn receive<M>(
        &mut self,
        label: Label,
        decode: impl FnOnce(&mut Unread<'a>) -> Result<M, Rejection>,
    ) -> Result<M, Rejection> {
        let start = self.unread;
        let message = decode(&mut self.unread)?;
        self.transcript.absorb(label, self.unread.since(start));
        Ok(message)
    }

    /// A zero block for `count` vectors to come, if the rest of the proof can hold all but one.
    pub fn room_for(&self, space: Space, count: usize) -> Result<Dense, Rejection> {
        let elements = count.saturating_sub(1).saturating_mul(space.lanes());
        Unread(self.unread.0).bytes(packed_len(elements, space.field().modulus()))?;
        Ok(space.zeros(count))
    }

    /// Checks the closing tag, and that nothing follows it.
    pub fn finish(mut self) -> Result<(), Rejection> {
        let tag = self.unread.bytes(TAG_BYTES as u128)?;
        require(tag == self.transcript.close(), Reason::Tag)?;
        require(self.unread.0.is_empty(), Reason::Trailing)
    }

    /// What has been read of `proof`, closed with the tag that fits it.
    #[cfg(any(test, fuzzing))]
    pub fn retagged(self, proof: &[u8]) -> Vec<u8> {
        [self.unread.since(Unread(proof)), &self.transcript.close()].concat()
    }
}
