//! Small results that a job has found, in a file that only grows.
//!
//! An entry is the length of its record, its key, the record, and a checksum of those.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bytemuck::{cast_slice, cast_slice_mut};

use super::folder::failure;
use super::{Context, Key, Record, Unpacker, checksum};
use crate::error::Error;

/// A killed process loses nothing that it has written, but a power cut loses what is not synced.
const SYNC_EVERY: Duration = Duration::from_secs(1);

/// The words of an entry besides its record.
const FRAME: usize = 6;

pub(crate) struct Journal {
    path: PathBuf,
    seed: u64,
    records: HashMap<Key, Record>,
    /// Whether this is the process that writes.
    is_keeper: bool,
    file: Option<File>,
    /// The bytes of the entries that are whole. Any after them are overwritten.
    len: u64,
    synced: Instant,
}

impl Journal {
    /// Every process learns the entries that are intact.
    pub(super) fn open(path: PathBuf, seed: u64, cx: &Context) -> Result<Self, Error> {
        let words = cx.team().find_at(0, cx, || read_words(&path, cx))?;
        let (mut records, mut at, mut len) = (HashMap::new(), 0, 0);
        while at < words.len() {
            let Some((key, record)) = entry(&words[at..], seed) else {
                // The entries after a damaged one are as good as ever.
                at += 1;
                continue;
            };
            records.insert(key, cx.copied(record)?);
            at += FRAME + record.len();
            len = 8 * at as u64;
        }
        Ok(Self {
            path,
            seed,
            records,
            is_keeper: cx.team().process() == 0,
            file: None,
            len,
            synced: Instant::now(),
        })
    }

    pub(super) fn recall(&self, key: Key, cx: &Context) -> Result<Option<Record>, Error> {
        (self.records.get(&key).map(|record| cx.copied(record))).transpose()
    }

    pub(super) fn record(&mut self, key: Key, record: &[u64], cx: &Context) -> Result<(), Error> {
        if self.records.contains_key(&key) {
            return Ok(());
        }
        if self.is_keeper {
            let mut entry = cx.with_capacity(FRAME + record.len())?;
            entry.push(record.len() as u64)?;
            entry.extend(key.0.iter().chain(record).copied())?;
            entry.push(checksum(self.seed, &entry))?;
            (self.append(&entry)).map_err(|cause| failure(&self.path, cause))?;
        }
        self.records.insert(key, cx.copied(record)?);
        Ok(())
    }

    fn append(&mut self, entry: &[u64]) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(super::folder::open_own(&self.path)?),
        };
        file.seek(SeekFrom::Start(self.len))?;
        file.write_all(cast_slice(entry))?;
        self.len += size_of_val(entry) as u64;
        match self.synced.elapsed() < SYNC_EVERY {
            true => Ok(()),
            false => self.sync(),
        }
    }

    pub(super) fn sync(&mut self) -> io::Result<()> {
        self.file.as_ref().map_or(Ok(()), File::sync_data)?;
        self.synced = Instant::now();
        Ok(())
    }
}

/// None, if there is no such file.
pub(super) fn read_words(path: &Path, cx: &Context) -> Result<Record, Error> {
    let failed = |cause| failure(path, cause);
    if !path.is_file() {
        return Ok(cx.buffer());
    }
    let mut file = File::open(path).map_err(failed)?;
    let mut words = cx.zeroed((file.metadata().map_err(failed)?.len() / 8) as usize)?;
    (file.read_exact(cast_slice_mut(&mut words))).map_err(failed)?;
    Ok(words)
}

/// The entry that `words` start with, if it is intact.
fn entry(words: &[u64], seed: u64) -> Option<(Key, &[u64])> {
    let mut rest = Unpacker(words);
    let (len, key) = (rest.count().ok()?, rest.words(4).ok()?);
    let (record, sum) = (rest.words(len).ok()?, rest.word().ok()?);
    let key = Key(key.try_into().ok()?);
    (sum == checksum(seed, &words[..FRAME - 1 + len])).then_some((key, record))
}
