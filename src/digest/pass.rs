//! The one pass over a matrix: each block is hashed, and shown to the caller, while in cache.

use std::sync::{Mutex, PoisonError};
use std::thread;

use super::{Identity, groups, hash_group};
use crate::error::Error;
use crate::matrix::{GROUP_ROWS, Rows, Source};
use crate::progress;

/// The workers together hold about this many bytes of blocks; each holds as much again encoded.
const BLOCKS_HELD: u128 = 16 << 20;

/// Tries at the reader's lock before sleeping on it: a block is read in less time than a virtual
/// processor may take to wake.
const POLLS: usize = 2000;

pub(crate) fn identify(source: Source<'_>) -> Result<Identity, Error> {
    identify_with(source, |_, _| Ok(()))
}

/// Also calls `visit` with each block and the index of its first row, in any order.
pub(crate) fn identify_with(
    source: Source<'_>,
    visit: impl Fn(usize, &Rows) -> Result<(), Error> + Sync,
) -> Result<Identity, Error> {
    let heading = source.heading.clone();
    progress::begin("reading", heading.rows.unwrap_or(0) as u64);
    let feed = Mutex::new(Feed {
        source,
        rows: 0,
        ended: false,
        hashes: Vec::new(),
        failure: None,
    });
    let lock = || {
        let polled =
            (0..POLLS).find_map(|_| feed.try_lock().inspect_err(|_| thread::yield_now()).ok());
        polled.unwrap_or_else(|| feed.lock().unwrap_or_else(PoisonError::into_inner))
    };
    let work = |mut next: Option<(usize, Rows)>| {
        let mut buffer = Vec::new();
        while let Some((first, block)) = next.take().or_else(|| lock().next()) {
            let hashes =
                groups(block.shape().0).map(|group| hash_group(&block, group, &mut buffer));
            let outcome = visit(first, &block).map(|()| hashes.collect());
            lock().record(first, outcome);
        }
    };
    let start = lock().next();
    let helpers = start
        .as_ref()
        .map_or(0, |(_, block)| helpers_for(block, heading.rows));
    // Not rayon's threads: one that waits inside a reader, holding the lock, could steal a worker.
    thread::scope(|scope| {
        for _ in 0..helpers {
            // With a thread fewer, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, || work(None));
        }
        work(start);
    });
    let feed = feed.into_inner().unwrap_or_else(PoisonError::into_inner);
    match feed.failure {
        Some((_, error)) => Err(error),
        None => Ok(Identity::bind(
            heading.domain,
            feed.rows,
            heading.cols,
            &feed.hashes,
        )),
    }
}

fn helpers_for(first: &Rows, total_rows: Option<usize>) -> usize {
    let rows = first.shape().0;
    let affordable = (BLOCKS_HELD / first.bytes_for(rows).max(1)).max(2) as usize;
    let blocks = total_rows.map_or(usize::MAX, |total| total.div_ceil(rows));
    rayon::current_num_threads()
        .min(affordable)
        .min(blocks)
        .saturating_sub(1)
}

struct Feed<'a> {
    source: Source<'a>,
    rows: usize,
    ended: bool,
    hashes: Vec<[u8; 32]>,
    /// The failure nearest the top, with its row, so that threads do not change the message.
    failure: Option<(usize, Error)>,
}

impl Feed<'_> {
    fn next(&mut self) -> Option<(usize, Rows)> {
        if self.ended {
            return None;
        }
        let first = self.rows;
        let block = self.source.blocks.next_block().unwrap_or_else(|error| {
            self.record(first, Err(error));
            None
        });
        self.ended = block.is_none();
        let block = block?;
        assert!(
            first.is_multiple_of(GROUP_ROWS),
            "only the last block ends inside a group"
        );
        self.rows += block.shape().0;
        self.hashes.resize(self.rows.div_ceil(GROUP_ROWS), [0; 32]);
        Some((first, block))
    }

    fn record(&mut self, first: usize, outcome: Result<Vec<[u8; 32]>, Error>) {
        match outcome {
            Ok(hashes) => {
                self.hashes[first / GROUP_ROWS..][..hashes.len()].copy_from_slice(&hashes)
            }
            Err(error) => {
                self.ended = true;
                let failures = self.failure.take().into_iter().chain([(first, error)]);
                self.failure = failures.min_by_key(|failure| failure.0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::{Dense, Residues};
    use crate::testing::field;

    #[test]
    fn workers_are_no_more_than_threads_blocks_or_memory_allow() {
        let block = |cols| {
            Rows::Residues(Residues::Dense(Dense::zeros(
                field(131_071),
                GROUP_ROWS,
                cols,
            )))
        };
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(8)
            .build()
            .unwrap();
        pool.install(|| {
            assert_eq!(helpers_for(&block(100), None), 7);
            assert_eq!(helpers_for(&block(100), Some(3 * GROUP_ROWS)), 2);
            assert_eq!(helpers_for(&block(50_000), Some(50_000)), 4);
            assert_eq!(helpers_for(&block(500_000), None), 1);
        });
    }
}
