//! Proving past one machine's memory: with a work folder, with other processes, or with both.

mod attempts;
mod intake;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;

use self::intake::{Intake, require_same};
use super::rationals::working_field;
use super::{Method, Request};
use crate::context::{Context, Folder, FolderLock, Key, Site, in_units};
use crate::elimination::stripes::{affordable_threads, disk_remedy};
use crate::error::Error;
use crate::field::Field;
use crate::matrix::{Dense, Matrix, Rows, Source};
use crate::proof::Proof;

/// A matrix that has been read, and waits for its question wherever it fits: see [`Context::stage`].
pub struct StagedMatrix {
    cx: Context,
    disk: DiskUse,
    place: Place,
}

enum Place {
    Memory(Matrix),
    /// The first process has the lock.
    Site(Box<Intake>, Option<FolderLock>),
}

impl Context {
    /// Reads a matrix that may be too large for memory, or whose proof may take too long to risk.
    ///
    /// With a [work folder](Self::with_work_dir), the proof takes memory that is linear in the rows
    /// and the columns, and the same calls made again resume it after a kill. With a
    /// [cluster](Self::with_cluster), the processes share it. With neither, this is
    /// [`load`](Self::load). The proof is the one that [`prove`](Self::prove) gives.
    ///
    /// ```
    /// use certify::{Context, Domain, Question, Source};
    ///
    /// let folder = tempfile::tempdir()?;
    /// let cx = Context::new().with_memory(64 << 20).with_work_dir(folder.path().join("work"));
    /// let row = |i: usize| Ok((0..600).map(move |j| i.min(j) as u64 + 1));
    /// let source = Source::from_fn(Domain::prime(131_071)?, 600, 600, row)?;
    /// let proof = cx.stage(source)?.prove(Question::Determinant, |proof| {
    ///     let path = folder.path().join("a.proof");
    ///     Ok::<_, Box<dyn std::error::Error>>(std::fs::write(path, proof.as_bytes())?)
    /// })?;
    /// assert_eq!(proof.claim().to_string(), "det = 1");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the input is malformed or cannot be read, or the folder is in use or cannot be written.
    pub fn stage(&self, source: Source<'_>) -> Result<StagedMatrix, Error> {
        let (mut disk, name) = (DiskUse::of(&source), source.heading.name.clone());
        let Some(site) = self.new_site() else {
            let matrix = self
                .load(source)
                .map_err(|error| disk.explain(error, self))?;
            disk.rows = Some(matrix.rows());
            let (cx, place) = (self.clone(), Place::Memory(matrix));
            return Ok(StagedMatrix { cx, disk, place });
        };
        let mut cx = self.at(site);
        let threads = affordable_threads(&disk.field, self);
        if threads < self.threads() {
            cx = cx.with_threads(threads);
        }
        let read = cx.call(|| {
            let folder = cx.work_dir().filter(|_| cx.team().process() == 0);
            let lock = folder.map(|path| FolderLock::take(path, &cx)).transpose()?;
            Ok((Intake::read(source, &cx)?, lock))
        });
        let read = read.map_err(|error| disk.explain(error.during(&name), self));
        let (intake, lock) = cx.team().conclude(read)?;
        disk.rows = Some(intake.identity.rows);
        let place = Place::Site(Box::new(intake), lock);
        Ok(StagedMatrix { cx, disk, place })
    }
}

impl StagedMatrix {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        match &self.place {
            Place::Memory(matrix) => matrix.rows(),
            Place::Site(intake, _) => intake.identity.rows,
        }
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.disk.cols
    }

    /// As [`Context::prove`], for a claim about this one matrix.
    ///
    /// `save` is to put the proof somewhere safe. Only once it has are the checkpoints removed from
    /// the work folder. In a cluster the first process alone calls it, and all return the proof.
    ///
    /// Explicit factors and a characteristic polynomial are found in one process's memory, though
    /// over Q the processes share the primes of the latter.
    ///
    /// # Errors
    /// As [`Context::prove`], and those of `save`. [`Error::Argument`] if the folder holds the work
    /// on another matrix or another kind of claim. [`Error::Io`] if the disk is full; what is
    /// finished is kept.
    pub fn prove<E: From<Error>>(
        self,
        request: impl Into<Request>,
        save: impl FnOnce(&Proof) -> Result<(), E>,
    ) -> Result<Proof, E> {
        let (Self { cx, disk, place }, request) = (self, request.into());
        let has_no_stripes = request.held_whole().is_some() || request.method == Method::BlackBox;
        let explain = |error: Error| match has_no_stripes {
            true => error,
            false => disk.explain(error, &cx),
        };
        let (intake, lock) = match place {
            Place::Memory(matrix) => {
                let proof = cx.prove(request, [matrix]).map_err(explain)?;
                return save(&proof).map(|()| proof);
            }
            Place::Site(intake, lock) => (intake, lock),
        };
        let (request, site) = cx.team().conclude(begin(request, &intake, lock, &cx))?;
        let proof = cx.on_pool(|| attempts::prove(&request, &intake, site.clone(), &cx));
        let proof = proof.map_err(explain)?;
        let saved = match site.team.process() {
            0 => save(&proof).map(|()| clear(&site, &cx)),
            _ => Ok(()),
        };
        site.team.conclude(saved).map(|()| proof)
    }
}

/// Fits the request to the matrix, and claims the folder for the two.
fn begin(
    request: Request,
    intake: &Intake,
    lock: Option<FolderLock>,
    cx: &Context,
) -> Result<(Request, Site), Error> {
    let (identity, domain) = (&intake.identity, intake.spool.heading.domain);
    let request = request.fitted_to(&[(identity.shape(), domain)])?;
    if cx.team().processes() > 1 {
        require_same("the request", Key::of(&format!("{request:?}"), &[]), cx)?;
        if let Some(what) = request.held_whole().filter(|_| domain.is_finite()) {
            let why = format!("{what} found in the memory of one process; run it alone");
            return Err(Error::Argument(why));
        }
    }
    let job = format!(
        "{} of {} × {} entries\ndigest {}",
        request.question.name(),
        identity.rows,
        identity.cols,
        identity.digest
    );
    let enter = |path| Folder::enter(path, lock, &job, cx).map(Arc::new);
    let site = Site {
        folder: cx.work_dir().map(enter).transpose()?,
        ..cx.site().expect("the matrix was staged at one").clone()
    };
    Ok((request, site))
}

/// The proof is safe, so files that stay behind are no reason to fail.
fn clear(site: &Site, cx: &Context) {
    if let Some(Err(error)) = site.folder.as_ref().map(|folder| folder.clear()) {
        cx.warn(format!("{error}; the work folder is not emptied"));
    }
}

impl fmt::Debug for StagedMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StagedMatrix")
            .field("rows", &self.rows())
            .field("cols", &self.cols())
            .finish_non_exhaustive()
    }
}

/// What a matrix would take of a work folder.
struct DiskUse {
    /// That of its stripes.
    field: Field,
    rows: Option<usize>,
    cols: usize,
    /// The bytes of a row of its copy, or 0 if the input can be read again.
    copy: u128,
}

impl DiskUse {
    fn of(source: &Source<'_>) -> Self {
        let (domain, cols) = (source.domain(), source.cols());
        let copy = match domain.field() {
            _ if source.in_place.is_some() => 0,
            Some(field) => Rows::full_row_bytes(Some(&field), cols),
            // A column's index and a short integer.
            None => 12 * cols as u128,
        };
        Self {
            field: working_field(domain),
            rows: source.rows(),
            cols,
            copy,
        }
    }

    /// Tells a job that has run out of memory what a folder would do.
    fn explain(&self, error: Error, cx: &Context) -> Error {
        let row = Dense::stored_bytes(&self.field, 1, self.cols) + self.copy;
        cx.or_on_disk(error, || match self.rows {
            Some(rows) => disk_remedy(rows as u128 * row),
            None => format!(
                "it is proved in stripes, on {} of disk for 1000 rows",
                in_units(1000 * row)
            ),
        })
    }
}
