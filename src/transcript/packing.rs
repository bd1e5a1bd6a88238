//! Lists of bounded integers as bytes: each in the bits of the largest, lowest bit first.

use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::field::{Arithmetic, Field};
use crate::kernel::low_bits;
use crate::matrix::Elements;
use crate::rejection::{Reason, require};

/// At least one bit, so that a list is never longer than its bytes can hold.
fn index_width(bound: usize) -> u32 {
    bound.saturating_sub(1).max(1).ilog2() + 1
}

/// The bytes that `count` integers of `width` bits take.
pub fn packed_len(count: u128, width: u32) -> u128 {
    (count * u128::from(width)).div_ceil(8)
}

/// The bits that are packed of each limb of an element.
fn limb_widths(field: &Field) -> impl Iterator<Item = u32> + Clone {
    let bits = field.bits();
    (0..bits)
        .step_by(64)
        .map(move |start| (bits - start).min(64))
}

/// Writes one list. [`Self::finish`] ends it.
pub struct Packer<'a> {
    bytes: &'a mut Buffer<u8>,
    bits: u128,
    held: u32,
}

impl<'a> Packer<'a> {
    pub fn new(bytes: &'a mut Buffer<u8>) -> Self {
        let (bits, held) = (0, 0);
        Self { bytes, bits, held }
    }

    #[inline]
    fn push(&mut self, value: u64, width: u32) -> Result<(), Error> {
        self.bits += u128::from(value) << self.held;
        self.held += width;
        if self.held >= u64::BITS {
            (self.bytes).extend_from_slice(&(self.bits as u64).to_le_bytes())?;
            self.bits >>= u64::BITS;
            self.held -= u64::BITS;
        }
        Ok(())
    }

    pub fn push_elements(&mut self, field: &Field, vector: &[u64]) -> Result<(), Error> {
        if let (1, width) = (field.limbs(), field.bits()) {
            // Short elements are joined first, as many as a word holds.
            return vector
                .chunks((u64::BITS / width) as usize)
                .try_for_each(|run| {
                    let placed = run.iter().zip((0..).step_by(width as usize));
                    let word = placed.fold(0, |word, (element, shift)| word | element << shift);
                    self.push(word, width * run.len() as u32)
                });
        }
        let mut limbs = vector.iter().zip(limb_widths(field).cycle());
        limbs.try_for_each(|(&limb, width)| self.push(limb, width))
    }

    pub fn finish(self) -> Result<(), Error> {
        (self.bytes).extend_from_slice(&self.bits.to_le_bytes()[..self.held.div_ceil(8) as usize])
    }
}

pub fn pack_elements(bytes: &mut Buffer<u8>, field: &Field, vector: &[u64]) -> Result<(), Error> {
    let mut packer = Packer::new(bytes);
    packer.push_elements(field, vector)?;
    packer.finish()
}

pub fn pack_indices(
    bytes: &mut Buffer<u8>,
    indices: impl IntoIterator<Item = usize>,
    bound: usize,
) -> Result<(), Error> {
    let (mut packer, width) = (Packer::new(bytes), index_width(bound));
    (indices.into_iter()).try_for_each(|index| packer.push(index as u64, width))?;
    packer.finish()
}

/// Reads one list, whose bytes are known to be there. [`Self::finish`] ends it.
pub struct Unpacker<'a> {
    words: std::slice::Chunks<'a, u8>,
    bits: u128,
    held: u32,
}

impl Unpacker<'_> {
    #[inline]
    fn take(&mut self, width: u32) -> u64 {
        if self.held < width {
            self.bits += u128::from(self.words.next().map_or(0, little_endian)) << self.held;
            self.held += u64::BITS;
        }
        let value = self.bits as u64 & low_bits(width as usize);
        self.bits >>= width;
        self.held -= width;
        value
    }

    pub fn take_elements(&mut self, field: &Field, vector: &mut [u64]) -> Result<(), Error> {
        if let (&[largest], width) = (field.largest(), field.bits()) {
            vector.fill_with(|| self.take(width));
            return require(vector.iter().all(|&word| word <= largest), Reason::Range);
        }
        for (limb, width) in vector.iter_mut().zip(limb_widths(field).cycle()) {
            *limb = self.take(width);
        }
        let mut elements = vector.chunks_exact(field.limbs());
        require(
            elements.all(|element| field.contains(element)),
            Reason::Range,
        )
    }

    pub fn finish(self) -> Result<(), Error> {
        require(self.bits == 0, Reason::Padding)
    }
}

/// What a list of indices must be, besides in range.
#[derive(Clone, Copy)]
pub enum Order {
    Any,
    Increasing,
    Distinct,
}

/// The unread part of a proof. It refuses all but the one encoding of each value.
#[derive(Clone, Copy)]
pub struct Unread<'a>(pub &'a [u8]);

impl<'a> Unread<'a> {
    pub fn bytes(&mut self, len: u128) -> Result<&'a [u8], Error> {
        let split = usize::try_from(len)
            .ok()
            .and_then(|len| self.0.split_at_checked(len));
        let (bytes, rest) = split.ok_or(Reason::Truncated)?;
        self.0 = rest;
        Ok(bytes)
    }

    pub fn array<const LEN: usize>(&mut self) -> Result<[u8; LEN], Error> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(Reason::Truncated)?;
        self.0 = rest;
        Ok(*bytes)
    }

    /// What has been read since this was `earlier`.
    pub fn since(self, earlier: Self) -> &'a [u8] {
        &earlier.0[..earlier.0.len() - self.0.len()]
    }

    pub fn word(&mut self) -> Result<u64, Error> {
        self.array().map(u64::from_le_bytes)
    }

    /// Takes the bytes of a list, so that nothing is allocated for one that is not there.
    pub fn list(&mut self, count: u128, width: u32) -> Result<Unpacker<'a>, Error> {
        let (words, bits, held) = (self.bytes(packed_len(count, width))?.chunks(8), 0, 0);
        Ok(Unpacker { words, bits, held })
    }

    pub fn elements(
        &mut self,
        field: &Field,
        count: usize,
        cx: &Context,
    ) -> Result<Elements, Error> {
        let mut list = self.list(count as u128, field.bits())?;
        let mut elements = Elements::zeroed(field, count, cx)?;
        list.take_elements(field, elements.vector_mut())?;
        list.finish().map(|()| elements)
    }

    pub fn indices(
        &mut self,
        count: usize,
        bound: usize,
        order: Order,
        cx: &Context,
    ) -> Result<Buffer<usize>, Error> {
        let width = index_width(bound);
        let mut list = self.list(count as u128, width)?;
        let indices = cx.collect((0..count).map(|_| list.take(width) as usize))?;
        require(indices.iter().all(|&index| index < bound), Reason::Range)?;
        list.finish()?;
        let increases = |list: &[usize]| list.is_sorted_by(|a, b| a < b);
        match order {
            Order::Any => {}
            Order::Increasing => require(increases(&indices), Reason::Order)?,
            Order::Distinct => {
                let sorted = crate::matrix::indices::sorted(&indices, cx)?;
                require(increases(&sorted), Reason::Repeat)?;
            }
        }
        Ok(indices)
    }
}

fn little_endian(bytes: &[u8]) -> u64 {
    if let Some(whole) = bytes.first_chunk() {
        return u64::from_le_bytes(*whole);
    }
    (bytes.iter().rev()).fold(0, |word, &byte| word << 8 | u64::from(byte))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Sampler;
    use crate::testing::{cx, field, reason_of};

    #[test]
    fn lists_of_every_width_come_back() {
        let mut sampler = Sampler::seeded(b"packing");
        for bound in (0..64).map(|bits| (1 << bits) + 1).chain([1, usize::MAX]) {
            for count in [0, 1, 7, 8, 9, 64, 65] {
                let values: Vec<u64> = (0..count).map(|_| sampler.below(bound as u64)).collect();
                let (mut bytes, width) = (cx().buffer(), index_width(bound));
                pack_indices(&mut bytes, values.iter().map(|&x| x as usize), bound).unwrap();
                assert_eq!(bytes.len() as u128, packed_len(count, width));
                let mut list = Unread(&bytes).list(count, width).unwrap();
                assert_eq!(Vec::from_iter((0..count).map(|_| list.take(width))), values);
                list.finish().unwrap();
            }
        }
    }

    #[test]
    fn only_the_one_encoding_is_read() {
        let read = |bytes: &[u8], count| {
            let elements = Unread(bytes).elements(&field(5), count, cx());
            let elements = elements
                .map(|list| list.vector().to_vec())
                .map_err(reason_of);
            let indices = Unread(bytes).indices(count, 5, Order::Increasing, cx());
            let indices = indices.map(|list| list.iter().map(|&index| index as u64).collect());
            assert_eq!(indices.map_err(reason_of), elements);
            elements
        };
        assert_eq!(read(&[0o043], 2), Ok(vec![3, 4]));
        assert_eq!(read(&[0o053], 2), Err(Reason::Range));
        assert_eq!(read(&[0o143], 2), Err(Reason::Padding));
        assert_eq!(read(&[0o243], 2), Err(Reason::Padding));
        assert_eq!(read(&[0; 8], usize::MAX), Err(Reason::Truncated));
    }
}
