//! Where a process keeps finished stripes: in the work folder, or else in memory.
//!
//! A file is words: a head that names the job, the matrix and the stripe; the rows of the left
//! half; those of the right; and the summary. A checksum follows each row and the summary, so that
//! a row can be read alone. It is seeded by the head and the place, so that none fits elsewhere.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use bytemuck::{cast_slice, cast_slice_mut};

use super::ledger::Stripe;
use crate::context::{Buffer, Context, Folder, Key, Part, Record, checksum, folder, lock};
use crate::error::Error;
use crate::field::Field;
use crate::kernel::{Storage, View};
use crate::matrix::Dense;

/// The keys of the job and the matrix, the prime, the two ends of the rows, and the pivots above.
const HEAD_WORDS: usize = 12;

#[derive(Clone, Copy)]
pub(super) enum Half {
    Left,
    Right,
}

pub(super) struct Shelf {
    pub field: Field,
    pub shape: (usize, usize),
    folder: Option<(Arc<Folder>, Part)>,
    /// By first row, where there is no folder.
    held: Mutex<HashMap<usize, Arc<Held>>>,
    unsynced: Mutex<Unsynced>,
}

/// Files of stripes that outlast a kill, but not yet a power cut.
#[derive(Default)]
pub(super) struct Unsynced(Vec<(File, PathBuf)>);

impl Unsynced {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn sync(&self) -> Result<(), Error> {
        (self.0.iter()).try_for_each(|(file, path)| {
            file.sync_all()
                .map_err(|cause| folder::failure(path, cause))
        })
    }
}

struct Held {
    halves: [Dense; 2],
    summary: Record,
}

/// Where the parts of a stripe's file lie.
struct Frame {
    path: PathBuf,
    head: [u64; HEAD_WORDS],
    seed: u64,
    storage: Storage,
    height: usize,
    widths: [usize; 2],
}

impl Frame {
    /// The words of a row, with its checksum.
    fn stride(&self, half: Half) -> usize {
        self.storage.words_for(self.widths[half as usize]) + 1
    }

    /// In bytes. The summary lies where one more row of the right half would.
    fn offset(&self, half: Half, row: usize) -> u64 {
        let before = (half as usize * self.height) as u64 * self.stride(Half::Left) as u64;
        8 * (HEAD_WORDS as u64 + before + row as u64 * self.stride(half) as u64)
    }

    fn checksum(&self, half: Half, row: usize, words: &[u64]) -> u64 {
        checksum(self.seed ^ (2 * row + half as usize) as u64, words)
    }

    fn failure(&self, cause: io::Error) -> Error {
        match cause.kind() {
            ErrorKind::UnexpectedEof | ErrorKind::NotFound => self.damage(),
            _ => folder::failure(&self.path, cause),
        }
    }

    fn damage(&self) -> Error {
        Error::damaged(self.path.display().to_string())
    }

    /// Fills `words` with a row and its checksum.
    fn read(
        &self,
        file: &mut File,
        half: Half,
        row: usize,
        words: &mut [u64],
    ) -> Result<(), Error> {
        (file.seek(SeekFrom::Start(self.offset(half, row))))
            .and_then(|_| file.read_exact(cast_slice_mut(words)))
            .map_err(|cause| self.failure(cause))?;
        match words.split_last() {
            Some((&sum, words)) if sum == self.checksum(half, row, words) => Ok(()),
            _ => Err(self.damage()),
        }
    }

    fn write(
        &self,
        out: &mut impl Write,
        half: Half,
        row: usize,
        words: &[u64],
    ) -> Result<(), Error> {
        (out.write_all(cast_slice(words)))
            .and_then(|()| out.write_all(&self.checksum(half, row, words).to_ne_bytes()))
            .map_err(|cause| folder::failure(&self.path, cause))
    }
}

impl Shelf {
    pub fn new(field: &Field, shape: (usize, usize), key: Key, cx: &Context) -> Self {
        let prime = field.prime().map_or(0, |prime| prime.modulus());
        Self {
            field: field.clone(),
            shape,
            folder: (cx.folder().cloned()).map(|folder| (folder, Part { key, prime })),
            held: Mutex::default(),
            unsynced: Mutex::default(),
        }
    }

    /// The stripes that have been finished since the last call.
    pub fn take_unsynced(&self) -> Unsynced {
        std::mem::take(&mut lock(&self.unsynced))
    }

    /// `None` where there is no folder.
    fn frame(&self, rows: &Range<usize>, first: usize) -> Option<Frame> {
        let (folder, part) = self.folder.as_ref()?;
        let place = [part.prime, rows.start as u64, rows.end as u64, first as u64];
        let head: [u64; HEAD_WORDS] = bytemuck::cast([folder.job().0, part.key.0, place]);
        Some(Frame {
            path: folder.stripe_path(*part, rows),
            head,
            seed: checksum(0, &head),
            storage: Storage::of(&self.field),
            height: rows.len(),
            widths: [first, self.shape.1 - first],
        })
    }

    /// The rows that there are files for, from the top.
    pub fn listed(&self) -> Result<Vec<Range<usize>>, Error> {
        let Some((folder, part)) = &self.folder else {
            return Ok(Vec::new());
        };
        let mut listed = folder.stripes_of(*part)?;
        listed.retain(|rows| !rows.is_empty() && rows.end <= self.shape.0);
        listed.sort_by_key(|rows| (rows.start, rows.end));
        Ok(listed)
    }

    /// Reads the whole of a [listed](Self::listed) file.
    pub fn is_intact(&self, rows: &Range<usize>, cx: &Context) -> Result<bool, Error> {
        let read_whole = || {
            let unknown = self.frame(rows, 0).expect("files are in a folder");
            let mut head = [0; HEAD_WORDS];
            (File::open(&unknown.path)
                .and_then(|mut file| file.read_exact(cast_slice_mut(&mut head))))
            .map_err(|cause| unknown.failure(cause))?;
            let first = head[HEAD_WORDS - 1].min(self.shape.1 as u64) as usize;
            if self
                .frame(rows, first)
                .is_none_or(|frame| frame.head != head)
            {
                return Err(unknown.damage());
            }
            let mut reader = self.open(rows, first, cx)?;
            for half in [Half::Left, Half::Right] {
                (0..rows.len()).try_for_each(|row| reader.row(half, row).map(drop))?;
            }
            self.summary(rows, first, cx)
        };
        match read_whole() {
            Err(error) if error.is_damage() => Ok(false),
            outcome => outcome.map(|_| true),
        }
    }

    /// Removes a file that is not intact.
    pub fn discard(&self, rows: &Range<usize>, cx: &Context) -> Result<(), Error> {
        let frame = self.frame(rows, 0).expect("files are in a folder");
        cx.warn(format!("{}, and is made again", frame.damage()));
        folder::remove(&frame.path)
    }

    /// Takes the left half of a stripe, which is the `first` columns of `entries`.
    pub fn begin(
        &self,
        rows: &Range<usize>,
        first: usize,
        entries: &Dense,
        cx: &Context,
    ) -> Result<Draft<'_>, Error> {
        let Some(frame) = self.frame(rows, first) else {
            let left = entries.gather(0..rows.len(), 0..first, cx)?;
            return Ok(Draft::Held(self, rows.start, left));
        };
        let file = folder::create(&frame.path)?;
        let mut draft = DraftFile {
            out: BufWriter::with_capacity(1 << 16, file),
            frame,
            is_whole: false,
        };
        let DraftFile { out, frame, .. } = &mut draft;
        (out.write_all(cast_slice(&frame.head))).map_err(|cause| frame.failure(cause))?;
        for row in 0..rows.len() {
            let left = entries.gather(row..row + 1, 0..first, cx)?;
            frame.write(out, Half::Left, row, left.words())?;
        }
        Ok(Draft::File(self, draft))
    }

    pub fn summary(
        &self,
        rows: &Range<usize>,
        first: usize,
        cx: &Context,
    ) -> Result<Record, Error> {
        let Some(frame) = self.frame(rows, first) else {
            return cx.copied(&lock(&self.held)[&rows.start].summary);
        };
        let failed = |cause| frame.failure(cause);
        let mut file = File::open(&frame.path).map_err(failed)?;
        let start = frame.offset(Half::Right, rows.len());
        let words = file.metadata().map_err(failed)?.len().saturating_sub(start) / 8;
        // A pivot has a row, a column, a value and an image, which is no longer than a value or 8 words.
        let most = 3 + rows.len() * (10 + 2 * frame.storage.limbs());
        let mut summary = cx.zeroed(words.min(most as u64) as usize)?;
        frame.read(&mut file, Half::Right, rows.len(), &mut summary)?;
        summary.pop();
        Ok(summary)
    }

    /// For a stripe with `first` pivots above it, which this process owns.
    pub fn open<'a>(
        &self,
        rows: &Range<usize>,
        first: usize,
        cx: &'a Context,
    ) -> Result<Reader<'a>, Error> {
        let from = match self.frame(rows, first) {
            None => Origin::Held(lock(&self.held)[&rows.start].clone()),
            Some(frame) => Origin::File {
                file: File::open(&frame.path).map_err(|cause| frame.failure(cause))?,
                words: cx.zeroed(frame.stride(Half::Left).max(frame.stride(Half::Right)))?,
                frame,
            },
        };
        Ok(Reader { from, cx })
    }

    /// The rows of U for some `pivots` of a stripe, in its order of the columns. They start `lead`
    /// columns before the first of those pivots, and are zero left of the diagonal.
    pub fn upper_rows(
        &self,
        stripe: &Stripe,
        pivots: Range<usize>,
        lead: usize,
        cx: &Context,
    ) -> Result<Dense, Error> {
        let (first, cols) = (stripe.pivots.start, self.shape.1);
        let mut rows = Dense::zeros(&self.field, pivots.len(), lead + cols - pivots.start, cx)?;
        let (mut reader, mut out) = (self.open(&stripe.rows, first, cx)?, rows.view_mut());
        for (line, t) in pivots.enumerate() {
            let row = reader.row(Half::Right, t - first)?;
            out.copy_entries((line, lead + line), row, 0, t - first..cols - first);
        }
        Ok(rows)
    }
}

/// A stripe of which the left half is on the shelf.
pub(super) enum Draft<'a> {
    Held(&'a Shelf, usize, Dense),
    File(&'a Shelf, DraftFile),
}

pub(super) struct DraftFile {
    out: BufWriter<File>,
    frame: Frame,
    is_whole: bool,
}

impl Draft<'_> {
    /// Once this returns, the stripe outlasts a kill.
    pub fn finish(self, right: Dense, summary: Record, cx: &Context) -> Result<(), Error> {
        let (shelf, mut draft) = match self {
            Self::File(shelf, draft) => (shelf, draft),
            Self::Held(shelf, start, left) => {
                let halves = [left, right];
                lock(&shelf.held).insert(start, Arc::new(Held { halves, summary }));
                return Ok(());
            }
        };
        let DraftFile { out, frame, .. } = &mut draft;
        for row in 0..right.rows() {
            cx.check_cancelled()?;
            frame.write(out, Half::Right, row, right.row_words(row))?;
        }
        frame.write(out, Half::Right, right.rows(), &summary)?;
        let file = out.flush().and_then(|()| out.get_ref().try_clone());
        let file = file.map_err(|cause| frame.failure(cause))?;
        lock(&shelf.unsynced).0.push((file, frame.path.clone()));
        draft.is_whole = true;
        Ok(())
    }
}

impl Drop for DraftFile {
    fn drop(&mut self) {
        if !self.is_whole {
            // If it stays, the next run finds it cut short.
            let _ = fs::remove_file(&self.frame.path);
        }
    }
}

pub(super) struct Reader<'a> {
    from: Origin,
    cx: &'a Context,
}

enum Origin {
    Held(Arc<Held>),
    File {
        file: File,
        frame: Frame,
        words: Buffer<u64>,
    },
}

impl Reader<'_> {
    /// A view of one row. The left half has the rows in order, and the right those of the pivots first.
    pub fn row(&mut self, half: Half, row: usize) -> Result<View<'_>, Error> {
        self.cx.check_cancelled()?;
        match &mut self.from {
            Origin::Held(held) => Ok(held.halves[half as usize].view().part(row..=row, ..)),
            Origin::File { file, frame, words } => {
                frame.read(file, half, row, &mut words[..frame.stride(half)])?;
                Ok(View::new(
                    words,
                    frame.storage,
                    1,
                    frame.widths[half as usize],
                ))
            }
        }
    }
}
