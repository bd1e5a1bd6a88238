//! Where a job works beyond one process's memory: in a folder, and with other processes.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Cluster, Context, Folder, Key, Record, Team};
use crate::error::Error;

/// What the user has offered.
#[derive(Clone, Default)]
pub(super) struct Reach {
    work_dir: Option<Arc<Path>>,
    cluster: Option<Arc<dyn Cluster>>,
    stripe_rows: Option<NonZero<usize>>,
}

/// What a staged job has made of it.
#[derive(Clone)]
pub(crate) struct Site {
    pub team: Arc<Team>,
    pub folder: Option<Arc<Folder>>,
    /// Whether the work at hand is that of one prime, which is a checkpoint and a share in itself.
    pub is_one_prime: bool,
    /// Whether a sparse matrix may be eliminated as one, which takes memory for each entry.
    pub keeps_sparse: bool,
    /// How often stripes have been halved because memory ran out.
    pub halvings: u32,
}

static ALONE: Team = Team::new(None);

impl Context {
    /// Keeps in `folder` what does not fit in memory: the stripes and the checkpoints of a
    /// [staged](Self::stage) matrix, and the entries of a file that does not list them by rows.
    ///
    /// The folder is made if it is missing. Other files in it are left alone.
    #[must_use]
    pub fn with_work_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.reach.work_dir = Some(folder.into().into());
        self
    }

    /// Shares the work on a [staged](Self::stage) matrix with the other processes of `cluster`,
    /// which stage the same matrix and make the same request.
    ///
    /// If any of them fails, all do. One returns the cause, and the others [`Error::Cancelled`].
    #[must_use]
    pub fn with_cluster(mut self, cluster: Arc<dyn Cluster>) -> Self {
        self.reach.cluster = Some(cluster);
        self
    }

    /// Cuts a [staged](Self::stage) matrix into stripes of so many rows. 0, the default, chooses by
    /// its shape, the memory and the processes. The proof is the same.
    #[must_use]
    pub fn with_stripe_rows(mut self, rows: usize) -> Self {
        self.reach.stripe_rows = NonZero::new(rows);
        self
    }

    pub(crate) fn work_dir(&self) -> Option<&Path> {
        self.reach.work_dir.as_deref()
    }

    /// Tells what a work folder would do about memory that has run out, if there is none.
    pub(crate) fn or_on_disk(&self, error: Error, remedy: impl FnOnce() -> String) -> Error {
        match self.work_dir() {
            None => error.or_on_disk(remedy),
            Some(_) => error,
        }
    }

    pub(crate) fn stripe_rows(&self) -> Option<usize> {
        self.reach.stripe_rows.map(NonZero::get)
    }

    /// A site with no folder yet, unless there is no call for stripes.
    pub(crate) fn new_site(&self) -> Option<Site> {
        let cluster = (self.reach.cluster.clone()).filter(|all| all.processes() > 1);
        let is_wanted =
            cluster.is_some() || self.work_dir().is_some() || self.stripe_rows().is_some();
        is_wanted.then(|| Site {
            team: Arc::new(Team::new(cluster)),
            folder: None,
            is_one_prime: false,
            keeps_sparse: true,
            halvings: 0,
        })
    }

    pub(crate) fn at(&self, site: Site) -> Self {
        let site = Some(Arc::new(site));
        Self {
            site,
            ..self.clone()
        }
    }

    /// For the work modulo a prime that has been dealt to this process.
    pub(crate) fn by_itself(&self) -> Self {
        match self.site() {
            None => self.clone(),
            Some(site) => self.at(Site {
                team: Arc::new(Team::new(None)),
                is_one_prime: true,
                ..site.clone()
            }),
        }
    }

    pub(crate) fn site(&self) -> Option<&Site> {
        self.site.as_deref()
    }

    pub(crate) fn team(&self) -> &Team {
        self.site().map_or(&ALONE, |site| &site.team)
    }

    pub(crate) fn folder(&self) -> Option<&Arc<Folder>> {
        self.site()?.folder.as_ref()
    }

    /// What this job has [recorded](Self::record), in this run or an earlier one.
    pub(crate) fn recall(&self, key: Key) -> Result<Option<Record>, Error> {
        self.folder()
            .map_or(Ok(None), |folder| folder.journal().recall(key, self))
    }

    /// Keeps a result for later runs. Every process records the same.
    pub(crate) fn record(&self, key: Key, record: &[u64]) -> Result<(), Error> {
        self.folder()
            .map_or(Ok(()), |folder| folder.journal().record(key, record, self))
    }

    /// A result that is recorded, or else is found by the process `owner` and then recorded.
    pub(crate) fn find_once(
        &self,
        key: Key,
        owner: usize,
        find: impl FnOnce() -> Result<Record, Error>,
    ) -> Result<Record, Error> {
        if let Some(known) = self.recall(key)? {
            return Ok(known);
        }
        let found = self.team().find_at(owner, self, find)?;
        self.record(key, &found).map(|()| found)
    }

    pub(crate) fn is_at_one_prime(&self) -> bool {
        self.site().is_some_and(|site| site.is_one_prime)
    }

    /// As [`Self::find_once`] at the first process, but modulo one of many primes nothing is kept.
    pub(crate) fn find_once_for_job(
        &self,
        key: Key,
        find: impl FnOnce() -> Result<Record, Error>,
    ) -> Result<Record, Error> {
        match self.is_at_one_prime() {
            true => find(),
            false => self.find_once(key, 0, find),
        }
    }

    /// Frees the disk that was used modulo `prime`, whose result is recorded.
    pub(crate) fn leave_prime(&self, prime: u64) -> Result<(), Error> {
        (self.folder()).map_or(Ok(()), |folder| folder.remove_stripes_modulo(prime))
    }
}
