//! The state of a long loop, in a file that each newer state replaces.
//!
//! The file is the record and its checksum, which is seeded by the loop's key.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use bytemuck::cast_slice;

use super::folder::{create, failure};
use super::journal::read_words;
use super::{Context, Key, Record, checksum};
use crate::error::Error;

/// States are saved no more often than this. Tests save every one.
const LEAST_PAUSE: Duration = Duration::from_secs(if cfg!(test) { 0 } else { 1 });

/// Nor so often that it takes more than one part of the time in so many.
const WORK_PER_SAVE: u32 = if cfg!(test) { 0 } else { 50 };

pub(crate) struct Checkpoint {
    /// The file, and the draft that becomes it. `None` if nothing is kept.
    paths: Option<[PathBuf; 2]>,
    seed: u64,
    due: Instant,
}

impl Checkpoint {
    /// For a loop that one process runs. Modulo one of many primes, nothing is kept.
    pub fn new(key: Key, cx: &Context) -> Self {
        let folder = cx.folder().filter(|_| !cx.is_at_one_prime());
        Self {
            paths: folder.map(|folder| folder.checkpoint_paths()),
            seed: key.0[0],
            due: Instant::now() + LEAST_PAUSE,
        }
    }

    /// The last state that this loop saved, unless it is damaged or another loop has replaced it.
    pub fn load(&self, cx: &Context) -> Result<Option<Record>, Error> {
        let Some([path, _]) = &self.paths else {
            return Ok(None);
        };
        let mut state = read_words(path, cx)?;
        Ok((state.pop() == Some(checksum(self.seed, &state))).then_some(state))
    }

    pub fn save_if_due(
        &mut self,
        state: impl FnOnce() -> Result<Record, Error>,
    ) -> Result<(), Error> {
        let started = Instant::now();
        let Some([path, draft]) = self.paths.as_ref().filter(|_| started >= self.due) else {
            return Ok(());
        };
        let (state, mut file) = (state()?, create(draft)?);
        (file.write_all(cast_slice(&state)))
            .and_then(|()| file.write_all(&checksum(self.seed, &state).to_ne_bytes()))
            .and_then(|()| file.sync_data())
            .and_then(|()| fs::rename(draft, path))
            .map_err(|cause| failure(draft, cause))?;
        self.due = Instant::now() + LEAST_PAUSE.max(WORK_PER_SAVE * started.elapsed());
        Ok(())
    }
}
