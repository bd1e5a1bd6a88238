//! The only place where threads are started or work is handed to them.

use std::num::NonZero;
use std::sync::{Arc, Mutex, OnceLock};
use std::{env, hint, mem, panic, process, thread};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::budget::RELIED_ON;
use super::{Context, lock, system};
use crate::error::Error;

/// As much as a main thread gets, since whole calls run on the pool.
const STACK_BYTES: usize = 8 << 20;

/// The addresses that a thread takes as it starts: its stack, and a heap of 64 MiB, for which
/// glibc maps twice as much in order to align it.
const THREAD_BYTES: u64 = STACK_BYTES as u64 + (128 << 20);

#[derive(Default)]
pub(super) struct Threads {
    asked: Option<NonZero<usize>>,
    cores: OnceLock<usize>,
    started: Mutex<Option<Started>>,
}

struct Started {
    process: u32,
    /// `None` if the system has no room for threads: the caller's then does all the work.
    pool: Option<Arc<ThreadPool>>,
}

/// Where a parallel step runs.
enum Venue {
    CallingThread,
    CallersPool,
    OwnPool(Arc<ThreadPool>),
}

impl Threads {
    pub fn new(count: usize) -> Self {
        Self {
            asked: NonZero::new(count),
            cores: OnceLock::new(),
            started: Mutex::default(),
        }
    }

    fn uses_callers_pool(&self) -> bool {
        self.asked.is_none() && rayon::current_thread_index().is_some()
    }

    fn count(&self) -> usize {
        match self.asked {
            Some(asked) => asked.get(),
            None if self.uses_callers_pool() => rayon::current_num_threads(),
            None => *self.cores.get_or_init(|| {
                let named = env::var("RAYON_NUM_THREADS").ok();
                (named.and_then(|count| count.parse().ok()))
                    .or_else(|| thread::available_parallelism().ok())
                    .map_or(1, NonZero::get)
            }),
        }
    }

    fn venue(&self) -> Venue {
        let count = self.count();
        if count == 1 {
            return Venue::CallingThread;
        }
        if self.uses_callers_pool() {
            return Venue::CallersPool;
        }
        let mut started = lock(&self.started);
        forget_if_forked(&mut started);
        let started = started.get_or_insert_with(|| Started {
            process: process::id(),
            pool: start_pool(affordable(count, system::address_room())),
        });
        (started.pool.clone()).map_or(Venue::CallingThread, Venue::OwnPool)
    }
}

/// How many of the `wanted` threads to start. `ulimit` counts their addresses even unused, and one
/// that finds no memory as it starts aborts the process, so they get half of what is spare.
fn affordable(wanted: usize, address_room: u64) -> usize {
    let threads = address_room.saturating_sub(RELIED_ON) / 2 / THREAD_BYTES;
    threads.min(wanted as u64) as usize
}

fn start_pool(count: usize) -> Option<Arc<ThreadPool>> {
    let builder = ThreadPoolBuilder::new().num_threads(count);
    let pool = (count > 1).then(|| builder.stack_size(STACK_BYTES).build());
    let pool = pool?.ok()?;
    // Each thread takes its heap now, before the budget can promise that room to a buffer.
    pool.broadcast(|_| drop(hint::black_box(Box::new(0))));
    Some(Arc::new(pool))
}

/// A forked child has its parent's pool but none of the threads, which may have held its locks.
fn forget_if_forked(started: &mut Option<Started>) {
    mem::forget(started.take_if(|started| started.process != process::id()));
}

/// Runs one side of a fork under a frame of its own, by which a profile tells shared work from
/// work that one thread does alone. `benches/serial_share.py` looks for the name.
#[inline(never)]
fn forked<T>(side: impl FnOnce() -> T) -> T {
    // A call that came last could take the frame's place.
    hint::black_box(side())
}

impl Drop for Threads {
    fn drop(&mut self) {
        forget_if_forked(&mut lock(&self.started));
    }
}

impl Context {
    pub(crate) fn threads(&self) -> usize {
        self.threads.count()
    }

    /// Moves a job onto the pool, from where its parallel steps start without a hand-over.
    pub(crate) fn on_pool<T: Send>(&self, job: impl FnOnce() -> T + Send) -> T {
        match self.threads.venue() {
            Venue::OwnPool(pool) => pool.install(job),
            Venue::CallingThread | Venue::CallersPool => job(),
        }
    }

    pub(crate) fn join<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        match self.threads.venue() {
            Venue::CallingThread => (a(), b()),
            Venue::CallersPool => rayon::join(|| forked(a), || forked(b)),
            Venue::OwnPool(pool) => pool.join(|| forked(a), || forked(b)),
        }
    }

    /// Runs `transfer`, which mostly waits for a disk or a network, on a thread of its own while
    /// this one does `work`. If the system has no thread to spare, it runs first.
    pub(crate) fn alongside<A: Send, B>(
        &self,
        transfer: impl Fn() -> A + Sync,
        work: impl FnOnce() -> B,
    ) -> (A, B) {
        thread::scope(|scope| {
            let has_room = affordable(1, system::address_room()) == 1;
            let spawn = || thread::Builder::new().spawn_scoped(scope, &transfer).ok();
            let Some(helper) = has_room.then(spawn).flatten() else {
                return (transfer(), work());
            };
            let done = work();
            let moved = helper.join();
            (
                moved.unwrap_or_else(|cause| panic::resume_unwind(cause)),
                done,
            )
        })
    }

    pub(crate) fn try_join(
        &self,
        a: impl FnOnce() -> Result<(), Error> + Send,
        b: impl FnOnce() -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let (a, b) = self.join(a, b);
        a.and(b)
    }

    /// The results of `job` on each item, in order. Each item is a task of its own.
    pub(crate) fn in_parallel<T: Send, U: Send>(
        &self,
        mut items: Vec<T>,
        job: &(dyn Fn(T) -> U + Sync),
    ) -> Vec<U> {
        if items.len() < 2 {
            return items.into_iter().map(job).collect();
        }
        let later = items.split_off(items.len() / 2);
        let (mut results, rest) = self.join(
            || self.in_parallel(items, job),
            || self.in_parallel(later, job),
        );
        results.extend(rest);
        results
    }

    /// As [`Self::in_parallel`]. The error is that of the first item to have one.
    pub(crate) fn try_in_parallel<T: Send, U: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        job: impl Fn(T) -> Result<U, Error> + Sync,
    ) -> Result<Vec<U>, Error> {
        let results = self.in_parallel(items.into_iter().collect(), &job);
        results.into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_leave_half_of_a_limit_to_the_work() {
        assert_eq!(affordable(64, 1 << 40), 64);
        assert_eq!(affordable(64, RELIED_ON + (1 << 30)), 3);
        assert_eq!(affordable(64, RELIED_ON - 1), 0);
    }
}
