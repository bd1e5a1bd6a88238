//! `matrix.bin`: a header of 64 bytes, then little-endian entries row by row.

use bytemuck::{Pod, cast_slice_mut};

use super::{Array, Bytes, CHUNK_ENTRIES};
use crate::error::{Error, Place};
use crate::field::{Domain, Field};
use crate::formats::{Body, Element, Format};
use crate::limits;
use crate::matrix::{Blocks, Dense, Heading, Residues, RowMut, Rows, Source, block_rows, room_for};

pub(super) const MAGIC: &[u8] = b"CERTMAT\0";
const VERSION: u32 = 1;
const RESERVED: [u8; 24] = [0; 24];

/// Rows shorter than this are not worth a system call each.
const UNBUFFERED_ROW_BYTES: usize = 8 << 10;

pub(in crate::formats) fn header(
    width: usize,
    (rows, cols): (usize, usize),
    domain: Domain,
) -> Vec<u8> {
    let halves = [VERSION, width as u32].map(u32::to_le_bytes);
    let words = [rows as u64, cols as u64, domain.modulus().unwrap_or(0)].map(u64::to_le_bytes);
    [
        MAGIC,
        halves.as_flattened(),
        words.as_flattened(),
        &RESERVED,
    ]
    .concat()
}

pub(super) fn open(mut bytes: Bytes<'_>) -> Result<Body<'_>, Error> {
    bytes.header::<{ MAGIC.len() }>()?;
    let [version, width] = [bytes.header()?, bytes.header()?].map(u32::from_le_bytes);
    let [rows, cols, modulus] =
        [bytes.header()?, bytes.header()?, bytes.header()?].map(u64::from_le_bytes);
    let reserved = bytes.header()?;
    let refuse = |offset, cause: String| Err(bytes.input.error(Place::Byte(offset), cause));
    if version != VERSION {
        return refuse(
            8,
            format!(
                "version {version} of matrix.bin is not known; this certify reads version {VERSION}"
            ),
        );
    }
    let signed = match width {
        1 => Element::Int8,
        2 => Element::Int16,
        4 => Element::Int32,
        8 => Element::Int64,
        _ => return refuse(12, format!("the entry width is {width}, not 1, 2, 4 or 8")),
    };
    if reserved != RESERVED {
        return refuse(40, "the reserved bytes of the header are not zero".into());
    }
    if modulus == 0 {
        let array = Array::new(bytes, (rows, cols), signed)?;
        return Ok(Body::new(Format::Bin, None, |domain| array.read(domain)));
    }
    let Some(field) = Field::new(modulus) else {
        return refuse(32, format!("the modulus {modulus} is not a prime"));
    };
    let name = bytes.input.name.clone();
    let (shape, width) = (limits::shape(&name, rows, cols)?, width as usize);
    if shape.1 * width < UNBUFFERED_ROW_BYTES {
        bytes.input.buffer();
    }
    let chunk = vec![0; CHUNK_ENTRIES];
    let blocks = Box::new(Reduced {
        bytes,
        field,
        shape,
        width,
        done: 0,
        chunk,
    });
    Ok(Body::new(
        Format::Bin,
        Some(Domain::of(field)),
        move |domain| {
            let heading = Heading {
                name,
                domain,
                rows: Some(shape.0),
                cols: shape.1,
            };
            Ok(Source { heading, blocks })
        },
    ))
}

/// The entries of a file with a modulus, which go straight into the rows of a block.
struct Reduced<'a> {
    bytes: Bytes<'a>,
    field: Field,
    shape: (usize, usize),
    width: usize,
    done: usize,
    /// Holds entries whose width in the file is not that in memory.
    chunk: Vec<u64>,
}

/// An entry of the file.
trait Word: Pod + Ord + Into<u64> + TryFrom<u64> {
    fn to_native(self) -> Self;
}

macro_rules! words {
    ($($word:ty)*) => {$(
        impl Word for $word {
            fn to_native(self) -> Self {
                Self::from_le(self)
            }
        }
    )*};
}

words!(u8 u16 u32 u64);

impl Reduced<'_> {
    /// Reads the entries from column `start` on, and checks that they are below the modulus.
    fn fill<W: Word>(&mut self, entries: &mut [W], start: usize) -> Result<(), Error> {
        self.bytes.entries(cast_slice_mut(entries), self.shape)?;
        entries
            .iter_mut()
            .for_each(|entry| *entry = entry.to_native());
        let p = self.field.modulus();
        // With no early exit, the compiler vectorises the search.
        let exceeds = |bound: W| {
            entries
                .iter()
                .fold(false, |any, &entry| any | (entry >= bound))
        };
        if !W::try_from(p).is_ok_and(exceeds) {
            return Ok(());
        }
        let at = entries
            .iter()
            .take_while(|&&entry| entry.into() < p)
            .count();
        let (place, value) = (
            Place::Entry {
                row: self.done,
                col: start + at,
            },
            entries[at].into(),
        );
        Err(self
            .bytes
            .input
            .error(place, format!("{value} is not below the modulus {p}")))
    }

    fn read_row(&mut self, row: RowMut<'_>) -> Result<(), Error> {
        match (row, self.width) {
            (RowMut::Halves(entries), 4) => self.fill(entries, 0),
            (RowMut::Words(entries), 8) => self.fill(entries, 0),
            (row, 1) => self.convert_row::<u8>(row),
            (row, 2) => self.convert_row::<u16>(row),
            (row, 4) => self.convert_row::<u32>(row),
            (row, _) => self.convert_row::<u64>(row),
        }
    }

    fn convert_row<W: Word>(&mut self, mut row: RowMut<'_>) -> Result<(), Error> {
        let mut chunk = std::mem::take(&mut self.chunk);
        let result = (0..self.shape.1)
            .step_by(CHUNK_ENTRIES)
            .try_for_each(|start| {
                let entries: &mut [W] =
                    &mut cast_slice_mut(&mut chunk)[..CHUNK_ENTRIES.min(self.shape.1 - start)];
                self.fill(entries, start)?;
                let values = entries.iter().map(|&entry| entry.into());
                match &mut row {
                    RowMut::Bits(to) => to[start / 64..]
                        .iter_mut()
                        .zip(entries.chunks(64))
                        .for_each(|(to, bits)| *to = pack(bits)),
                    RowMut::Halves(to) => to[start..]
                        .iter_mut()
                        .zip(values)
                        .for_each(|(to, x): (_, u64)| *to = x as u32),
                    RowMut::Words(to) => to[start..]
                        .iter_mut()
                        .zip(values)
                        .for_each(|(to, x)| *to = x),
                }
                Ok(())
            });
        self.chunk = chunk;
        result
    }
}

/// The word of up to 64 entries that are 0 or 1.
fn pack<W: Word>(bits: &[W]) -> u64 {
    let mut bytes = [0u8; 64];
    bytes
        .iter_mut()
        .zip(bits)
        .for_each(|(byte, &bit)| *byte = bit.into() as u8);
    // The product gathers the low bits of eight bytes in its top byte.
    let gather =
        |eight| (u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
    u64::from_le_bytes(std::array::from_fn(|at| gather(bytes.as_chunks().0[at])))
}

impl Blocks for Reduced<'_> {
    fn next_block(&mut self) -> Result<Option<Rows>, Error> {
        let (field, (rows, cols)) = (self.field, self.shape);
        let count = block_rows(Dense::bytes(field, 1, cols)).min(rows - self.done);
        if count == 0 {
            return self.bytes.end(self.shape).map(|()| None);
        }
        // Zeroed pages cost nothing until entries arrive in them.
        room_for(Dense::bytes(field, count, cols), &self.bytes.input.name)?;
        let mut block = Dense::zeros(field, count, cols);
        for row in 0..count {
            self.read_row(block.row_mut(row))?;
            self.done += 1;
        }
        Ok(Some(Rows::Residues(Residues::Dense(block))))
    }
}
