//! The prover's end: what it sends is appended to the proof and absorbed.

use super::packing::{pack, pack_indices};
use super::{Challenge, Label, Space, Transcript};
use crate::matrix::Dense;

#[derive(Clone)]
pub(crate) struct ProverChannel {
    transcript: Transcript,
    proof: Vec<u8>,
}

impl ProverChannel {
    /// Starts a proof with the bytes of its statement.
    pub fn open(statement: Vec<u8>) -> Self {
        Self {
            transcript: Transcript::open(&statement),
            proof: statement,
        }
    }

    pub fn begin(&mut self, step: Label) {
        self.transcript.begin(step);
    }

    pub fn draw(&mut self, label: Label) -> Challenge {
        self.transcript.draw(label)
    }

    pub fn send_word(&mut self, label: Label, word: u64) {
        self.send(label, |proof| proof.extend_from_slice(&word.to_le_bytes()));
    }

    pub fn send_indices(&mut self, label: Label, indices: &[usize], bound: usize) {
        self.send(label, |proof| pack_indices(proof, indices, bound));
    }

    pub fn send_elements(&mut self, label: Label, space: Space, elements: &[u64]) {
        self.send(label, |proof| {
            pack(proof, elements.iter().copied(), space.field().modulus())
        });
    }

    pub fn send_vectors(&mut self, label: Label, block: &Dense) {
        let elements = (0..block.rows())
            .flat_map(|row| (0..block.cols()).map(move |lane| block.get(row, lane)));
        self.send(label, |proof| {
            pack(proof, elements, block.field().modulus())
        });
    }

    fn send(&mut self, label: Label, encode: impl FnOnce(&mut Vec<u8>)) {
        let start = self.proof.len();
        encode(&mut self.proof);
        self.transcript.absorb(label, &self.proof[start..]);
    }

    /// The whole proof, with its closing tag.
    pub fn finish(mut self) -> Vec<u8> {
        self.proof.extend_from_slice(&self.transcript.close());
        self.proof
    }
}
