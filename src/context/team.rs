//! Processes that do one job in step.
//!
//! All run the same code, and meet at the same exchanges. Each exchange starts with a roll call. A
//! process that fails answers the next one from [`Team::conclude`], wherever the others are, so
//! none is left waiting. For that to hold, no error of an exchange may be caught before there.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bytemuck::cast_slice_mut;

use super::{Context, Record};
use crate::error::Error;

/// The longest message, well below the 2^31 that MPI can count. Tests cut far shorter ones.
pub(super) const MESSAGE_BYTES: usize = if cfg!(test) { 4000 } else { 1 << 30 };

/// The answer to a roll call of a process that has not failed. One that has gives its number.
const PRESENT: u64 = u64::MAX;

/// Processes that prove one claim together, such as the ranks of an MPI communicator.
///
/// All of them make the same calls in the same order. Within a process, the calls come one at a
/// time, but not all from one thread. See [`Context::with_cluster`].
pub trait Cluster: Send + Sync {
    /// The number of this process, from 0.
    fn process(&self) -> usize;

    /// How many processes there are.
    fn processes(&self) -> usize;

    /// The least of the words that the processes give. It may have long to wait for the others
    /// while other threads compute, so it should not spin.
    ///
    /// # Errors
    /// If the others cannot be reached.
    fn minimum(&self, word: u64) -> io::Result<u64>;

    /// Overwrites `bytes` with those of the process `root`. They are equally long on all, and
    /// 2^30 at most.
    ///
    /// # Errors
    /// If the others cannot be reached.
    fn broadcast(&self, root: usize, bytes: &mut [u8]) -> io::Result<()>;
}

/// A cluster, or this process alone.
pub(crate) struct Team {
    cluster: Option<Arc<dyn Cluster>>,
    /// Whether a roll call has shown a failure, which is yet to be concluded.
    is_interrupted: AtomicBool,
}

fn unreachable(cause: io::Error) -> Error {
    Error::io("the other processes", cause)
}

impl Team {
    pub const fn new(cluster: Option<Arc<dyn Cluster>>) -> Self {
        Self {
            cluster,
            is_interrupted: AtomicBool::new(false),
        }
    }

    pub fn process(&self) -> usize {
        self.cluster.as_ref().map_or(0, |all| all.process())
    }

    pub fn processes(&self) -> usize {
        self.cluster.as_ref().map_or(1, |all| all.processes())
    }

    fn minimum(&self, word: u64) -> Result<u64, Error> {
        (self.cluster.as_ref()).map_or(Ok(word), |all| all.minimum(word).map_err(unreachable))
    }

    /// Waits for the others, and fails if one of them has.
    pub fn roll_call(&self) -> Result<(), Error> {
        if self.minimum(PRESENT)? != PRESENT {
            self.is_interrupted.store(true, Relaxed);
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    /// Makes the outcome an error on all, if it is on any. The first process to have failed keeps
    /// its own, and the others get [`Error::Cancelled`].
    pub fn conclude<T, E: From<Error>>(&self, outcome: Result<T, E>) -> Result<T, E> {
        if self.is_interrupted.swap(false, Relaxed) {
            return Err(Error::Cancelled.into());
        }
        let own = self.process() as u64;
        match self.minimum(if outcome.is_ok() { PRESENT } else { own })? {
            first if first == PRESENT || first == own => outcome,
            _ => Err(Error::Cancelled.into()),
        }
    }

    pub fn least(&self, word: u64) -> Result<u64, Error> {
        self.roll_call()?;
        self.minimum(word)
    }

    pub fn all(&self, holds: bool) -> Result<bool, Error> {
        Ok(self.least(holds.into())? == 1)
    }

    /// Overwrites `words` with those of `root`.
    pub fn broadcast(&self, root: usize, words: &mut [u64]) -> Result<(), Error> {
        let Some(cluster) = &self.cluster else {
            return Ok(());
        };
        self.roll_call()?;
        (cast_slice_mut(words).chunks_mut(MESSAGE_BYTES))
            .try_for_each(|message| cluster.broadcast(root, message).map_err(unreachable))
    }

    /// What `find` gives at `root`, where alone it runs.
    pub fn find_at(
        &self,
        root: usize,
        cx: &Context,
        find: impl FnOnce() -> Result<Record, Error>,
    ) -> Result<Record, Error> {
        let found = (root == self.process()).then(find).transpose()?;
        let mut len = [found.as_ref().map_or(0, |record| record.len() as u64)];
        self.broadcast(root, &mut len)?;
        let mut record = found.map_or_else(|| cx.zeroed(len[0] as usize), Ok)?;
        self.broadcast(root, &mut record)?;
        Ok(record)
    }

    /// The words of each process in turn.
    pub fn gather(&self, own: &[u64], cx: &Context) -> Result<Vec<Record>, Error> {
        (0..self.processes())
            .map(|root| self.find_at(root, cx, || cx.copied(own)))
            .collect()
    }
}
