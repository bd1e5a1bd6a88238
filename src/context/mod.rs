//! What one call may use, and how it is watched: threads, memory, a folder, other processes,
//! progress, cancellation, warnings.

mod budget;
mod buffer;
mod checkpoint;
pub(crate) mod folder;
mod journal;
mod record;
mod site;
mod spill;
mod system;
mod team;
#[cfg(test)]
mod testing;
mod threads;

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use budget::Budget;
pub(crate) use budget::{Charge, in_units};
pub(crate) use buffer::Buffer;
pub(crate) use checkpoint::Checkpoint;
pub(crate) use folder::{Folder, FolderLock, Part};
pub(crate) use record::{Key, Record, Unpacker, checksum};
use site::Reach;
pub(crate) use site::Site;
pub(crate) use spill::{Extent, Spill};
pub use team::Cluster;
pub(crate) use team::Team;
#[cfg(test)]
pub(crate) use testing::on_processes;
use threads::Threads;

use crate::error::Error;

/// The threads and the memory that calls may use, and the way to follow or cancel them.
///
/// Clones share all of it, so another thread can hold one to poll [`progress`](Self::progress) or
/// to [`cancel`](Self::cancel). Separate contexts share nothing.
///
/// ```
/// use certify::{Context, Domain, Error, Matrix, Question};
///
/// let a = Matrix::from_rows(Domain::prime(7)?, [[1, 2], [3, 4]])?;
/// let context = Context::new().with_threads(2).with_memory(100 << 20);
/// assert_eq!(context.prove(Question::Rank, [a.clone()])?.claim().to_string(), "rank = 2");
///
/// context.cancel();
/// assert!(matches!(context.prove(Question::Rank, [a]), Err(Error::Cancelled)));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Context {
    threads: Arc<Threads>,
    budget: Arc<Budget>,
    cancelled: Arc<AtomicBool>,
    report: Arc<Report>,
    /// Kept between the products of a call, since fresh pages cost more than a small product does.
    scratch: Arc<Mutex<Vec<Buffer<u64>>>>,
    reach: Reach,
    /// Set while a staged matrix is worked on. No other call has checkpoints or exchanges.
    site: Option<Arc<Site>>,
}

#[derive(Default)]
struct Report {
    /// Its name and its total.
    phase: Mutex<(&'static str, u64)>,
    done: AtomicU64,
    warnings: Mutex<Vec<String>>,
}

/// How far the work has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// A word or two for people, such as `eliminating`; empty before any work.
    pub phase: &'static str,
    /// The work done in this phase, in a unit that is about proportional to time.
    pub done: u64,
    /// The work of the whole phase, or 0 if it is not known.
    pub total: u64,
}

/// Locks even if a thread has panicked: that panic is on its way to the caller.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Context {
    /// A context with a thread for each core, and with the memory that the system leaves.
    ///
    /// A call from inside a [rayon] pool works on that pool. Any other starts the context's own
    /// threads once it needs them, and starts them afresh in a forked child.
    pub fn new() -> Self {
        Self::default()
    }

    /// Works on `threads` threads of its own; with 1, on the caller's alone. 0 is the default.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        let threads = Arc::new(Threads::new(threads));
        Self { threads, ..self }
    }

    /// Fails with [`Error::Limit`] rather than hold more than `bytes` at once.
    ///
    /// That counts all that grows with the input and was allocated on this context, for as long
    /// as it lives: the matrices and the proofs that it returned too.
    #[must_use]
    pub fn with_memory(self, bytes: u64) -> Self {
        let budget = Arc::new(Budget::new(bytes));
        Self { budget, ..self }
    }

    /// The bytes that count against [`with_memory`](Self::with_memory) now.
    pub fn memory_held(&self) -> u64 {
        self.budget.held()
    }

    /// Makes every call on this context, running or later, return [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// The state of the call that is running, or of the last one.
    pub fn progress(&self) -> Progress {
        let (phase, total) = *lock(&self.report.phase);
        let done = self.report.done.load(Relaxed);
        let done = if total > 0 { done.min(total) } else { done };
        Progress { phase, done, total }
    }

    /// What the readers have skipped, assumed or doubted since this was last called, and what a
    /// prover has chosen unasked. A sentence about a file starts with its name.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.report.warnings))
    }

    /// Runs `job` on each item, side by side on this context's threads, and gives the results in
    /// order. Progress is the count of jobs done, under the name `phase`.
    ///
    /// Each job gets a context that shares the threads, the memory and the cancellation of this
    /// one, and has its own progress and warnings.
    pub fn map<T: Send, U: Send>(
        &self,
        phase: &'static str,
        items: Vec<T>,
        job: impl Fn(T, &Self) -> U + Sync,
    ) -> Vec<U> {
        self.begin(phase, items.len() as u64);
        self.in_parallel(items, &|item| {
            let result = job(item, &self.unwatched());
            self.advance(1);
            result
        })
    }

    /// The same resources, for work whose phases are not to be shown.
    pub(crate) fn unwatched(&self) -> Self {
        let report = Arc::default();
        Self {
            report,
            ..self.clone()
        }
    }

    /// Wraps the body of a public function, so that it leaves no scratch memory behind.
    pub(crate) fn call<T>(&self, body: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        self.check_cancelled()?;
        let outcome = body();
        self.free_scratch();
        outcome
    }

    pub(crate) fn free_scratch(&self) {
        lock(&self.scratch).clear();
    }

    /// Lends a buffer that holds whatever its last user left in it.
    pub(crate) fn with_scratch<T>(&self, job: impl FnOnce(&mut Buffer<u64>) -> T) -> T {
        let idle = lock(&self.scratch).pop();
        let mut buffer = idle.unwrap_or_else(|| self.buffer());
        let outcome = job(&mut buffer);
        lock(&self.scratch).push(buffer);
        outcome
    }

    /// Long loops call this every few milliseconds. So does every new [`Buffer`] with a length.
    #[inline]
    pub(crate) fn check_cancelled(&self) -> Result<(), Error> {
        if self.cancelled.load(Relaxed) {
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    /// Starts a phase; `total` is 0 if it is not known.
    pub(crate) fn begin(&self, phase: &'static str, total: u64) {
        *lock(&self.report.phase) = (phase, total);
        self.report.done.store(0, Relaxed);
    }

    #[inline]
    pub(crate) fn advance(&self, work: u64) {
        self.report.done.fetch_add(work, Relaxed);
    }

    pub(crate) fn warn(&self, warning: String) {
        lock(&self.report.warnings).push(warning);
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("memory_held", &self.memory_held())
            .field("progress", &self.progress())
            .finish_non_exhaustive()
    }
}
