//! `certify convert`.

use std::path::PathBuf;
use std::slice;

use anyhow::Result;
use clap::Args;

use super::Status;
use super::input::{self, MatrixFile, ReadFlags, parse_modulus};
use super::output::MatrixOutput;
use crate::field::Domain;

const EXAMPLES: &str = "\
Examples:
  certify convert export.csv matrix.mtx
  certify convert --modulus 131071 boundary.sms.gz matrix.bin
  certify convert --format raw --rows 100 --cols 100 --element int64 dump matrix.npy";

/// Write a matrix in another format
///
/// A proof names a matrix and not a file, so it verifies against the converted file too.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Convert {
    /// The matrix to read; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write: .bin, .mtx, .sms, .npy or .csv; - is standard output, as .bin
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// Reduce the entries modulo the prime P
    #[arg(long, value_name = "P", value_parser = parse_modulus)]
    modulus: Option<Domain>,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Convert {
    pub fn run(self) -> Result<Status> {
        let output = MatrixOutput::open(&self.output, &[&self.input])?;
        let file = MatrixFile::open(&self.input, &self.reading)?;
        let domain = input::domain(slice::from_ref(&file), self.modulus)?;
        file.read(domain, |source| output.write(source))?;
        Ok(Status::Success)
    }
}
