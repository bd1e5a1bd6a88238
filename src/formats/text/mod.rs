//! Text formats.

mod market;
mod modulus;
mod octave;
mod preamble;
mod scanner;
mod sized;
mod triples;

use preamble::Preamble;
use scanner::Scanner;

use super::{Body, Format, Input, foreign};
use crate::error::{Error, Place};

pub(super) fn open(input: Input<'_>, format: Option<Format>) -> Result<Body<'_>, Error> {
    let mut text = Scanner::new(input);
    let preamble = Preamble::read(&mut text)?;
    if let Some(cause) = foreign::text(text.ahead(1024)) {
        return Err(text.error_at(Place::Whole, cause));
    }
    let default = if preamble.banner.is_some() {
        Format::MatrixMarket
    } else {
        Format::Sms
    };
    let (format, stated) = (format.unwrap_or(default), preamble.stated);
    match format {
        Format::MatrixMarket => market::open(text, &preamble),
        Format::Octave => octave::open(text, &preamble),
        Format::SparseRows => triples::open_sparse_rows(text, stated),
        Format::Dense | Format::DenseByColumns => sized::open(text, format, stated),
        _ => triples::open(text, format, stated),
    }
}
