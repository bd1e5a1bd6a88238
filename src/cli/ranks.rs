//! The processes that run one command: the ranks of MPI, or this one alone.
//!
//! After each step they agree on whether all have come through it, as the library does within its
//! calls. So one of them reports a failure, and all end with its status.

use std::sync::Arc;

use anyhow::Result;
use certify::{Cluster, Error};

use super::Status;

/// What a process that has not failed answers. One that has gives its number.
const WELL: u64 = u64::MAX;

#[derive(Default)]
pub struct Ranks {
    pub cluster: Option<Arc<dyn Cluster>>,
    /// The cores that are this process's own, or 0 for all.
    pub cores: usize,
}

impl Ranks {
    #[cfg(feature = "mpi")]
    pub fn of_mpi() -> Result<Self> {
        let (world, cores) = super::mpi::World::join()?;
        let cluster = Some(Arc::new(world) as _);
        Ok(Self { cluster, cores })
    }

    #[cfg(not(feature = "mpi"))]
    pub fn of_mpi() -> Result<Self> {
        anyhow::bail!(
            "this certify is built without MPI. Install an MPI library and libclang (on Debian: \
             openmpi-bin, libopenmpi-dev, libclang-dev), and build it again with `cargo install \
             --locked --features mpi --path .`"
        )
    }

    /// Whether this is the process that writes and reports.
    pub fn is_first(&self) -> bool {
        self.cluster.as_ref().is_none_or(|all| all.process() == 0)
    }

    /// The outcome, if all have succeeded or this is the first that has not.
    pub fn agree<T>(&self, outcome: Result<T>) -> Result<T> {
        let Some(all) = &self.cluster else {
            return outcome;
        };
        let own = all.process() as u64;
        match all.minimum(if outcome.is_ok() { WELL } else { own })? {
            first if first == WELL || first == own => outcome,
            _ => Err(Error::Cancelled.into()),
        }
    }

    /// Whether `error` only tells that another process has failed.
    pub fn is_anothers(&self, error: &anyhow::Error) -> bool {
        self.cluster.is_some() && matches!(error.downcast_ref(), Some(Error::Cancelled))
    }

    /// The status of the process that knows it. None ends before that one has had its say.
    pub fn finish(self, status: Option<Status>) -> u8 {
        let own = status.map_or(WELL, |status| status as u64);
        let agreed = (self.cluster).map_or(Ok(own), |all| all.minimum(own));
        (agreed.unwrap_or(WELL)).min(Status::CouldNotRun as u64) as u8
    }
}
