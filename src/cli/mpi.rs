//! The ranks of MPI as the library's cluster.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::{Duration, Instant};
use std::{fs, io, mem, thread};

use anyhow::{Context as _, Result, ensure};
use certify::Cluster;
use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::environment::Universe;
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives, Root};

/// A rank that waits for the others polls for this long, and then sleeps between polls.
const EAGER: Duration = Duration::from_micros(100);
const LONGEST_NAP: Duration = Duration::from_millis(2);

/// MPI ends a job itself if a message cannot be delivered, so no call here returns an error.
pub struct World {
    rank: usize,
    size: usize,
    universe: Option<Universe>,
}

impl World {
    /// Starts MPI. Also gives the cores that this rank need not share.
    pub fn join() -> Result<(Self, usize)> {
        let started = mpi::initialize_with_threading(Threading::Serialized);
        let (universe, threading) = started.context("MPI has been started before")?;
        ensure!(
            threading >= Threading::Serialized,
            "this MPI library takes calls from one thread only; MPI_THREAD_SERIALIZED is needed"
        );
        let all = universe.world();
        let world = Self {
            rank: all.rank() as usize,
            size: all.size() as usize,
            universe: Some(universe),
        };
        Ok((world, own_cores(&all)))
    }
}

/// Those that it may run on, shared out among the ranks of its node that may run on the same.
fn own_cores(all: &SimpleCommunicator) -> usize {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mut hasher = DefaultHasher::new();
    (status
        .lines()
        .find(|line| line.starts_with("Cpus_allowed:")))
    .hash(&mut hasher);
    let cores = Color::with_value((hasher.finish() >> 33) as i32);
    let sharers = all.split_shared(0).split_by_color(cores);
    let allowed = thread::available_parallelism().map_or(1, usize::from);
    (allowed / sharers.map_or(1, |sharers| sharers.size() as usize)).max(1)
}

impl Cluster for World {
    fn process(&self) -> usize {
        self.rank
    }

    fn processes(&self) -> usize {
        self.size
    }

    /// MPI's own wait would spin on a core that is computing meanwhile.
    fn minimum(&self, word: u64) -> io::Result<u64> {
        let (mut least, started, all) = (0, Instant::now(), SimpleCommunicator::world());
        mpi::request::scope(|scope| {
            let mut request =
                all.immediate_all_reduce_into(scope, &word, &mut least, SystemOperation::min());
            while let Err(pending) = request.test() {
                request = pending;
                match started.elapsed() {
                    waited if waited < EAGER => thread::yield_now(),
                    waited => thread::sleep((waited / 8).min(LONGEST_NAP)),
                }
            }
        });
        Ok(least)
    }

    fn broadcast(&self, root: usize, bytes: &mut [u8]) -> io::Result<()> {
        let all = SimpleCommunicator::world();
        all.process_at_rank(root as i32).broadcast_into(bytes);
        Ok(())
    }
}

impl Drop for World {
    fn drop(&mut self) {
        // Ending MPI waits for the other ranks. If this one leaves without, `mpirun` ends them.
        mem::forget(self.universe.take_if(|_| thread::panicking()));
    }
}
