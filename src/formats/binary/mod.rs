//! Binary formats: a header, then entries of one width.

mod array;
pub(super) mod bin;
mod dtype;
mod element;
mod floats;
pub(super) mod matlab;
pub(super) mod npy;
pub(super) mod scipy;
mod sparse;

use array::Array;

use super::regular::RegularFile;
use super::{Body, Format, Input, ReadOptions};
use crate::context::{Buffer, Context};
use crate::error::{Error, Place};

const FFLAS_MAGIC: &[u8] = b"FFBinFmt\n";

/// The most entries that are read at once, so that a stated width costs nothing until it is met.
const CHUNK_ENTRIES: usize = 4096;

pub(super) fn detect(head: &[u8]) -> Option<Format> {
    let magics = [
        (bin::MAGIC, Format::Bin),
        (npy::MAGIC, Format::Npy),
        (FFLAS_MAGIC, Format::FflasBinary),
    ];
    magics
        .iter()
        .find(|(magic, _)| head.starts_with(magic))
        .map(|known| known.1)
        .or_else(|| matlab::detect(head).then_some(Format::MatFile))
}

/// Refuses an input that is plainly not of `format`.
pub(super) fn expect(input: &mut Input<'_>, format: Format) -> Result<(), Error> {
    if format != Format::Raw && detect(input.head()?) != Some(format) {
        let cause = format!(
            "it does not start as a file of the format {} does",
            format.name()
        );
        return Err(input.error(Place::Whole, cause));
    }
    Ok(())
}

/// Opens a format that holds one array.
pub(super) fn open<'a>(
    input: Input<'a>,
    format: Format,
    options: &ReadOptions,
) -> Result<Body<'a>, Error> {
    let mut bytes = Bytes::new(input);
    let (rows, cols) = match format {
        Format::Bin => return bin::open(bytes),
        Format::Npy => return npy::open(bytes, options.element),
        Format::FflasBinary => {
            bytes.header::<{ FFLAS_MAGIC.len() }>()?;
            (
                Some(u64::from_le_bytes(bytes.header()?)),
                Some(u64::from_le_bytes(bytes.header()?)),
            )
        }
        _ => (options.rows, options.cols),
    };
    let (Some(rows), Some(cols), Some(element)) = (rows, cols, options.element) else {
        return Err(bytes.input.error(Place::Whole, match format {
            Format::Raw => "--format raw needs --rows, --cols and --element",
            _ => "FFLAS-FFPACK's binary format does not say whether its entries are floats or integers; \
                give --element float64, float32, int64 or int32",
        }));
    };
    let array = Array::new(bytes, (rows, cols), element)?;
    Ok(Body::new(format, None, |domain| array.read(domain)))
}

/// An input that must hold exactly what its header says.
struct Bytes<'a> {
    input: Input<'a>,
    offset: u64,
    /// Whether other things may follow the entries. They are still read, for the checksum.
    has_more: bool,
}

/// The part of a file after its header, which can be read from any offset.
struct Rest {
    name: String,
    file: RegularFile,
    start: u64,
}

impl Rest {
    fn skipping(&self, len: u64, cx: &Context) -> Bytes<'static> {
        let offset = self.start + len;
        let input = Input::new(&self.name, Box::new(self.file.skipping(offset)), cx);
        Bytes {
            offset,
            ..Bytes::new(input)
        }
    }
}

impl<'a> Bytes<'a> {
    fn new(input: Input<'a>) -> Self {
        Self {
            input,
            offset: 0,
            has_more: false,
        }
    }

    /// The rest of the input, if it is a file in which just `len` bytes are left.
    fn rest_in_place(&self, len: u64) -> Option<Rest> {
        let file = self.input.regular().filter(|_| !self.has_more)?;
        (file.skipping(self.offset).bytes_left() == len).then(|| Rest {
            name: self.input.name.clone(),
            file,
            start: self.offset,
        })
    }

    /// Moves on by the bytes that were `got` of those `wanted` from the file's `part`.
    fn advance(
        &mut self,
        got: u64,
        wanted: u64,
        part: impl FnOnce() -> String,
    ) -> Result<(), Error> {
        self.offset += got;
        if got < wanted {
            let cause = format!("cut short: the file ends within {}", part());
            return Err(self.input.error(Place::Byte(self.offset), cause));
        }
        Ok(())
    }

    /// Fills `bytes` with a piece of the file's `part`.
    fn fill(&mut self, bytes: &mut [u8], part: impl FnOnce() -> String) -> Result<(), Error> {
        let got = self.input.fill(bytes)?;
        self.advance(got as u64, bytes.len() as u64, part)
    }

    /// Holds the next `len` bytes.
    fn take(&mut self, len: u64) -> Result<Buffer<u8>, Error> {
        let bytes = self.input.take(len)?;
        self.advance(bytes.len() as u64, len, || "an array".into())?;
        Ok(bytes)
    }

    fn skip(&mut self, len: u64) -> Result<(), Error> {
        let got = self.input.skip(len)?;
        self.advance(got, len, || "an array".into())
    }

    fn header<const LEN: usize>(&mut self) -> Result<[u8; LEN], Error> {
        let mut bytes = [0; LEN];
        self.fill(&mut bytes, || "its header".into())?;
        Ok(bytes)
    }

    fn entries(&mut self, bytes: &mut [u8], (rows, cols): (usize, usize)) -> Result<(), Error> {
        self.fill(bytes, || format!("its {rows} × {cols} entries"))
    }

    /// Reads to the end of the input, which should be that of its `last_part`.
    fn end_with(&mut self, last_part: impl FnOnce() -> String) -> Result<(), Error> {
        if self.has_more {
            self.input.skip(u64::MAX)?;
        } else if self.input.fill(&mut [0])? > 0 {
            let cause = format!("too long: the file goes on after {}", last_part());
            return Err(self.input.error(Place::Byte(self.offset), cause));
        }
        Ok(())
    }

    fn end(&mut self, (rows, cols): (usize, usize)) -> Result<(), Error> {
        self.end_with(|| format!("its {rows} × {cols} entries"))
    }
}
