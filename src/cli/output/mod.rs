//! Where results go. A file is written whole or not at all, and never over an input.

#[cfg(unix)]
mod descriptor;
mod draft;

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{self, Path, PathBuf};

use anyhow::{Context as _, Result, bail, ensure};
use certify::{Context, OutputFormat, Source};
#[cfg(unix)]
pub use draft::abandon;
use same_file::Handle;

use super::input::is_dash;
use super::{bar, console};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// A place that has been found fit to write to, before the work that fills it.
pub struct Output {
    pub name: String,
    place: Place,
}

enum Place {
    Standard,
    /// A device, a pipe or an open descriptor, which cannot be replaced.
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
        // A shell may be appending standard output to this file, which must not be replaced.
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
            (one, other) => one
                .regular_file()
                .is_some_and(|one| Some(one) == other.regular_file()),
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
        self.write(|writer| writer.write_all(bytes).with_context(|| self.name.clone()))
    }

    /// Has a file that a shell has opened for us reach its disk, as a named one does once written.
    pub fn sync(&self) -> Result<()> {
        let opened = (self.place.regular_file()).filter(|_| !matches!(self.place, Place::File(_)));
        (opened.map_or(Ok(()), |file| file.as_file().sync_all())).with_context(|| self.name.clone())
    }

    fn write(&self, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        if self.is_terminal() {
            bar::stop();
        }
        let fill = |sink: &mut dyn Write| {
            let mut writer = BufWriter::with_capacity(1 << 16, sink);
            fill(&mut writer)?;
            writer.flush().with_context(|| self.name.clone())
        };
        match &self.place {
            Place::Standard => fill(&mut io::stdout())?,
            Place::Stream(stream) => fill(&mut &*stream)?,
            Place::File(target) => {
                let mut file = draft::begin(target).with_context(|| self.name.clone())?;
                let written = fill(&mut file)
                    .and_then(|()| draft::finish(file, target).with_context(|| self.name.clone()));
                drop(draft::abandon());
                written?;
            }
        }
        Ok(())
    }
}

/// An [`Output`] for a matrix, in the format that its name asks for.
pub struct MatrixOutput {
    pub output: Output,
    format: OutputFormat,
}

impl MatrixOutput {
    /// A name with no extension, as pipes and devices have, gets `matrix.bin`.
    pub fn open(path: &Path, is_packed: bool, inputs: &[&Path]) -> Result<Self> {
        let named = path.extension().map(|_| OutputFormat::from_path(path));
        let format = match named.transpose()?.unwrap_or(OutputFormat::Bin) {
            OutputFormat::Bin if is_packed => OutputFormat::PackedBin,
            _ if is_packed => bail!("--packed goes with a .bin file, not {}", path.display()),
            format => format,
        };
        let output = Output::open(path, inputs)?;
        ensure!(
            !output.is_terminal(),
            "a matrix is not written to a terminal; name a file, or redirect standard output"
        );
        Ok(Self { output, format })
    }

    /// Also prints the warnings so far.
    pub fn write(&self, source: Source, cx: &Context) -> Result<()> {
        let Self { output, format } = self;
        output.write(|writer| Ok(cx.write(source, *format, &output.name, writer)?))?;
        console::warn(cx.take_warnings());
        Ok(())
    }
}

impl Place {
    fn of(path: &Path) -> Result<Self> {
        let found = match fs::metadata(path) {
            Ok(found) if found.is_dir() => bail!("it is a folder; name a file in it"),
            Ok(found) => Some(found),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error.into()),
        };
        let mut target = in_real_folder(path);
        for _ in 0..MOST_LINKS {
            let Ok(name) = &target else { break };
            // A descriptor looks like a link to a file, but its owner reads what it has open.
            #[cfg(unix)]
            if let Some(stream) = descriptor::open(name)? {
                return Ok(Self::Stream(stream));
            }
            let Ok(next) = fs::read_link(name) else { break };
            target = in_real_folder(&name.with_file_name(next));
        }
        if found.is_some_and(|found| !found.is_file()) {
            return Ok(Self::Stream(File::options().write(true).open(path)?));
        }
        let target = target?;
        draft::rehearse(&target)?;
        Ok(Self::File(target))
    }

    fn regular_file(&self) -> Option<Handle> {
        match self {
            Self::Standard => Handle::stdout().ok().filter(is_regular),
            Self::Stream(stream) => Handle::from_file(stream.try_clone().ok()?)
                .ok()
                .filter(is_regular),
            Self::File(target) => Handle::from_path(target).ok(),
        }
    }
}

/// The identity of the regular file at `path`, if there is one. Opening a pipe could block.
fn regular_file(path: &Path, standard: fn() -> io::Result<Handle>) -> Option<Handle> {
    if is_dash(path) {
        standard().ok().filter(is_regular)
    } else {
        path.is_file().then(|| Handle::from_path(path).ok())?
    }
}

fn is_regular(handle: &Handle) -> bool {
    let found = handle.as_file().metadata();
    found.is_ok_and(|found| found.is_file())
}

/// `path`, which need not exist, with every link followed but its last part.
fn in_real_folder(path: &Path) -> Result<PathBuf> {
    let path = path::absolute(path)?;
    let is_folder = path.to_string_lossy().ends_with(path::is_separator);
    let (Some(folder), Some(name), false) = (path.parent(), path.file_name(), is_folder) else {
        bail!("it names a folder; name a file");
    };
    Ok(fs::canonicalize(folder)?.join(name))
}
