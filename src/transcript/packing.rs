//! Lists of bounded integers as bytes: each in the bits of the largest, lowest bit first.

use crate::rejection::{Reason, Rejection, require};

/// At least one bit, so that a list is never longer than its bytes can hold.
fn width(bound: u64) -> u32 {
    bound.saturating_sub(1).max(1).ilog2() + 1
}

/// The bytes that `count` integers below `bound` take.
pub fn packed_len(count: usize, bound: u64) -> u128 {
    (count as u128 * u128::from(width(bound))).div_ceil(8)
}

pub fn pack(bytes: &mut Vec<u8>, values: impl IntoIterator<Item = u64>, bound: u64) {
    let width = width(bound);
    let (mut bits, mut held) = (0u128, 0);
    for value in values {
        bits += u128::from(value) << held;
        held += width;
        if held >= u64::BITS {
            bytes.extend_from_slice(&(bits as u64).to_le_bytes());
            bits >>= u64::BITS;
            held -= u64::BITS;
        }
    }
    bytes.extend_from_slice(&bits.to_le_bytes()[..held.div_ceil(8) as usize]);
}

pub fn pack_indices(bytes: &mut Vec<u8>, indices: &[usize], bound: usize) {
    pack(
        bytes,
        indices.iter().map(|&index| index as u64),
        bound as u64,
    );
}

/// What a list of indices must be, besides in range.
#[derive(Clone, Copy)]
pub enum Order {
    Increasing,
    Distinct,
}

/// The unread part of a proof. It refuses all but the one encoding of each value.
#[derive(Clone, Copy)]
pub struct Unread<'a>(pub &'a [u8]);

impl<'a> Unread<'a> {
    pub fn bytes(&mut self, len: u128) -> Result<&'a [u8], Rejection> {
        let split = usize::try_from(len)
            .ok()
            .and_then(|len| self.0.split_at_checked(len));
        let (bytes, rest) = split.ok_or(Reason::Truncated)?;
        self.0 = rest;
        Ok(bytes)
    }

    /// What has been read since this was `earlier`.
    pub fn since(self, earlier: Self) -> &'a [u8] {
        &earlier.0[..earlier.0.len() - self.0.len()]
    }

    pub fn word(&mut self) -> Result<u64, Rejection> {
        Ok(little_endian(self.bytes(8)?))
    }

    pub fn integers(&mut self, count: usize, bound: u64) -> Result<Vec<u64>, Rejection> {
        let bytes = self.bytes(packed_len(count, bound))?;
        let (mut words, width) = (bytes.chunks(8).map(little_endian), width(bound));
        let (mut bits, mut held) = (0u128, 0);
        let mut values = Vec::with_capacity(count);
        for _ in 0..count {
            if held < width {
                bits += u128::from(words.next().unwrap_or(0)) << held;
                held += u64::BITS;
            }
            values.push((bits & ((1 << width) - 1)) as u64);
            bits >>= width;
            held -= width;
        }
        require(values.iter().all(|&value| value < bound), Reason::Range)?;
        require(bits == 0, Reason::Padding)?;
        #[cfg(fuzzing)]
        crate::fuzzing::assert_packs_to(&values, bound, bytes);
        Ok(values)
    }

    pub fn indices(
        &mut self,
        count: usize,
        bound: usize,
        order: Order,
    ) -> Result<Vec<usize>, Rejection> {
        let indices: Vec<usize> = self
            .integers(count, bound as u64)?
            .into_iter()
            .map(|index| index as usize)
            .collect();
        let increases = |list: &[usize]| list.is_sorted_by(|a, b| a < b);
        match order {
            Order::Increasing => require(increases(&indices), Reason::Order)?,
            Order::Distinct => {
                let mut sorted = indices.clone();
                sorted.sort_unstable();
                require(increases(&sorted), Reason::Repeat)?;
            }
        }
        Ok(indices)
    }
}

fn little_endian(bytes: &[u8]) -> u64 {
    let mut word = [0; 8];
    word[..bytes.len()].copy_from_slice(bytes);
    u64::from_le_bytes(word)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Sampler;

    #[test]
    fn lists_of_every_width_come_back() {
        let mut sampler = Sampler::seeded(b"packing");
        for bound in (0..64).map(|bits| (1 << bits) + 1).chain([1, u64::MAX]) {
            for count in [0, 1, 7, 8, 9, 64, 65] {
                let values: Vec<u64> = (0..count).map(|_| sampler.below(bound)).collect();
                let mut bytes = Vec::new();
                pack(&mut bytes, values.iter().copied(), bound);
                assert_eq!(bytes.len() as u128, packed_len(count, bound));
                assert_eq!(Unread(&bytes).integers(count, bound).unwrap(), values);
            }
        }
    }

    #[test]
    fn only_the_one_encoding_is_read() {
        let read = |byte| {
            Unread(&[byte])
                .integers(2, 5)
                .map_err(|rejection| rejection.reason)
        };
        assert_eq!(read(0o043), Ok(vec![3, 4]));
        assert_eq!(read(0o053), Err(Reason::Range));
        assert_eq!(read(0o143), Err(Reason::Padding));
        assert_eq!(read(0o243), Err(Reason::Padding));
        let long = Unread(&[0; 8]).integers(usize::MAX, 5);
        assert_eq!(long.unwrap_err().reason, Reason::Truncated);
    }
}
