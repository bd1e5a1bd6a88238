//! `certify audit`.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{io, thread};

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::Args;
use serde::Serialize;
use walkdir::WalkDir;

use super::input::{self, Input, MatrixFile, ReadFlags};
use super::report::{self, Verdict};
use super::{Status, bar, console, verify};
use crate::digest::{self, Identity};
use crate::error::Error;
use crate::field::Domain;
use crate::proof::Proof;
use crate::rejection::Reason;

const EXAMPLES: &str = "\
Examples:
  certify audit results/
  certify audit --json results/ > audit.jsonl";

/// Check every proof under a folder
///
/// The proof NAME.proof is checked against the file NAME if there is one. Any other matrix is found
/// by its digest, so it may have been renamed, moved within the folder or converted. Each proof is
/// checked as by verify with no flag, so read the domain in each line. The exit status is 1 if a
/// proof is rejected or has no matrix, and 2 if there is no proof or part of the folder is unreadable.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Audit {
    /// The folder to search, with all that it holds
    #[arg(value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    folder: PathBuf,
    /// Print a JSON object for each proof, one to a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadFlags,
}

/// The files under the folder, in order of name.
#[derive(Default)]
struct Listing {
    proofs: Vec<PathBuf>,
    others: Vec<PathBuf>,
    unreadable: usize,
}

/// A proof file, and how it has fared so far.
struct Case {
    path: PathBuf,
    proof: Option<Proof>,
    /// The files that it was checked against.
    matrices: Vec<PathBuf>,
    /// `None` while its matrices are sought.
    outcome: Option<Result<()>>,
}

/// The files that hold each matrix, over each domain in which it is sought.
type Index<'a> = HashMap<(Domain, Identity), Vec<&'a Path>>;

#[derive(Serialize)]
struct Line {
    file: String,
    matrices: Vec<String>,
    #[serde(flatten)]
    verdict: Verdict,
}

impl Audit {
    pub fn run(self) -> Result<Status> {
        let folder = self.folder.display();
        let Listing {
            proofs,
            others,
            unreadable,
        } = self.list()?;
        ensure!(
            !proofs.is_empty(),
            "{folder} holds no proof; make one with `certify prove MATRIX -o MATRIX.proof`"
        );
        let mut cases = in_parallel("checking", proofs, |path| self.check_by_name(path));
        let open: Vec<&mut Case> = cases
            .iter_mut()
            .filter(|case| case.outcome.is_none())
            .collect();
        if !open.is_empty() {
            let sought = open.iter().flat_map(|case| &case.proof).flat_map(|proof| {
                let matrices = proof.statement().matrices.iter();
                matrices.map(|matrix| (proof.domain(), matrix.rows, matrix.cols))
            });
            let index = self.index(&others, &sought.collect());
            in_parallel("checking", open, |case| {
                case.outcome = Some(self.check_by_digest(case, &index))
            });
        }

        cases.iter().try_for_each(|case| self.print(case))?;
        let accepted = cases
            .iter()
            .filter(|case| matches!(case.outcome, Some(Ok(()))))
            .count();
        console::remark(&format!(
            "{accepted} of {} accepted",
            console::count(cases.len(), "proof", "proofs")
        ));
        if accepted < cases.len() {
            return Ok(Status::Refuted);
        }
        ensure!(
            unreadable == 0,
            "part of {folder} could not be read, so a proof may have been missed"
        );
        Ok(Status::Success)
    }

    fn list(&self) -> Result<Listing> {
        let folder = self.folder.display();
        let found = self.folder.metadata().with_context(|| folder.to_string())?;
        ensure!(
            found.is_dir(),
            "{folder} is not a folder; `certify verify` checks one proof"
        );
        let mut listing = Listing::default();
        let walk = WalkDir::new(&self.folder).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| entry.depth() == 0 || entry.file_name() != ".git") {
            let filed = entry
                .map_err(Into::into)
                .and_then(|entry| listing.file(entry.into_path()));
            if let Err(error) = filed {
                console::complain(&format!("error: {error}"));
                listing.unreadable += 1;
            }
        }
        Ok(listing)
    }

    /// Reads a proof, and checks it if it is about one matrix whose file it is named after.
    fn check_by_name(&self, path: PathBuf) -> Case {
        let (mut matrices, mut outcome) = (Vec::new(), None);
        let read = Input::open(&path).and_then(Input::into_proof);
        let proof = read.map_err(|error| outcome = Some(Err(error.into()))).ok();
        if let Some(proof) = proof
            .as_ref()
            .filter(|proof| proof.statement().matrices.len() == 1)
        {
            matrices.extend(namesake(&path));
            outcome = (!matrices.is_empty()).then(|| self.check(proof, &matrices));
        }
        Case {
            path,
            proof,
            matrices,
            outcome,
        }
    }

    fn check_by_digest(&self, case: &mut Case, index: &Index) -> Result<()> {
        let proof = case
            .proof
            .as_ref()
            .expect("an unread proof has its outcome");
        let namesake = namesake(&case.path);
        let holders = |identity| {
            index
                .get(&(proof.domain(), identity))
                .map_or(&[][..], Vec::as_slice)
        };
        let identities = &proof.statement().matrices;
        // A changed file must not pass for sound because a good copy lies elsewhere.
        if let Some(namesake) = &namesake
            && !identities
                .iter()
                .any(|&identity| holders(identity).contains(&namesake.as_path()))
        {
            let detail = format!("{} is none of its matrices", namesake.display());
            bail!(Error::from(Reason::MatrixDigest.with(detail)));
        }
        let distance = |path: &&&Path| {
            (
                Some(**path) != namesake.as_deref(),
                path.parent() != case.path.parent(),
            )
        };
        let nearest = |&identity: &Identity| match holders(identity).iter().min_by_key(distance) {
            Some(path) => Ok(path.to_path_buf()),
            None => Err(anyhow!(
                "no matrix: no file in the folder holds its {} × {} matrix with digest {}",
                identity.rows,
                identity.cols,
                identity.digest
            )),
        };
        case.matrices = identities.iter().map(nearest).collect::<Result<_>>()?;
        self.check(proof, &case.matrices)
    }

    fn check(&self, proof: &Proof, matrices: &[PathBuf]) -> Result<()> {
        let files = MatrixFile::open_all(matrices, &self.reading)?;
        let domain = input::stated_field(&files, None)?.unwrap_or(proof.domain());
        verify::require_domain(proof, domain, &files)?;
        verify::check_matrices(proof, files)
    }

    fn index<'a>(
        &self,
        files: &'a [PathBuf],
        sought: &HashSet<(Domain, usize, usize)>,
    ) -> Index<'a> {
        let found = in_parallel("searching", files.iter().collect(), |path| {
            self.identities(path, sought)
        });
        let mut index = Index::new();
        for (path, keys) in files.iter().zip(found) {
            keys.into_iter()
                .for_each(|key| index.entry(key).or_default().push(path));
        }
        index
    }

    /// A file's identity over each domain in which its shape is sought; none if it is no matrix.
    fn identities(
        &self,
        path: &Path,
        sought: &HashSet<(Domain, usize, usize)>,
    ) -> Vec<(Domain, Identity)> {
        let mut identities = Vec::new();
        // What the readings so far have told of the file, to spare others.
        let (mut stated, mut rows, mut cols) = (None, None, None);
        for domain in sought.iter().map(|key| key.0).collect::<HashSet<_>>() {
            let is_sought = |rows: Option<usize>, cols: Option<usize>| {
                sought
                    .iter()
                    .any(|key| *key == (domain, rows.unwrap_or(key.1), cols.unwrap_or(key.2)))
            };
            if stated.is_some_and(|stated| stated != domain) || !is_sought(rows, cols) {
                continue;
            }
            let Ok(file) = MatrixFile::open(path, &self.reading) else {
                break;
            };
            stated = file.opened.stated_domain();
            // A fraction may have no value over one domain and have one over the next.
            let Ok(source) = file.opened.into_source(domain) else {
                continue;
            };
            (rows, cols) = (source.heading.rows.or(rows), Some(source.heading.cols));
            if is_sought(rows, cols)
                && let Ok(identity) = digest::identify(source)
            {
                rows = Some(identity.rows);
                identities.push((domain, identity));
            }
        }
        identities
    }

    fn print(&self, case: &Case) -> Result<()> {
        let file = case.path.display().to_string();
        let matrices: Vec<String> = case
            .matrices
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        let failure = case
            .outcome
            .as_ref()
            .expect("every case is closed")
            .as_ref()
            .err();
        if self.json {
            let verdict = Verdict::new(
                case.proof.as_ref(),
                failure.map(|error| format!("{error:#}")),
            );
            return console::print_json(&Line {
                file,
                matrices,
                verdict,
            });
        }
        let verdict = match failure {
            None => format!("accepted for {}", matrices.join(", ")),
            Some(error) if matches!(error.downcast_ref(), Some(Error::Rejected(_))) => {
                format!("rejected: {error:#}")
            }
            Some(error) => format!("not checked: {error:#}"),
        };
        let claim = case
            .proof
            .as_ref()
            .map(|proof| report::claim_and_domain(proof, &io::stdout()) + ": ");
        console::print(&format!("{file}: {}{verdict}", claim.unwrap_or_default()))
    }
}

impl Listing {
    /// Files `path` by its name and its first bytes. Links to files count; pipes and devices do not.
    fn file(&mut self, path: PathBuf) -> Result<()> {
        let is_named_proof = input::matrix_path(&path).is_some();
        if !path.is_file() {
            // A link to a proof that is gone is a proof that fails.
            self.proofs
                .extend((is_named_proof && !path.exists()).then_some(path));
        } else if is_named_proof || Input::open(&path)?.resembles_proof {
            self.proofs.push(path);
        } else {
            self.others.push(path);
        }
        Ok(())
    }
}

/// The file that `proof` is named after.
fn namesake(proof: &Path) -> Option<PathBuf> {
    input::matrix_path(proof).filter(|path| path.is_file())
}

/// Not on rayon's threads: a job blocks on readers that may themselves need the pool.
fn in_parallel<T: Send, U: Send>(
    phase: &'static str,
    jobs: Vec<T>,
    work: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    bar::begin_batch(phase, jobs.len());
    let workers = rayon::current_num_threads().min(jobs.len());
    let mut results: Vec<Option<U>> = jobs.iter().map(|_| None).collect();
    let queue = Mutex::new(jobs.into_iter().zip(&mut results));
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || {
        while let Some((job, result)) = next() {
            *result = Some(work(job));
            bar::finish_job();
        }
    };
    thread::scope(|scope| {
        for _ in 1..workers {
            // With a thread fewer, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, drain);
        }
        drain();
    });
    drop(queue);
    results.into_iter().flatten().collect()
}
