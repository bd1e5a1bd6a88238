//! Merlin 1.0, step for step as `spec/transcript.md` gives it.
//!
//! The `merlin` crate takes twice as long over a round, and a sparse matrix may have millions of
//! them. A test holds this to that crate's bytes.

use keccak::Keccak;

/// The bytes of the state that messages and challenges pass through.
const RATE: usize = 166;

/// STROBE's flags for a label and a length, for a message, and for a challenge.
const META: u8 = 0x12;
const MESSAGE: u8 = 0x02;
const CHALLENGE: u8 = 0x07;

#[derive(Clone)]
pub(super) struct Merlin {
    /// Each word is little-endian, whatever the processor's order.
    state: [u64; 25],
    /// Below [`RATE`].
    pos: usize,
    begin: u8,
}

impl Merlin {
    pub const SAVED_WORDS: usize = 27;

    pub fn new(label: &[u8]) -> Self {
        let (state, pos, begin) = ([0; 25], 0, 0);
        let mut merlin = Self { state, pos, begin };
        merlin.bytes()[..18].copy_from_slice(b"\x01\xa8\x01\x00\x01\x60STROBEv1.0.2");
        merlin.apply_keccak();
        merlin.start(META);
        merlin.absorb(b"Merlin v1.0");
        merlin.append(b"dom-sep", label);
        merlin
    }

    /// The whole state, as words.
    pub fn saved(&self) -> impl Iterator<Item = u64> {
        (self.state.into_iter()).chain([self.pos as u64, self.begin.into()])
    }

    pub fn restored(words: &[u64; Self::SAVED_WORDS]) -> Self {
        Self {
            state: std::array::from_fn(|at| words[at]),
            pos: words[25] as usize % RATE,
            begin: words[26] as u8,
        }
    }

    pub fn append(&mut self, label: &[u8], message: &[u8]) {
        self.announce(label, message.len());
        self.start(MESSAGE);
        self.absorb(message);
    }

    pub fn challenge<const LEN: usize>(&mut self, label: &[u8]) -> [u8; LEN] {
        const { assert!(LEN < RATE) };
        self.announce(label, LEN);
        self.start(CHALLENGE);
        if self.pos != 0 {
            self.permute();
        }
        self.pos = LEN;
        std::array::from_fn(|at| std::mem::take(&mut self.bytes()[at]))
    }

    fn announce(&mut self, label: &[u8], len: usize) {
        let len = u32::try_from(len).expect("the limits keep a message below 2^32 bytes");
        self.start(META);
        self.absorb(label);
        self.absorb(&len.to_le_bytes());
    }

    fn start(&mut self, flags: u8) {
        let old = std::mem::replace(&mut self.begin, self.pos as u8 + 1);
        self.absorb(&[old, flags]);
    }

    #[inline]
    fn absorb(&mut self, mut bytes: &[u8]) {
        while bytes.len() >= RATE - self.pos {
            let (now, later) = bytes.split_at(RATE - self.pos);
            self.add(now);
            self.permute();
            bytes = later;
        }
        self.add(bytes);
    }

    #[inline]
    fn add(&mut self, bytes: &[u8]) {
        let place = self.pos..self.pos + bytes.len();
        self.pos = place.end;
        (self.bytes()[place].iter_mut().zip(bytes)).for_each(|(held, byte)| *held ^= byte);
    }

    fn permute(&mut self) {
        self.add(&[self.begin, 0x04]);
        self.bytes()[RATE + 1] ^= 0x80;
        self.apply_keccak();
        (self.pos, self.begin) = (0, 0);
    }

    fn apply_keccak(&mut self) {
        self.state = self.state.map(u64::from_le);
        Keccak::new().with_f1600(|f1600| f1600(&mut self.state));
        self.state = self.state.map(u64::to_le);
    }

    fn bytes(&mut self) -> &mut [u8] {
        bytemuck::bytes_of_mut(&mut self.state)
    }
}

#[cfg(test)]
mod tests {
    use rand_core::RngCore;

    use super::*;
    use crate::field::Coins;

    /// As the length grows, the end of the rate passes through each byte of the next operations.
    #[test]
    fn agrees_with_the_merlin_crate_wherever_the_rate_ends() {
        let mut bytes = [0; 3 * RATE];
        Coins::new(b"merlin").fill_bytes(&mut bytes);
        let (mut ours, mut theirs) = (Merlin::new(b"test"), ::merlin::Transcript::new(b"test"));
        for (len, appends) in (0..=bytes.len()).flat_map(|len| [(len, 1), (len, 2)]) {
            for _ in 0..appends {
                ours.append(b"message", &bytes[..len]);
                theirs.append_message(b"message", &bytes[..len]);
            }
            let (mut seed, mut tag) = ([0; 32], [0; 16]);
            theirs.challenge_bytes(b"seed", &mut seed);
            theirs.challenge_bytes(b"tag", &mut tag);
            let drawn = (ours.challenge(b"seed"), ours.challenge(b"tag"));
            assert_eq!(drawn, (seed, tag), "{appends} messages of {len} bytes");
        }
    }
}
