//! Results as words, the form in which they go to a disk or to another process.
//!
//! Words keep the processor's byte order. On a machine of the other order every checksum fails, and
//! the work is done again.

use bytemuck::{cast_slice, cast_slice_mut};
use sha3::{Digest as _, Sha3_256};
use twox_hash::XxHash3_64;

use super::{Buffer, Context};
use crate::error::Error;

pub(crate) type Record = Buffer<u64>;

/// Finds damage, and is no guard against forgery: a wrong result only gives a proof that is rejected.
pub(crate) fn checksum(seed: u64, words: &[u64]) -> u64 {
    XxHash3_64::oneshot(cast_slice(words)) ^ XxHash3_64::oneshot(&seed.to_le_bytes())
}

/// The name of a result, as a hash of all that it depends on within its job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key(pub [u64; 4]);

impl Key {
    pub fn of(label: &str, parts: &[&[u8]]) -> Self {
        let mut hasher = Sha3_256::new();
        for part in [label.as_bytes()].iter().chain(parts) {
            hasher.update((part.len() as u64).to_le_bytes());
            hasher.update(part);
        }
        Self(bytemuck::cast(<[u8; 32]>::from(hasher.finalize())))
    }

    pub fn bytes(&self) -> &[u8] {
        cast_slice(&self.0)
    }
}

impl Record {
    pub fn push_list(&mut self, words: &[u64]) -> Result<(), Error> {
        self.push(words.len() as u64)?;
        self.extend_from_slice(words)
    }

    pub fn push_indices(&mut self, indices: &[usize]) -> Result<(), Error> {
        self.push(indices.len() as u64)?;
        self.extend(indices.iter().map(|&index| index as u64))
    }

    pub fn push_bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.push(bytes.len() as u64)?;
        let start = self.len();
        self.resize(start + bytes.len().div_ceil(8), 0)?;
        cast_slice_mut(&mut self[start..])[..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }
}

/// Takes from a record what was pushed to it, in the same order.
pub(crate) struct Unpacker<'a>(pub &'a [u64]);

impl<'a> Unpacker<'a> {
    pub fn words(&mut self, len: usize) -> Result<&'a [u64], Error> {
        let taken = self.0.split_off(..len);
        taken.ok_or_else(|| Error::Fault("a record of the work so far is cut short".into()))
    }

    pub fn word(&mut self) -> Result<u64, Error> {
        Ok(self.words(1)?[0])
    }

    pub fn count(&mut self) -> Result<usize, Error> {
        Ok(self.word()? as usize)
    }

    pub fn list(&mut self) -> Result<&'a [u64], Error> {
        let len = self.count()?;
        self.words(len)
    }

    pub fn indices(&mut self, cx: &Context) -> Result<Buffer<usize>, Error> {
        cx.collect(self.list()?.iter().map(|&index| index as usize))
    }

    pub fn bytes(&mut self) -> Result<&'a [u8], Error> {
        let len = self.count()?;
        Ok(&cast_slice(self.words(len.div_ceil(8))?)[..len])
    }
}
