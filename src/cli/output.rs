//! Where results go. A file is written whole or not at all, and never over an input.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{self, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use same_file::Handle;
use tempfile::TempPath;

use super::input::is_dash;
use super::{bar, console};
use crate::error::Error;
use crate::formats::{self, OutputFormat};
use crate::matrix::Source;

/// The file being written, under a temporary name. Dropping the path removes the file.
static DRAFT: Mutex<Option<TempPath>> = Mutex::new(None);

fn draft() -> MutexGuard<'static, Option<TempPath>> {
    DRAFT.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the file being written. No other is begun or finished while the result is held.
pub fn abandon() -> impl Sized {
    let mut draft = draft();
    *draft = None;
    draft
}

/// A place that has been found fit to write to, before the work that fills it.
pub struct Output {
    pub name: String,
    place: Place,
}

enum Place {
    Standard,
    /// A device or a pipe, which cannot be replaced.
    Stream(File),
    /// A regular file or none yet, with every link followed.
    File(PathBuf),
}

impl Output {
    /// `-` is standard output.
    pub fn open(path: &Path, inputs: &[&Path]) -> Result<Self> {
        let name = if is_dash(path) {
            "standard output".into()
        } else {
            path.display().to_string()
        };
        let existing = regular_file(path, Handle::stdout);
        let is_existing = |other: Option<Handle>| existing.is_some() && other == existing;
        if let Some(input) = inputs
            .iter()
            .find(|input| is_existing(regular_file(input, Handle::stdin)))
        {
            bail!(
                "{name} is the input {}; write to another file",
                input.display()
            );
        }
        // Through /dev/stdout a shell may be appending to a file, which must not be replaced.
        let place = if is_dash(path) || is_existing(Handle::stdout().ok()) {
            Place::Standard
        } else {
            Place::of(path).with_context(|| format!("cannot write {name}"))?
        };
        Ok(Self { name, place })
    }

    /// Whether both would end up in one file.
    pub fn collides_with(&self, other: &Self) -> bool {
        match (&self.place, &other.place) {
            (Place::File(one), Place::File(other)) => one == other,
            (Place::Standard, Place::Standard) => true,
            _ => false,
        }
    }

    pub fn is_standard(&self) -> bool {
        matches!(self.place, Place::Standard)
    }

    pub fn is_terminal(&self) -> bool {
        match &self.place {
            Place::Standard => io::stdout().is_terminal(),
            Place::Stream(stream) => stream.is_terminal(),
            Place::File(_) => false,
        }
    }

    pub fn write_bytes(&self, bytes: &[u8]) -> Result<()> {
        self.write(|writer| writer.write_all(bytes).map_err(|cause| self.error(cause)))
    }

    fn write(&self, fill: impl FnOnce(&mut dyn Write) -> Result<(), Error>) -> Result<()> {
        if self.is_terminal() {
            bar::stop();
        }
        let fill = |sink: &mut dyn Write| {
            let mut writer = BufWriter::with_capacity(1 << 16, sink);
            fill(&mut writer)?;
            writer.flush().map_err(|cause| self.error(cause))
        };
        match &self.place {
            Place::Standard => fill(&mut io::stdout())?,
            Place::Stream(stream) => fill(&mut &*stream)?,
            Place::File(target) => {
                let mut file = begin_draft(target).map_err(|cause| self.error(cause))?;
                let written = fill(&mut file)
                    .and_then(|()| finish_draft(file, target).map_err(|cause| self.error(cause)));
                drop(abandon());
                written?;
            }
        }
        Ok(())
    }

    fn error(&self, cause: io::Error) -> Error {
        Error::io(&self.name, cause)
    }
}

/// An [`Output`] for a matrix, in the format that its name asks for.
pub struct MatrixOutput {
    pub output: Output,
    format: OutputFormat,
}

impl MatrixOutput {
    /// A name with no extension, as pipes and devices have, gets `matrix.bin`.
    pub fn open(path: &Path, inputs: &[&Path]) -> Result<Self> {
        let format = match path.extension() {
            None => OutputFormat::Bin,
            Some(_) => OutputFormat::from_path(path)?,
        };
        let output = Output::open(path, inputs)?;
        ensure!(
            !output.is_terminal(),
            "a matrix is not written to a terminal; name a file, or redirect standard output"
        );
        Ok(Self { output, format })
    }

    pub fn write(&self, source: Source) -> Result<()> {
        let Self { output, format } = self;
        let modulus = source.heading.domain.modulus();
        output.write(|writer| formats::write(*format, source, &output.name, writer))?;
        let states_modulus = matches!(format, OutputFormat::Bin | OutputFormat::MatrixMarket);
        if let (Some(p), false) = (modulus, states_modulus) {
            let name = &output.name;
            console::remark(&format!(
                "warning: {name}: this format states no modulus; read it with --modulus {p}"
            ));
        }
        Ok(())
    }
}

impl Place {
    fn of(path: &Path) -> Result<Self> {
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => bail!("it is a folder; name a file in it"),
            Ok(found) if !found.is_file() => {
                return Ok(Self::Stream(File::options().write(true).open(path)?));
            }
            Ok(found) => ensure!(
                !found.permissions().readonly(),
                "it is write-protected; remove it first, or name another file"
            ),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => return Err(error.into()),
        }
        let target = follow_links(path)?;
        // A folder that takes no file is better found now than after an hour's work.
        begin_draft(&target)?;
        drop(abandon());
        Ok(Self::File(target))
    }
}

/// The identity of the regular file at `path`, if there is one. Opening a pipe could block.
fn regular_file(path: &Path, standard: fn() -> io::Result<Handle>) -> Option<Handle> {
    if is_dash(path) {
        let is_file = |handle: &Handle| {
            handle
                .as_file()
                .metadata()
                .is_ok_and(|found| found.is_file())
        };
        standard().ok().filter(is_file)
    } else {
        path.is_file().then(|| Handle::from_path(path).ok())?
    }
}

/// The one name of the file that `path` leads to, which need not exist. Its links hold no loop.
fn follow_links(path: &Path) -> Result<PathBuf> {
    let path = path::absolute(path)?;
    let is_folder = path.to_string_lossy().ends_with(path::is_separator);
    let (Some(folder), Some(name), false) = (path.parent(), path.file_name(), is_folder) else {
        bail!("it names a folder; name a file");
    };
    match fs::read_link(&path) {
        Ok(target) => follow_links(&folder.join(target)),
        Err(_) => Ok(fs::canonicalize(folder)?.join(name)),
    }
}

fn begin_draft(target: &Path) -> io::Result<File> {
    let mut draft = draft();
    let folder = target.parent().expect("a file is in a folder");
    let made = tempfile::Builder::new()
        .prefix(".certify-")
        .make_in(folder, |path| File::create_new(path))?;
    if let Ok(replaced) = fs::metadata(target) {
        made.as_file().set_permissions(replaced.permissions())?;
    }
    let (file, path) = made.into_parts();
    *draft = Some(path);
    Ok(file)
}

fn finish_draft(file: File, target: &Path) -> io::Result<()> {
    file.sync_all()?;
    drop(file);
    let mut draft = draft();
    Ok(draft
        .take()
        .ok_or(io::ErrorKind::Interrupted)?
        .persist(target)?)
}
