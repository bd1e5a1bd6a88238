//! The work folder: whose it is, and which of its files are ours. `docs/large.md` lists them.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use super::journal::Journal;
use super::{Context, Key, lock};
use crate::error::Error;

/// Says which job has the folder. The process that works on that job keeps it locked.
const LABEL: &str = "certify.job";
const HEADING: &str = "certify work folder, version ";

/// Raise it with any change to what a file holds, or to the meaning of a key.
const VERSION: u32 = 1;

/// The error of a file in the work folder.
pub(crate) fn failure(path: &Path, cause: io::Error) -> Error {
    use ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    let cause = match cause.kind() {
        kind @ (StorageFull | QuotaExceeded | FileTooLarge) => io::Error::new(
            kind,
            format!("{cause}; what is finished is kept: make room, and run the same command again"),
        ),
        _ => cause,
    };
    Error::io(path.display().to_string(), cause)
}

pub(super) fn make_folder(path: &Path) -> Result<(), Error> {
    fs::create_dir_all(path).map_err(|cause| match cause.kind() {
        ErrorKind::AlreadyExists => refusal(path, "is a file; name a folder"),
        _ => failure(path, cause),
    })
}

/// Opens or makes a file of ours, but never one that a link or a device stands in for.
pub(super) fn open_own(path: &Path) -> io::Result<File> {
    if fs::symlink_metadata(path).is_ok_and(|found| !found.is_file()) {
        return Err(io::Error::other("it is not a plain file"));
    }
    let mut options = File::options();
    (options.read(true).write(true).create(true).truncate(false)).open(path)
}

/// An empty file, in place of any that a killed run has begun.
pub(crate) fn create(path: &Path) -> Result<File, Error> {
    remove(path)?;
    File::create_new(path).map_err(|cause| failure(path, cause))
}

pub(crate) fn remove(path: &Path) -> Result<(), Error> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(failure(path, cause)),
        _ => Ok(()),
    }
}

fn refusal(folder: &Path, why: &str) -> Error {
    Error::Argument(format!("the work folder {} {why}", folder.display()))
}

/// The sole right to a folder. The system takes it back when the process dies.
pub(crate) struct FolderLock {
    folder: PathBuf,
    label: File,
    /// Whether the label stands for no work, and goes when this does.
    is_spent: bool,
}

impl FolderLock {
    pub fn take(folder: &Path, cx: &Context) -> Result<Self, Error> {
        make_folder(folder)?;
        let path = folder.join(LABEL);
        let label = open_own(&path).map_err(|cause| failure(&path, cause))?;
        match label.try_lock() {
            // A job that has just ended may have removed the file that we have locked.
            Ok(()) if is_at(&label, &path) => {}
            Ok(()) | Err(TryLockError::WouldBlock) => {
                let why = "is in use by another process; wait for it, or name another folder";
                return Err(refusal(folder, why));
            }
            Err(TryLockError::Error(cause)) => cx.warn(format!(
                "{}: it cannot be locked ({cause}), so see that no other job uses the folder",
                path.display()
            )),
        }
        Ok(Self {
            folder: folder.into(),
            is_spent: label.metadata().is_ok_and(|about| about.len() == 0),
            label,
        })
    }

    /// Writes the job's `text` on the label, unless that has another's.
    fn claim(&mut self, text: &str) -> Result<(), Error> {
        let path = self.folder.join(LABEL);
        let found = read_label(&self.label).map_err(|cause| failure(&path, cause))?;
        if found == text {
            return Ok(());
        }
        // What a kill leaves of our own text is ours.
        if !text.starts_with(&found) {
            return Err(refusal(&self.folder, &stranger(&found)));
        }
        let mut label = &self.label;
        let written = (label.rewind()).and_then(|()| label.write_all(text.as_bytes()));
        (written.and_then(|()| label.sync_all())).map_err(|cause| failure(&path, cause))
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        if self.is_spent {
            // A label that stays behind holds no work, and the same job can still use it.
            let _ = fs::remove_file(self.folder.join(LABEL));
        }
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let inode = |about: io::Result<fs::Metadata>| about.ok().map(|about| about.ino());
    inode(file.metadata()) == inode(fs::metadata(path))
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}

fn read_label(label: &File) -> io::Result<String> {
    let mut bytes = Vec::new();
    label.take(4096).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into())
}

/// Why a folder with this label is refused.
fn stranger(label: &str) -> String {
    match (label.strip_prefix(HEADING)).and_then(|rest| rest.split_once('\n')) {
        Some((version, job)) if version == VERSION.to_string() => format!(
            "holds another job ({}); finish that, empty the folder, or name another",
            job.trim_end().replace('\n', "; ")
        ),
        Some(_) => "is another release's; finish its job with that, or empty it".into(),
        None => {
            format!("has a {LABEL} that is not ours, or is damaged; remove it, or name another")
        }
    }
}

/// One of the matrices that a job eliminates in stripes.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub key: Key,
    /// Its modulus if that is a word, or else 0.
    pub prime: u64,
}

/// A folder that belongs to one job.
pub(crate) struct Folder {
    path: PathBuf,
    job: Key,
    journal: Mutex<Journal>,
    /// The first process alone has it, and alone removes what is finished.
    lock: Option<Mutex<FolderLock>>,
}

impl Folder {
    /// Claims the folder for the job that `description` tells from all others.
    pub fn enter(
        path: &Path,
        mut lock: Option<FolderLock>,
        description: &str,
        cx: &Context,
    ) -> Result<Self, Error> {
        let text = format!("{HEADING}{VERSION}\n{description}\n");
        lock.as_mut().map_or(Ok(()), |lock| lock.claim(&text))?;
        cx.team().roll_call()?;
        let label = || File::open(path.join(LABEL)).and_then(|label| read_label(&label));
        if lock.is_none() && !label().is_ok_and(|found| found == text) {
            let process = cx.team().process();
            let why = format!("of process {process} is not that of process 0; all must share one");
            return Err(refusal(path, &why));
        }
        let job = Key::of("job", &[text.as_bytes()]);
        let journal = journal_path(path, job);
        Ok(Self {
            path: path.into(),
            job,
            journal: Mutex::new(Journal::open(journal, job.0[1], cx)?),
            lock: lock.map(Mutex::new),
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// It covers the matrix's digest.
    pub fn job(&self) -> Key {
        self.job
    }

    pub(super) fn journal(&self) -> MutexGuard<'_, Journal> {
        lock(&self.journal)
    }

    /// The file of a [`Checkpoint`](super::Checkpoint), and its draft.
    pub(super) fn checkpoint_paths(&self) -> [PathBuf; 2] {
        ["checkpoint", "draft"].map(|kind| self.path.join(format!("{}.{kind}", prefix(self.job))))
    }

    /// The job's files that are no stripes, whether they exist or not.
    fn other_paths(&self) -> [PathBuf; 3] {
        let [checkpoint, draft] = self.checkpoint_paths();
        [checkpoint, draft, journal_path(&self.path, self.job)]
    }

    pub fn stripe_path(&self, part: Part, rows: &Range<usize>) -> PathBuf {
        let (job, Range { start, end }, key) = (prefix(self.job), rows, part.key.0[0]);
        (self.path).join(format!(
            "{job}-{}-{key:016x}-{start}-{end}.stripe",
            part.prime
        ))
    }

    /// The rows of the stripes that `part` has files for, whole or not.
    pub fn stripes_of(&self, part: Part) -> Result<Vec<Range<usize>>, Error> {
        let is_its = |name: &StripeName| (name.prime, name.key) == (part.prime, part.key.0[0]);
        let names = self.stripes()?.into_iter().filter(is_its);
        Ok(names.map(|name| name.rows).collect())
    }

    fn stripes(&self) -> Result<Vec<StripeName>, Error> {
        let (failed, start) = (|cause| failure(&self.path, cause), prefix(self.job));
        let mut names = Vec::new();
        for entry in fs::read_dir(&self.path).map_err(failed)? {
            let entry = entry.map_err(failed)?;
            if entry.file_type().is_ok_and(|kind| kind.is_file()) {
                names.extend(StripeName::parse(entry.path(), &start));
            }
        }
        Ok(names)
    }

    pub(super) fn remove_stripes_modulo(&self, prime: u64) -> Result<(), Error> {
        if self.lock.is_none() {
            return Ok(());
        }
        let mut spent = self.stripes()?;
        spent.retain(|name| name.prime == prime);
        if !spent.is_empty() {
            (self.journal().sync()).map_err(|cause| failure(&self.path, cause))?;
        }
        spent.iter().try_for_each(|name| remove(&name.path))
    }

    /// Removes the job's files. The label goes last, when this is dropped.
    pub fn clear(&self) -> Result<(), Error> {
        if self.lock.is_some() {
            (self.stripes()?.iter()).try_for_each(|name| remove(&name.path))?;
            (self.other_paths().iter()).try_for_each(|path| remove(path))?;
        }
        Ok(())
    }

    /// The bytes that may still be written, if the system tells.
    pub fn free_bytes(&self) -> Option<u128> {
        #[cfg(unix)]
        if let Ok(about) = rustix::fs::statvfs(&self.path) {
            return Some(u128::from(about.f_bavail) * u128::from(about.f_frsize));
        }
        None
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        if let Some(held) = &self.lock {
            let has_no_stripes = self.stripes().is_ok_and(|names| names.is_empty());
            lock(held).is_spent =
                has_no_stripes && !self.other_paths().iter().any(|path| path.exists());
        }
    }
}

fn journal_path(folder: &Path, job: Key) -> PathBuf {
    folder.join(format!("{}.journal", prefix(job)))
}

fn prefix(job: Key) -> String {
    format!("certify-{:016x}", job.0[0])
}

struct StripeName {
    path: PathBuf,
    prime: u64,
    key: u64,
    rows: Range<usize>,
}

impl StripeName {
    /// The inverse of [`Folder::stripe_path`].
    fn parse(path: PathBuf, prefix: &str) -> Option<Self> {
        let name = path.file_name()?.to_str()?.strip_prefix(prefix)?;
        let fields = Vec::from_iter(name.strip_suffix(".stripe")?.split('-'));
        let ["", prime, key, start, end] = fields[..] else {
            return None;
        };
        Some(Self {
            prime: prime.parse().ok()?,
            key: u64::from_str_radix(key, 16).ok()?,
            rows: start.parse().ok()?..end.parse().ok()?,
            path,
        })
    }
}
