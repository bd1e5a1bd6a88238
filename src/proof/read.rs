//! From a file, binary or text, to an intact proof.

use std::io::{self, BufRead, BufReader, Read};
use std::sync::{Arc, OnceLock};

use super::statement::MAGIC;
use super::value::Decoded;
use super::{Pins, Proof, armor, replay};
use crate::context::{Buffer, Context};
use crate::error::Error;
use crate::rejection::{Reason, Rejection};

/// Enough of a file to tell a binary proof, even one that was treated as text.
const START_BYTES: usize = 24;

const BUFFER_BYTES: usize = 64 << 10;

impl Proof {
    /// Takes a proof in its binary or its text form, and checks that it is intact.
    ///
    /// # Errors
    /// [`Error::Rejected`] if it is not, and [`Error::Limit`] if it is too large to hold.
    pub fn from_bytes(file: &[u8]) -> Result<Self, Error> {
        Self::read("the file", file)
    }

    /// As [`Self::from_bytes`], from a reader that errors call `name`: [`Context::read_proof`] on a
    /// new context, with no pins.
    ///
    /// # Errors
    /// Also [`Error::Io`].
    pub fn read(name: &str, reader: impl Read) -> Result<Self, Error> {
        Context::new().read_proof(name, reader, &Pins::default())
    }

    /// Whether a file is meant as a proof, intact or not: binary, text anywhere in it, or binary
    /// that was treated as text. Nothing of it is held.
    ///
    /// # Errors
    /// Those of the reader.
    pub fn is_in(file: impl Read) -> io::Result<bool> {
        let (start, rest) = split_start(file)?;
        Ok(has_magic_letters(&start) || armor::has_first_line(start.chain(rest))?)
    }
}

impl Context {
    /// Reads a proof in its binary or its text form from a reader that errors call `name`, and
    /// checks that it is intact and says what `pins` demand.
    ///
    /// The text form may start anywhere, so a reader that holds no proof is read to its end. The
    /// text around a proof is not held, and may be 16 GiB long on either side. A heading that could
    /// show a person another claim draws a warning.
    ///
    /// # Errors
    /// [`Error::Rejected`] if it is not intact or not as pinned, [`Error::Limit`] if it is too
    /// large to hold, and [`Error::Io`].
    pub fn read_proof(&self, name: &str, reader: impl Read, pins: &Pins) -> Result<Proof, Error> {
        let proof = self.call(|| {
            let (start, mut rest) = split_start(reader).map_err(|cause| Error::io(name, cause))?;
            let file: &mut dyn BufRead = &mut start.chain(&mut rest);
            if start.starts_with(&MAGIC) {
                return from_binary(read_whole(name, file, self)?, None, pins, self);
            }
            let text = armor::read(name, file, self)?;
            let (heading, body) = text.ok_or_else(|| not_a_proof(&start))?;
            from_binary(body, Some(&heading), pins, self)
        });
        proof.map_err(|error| error.during(name))
    }
}

fn read_whole(name: &str, file: &mut dyn BufRead, cx: &Context) -> Result<Buffer<u8>, Error> {
    let mut bytes = cx.buffer();
    loop {
        cx.check_cancelled()?;
        let piece = |bytes: &mut Vec<u8>| file.take(BUFFER_BYTES as u64).read_to_end(bytes);
        // With a byte to spare, the end of a piece is found without growing the vector.
        let len = bytes.write_at_most(BUFFER_BYTES + 1, piece)?;
        if len.map_err(|cause| Error::io(name, cause))? < BUFFER_BYTES {
            bytes.shrink_to_fit();
            return Ok(bytes);
        }
    }
}

/// The checks go from the cheapest to the dearest.
fn from_binary(
    bytes: Buffer<u8>,
    heading: Option<&armor::Heading>,
    pins: &Pins,
    cx: &Context,
) -> Result<Proof, Error> {
    let (statement, checks) = replay::replay(&bytes, cx)?;
    if let Decoded::Long(fraction) = &statement.value {
        heading.map_or(Ok(()), |heading| {
            heading.may_agree_with(&statement, fraction)
        })?;
        pins.check(&statement, fraction)?;
    }
    if let Decoded::LongPolynomial(fractions) = &statement.value {
        pins.check(&statement, fractions)?;
    }
    let statement = statement.try_map(|value| value.checked(cx))?;
    heading.map_or(Ok(()), |heading| heading.agree_with(&statement, cx))?;
    pins.check(&statement, &statement.value)?;
    let checks = OnceLock::from(Arc::new(checks));
    Ok(Proof {
        checks,
        ..Proof::new(statement, bytes, cx)?
    })
}

/// The first [`START_BYTES`] of a file, and the rest.
fn split_start(mut file: impl Read) -> io::Result<(Vec<u8>, impl BufRead)> {
    let mut start = Vec::new();
    file.by_ref()
        .take(START_BYTES as u64)
        .read_to_end(&mut start)?;
    // A terminal would wait for a second Ctrl-D.
    let rest = file.take(if start.len() < START_BYTES {
        0
    } else {
        u64::MAX
    });
    Ok((start, BufReader::with_capacity(BUFFER_BYTES, rest)))
}

/// A shell re-encodes the first byte and the line ends, but leaves the letters between them.
fn has_magic_letters(file: &[u8]) -> bool {
    let start: Vec<u8> = file
        .iter()
        .copied()
        .take(START_BYTES)
        .filter(|&byte| byte != 0)
        .collect();
    [b"CERT\r", b"CERT\n"]
        .iter()
        .any(|letters| memchr::memmem::find(&start, *letters).is_some())
}

fn not_a_proof(file: &[u8]) -> Rejection {
    if MAGIC.starts_with(file) {
        Reason::Truncated.into()
    } else if has_magic_letters(file) {
        Reason::Mangled.with(
            "PowerShell's `>` and the conversion of line ends do that; prove again with `-o FILE`, \
             or with `--armor` for a proof that survives them",
        )
    } else {
        Reason::Magic.into()
    }
}
