//! The prover's end: what it sends is appended to the proof and absorbed.

use super::packing::{Packer, pack_elements, pack_indices};
use super::{Challenge, Label, Merlin, Space, Transcript};
use crate::context::{Buffer, Context, Record, Unpacker};
use crate::error::Error;
use crate::matrix::Dense;

#[derive(Clone)]
pub(crate) struct ProverChannel<'a> {
    transcript: Transcript,
    proof: Buffer<u8>,
    pub cx: &'a Context,
}

impl<'a> ProverChannel<'a> {
    /// Starts a proof with the bytes of its statement.
    pub fn open(statement: Buffer<u8>, cx: &'a Context) -> Self {
        Self {
            transcript: Transcript::open(&statement),
            proof: statement,
            cx,
        }
    }

    pub fn begin(&mut self, step: Label) {
        self.transcript.begin(step);
    }

    pub fn draw(&mut self, label: Label) -> Challenge {
        self.transcript.draw(label)
    }

    pub fn send_word(&mut self, label: Label, word: u64) -> Result<(), Error> {
        self.send(label, |proof| proof.extend_from_slice(&word.to_le_bytes()))
    }

    pub fn send_indices(
        &mut self,
        label: Label,
        indices: &[usize],
        bound: usize,
    ) -> Result<(), Error> {
        self.send(label, |proof| {
            pack_indices(proof, indices.iter().copied(), bound)
        })
    }

    pub fn send_elements(
        &mut self,
        label: Label,
        space: &Space,
        vector: &[u64],
    ) -> Result<(), Error> {
        self.send(label, |proof| pack_elements(proof, space.field(), vector))
    }

    pub fn send_block(&mut self, label: Label, block: &Dense) -> Result<(), Error> {
        let (cx, mut vector) = (self.cx, block.field().zeros(block.cols()));
        self.send(label, |proof| {
            let mut packer = Packer::new(proof);
            for row in 0..block.rows() {
                cx.check_cancelled()?;
                block.read_row(row, &mut vector);
                packer.push_elements(block.field(), &vector)?;
            }
            packer.finish()
        })
    }

    fn send(
        &mut self,
        label: Label,
        encode: impl FnOnce(&mut Buffer<u8>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.cx.check_cancelled()?;
        let start = self.proof.len();
        encode(&mut self.proof)?;
        self.transcript.absorb(label, &self.proof[start..]);
        Ok(())
    }

    /// The bytes so far.
    pub fn sent(&self) -> &[u8] {
        &self.proof
    }

    /// What it takes to [go on](Self::catch_up) from here, for a channel that has sent `start` bytes.
    pub fn progress_since(&self, start: usize) -> Result<Record, Error> {
        let words = Merlin::SAVED_WORDS + 3 + (self.proof.len() - start) / 8;
        let mut record = self.cx.with_capacity(words)?;
        record.extend(self.transcript.0.saved())?;
        record.push_bytes(&self.proof[start..]).map(|()| record)
    }

    pub fn catch_up(&mut self, start: usize, progress: &[u64]) -> Result<(), Error> {
        let mut progress = Unpacker(progress);
        let state = progress.words(Merlin::SAVED_WORDS)?;
        self.transcript.0 = Merlin::restored(state.try_into().expect("it has that length"));
        self.proof.truncate(start);
        self.proof.extend_from_slice(progress.bytes()?)
    }

    /// The whole proof, with its closing tag.
    pub fn finish(mut self) -> Result<Buffer<u8>, Error> {
        self.proof.extend_from_slice(&self.transcript.close())?;
        self.proof.shrink_to_fit();
        Ok(self.proof)
    }
}
