//! Staged proofs against those made in memory.

mod polynomials;
mod same_bytes;
mod setbacks;

use std::fs;
use std::path::Path;

use crate::claim::Question;
use crate::context::{Context, on_processes};
use crate::error::Error;
use crate::field::{Domain, Field, Number, Sampler};
use crate::matrix::{Matrix, Source};
use crate::prove::Request;
use crate::testing::*;

/// A proof's bytes, or why there is none.
type Outcome = Result<Vec<u8>, String>;

fn in_memory(request: impl Into<Request>, a: &Matrix) -> Outcome {
    let proof = cx().prove(request, [a.clone()]);
    (proof.map(|proof| proof.as_bytes().to_vec())).map_err(|error| error.to_string())
}

fn staged(request: impl Into<Request>, a: &Matrix, cx: &Context) -> Result<Vec<u8>, Error> {
    let proof = cx.stage(a.into())?.prove(request, |_| Ok::<_, Error>(()))?;
    Ok(proof.as_bytes().to_vec())
}

/// What a job on so many processes comes to: all have one proof, or all fail and one says why.
#[track_caller]
fn together(
    processes: usize,
    job: impl Fn(usize, Context) -> Result<Vec<u8>, Error> + Sync,
) -> Outcome {
    let mut outcomes = on_processes(processes, |cluster| {
        let cx = Context::new().with_threads(1);
        job(cluster.process(), cx.with_cluster(cluster))
    });
    if outcomes.iter().all(Result::is_ok) {
        let proofs = Vec::from_iter(outcomes.into_iter().flatten());
        assert!(proofs.iter().all(|proof| *proof == proofs[0]));
        return Ok(proofs[0].clone());
    }
    outcomes.retain(|outcome| !matches!(outcome, Err(Error::Cancelled)));
    match &outcomes[..] {
        [Err(cause)] => Err(cause.to_string()),
        others => panic!(
            "{} processes have neither failed nor told why",
            others.len()
        ),
    }
}

fn of_rank(field: &Field, shape: (usize, usize), rank: usize, sampler: &mut Sampler) -> Matrix {
    Matrix(planted(field, shape, rank, sampler).0.into())
}

/// `per_row` entries at random in each row, and a diagonal.
fn sparse(
    domain: Domain,
    (rows, cols): (usize, usize),
    per_row: usize,
    sampler: &mut Sampler,
) -> Matrix {
    let mut entries = Vec::new();
    for row in 0..rows {
        let mut places = Vec::from_iter((0..per_row).map(|_| sampler.below(cols as u64) as usize));
        places.push(row % cols);
        places.sort_unstable();
        places.dedup();
        entries.extend(
            places
                .into_iter()
                .map(|col| (row, col, 1 + 2 * sampler.below(2))),
        );
    }
    Matrix::from_entries(domain, rows, cols, entries).unwrap()
}

fn over_q(shape: (usize, usize), mut entry: impl FnMut(usize, usize) -> Number) -> Matrix {
    let rows = (0..shape.0).map(|row| Vec::from_iter((0..shape.1).map(|col| entry(row, col))));
    Matrix::from_rows(Domain::RATIONALS, Vec::from_iter(rows)).unwrap()
}

fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names =
        Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

fn stripes(folder: &Path) -> Vec<String> {
    Vec::from_iter(
        names(folder)
            .into_iter()
            .filter(|name| name.ends_with(".stripe")),
    )
}

/// Does all the work, and leaves it in the folder because the proof cannot be saved.
#[track_caller]
fn leave_work(request: impl Into<Request>, source: Source, cx: &Context) {
    let unsaved = cx
        .stage(source)
        .unwrap()
        .prove(request, |_| Err(Error::Cancelled));
    assert!(matches!(unsaved, Err(Error::Cancelled)), "{unsaved:?}");
}

/// Every kind of claim about one matrix. Some are false of it, or do not fit it.
fn questions(rank: usize) -> [Question; 10] {
    use Question::*;
    [
        Determinant,
        Rank,
        RankAtLeast(rank / 2),
        RankAtLeast(rank + 1),
        RankAtMost(rank + 1),
        RowProfile,
        ColumnProfile,
        RankProfileMatrix,
        Generic,
        Ldup,
    ]
}
