//! Writing a matrix: exactly, or not at all.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{Sign, UBig};
use dashu_ratio::RBig;

use super::binary::{bin, npy};
use super::notes::quoted;
use super::text::may_pass_for_labels;
use crate::error::Error;
use crate::field::{Domain, Number};
use crate::matrix::{Residues, Rows, Source};
use crate::progress;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OutputFormat {
    Bin,
    MatrixMarket,
    Sms,
    Npy,
    Csv,
}

impl OutputFormat {
    /// The format that the extension names.
    pub fn from_path(path: &Path) -> Result<Self, Error> {
        match path
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase()
            .to_str()
        {
            Some("bin") => Ok(Self::Bin),
            Some("mtx" | "mm") => Ok(Self::MatrixMarket),
            Some("sms") => Ok(Self::Sms),
            Some("npy") => Ok(Self::Npy),
            Some("csv") => Ok(Self::Csv),
            _ => Err(Error::Argument(format!(
                "{}: the extension names the format to write, and must be .bin, .mtx, .sms, .npy or .csv",
                path.display()
            ))),
        }
    }
}

/// Writes `source` to `out`, which errors call `name`.
pub(crate) fn write(
    format: OutputFormat,
    mut source: Source<'_>,
    name: &str,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let mut output = Output {
        name,
        out: BufWriter::with_capacity(1 << 16, out),
    };
    let heading = source.heading.clone();
    match (format, heading.domain.modulus(), heading.rows) {
        // The header of residues does not depend on them, so they need not be held.
        (OutputFormat::Bin | OutputFormat::Npy, Some(p), Some(rows)) => {
            let (header, width) = residue_header(format, p, (rows, heading.cols), heading.domain);
            progress::begin("writing", rows as u64);
            output.put(|out| out.write_all(&header))?;
            while let Some(block) = source.blocks.next_block()? {
                output.put(|out| write_packed(out, &block, width))?;
            }
        }
        _ => {
            let matrix = source.load()?.0;
            progress::begin("writing", matrix.shape().0 as u64);
            match format {
                OutputFormat::Bin | OutputFormat::Npy => output.binary(format, &matrix)?,
                OutputFormat::MatrixMarket => output.market(&matrix)?,
                OutputFormat::Sms => output.put(|out| write_sms(out, &matrix))?,
                OutputFormat::Csv => output.csv(&matrix)?,
            }
        }
    }
    output.put(Write::flush)
}

type Out<'a> = BufWriter<&'a mut dyn Write>;

struct Output<'a> {
    name: &'a str,
    out: Out<'a>,
}

impl<'a> Output<'a> {
    fn put(&mut self, write: impl FnOnce(&mut Out<'a>) -> io::Result<()>) -> Result<(), Error> {
        write(&mut self.out).map_err(|cause| Error::io(self.name, cause))
    }

    /// Refuses the first entry that `fits` does not hold for, in a format that `holds` only some.
    fn require(
        &self,
        matrix: &Rows,
        holds: &str,
        fits: impl Fn(&Number) -> bool,
    ) -> Result<(), Error> {
        let Some((row, col, value)) = rationals(matrix).find(|entry| !fits(entry.2)) else {
            return Ok(());
        };
        let (name, value) = (self.name, quoted(value.to_string().as_bytes()));
        Err(Error::Argument(format!(
            "{name}: entry ({row}, {col}) is {value}, and this format holds only {holds}; write .sms or .csv, or give --modulus"
        )))
    }

    fn binary(&mut self, format: OutputFormat, matrix: &Rows) -> Result<(), Error> {
        self.require(matrix, "signed integers of 64 bits", |value| {
            value.small().is_ok()
        })?;
        let (shape, domain) = (matrix.shape(), matrix.domain());
        let (header, width) = match (domain.modulus(), format) {
            (Some(p), _) => residue_header(format, p, shape, domain),
            (None, OutputFormat::Npy) => (npy::header("<i8", shape), 8),
            (None, _) => {
                let integers = rationals(matrix).filter_map(|entry| entry.2.small().ok());
                // x ^ (x >> 63) has the bits that differ from the sign, which takes one more.
                let width =
                    least_width(integers.fold(0, |bits, x| bits | (x ^ (x >> 63)) as u64) << 1);
                (bin::header(width, shape, domain), width)
            }
        };
        self.put(|out| {
            out.write_all(&header)
                .and_then(|()| write_packed(out, matrix, width))
        })
    }

    fn market(&mut self, matrix: &Rows) -> Result<(), Error> {
        let has_decimal =
            |value: &Number| fraction(value).is_none_or(|ratio| decimal(ratio).is_some());
        self.require(matrix, "integers and finite decimals", has_decimal)?;
        let field = if has_fractions(matrix) {
            "real"
        } else {
            "integer"
        };
        self.put(|out| {
            writeln!(out, "%%MatrixMarket matrix coordinate {field} general")?;
            if let Some(p) = matrix.domain().modulus() {
                writeln!(out, "% Field: GF({p})")?;
            }
            let (rows, cols) = matrix.shape();
            writeln!(out, "{rows} {cols} {}", matrix.non_zeros())?;
            write_triples(out, matrix, |out, value| {
                match fraction(value).and_then(decimal) {
                    Some(decimal) => writeln!(out, "{decimal}"),
                    None => writeln!(out, "{value}"),
                }
            })
        })
    }

    fn csv(&mut self, matrix: &Rows) -> Result<(), Error> {
        let (rows, cols) = matrix.shape();
        if rows == 0 || cols == 0 {
            let name = self.name;
            return Err(Error::Argument(format!(
                "{name}: CSV cannot hold the shape of a {rows} × {cols} matrix; write .mtx or .sms"
            )));
        }
        self.put(|out| {
            // A first row or column 0, 1, 2, … would pass for labels, but no label has a sign.
            if may_pass_for_labels(matrix) {
                out.write_all(b"+")?;
            }
            for row in 0..rows {
                let mut next = 0;
                let comma = |col| if col == 0 { "" } else { "," };
                let zeros = |out: &mut Out<'_>, mut span: std::ops::Range<usize>| {
                    span.try_for_each(|col| write!(out, "{}0", comma(col)))
                };
                each_non_zero(matrix, row, |col, value| {
                    zeros(out, std::mem::replace(&mut next, col + 1)..col)?;
                    write!(out, "{}{value}", comma(col))
                })?;
                zeros(out, next..cols)?;
                writeln!(out)?;
            }
            Ok(())
        })
    }
}

/// The least of 1, 2, 4 and 8 bytes that holds `largest`.
fn least_width(largest: u64) -> usize {
    (largest.max(1).ilog2() as usize / 8 + 1).next_power_of_two()
}

/// The header of a binary file of residues modulo `p`, and the width of its entries.
fn residue_header(
    format: OutputFormat,
    p: u64,
    shape: (usize, usize),
    domain: Domain,
) -> (Vec<u8>, usize) {
    match format {
        // NumPy's default type, in which a user's own arithmetic is least likely to wrap.
        OutputFormat::Npy => (
            npy::header(if p >> 63 == 0 { "<i8" } else { "<u8" }, shape),
            8,
        ),
        _ => (
            bin::header(least_width(p - 1), shape, domain),
            least_width(p - 1),
        ),
    }
}

/// Writes every entry in `width` bytes, which hold it.
fn write_packed(out: &mut Out<'_>, matrix: &Rows, width: usize) -> io::Result<()> {
    fn narrow<const WIDTH: usize>(words: &[u64], bytes: &mut [u8]) {
        for (to, word) in bytes.as_chunks_mut::<WIDTH>().0.iter_mut().zip(words) {
            to.copy_from_slice(&word.to_le_bytes()[..WIDTH]);
        }
    }
    let narrow = [narrow::<1>, narrow::<2>, narrow::<4>, narrow::<8>][width.ilog2() as usize];
    let (rows, cols) = matrix.shape();
    let (mut words, mut bytes) = (vec![0; cols], vec![0; cols * width]);
    for row in 0..rows {
        match matrix {
            Rows::Residues(Residues::Dense(dense)) => dense.read_row(row, &mut words),
            Rows::Residues(Residues::Sparse(_, sparse)) => {
                words.fill(0);
                sparse
                    .entries(row)
                    .for_each(|(col, &value)| words[col] = value);
            }
            Rows::Rationals(sparse) => {
                words.fill(0);
                sparse
                    .entries(row)
                    .for_each(|(col, value)| words[col] = value.small().expect("it fits") as u64);
            }
        }
        narrow(&words, &mut bytes);
        out.write_all(&bytes)?;
        progress::advance(1);
    }
    Ok(())
}

/// SMS as LinBox and SpaSM read it, which has no place for a modulus.
fn write_sms(out: &mut Out<'_>, matrix: &Rows) -> io::Result<()> {
    let (rows, cols) = matrix.shape();
    writeln!(
        out,
        "{rows} {cols} {}",
        if has_fractions(matrix) { 'R' } else { 'M' }
    )?;
    write_triples(out, matrix, |out, value| writeln!(out, "{value}"))?;
    writeln!(out, "0 0 0")
}

fn write_triples(
    out: &mut Out<'_>,
    matrix: &Rows,
    end_line: impl Fn(&mut Out<'_>, &Number) -> io::Result<()>,
) -> io::Result<()> {
    (0..matrix.shape().0).try_for_each(|row| {
        each_non_zero(matrix, row, |col, value| {
            write!(out, "{} {} ", row + 1, col + 1)?;
            end_line(out, value)
        })
    })
}

fn each_non_zero(
    matrix: &Rows,
    row: usize,
    mut visit: impl FnMut(usize, &Number) -> io::Result<()>,
) -> io::Result<()> {
    progress::advance(1);
    match matrix {
        Rows::Residues(Residues::Dense(dense)) => (0..dense.cols())
            .map(|col| (col, dense.get(row, col)))
            .filter(|entry| entry.1 != 0)
            .try_for_each(|(col, value)| visit(col, &value.into())),
        Rows::Residues(Residues::Sparse(_, sparse)) => sparse
            .entries(row)
            .try_for_each(|(col, &value)| visit(col, &value.into())),
        Rows::Rationals(sparse) => sparse
            .entries(row)
            .try_for_each(|(col, value)| visit(col, value)),
    }
}

/// The non-zero entries of a matrix over Q; none of one over a prime field.
fn rationals(matrix: &Rows) -> impl Iterator<Item = (usize, usize, &Number)> {
    let sparse = match matrix {
        Rows::Rationals(sparse) => Some(sparse),
        Rows::Residues(_) => None,
    };
    sparse.into_iter().flat_map(|sparse| {
        (0..sparse.rows()).flat_map(|row| {
            sparse
                .entries(row)
                .map(move |(col, value)| (row, col, value))
        })
    })
}

fn fraction(value: &Number) -> Option<&RBig> {
    value
        .small()
        .err()
        .filter(|ratio| !ratio.denominator().is_one())
}

fn has_fractions(matrix: &Rows) -> bool {
    rationals(matrix).any(|entry| fraction(entry.2).is_some())
}

/// The decimal that is exactly this fraction, if there is one.
fn decimal(ratio: &RBig) -> Option<String> {
    // A denominator 2^a·5^b has more bits than a or b.
    let places = ratio.denominator().bit_len();
    let scaled = ratio.numerator().unsigned_abs() * UBig::from(10u8).pow(places);
    (&scaled % ratio.denominator()).is_zero().then(|| {
        let digits = (scaled / ratio.denominator()).to_string();
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, decimals) = digits.split_at(digits.len() - places);
        let sign = if ratio.sign() == Sign::Negative {
            "-"
        } else {
            ""
        };
        format!("{sign}{whole}.{}", decimals.trim_end_matches('0'))
    })
}
