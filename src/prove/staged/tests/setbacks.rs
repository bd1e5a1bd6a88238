//! Kills, damage, strangers and shortages.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::SystemTime;

use super::*;
use crate::context::Cluster;
use crate::formats::{OutputFormat, ReadOptions};

/// Calls `act` with the count of each roll call.
struct Watched<F> {
    inner: Arc<dyn Cluster>,
    calls: AtomicU64,
    act: F,
}

impl<F: Fn(u64) + Send + Sync> Cluster for Watched<F> {
    fn process(&self) -> usize {
        self.inner.process()
    }

    fn processes(&self) -> usize {
        self.inner.processes()
    }

    fn minimum(&self, word: u64) -> io::Result<u64> {
        (self.act)(self.calls.fetch_add(1, Relaxed));
        self.inner.minimum(word)
    }

    fn broadcast(&self, root: usize, bytes: &mut [u8]) -> io::Result<()> {
        self.inner.broadcast(root, bytes)
    }
}

fn watched(
    cx: Context,
    inner: Arc<dyn Cluster>,
    act: impl Fn(u64) + Send + Sync + 'static,
) -> Context {
    let calls = AtomicU64::new(0);
    cx.with_cluster(Arc::new(Watched { inner, calls, act }))
}

fn written(folder: &Path) -> Vec<(String, SystemTime)> {
    let when = |name: &String| fs::metadata(folder.join(name)).unwrap().modified().unwrap();
    Vec::from_iter(
        stripes(folder)
            .iter()
            .map(|name| (name.clone(), when(name))),
    )
}

fn at(folder: &Path, cx: Context, height: usize) -> Context {
    cx.with_work_dir(folder).with_stripe_rows(height)
}

#[test]
fn a_job_stopped_at_any_exchange_resumes_on_other_processes_with_all_that_it_finished() {
    let mut sampler = Sampler::seeded(b"stops");
    let jobs = [
        (
            of_rank(&field(2), (40, 33), 30, &mut sampler),
            Question::RankProfileMatrix,
            400,
        ),
        (
            over_q((15, 15), |_, _| sampler.below(1 << 40).into()),
            Question::Determinant,
            90,
        ),
    ];
    for (a, question, exchanges) in jobs {
        let (expected, mut resumed) = (in_memory(question, &a), 0);
        for _ in 0..12 {
            let folder = tempfile::tempdir().unwrap();
            let (folder, mut draw) = (folder.path(), |bound| sampler.below(bound) as usize);
            let (processes, moment) = (2 + draw(4), draw(exchanges) as u64);
            let (victim, height) = (draw(processes as u64), 1 + draw(9));
            on_processes(processes, |cluster| {
                let (cx, is_victim) = (
                    at(folder, Context::new(), height),
                    cluster.process() == victim,
                );
                let handle = cx.clone();
                let cx = watched(cx, cluster, move |call| {
                    if is_victim && call == moment {
                        handle.cancel();
                    }
                });
                cx.stage((&a).into())?
                    .prove(question, |_| Err(Error::Cancelled))
            });
            let (before, height) = (written(folder), 1 + draw(9));
            resumed += usize::from(!names(folder).is_empty());
            let found = together(1 + draw(5), |_, cx| {
                let proof = at(folder, cx, height)
                    .stage((&a).into())?
                    .prove(question, |_| {
                        let after = written(folder);
                        assert!(before.iter().all(|stripe| after.contains(stripe)));
                        Ok::<_, Error>(())
                    })?;
                Ok(proof.as_bytes().to_vec())
            });
            assert!(
                found == expected,
                "{question:?} at {moment}: {:?}",
                found.err()
            );
            assert_eq!(names(folder), [""; 0]);
        }
        assert!(resumed >= 6, "{question:?}: {resumed}");
    }
}

#[test]
fn over_q_each_prime_is_a_checkpoint_and_a_damaged_one_is_found_again() {
    let mut sampler = Sampler::seeded(b"journal");
    let a = over_q((30, 30), |_, _| sampler.below(1 << 20).into());
    let (folder, question) = (tempfile::tempdir().unwrap(), Question::Determinant);
    let cx = Context::new().with_threads(1).with_work_dir(folder.path());
    leave_work(question, (&a).into(), &cx);
    let name = names(folder.path())
        .into_iter()
        .find(|name| name.ends_with(".journal"));
    let path = folder.path().join(name.unwrap());
    let whole = fs::read(&path).unwrap();
    let after = |bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        let check = |proof: &crate::Proof| {
            assert_eq!(Ok(proof.as_bytes().to_vec()), in_memory(question, &a));
            Err(Error::Cancelled)
        };
        cx.stage((&a).into())
            .unwrap()
            .prove(question, check)
            .unwrap_err();
        fs::read(&path).unwrap()
    };
    // Whatever is found is appended, so a journal that does not grow has spared every prime.
    assert_eq!(after(&whole), whole);
    for len in [0, 13, 56, 200, whole.len() / 2, whole.len() - 1] {
        assert_eq!(after(&whole[..len]), whole, "cut at {len}");
    }
    let mut damaged = whole.clone();
    damaged[41] ^= 4;
    assert_eq!(after(&damaged), [&damaged, &whole[..56]].concat());
}

#[test]
fn a_stripe_that_is_damaged_during_the_run_is_made_again() {
    let a = of_rank(&field(251), (30, 30), 30, &mut Sampler::seeded(b"late"));
    let folder = tempfile::tempdir().unwrap();
    let outcomes = on_processes(2, |cluster| {
        let (path, is_done) = (
            folder.path().to_owned(),
            AtomicU64::new(cluster.process() as u64),
        );
        let cx = watched(at(&path, Context::new(), 5), cluster, move |_| {
            let names = stripes(&path);
            if names.len() == 5 && is_done.swap(1, Relaxed) == 0 {
                let name = names.iter().find(|name| name.ends_with("-5-10.stripe"));
                fs::write(path.join(name.unwrap()), "lost").unwrap();
            }
        });
        (
            staged(Question::Determinant, &a, &cx).unwrap(),
            cx.take_warnings(),
        )
    });
    assert_eq!(
        Ok(outcomes[1].0.clone()),
        in_memory(Question::Determinant, &a)
    );
    assert!(matches!(&outcomes[0].1[..], [only] if only.contains("-5-10.stripe: it is damaged")));
}

#[test]
fn a_process_that_is_short_of_memory_at_any_point_ends_all() {
    let mut sampler = Sampler::seeded(b"shortage");
    let jobs = [
        (
            of_rank(&field(131_071), (70, 60), 50, &mut sampler),
            Question::RankProfileMatrix,
        ),
        (
            over_q((20, 20), |_, _| sampler.below(1000).into()),
            Question::Determinant,
        ),
        (
            sparse(field(42_013).domain(), (300, 300), 4, &mut sampler),
            Question::RowProfile,
        ),
    ];
    for (a, question) in jobs {
        for has_folder in [false, true] {
            let (mut memory, mut refusals) = (1000, 0);
            let found = loop {
                let folder = tempfile::tempdir().unwrap();
                let found = together(3, |process, cx| {
                    let cx = if has_folder {
                        cx.with_work_dir(folder.path())
                    } else {
                        cx
                    };
                    let cx = cx.with_memory(if process == 1 { memory } else { u64::MAX });
                    staged(question, &a, &cx.with_stripe_rows(24))
                });
                match found {
                    Err(cause) => assert!(cause.contains("out of memory"), "{cause}"),
                    proof => break proof,
                }
                (memory, refusals) = (memory + memory / 2, refusals + 1);
            };
            assert!(
                refusals > 5 && found == in_memory(question, &a),
                "{question:?}"
            );
        }
    }
}

#[test]
fn processes_that_disagree_are_refused() {
    let mut sampler = Sampler::seeded(b"disagreement");
    let [a, b] = [5, 6].map(|rows| of_rank(&field(7), (rows, 5), 4, &mut sampler));
    let [c, d] = [1, 2].map(|entry| over_q((2, 2), |_, _| entry.into()));
    for pair in [[&a, &b], [&c, &d]] {
        let refusal = together(2, |process, cx| staged(Question::Rank, pair[process], &cx));
        assert_eq!(
            refusal.unwrap_err(),
            "the matrix is not the same for all the processes"
        );
    }
    let asked = [Question::Rank, Question::RowProfile];
    let refusal = together(2, |process, cx| staged(asked[process], &a, &cx));
    assert_eq!(
        refusal.unwrap_err(),
        "the request is not the same for all the processes"
    );
    let cut = |process, cx: Context| staged(Question::Rank, &a, &cx.with_stripe_rows(1 + process));
    assert!(together(2, cut).unwrap_err().contains("height of a stripe"));
    let folders = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let apart =
        |process: usize, cx| staged(Question::Rank, &a, &at(folders[process].path(), cx, 2));
    assert!(
        together(2, apart)
            .unwrap_err()
            .contains("all must share one")
    );
}

#[test]
fn a_folder_serves_one_job_and_keeps_the_files_of_others() {
    let mut sampler = Sampler::seeded(b"strangers");
    let [a, b] = [(); 2].map(|()| of_rank(&field(7), (6, 6), 5, &mut sampler));
    let folder = tempfile::tempdir().unwrap();
    let (folder, cx) = (folder.path(), at(folder.path(), Context::new(), 2));
    let refusal = |question, a| staged(question, a, &cx).unwrap_err().to_string();

    let waiting = cx.stage((&a).into()).unwrap();
    assert!(refusal(Question::Rank, &a).contains("is in use"));
    drop(waiting);
    assert_eq!(names(folder), [""; 0]);

    leave_work(Question::Rank, (&a).into(), &cx);
    let ours = stripes(folder)[0].clone();
    let theirs = [
        "notes.txt".into(),
        format!("{ours}.bak"),
        "certify-0-0-0-0-2.stripe".into(),
    ];
    (theirs.iter()).for_each(|name| fs::write(folder.join(name), "mine").unwrap());
    let before = (names(folder), written(folder));
    assert!(
        refusal(Question::Rank, &b).contains("holds another job (rank of 6 × 6 entries; digest")
    );
    assert!(refusal(Question::Determinant, &a).contains("holds another job"));
    let (path, label) = (
        folder.join("certify.job"),
        fs::read_to_string(folder.join("certify.job")).unwrap(),
    );
    for (text, why) in [
        (label.replace("version 1", "version 2"), "another release's"),
        ("mine".into(), "not ours"),
    ] {
        fs::write(&path, &text).unwrap();
        assert!(refusal(Question::Rank, &a).contains(why));
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
    }
    assert_eq!((names(folder), written(folder)), before);

    fs::write(&path, &label[..20]).unwrap();
    assert_eq!(
        staged(Question::Rank, &a, &cx).ok(),
        in_memory(Question::Rank, &a).ok()
    );
    assert_eq!(names(folder).len(), 3);
    assert!(theirs.iter().all(|name| folder.join(name).exists()));
}

#[test]
fn a_file_that_changes_after_it_is_hashed_is_not_proved() {
    let a = of_rank(&field(251), (20, 20), 20, &mut Sampler::seeded(b"change"));
    let folder = tempfile::tempdir().unwrap();
    let (path, mut bytes) = (folder.path().join("a.bin"), Vec::new());
    cx().write(&a, OutputFormat::Bin, "a.bin", &mut bytes)
        .unwrap();
    fs::write(&path, &bytes).unwrap();
    let cx = at(folder.path(), Context::new(), 4);
    let source = cx
        .open(&path, &ReadOptions::default())
        .unwrap()
        .into_source(a.domain());
    let staged = cx.stage(source.unwrap()).unwrap();
    bytes[100] = (bytes[100] + 1) % 251;
    fs::write(&path, &bytes).unwrap();
    let error = staged
        .prove(Question::Rank, |_| Ok::<_, Error>(()))
        .unwrap_err();
    assert!(
        error.to_string().contains("a.bin: it has changed"),
        "{error}"
    );
}

#[test]
fn a_sparse_matrix_whose_entries_do_not_fit_is_eliminated_as_a_dense_one() {
    let a = sparse(
        field(131_071).domain(),
        (2000, 2000),
        60,
        &mut Sampler::seeded(b"crowded"),
    );
    let folder = tempfile::tempdir().unwrap();
    let cx = Context::new()
        .with_work_dir(folder.path())
        .with_memory(3 << 20);
    let proof = crate::Proof::from_bytes(&staged(Question::Determinant, &a, &cx).unwrap()).unwrap();
    assert!(matches!(&cx.take_warnings()[..], [only] if only.contains("as a dense matrix")));
    crate::verify(&proof, [&a]).unwrap();
}
