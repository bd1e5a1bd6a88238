//! Opening the files that a command reads.

use std::convert::Infallible;
use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use certify::{Context, Domain, ElementType, Format, Pins, Proof, ReadOptions, Source};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::{bar, console};

/// Enough of a file to tell a proof from a matrix, unless other text comes before the proof.
const HEAD_BYTES: u64 = 4096;

/// How to read a matrix whose content does not settle it.
#[derive(Args, Clone, Copy)]
pub struct ReadFlags {
    /// Read each matrix in this format [default: told from its content]
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    #[arg(value_parser = one_of(Format::ALL.to_vec(), |format| format.name()))]
    pub format: Option<Format>,
    /// The number of rows, for a file that does not state it
    #[arg(long, value_name = "M", help_heading = "Reading")]
    pub rows: Option<u64>,
    /// The number of columns, for a file that does not state it
    #[arg(long, value_name = "N", help_heading = "Reading")]
    pub cols: Option<u64>,
    /// The type of each entry, for a binary file that does not state it
    #[arg(long, value_name = "TYPE", help_heading = "Reading")]
    #[arg(value_parser = one_of(ElementType::ALL.to_vec(), |element| element.name()))]
    pub element: Option<ElementType>,
    /// The matrix to take from a .npz, a .mat or an archive that holds several; A,B,C gives one for each MATRIX
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    #[arg(value_parser = |name: &str| Ok::<_, Infallible>(lasting(name)))]
    pub member: Option<&'static str>,
}

/// Keeps a name until the command ends, so that the flags can be copied.
fn lasting(name: &str) -> &'static str {
    String::from(name).leak()
}

impl ReadFlags {
    /// The flags that choose each of `names`.
    pub fn for_members(&self, names: &[String]) -> Vec<Self> {
        let choosing = |name: &String| Self {
            member: Some(lasting(name)),
            ..*self
        };
        names.iter().map(choosing).collect()
    }

    /// The flags for each of a claim's `count` matrices.
    pub fn for_each(&self, count: usize) -> Result<Vec<Self>> {
        let Some(names) = self.member.filter(|names| count > 1 && names.contains(',')) else {
            return Ok(vec![*self; count]);
        };
        let named = |name: &'static str| Self {
            member: Some(name).filter(|name| !name.is_empty()),
            ..*self
        };
        let each = Vec::from_iter(names.split(',').map(named));
        ensure!(
            each.len() == count,
            "--member has {} names for {count} matrices; give one for all, or one for each",
            each.len()
        );
        Ok(each)
    }
}

/// Parses the name of one of `choices`, and lists them in the help and the completions.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: Vec<T>,
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&choice| name(choice))).map(move |given| {
        let chosen = choices.iter().find(|&&choice| name(choice) == given);
        *chosen.expect("only a listed name gets here")
    })
}

pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Refuses a command line that would read standard input twice.
pub fn check_one_dash(inputs: &[&Path]) -> Result<()> {
    let dashes = inputs.iter().filter(|path| is_dash(path)).count();
    ensure!(
        dashes <= 1,
        "`-` can be given once: standard input holds one file"
    );
    Ok(())
}

/// Where the proof of a matrix is kept by default: `matrix.bin.proof`.
pub fn proof_path(matrix: &Path) -> PathBuf {
    matrix.with_added_extension("proof")
}

/// The inverse of [`proof_path`].
pub fn matrix_path(proof: &Path) -> Option<PathBuf> {
    (proof.extension()? == "proof").then(|| proof.with_extension(""))
}

/// Whether a regular file is a proof or has one anywhere in its text.
pub fn holds_proof(path: &Path) -> Result<bool> {
    File::open(path)
        .and_then(Proof::is_in)
        .with_context(|| path.display().to_string())
}

/// Whether a file starts as zip or tar does. The text of a proof may lie there beside its matrix.
fn is_archive(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || (head.get(257..262) == Some(b"ustar") && head.contains(&0))
}

/// An open file, none of it consumed.
pub struct Input {
    pub name: String,
    pub resembles_proof: bool,
    pub reader: Box<dyn Read + Send>,
    /// Of a regular file, which the library reads faster if it opens it itself.
    path: Option<PathBuf>,
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        if is_dash(path) {
            if io::stdin().is_terminal() {
                bar::stop();
            }
            return Self::peek("standard input".into(), io::stdin());
        }
        let name = path.display().to_string();
        let mut file = File::open(path).with_context(|| name.clone())?;
        let is_regular = file.metadata().is_ok_and(|about| about.is_file());
        let (true, Ok(start), Ok(copy)) = (is_regular, file.stream_position(), file.try_clone())
        else {
            return Self::peek(name, file);
        };
        let peeked = Self::peek(name, copy)?;
        // On some systems, opening /dev/fd/3 again gives the same position again.
        (file.seek(SeekFrom::Start(start))).with_context(|| peeked.name.clone())?;
        Ok(Self {
            reader: Box::new(file),
            path: Some(path.into()),
            ..peeked
        })
    }

    pub fn peek(name: String, mut reader: impl Read + Send + 'static) -> Result<Self> {
        let mut head = Vec::new();
        let read = reader.by_ref().take(HEAD_BYTES).read_to_end(&mut head);
        let has_ended = read.with_context(|| name.clone())? < HEAD_BYTES as usize;
        // A terminal would wait for a second Ctrl-D.
        let rest = reader.take(if has_ended { 0 } else { u64::MAX });
        let resembles_proof =
            !is_archive(&head) && Proof::is_in(&head[..]).with_context(|| name.clone())?;
        Ok(Self {
            name,
            resembles_proof,
            reader: Box::new(Cursor::new(head).chain(rest)),
            path: None,
        })
    }

    /// Also prints the proof's warnings.
    pub fn into_proof(self, pins: &Pins, cx: &Context) -> Result<Proof, certify::Error> {
        let read = cx.read_proof(&self.name, self.reader, pins);
        let warnings = cx.take_warnings();
        read.inspect(|_| console::warn(warnings))
    }

    pub fn into_matrix(self, flags: &ReadFlags, cx: &Context) -> Result<MatrixFile> {
        let name = self.name;
        ensure!(
            !self.resembles_proof,
            "{name} is a proof, where a matrix should be; `certify inspect` tells what it claims"
        );
        let mut options = ReadOptions::default();
        (options.format, options.element) = (flags.format, flags.element);
        (options.rows, options.cols) = (flags.rows, flags.cols);
        options.member = flags.member.map(String::from);
        let opened = match self.path {
            Some(path) => cx.open(path, &options),
            None => cx.open_reader(&name, self.reader, &options),
        };
        let warnings = cx.take_warnings();
        Ok(MatrixFile {
            opened: opened?,
            warnings,
        })
    }
}

/// A matrix whose header has been read.
pub struct MatrixFile {
    pub opened: certify::MatrixFile<'static>,
    /// About the header. They matter only if the entries are read in this way too.
    pub warnings: Vec<String>,
}

impl MatrixFile {
    pub fn open(path: &Path, flags: &ReadFlags, cx: &Context) -> Result<Self> {
        Input::open(path)?.into_matrix(flags, cx)
    }

    pub fn name(&self) -> &str {
        self.opened.name()
    }

    /// Gives the matrix to `read`, then prints what the reader skipped or assumed.
    pub fn read<T>(
        self,
        domain: Domain,
        cx: &Context,
        read: impl FnOnce(Source) -> Result<T>,
    ) -> Result<T> {
        self.try_read(domain, cx, |source| read(source?))
    }

    /// As [`Self::read`], but `read` is also told if the matrix cannot be had.
    pub fn try_read<T>(
        self,
        domain: Domain,
        cx: &Context,
        read: impl FnOnce(Result<Source>) -> Result<T>,
    ) -> Result<T> {
        let result = read(self.opened.into_source(domain).map_err(Into::into));
        console::warn([self.warnings, cx.take_warnings()].concat());
        result
    }
}
