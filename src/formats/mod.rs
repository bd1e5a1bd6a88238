//! Reading and writing matrices in the forms that people save them in.
//!
//! Reading has two phases: [`open`] finds the format and the modulus that the file states, and
//! [`Opened::into_source`] reads the entries once the domain is settled.

mod binary;
mod foreign;
#[cfg(fuzzing)]
mod fuzzing;
mod input;
mod notes;
mod numeral;
mod options;
mod streamed;
#[cfg(test)]
mod tests;
mod text;
mod write;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use input::Input;
pub(crate) use notes::Notes;
pub(crate) use options::{Element, Format, ReadOptions};
pub(crate) use write::{OutputFormat, write};

use crate::error::{Error, Place};
use crate::field::Domain;
use crate::matrix::Source;

/// What a reader has learnt from a file's header, and how it goes on from there.
struct Body<'a> {
    format: Format,
    stated: Option<Domain>,
    read: Box<dyn FnOnce(Domain) -> Result<Source<'a>, Error> + Send + 'a>,
}

impl<'a> Body<'a> {
    fn new(
        format: Format,
        stated: Option<Domain>,
        read: impl FnOnce(Domain) -> Result<Source<'a>, Error> + Send + 'a,
    ) -> Self {
        let read = Box::new(read);
        Self {
            format,
            stated,
            read,
        }
    }
}

/// A matrix whose format is known and whose domain is not yet settled.
pub(crate) struct Opened<'a> {
    name: String,
    /// The compression and the text encoding.
    layers: Vec<&'static str>,
    notes: Notes,
    body: Body<'a>,
}

/// Finds the format of `reader`, which errors call `name`. It is read once and never rewound.
pub(crate) fn open<'a>(
    name: &str,
    reader: Box<dyn Read + Send + 'a>,
    options: &ReadOptions,
) -> Result<Opened<'a>, Error> {
    options.check()?;
    let mut input = Input::new(name, reader);
    // Raw entries may start with any bytes, a byte-order mark's too.
    input.decompress(options.format == Some(Format::Raw))?;
    let binary = match options.format {
        Some(format) => format.is_binary().then_some(format),
        None => binary::detect(input.head()?),
    };
    if binary.is_none() {
        input.decode_text()?;
    }
    let (layers, notes) = (input.layers.clone(), input.notes.clone());
    let body = match binary {
        Some(format) => binary::open(input, format, options)?,
        None => text::open(input, options.format)?,
    };
    let name = name.into();
    Ok(Opened {
        name,
        layers,
        notes,
        body,
    })
}

impl<'a> Opened<'a> {
    /// Such as `matrix-market, gzip`.
    pub fn format(&self) -> String {
        [&[self.body.format.name()], &self.layers[..]]
            .concat()
            .join(", ")
    }

    /// The prime field that the file states, if it states one.
    pub fn stated_domain(&self) -> Option<Domain> {
        self.body.stated
    }

    /// A handle on the warnings, those raised later while the entries are read too.
    pub fn notes(&self) -> Notes {
        self.notes.clone()
    }

    pub fn into_source(self, domain: Domain) -> Result<Source<'a>, Error> {
        match self.body.stated {
            Some(stated) if stated != domain => {
                let cause = format!("the file states {stated}, and cannot be read over {domain}");
                Err(Error::input(self.name, Place::Whole, cause))
            }
            _ => (self.body.read)(domain),
        }
    }
}

impl<'a> Source<'a> {
    /// The matrix in a file, over `domain`. Its format is found from its content, gzip or not.
    ///
    /// # Errors
    /// If the file cannot be read, is malformed, has two readings, or states another modulus.
    /// A fault far into the file may show only when the source is used.
    pub fn open(path: impl AsRef<Path>, domain: Domain) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        let file = File::open(path).map_err(|cause| Error::io(&name, cause))?;
        Self::from_reader(&name, file, domain)
    }

    /// Like [`Source::open`], from any reader. Errors call it `name`.
    ///
    /// ```
    /// use certify::{Domain, Source};
    ///
    /// let text = "2 2 M\n1 2 -3\n0 0 0\n";
    /// let matrix = Source::from_reader("example", text.as_bytes(), Domain::prime(7)?)?.load()?;
    /// assert_eq!(matrix.get(0, 1), Some(4.into()));
    /// # Ok::<(), certify::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Source::open`].
    pub fn from_reader(
        name: &str,
        reader: impl Read + Send + 'a,
        domain: Domain,
    ) -> Result<Self, Error> {
        open(name, Box::new(reader), &ReadOptions::default())?.into_source(domain)
    }
}
