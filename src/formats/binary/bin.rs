//! `matrix.bin`: a header of 64 bytes, then little-endian entries row by row (`spec/matrix.md`).

use std::sync::Arc;

use bytemuck::cast_slice_mut;

use super::{Array, Bytes};
use crate::context::Context;
use crate::error::{Error, Place};
use crate::field::{Arithmetic, Domain, Field, MAX_LIMBS, PrimeField};
use crate::formats::{Body, ElementType, Format};
use crate::kernel::{Cell, Kernel, ViewMut, element_from_bytes};
use crate::limits;
use crate::matrix::{Blocks, Dense, Heading, InPlace, Rows, Source, block_rows};

pub(super) const MAGIC: &[u8] = b"CERTMAT\0";
const NEWEST_VERSION: u32 = 2;
const RESERVED: [u8; 24] = [0; 24];

/// The header, and a field's description after it, fill a multiple of this many bytes.
const HEADER_BYTES: usize = 64;

/// In place of a modulus, from version 2 on: the description of a field follows the header.
const DESCRIBED: u64 = 1;

/// In place of a width, from version 2 on: each entry is one bit.
pub(in crate::formats) const BITS: usize = 0;

/// Rows shorter than this are not worth a system call each.
const UNBUFFERED_ROW_BYTES: usize = 8 << 10;

/// The entries that are converted at a time: whole packed words, and enough to repay a system call.
fn chunk_entries(width: usize) -> usize {
    ((32 << 10) / width.max(1)).next_multiple_of(64)
}

pub(in crate::formats) fn header(
    width: usize,
    (rows, cols): (usize, usize),
    domain: Domain,
) -> Vec<u8> {
    let (version, modulus, description) = match domain.description() {
        Some(description) => (2, DESCRIBED, description),
        None => (
            1 + u32::from(width == BITS),
            domain.modulus().unwrap_or(0),
            Vec::new(),
        ),
    };
    let halves = [version, width as u32].map(u32::to_le_bytes);
    let words = [rows as u64, cols as u64, modulus].map(u64::to_le_bytes);
    let mut header = [
        MAGIC,
        halves.as_flattened(),
        words.as_flattened(),
        &RESERVED,
        &description,
    ]
    .concat();
    header.resize(header.len().next_multiple_of(HEADER_BYTES), 0);
    header
}

pub(super) fn open(mut bytes: Bytes<'_>) -> Result<Body<'_>, Error> {
    bytes.header::<{ MAGIC.len() }>()?;
    let [version, width] = [bytes.header()?, bytes.header()?].map(u32::from_le_bytes);
    let [rows, cols, modulus] =
        [bytes.header()?, bytes.header()?, bytes.header()?].map(u64::from_le_bytes);
    let (reserved, width) = (bytes.header()?, width as usize);
    let refuse = |offset, cause: String| Err(bytes.input.error(Place::Byte(offset), cause));
    match (version, modulus, width) {
        (1, _, 1 | 2 | 4 | 8) | (2, 2, BITS) | (2, DESCRIBED, 1 | 2 | 4) => {}
        (2, DESCRIBED, 8..=128) if width.is_multiple_of(8) => {}
        (1, ..) => return refuse(12, format!("the entry width is {width}, not 1, 2, 4 or 8")),
        (2, DESCRIBED, _) => {
            return refuse(
                12,
                format!("the entry width is {width}, not 1, 2, 4 or a multiple of 8 up to 128"),
            );
        }
        (2, ..) => {
            return refuse(
                8,
                "version 2 holds only a described field, or bits modulo 2".into(),
            );
        }
        _ => {
            return refuse(
                8,
                format!(
                    "version {version} of matrix.bin is not known; this certify reads up to version {NEWEST_VERSION}"
                ),
            );
        }
    }
    if reserved != RESERVED {
        return refuse(40, "the reserved bytes of the header are not zero".into());
    }
    let domain = match (version, modulus) {
        (1, 0) => {
            use ElementType::*;
            let signed = [Int8, Int16, Int32, Int64][width.ilog2() as usize];
            let array = Array::new(bytes, (rows, cols), signed)?;
            return Ok(Body::new(Format::Bin, None, |domain| array.read(domain)));
        }
        (2, DESCRIBED) => read_description(&mut bytes)?,
        _ => match PrimeField::new(modulus) {
            Some(prime) => Domain::of(prime),
            None => return refuse(32, format!("the modulus {modulus} is not a prime")),
        },
    };
    let shape = limits::shape(&bytes.input.name, rows, cols)?;
    Ok(Body::new(Format::Bin, Some(domain), move |domain| {
        let heading = Heading::new(&bytes.input.name, domain, shape);
        let field = domain.field().expect("the domain is the stated field");
        let blocks = Unsigned::new(bytes, field, shape, width);
        let in_place = blocks.in_place();
        Ok(Source::new(heading, blocks).with_in_place(in_place))
    }))
}

fn read_description(bytes: &mut Bytes<'_>) -> Result<Domain, Error> {
    let take = |bytes: &mut Bytes<'_>, len| {
        let mut taken = vec![0; len];
        bytes
            .fill(&mut taken, || "its field".into())
            .map(|()| taken)
    };
    let domain = Domain::read_description(|len| take(bytes, len)).map_err(|error| match error {
        Error::Rejected(rejection) => {
            (bytes.input).error(Place::Byte(HEADER_BYTES as u64), rejection.check())
        }
        error => error,
    })?;
    let end = bytes.offset;
    if take(bytes, (end as usize).wrapping_neg() % HEADER_BYTES)?
        .iter()
        .any(|&byte| byte != 0)
    {
        let cause = "the bytes after the field's description are not zero";
        return Err(bytes.input.error(Place::Byte(end), cause));
    }
    Ok(domain)
}

/// The entries of a file that states its field, which go straight into the rows of a block.
struct Unsigned<'a> {
    bytes: Bytes<'a>,
    field: Field,
    shape: (usize, usize),
    width: usize,
    done: usize,
    /// Holds entries whose width in the file is not that in memory.
    chunk: Vec<u64>,
}

impl<'a> Unsigned<'a> {
    fn new(mut bytes: Bytes<'a>, field: Field, shape: (usize, usize), width: usize) -> Self {
        if shape.1 * width.max(1) < UNBUFFERED_ROW_BYTES || width == BITS {
            bytes.input.buffer();
        }
        Self {
            bytes,
            field,
            shape,
            width,
            done: 0,
            chunk: vec![0; (chunk_entries(width).min(shape.1) * width).div_ceil(8)],
        }
    }

    fn row_bytes(&self) -> u64 {
        match self.width {
            BITS => self.shape.1.div_ceil(8) as u64,
            width => self.shape.1 as u64 * width as u64,
        }
    }

    /// Makes readers that start at any row that is left, if the input is a file of the right length.
    fn readers(
        &self,
    ) -> Option<impl Fn(usize, &Context) -> Unsigned<'static> + Send + Sync + use<>> {
        let (field, shape, width) = (self.field.clone(), self.shape, self.width);
        let (first, row_bytes) = (self.done, self.row_bytes());
        let rest = (self.bytes).rest_in_place((shape.0 - first) as u64 * row_bytes)?;
        Some(move |row: usize, cx: &Context| {
            let bytes = rest.skipping((row - first) as u64 * row_bytes, cx);
            Unsigned {
                done: row,
                ..Unsigned::new(bytes, field.clone(), shape, width)
            }
        })
    }

    fn in_place(&self) -> Option<InPlace> {
        let reader_at = self.readers()?;
        Some(Arc::new(move |rows, cx| {
            reader_at(rows.start, cx).read_block(rows.len(), cx)
        }))
    }

    fn read_block(&mut self, rows: usize, cx: &Context) -> Result<Rows, Error> {
        // Zeroed pages cost nothing until entries arrive in them.
        let mut block = Dense::zeros(&self.field, rows, self.shape.1, cx)?;
        self.read_rows(&mut block.view_mut(), cx)?;
        Ok(block.into())
    }

    fn read_rows(&mut self, rows: &mut ViewMut, cx: &Context) -> Result<(), Error> {
        for row in 0..rows.rows() {
            cx.check_cancelled()?;
            self.read_row(&mut rows.part(row..=row, ..))?;
            self.done += 1;
        }
        Ok(())
    }

    fn no_element(&self, col: usize, value: impl std::fmt::Display) -> Error {
        let (order, row) = (self.field.order(), self.done);
        let bound = if self.field.extension().is_some() {
            "order"
        } else {
            "modulus"
        };
        let cause = format!("{value} is not below the {bound} {order}");
        self.bytes.input.error(Place::Entry { row, col }, cause)
    }

    /// Reads the entries from column `start` on, and checks that they are elements.
    fn read_cells<C: Cell>(&mut self, cells: &mut [C], start: usize) -> Result<(), Error> {
        self.bytes.entries(cast_slice_mut(cells), self.shape)?;
        (cells.iter_mut()).for_each(|cell| *cell = cell.swap_if_big_endian());
        let largest =
            C::from_low_bits(self.field.largest()[0].min(C::from_low_bits(u64::MAX).widen()));
        // With no early exit, the compiler vectorises the search.
        if !cells
            .iter()
            .fold(false, |any, &cell| any | (cell > largest))
        {
            return Ok(());
        }
        let at = cells.iter().take_while(|&&cell| cell <= largest).count();
        Err(self.no_element(start + at, cells[at].widen()))
    }

    fn read_row(&mut self, row: &mut ViewMut) -> Result<(), Error> {
        match (self.width, self.field.limbs()) {
            (BITS, _) => self.read_bits(row.row(0)),
            (1, 1) => self.read_row_of::<u8>(row),
            (2, 1) => self.read_row_of::<u16>(row),
            (4, 1) => self.read_row_of::<u32>(row),
            (8, 1) => self.read_row_of::<u64>(row),
            _ => self.by_chunks(row, Self::read_long_entries),
        }
    }

    fn read_bits(&mut self, words: &mut [u64]) -> Result<(), Error> {
        let cols = self.shape.1;
        (self.bytes).entries(&mut cast_slice_mut(words)[..cols.div_ceil(8)], self.shape)?;
        words
            .iter_mut()
            .for_each(|word| *word = u64::from_le(*word));
        if words
            .get(cols / 64)
            .is_some_and(|word| word >> (cols % 64) != 0)
        {
            let cause = format!("row {} has a bit set past its last column", self.done);
            return Err((self.bytes.input).error(Place::Byte(self.bytes.offset - 1), cause));
        }
        Ok(())
    }

    fn read_row_of<C: Cell>(&mut self, row: &mut ViewMut) -> Result<(), Error> {
        if row.storage().bits() == 8 * size_of::<C>() {
            return self.read_cells::<C>(row.row(0), 0);
        }
        self.by_chunks(row, |this, chunk, part, start| {
            let cells = &mut cast_slice_mut::<_, C>(chunk)[..part.cols()];
            this.read_cells(cells, start)
                .map(|()| part.write_cells(0, cells))
        })
    }

    /// Entries or elements of several words.
    fn read_long_entries(
        &mut self,
        chunk: &mut [u64],
        part: &mut ViewMut,
        start: usize,
    ) -> Result<(), Error> {
        let bytes = &mut cast_slice_mut(chunk)[..part.cols() * self.width];
        self.bytes.entries(bytes, self.shape)?;
        let element = &mut [0; MAX_LIMBS][..self.field.limbs()];
        for (col, entry) in bytes.chunks_exact(self.width).enumerate() {
            if !(element_from_bytes(entry, element) && self.field.contains(element)) {
                return Err(self.no_element(start + col, dashu_int::UBig::from_le_bytes(entry)));
            }
            part.write(0, col, element);
        }
        Ok(())
    }

    /// Calls `read` with the chunk, a part of the row that it can hold, and that part's first column.
    fn by_chunks(
        &mut self,
        row: &mut ViewMut,
        read: impl Fn(&mut Self, &mut [u64], &mut ViewMut, usize) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (mut chunk, cols) = (std::mem::take(&mut self.chunk), row.cols());
        let step = chunk_entries(self.width);
        let outcome = (0..cols).step_by(step).try_for_each(|start| {
            read(
                self,
                &mut chunk,
                &mut row.part(.., start..cols.min(start + step)),
                start,
            )
        });
        self.chunk = chunk;
        outcome
    }
}

impl Blocks for Unsigned<'_> {
    fn next_block(&mut self, cx: &Context) -> Result<Option<Rows>, Error> {
        let (rows, cols) = self.shape;
        let count = block_rows(Dense::bytes(&self.field, 1, cols)).min(rows - self.done);
        if count == 0 {
            return self.bytes.end(self.shape).map(|()| None);
        }
        self.read_block(count, cx).map(Some)
    }

    fn append_in_place(&mut self, whole: &mut Dense, cx: &Context) -> Result<(), Error> {
        let (first, rows) = (self.done, self.shape.0);
        let Some(reader_at) = self.readers() else {
            return whole.grow_to(rows, cx, &mut |row| {
                cx.advance(1);
                self.read_rows(row, cx)
            });
        };
        whole.pad_to(rows, cx)?;
        let mut whole = whole.view_mut();
        Kernel::new(&self.field, cx).share_rows(&mut whole.part(first.., ..), &|top, band| {
            reader_at(first + top, cx).read_rows(band, cx)?;
            cx.advance(band.rows() as u64);
            Ok(())
        })?;
        *self = reader_at(rows, cx);
        Ok(())
    }
}
