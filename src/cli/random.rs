//! `certify random`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::input::parse_modulus;
use super::output::MatrixOutput;
use super::{Status, planted};
use crate::field::Domain;
use crate::limits;

const EXAMPLES: &str = "\
Examples:
  certify random --rows 1000 --cols 1000 --modulus 131071 -o matrix.bin
  certify random --rows 30 --cols 40 --modulus 2 --rank 20 --seed 7 -o matrix.mtx";

/// Write a random matrix over a prime field
///
/// The same flags give the same matrix. As .bin or .npy it is written as it is drawn, so it need
/// not fit in memory.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Random {
    /// The number of rows
    #[arg(long, value_name = "M")]
    rows: u64,
    /// The number of columns
    #[arg(long, value_name = "N")]
    cols: u64,
    /// A prime below 2^64
    #[arg(long, value_name = "P", value_parser = parse_modulus)]
    modulus: Domain,
    /// Give it exactly this rank, and a random rank profile matrix [default: uniform entries]
    #[arg(long, value_name = "R")]
    rank: Option<usize>,
    /// Another seed gives another matrix
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Write to FILE, in the format of its extension [default: standard output, as .bin]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Random {
    pub fn run(self) -> Result<Status> {
        let (rows, cols) = limits::shape(planted::NAME, self.rows, self.cols)?;
        let most = rows.min(cols);
        ensure!(
            self.rank.is_none_or(|rank| rank <= most),
            "a {rows} × {cols} matrix has rank at most {most}; lower --rank"
        );
        let field = self.modulus.field().context("--modulus must be a prime")?;
        let output = MatrixOutput::open(self.output.as_deref().unwrap_or(Path::new("-")), &[])?;
        output.write(planted::source(field, (rows, cols), self.rank, self.seed)?)?;
        Ok(Status::Success)
    }
}
