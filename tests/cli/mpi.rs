//! `--mpi`, under Open MPI's `mpirun`.

use std::process::Command;

use crate::shell::{Shell, expect};
use crate::stripes::{assert_finished, run_until, stripes};

/// `timeout` turns a hang into a failure.
fn mpirun(shell: &Shell, ranks: usize, program: &str) -> Command {
    let flags = "--oversubscribe --allow-run-as-root --bind-to none";
    shell.script(&format!(
        "exec timeout 300 mpirun {flags} -n {ranks} {program}"
    ))
}

fn prove(shell: &Shell, ranks: usize, arguments: &str) -> Command {
    mpirun(shell, ranks, &format!(r#""$0" prove --mpi {arguments}"#))
}

/// What `certify` has said on standard error, among the lines of `mpirun`.
#[track_caller]
fn said(job: Command, status: i32) -> Vec<String> {
    let printed = String::from_utf8(expect(job, status).stderr).unwrap();
    let is_ours = |line: &&str| {
        ["proved:", "not proved:", "error:", "warning:"]
            .iter()
            .any(|start| line.starts_with(start))
    };
    printed.lines().filter(is_ours).map(String::from).collect()
}

#[test]
fn one_to_five_ranks_write_the_proof_of_one_process() {
    let shell = Shell::new();
    shell.ok("random --rows 300 --cols 300 --modulus 131071 -o square.bin");
    shell.ok("random --rows 700 --cols 500 --rank 430 --modulus 2 -o tall.bin");
    shell.ok("random --rows 40 --cols 90 --rank 31 --field 9 -o wide.mtx");
    shell.ok("random --rows 60 --cols 60 --modulus 251 -o residues.csv");
    let jobs = [
        ("square.bin", 64),
        ("square.bin --claim generic", 100),
        ("square.bin --claim ldup", 33),
        ("tall.bin", 128),
        ("tall.bin --claim rank-profile-matrix", 90),
        ("tall.bin --claim rank-at-most --expect 440", 300),
        ("wide.mtx --claim row-profile", 1),
        ("wide.mtx --claim column-profile", 3),
        ("residues.csv", 16),
        ("residues.csv --claim rank-at-least --expect 7", 16),
    ];
    for (turn, (job, height)) in jobs.into_iter().enumerate() {
        let folder = ["", "--work-dir work"][turn % 2];
        let arguments = format!("{job} --stripe-rows {height} --threads 2 {folder} -o a.proof");
        let lines = said(prove(&shell, 1 + (turn + 1) % 5, &arguments), 0);
        assert!(
            matches!(&lines[..], [only] if only.starts_with("proved:")),
            "{lines:?}"
        );
        assert!(
            shell.read("a.proof") == shell.ok(&format!("prove {job}")),
            "{job}"
        );
    }
}

#[test]
fn a_failure_on_any_rank_ends_all_with_one_message() {
    let shell = Shell::new();
    shell.ok("random --rows 600 --cols 600 --modulus 131071 -o a.bin");
    let mut bytes = shell.read("a.bin");
    bytes[64 + 4 * 600 * 100 + 3] = 1;
    shell.write("bad.bin", bytes);
    // The first two ranks get one set of arguments, and the last another.
    let last_differs =
        |own: &str| format!(r#"a.bin -o a.proof : -n 1 "$0" prove --mpi {own} -o a.proof"#);
    let failures = [
        (
            "bad.bin --stripe-rows 64 -o a.proof".into(),
            2,
            "entry (100, 0)",
        ),
        ("a.bin --expect 1 -o a.proof".into(), 1, "in fact det"),
        ("a.bin --expect x -o a.proof".into(), 2, "--expect"),
        ("a.bin -o nowhere/a.proof".into(), 2, "cannot write"),
        ("a.bin -o /dev/full".into(), 2, "No space left"),
        ("a.bin --unheard-of -o a.proof".into(), 2, "--unheard-of"),
        ("a.bin --factors -o a.proof".into(), 2, "leave out --mpi"),
        ("- -o a.proof".into(), 2, "must be a file"),
        (last_differs("missing.bin"), 2, "missing.bin"),
        (last_differs("square.txt"), 2, "not the same"),
        (last_differs("a.bin --memory 20k"), 2, "out of memory"),
        (last_differs("a.bin --unheard-of"), 2, "--unheard-of"),
    ];
    for (arguments, status, cause) in failures {
        let lines = said(prove(&shell, 2, &arguments), status);
        assert!(
            matches!(&lines[..], [only] if only.contains(cause)),
            "{arguments}: {lines:?}"
        );
        assert!(!shell.path("a.proof").exists());
    }
}

#[test]
fn a_job_that_loses_a_rank_resumes_on_another_number() {
    let shell = Shell::new();
    shell.ok("random --rows 900 --cols 900 --modulus 131071 -o a.bin");
    let job = "a.bin --work-dir work --stripe-rows 10 -o a.proof";
    let mut finished = Vec::new();
    for (ranks, begun) in [(3, 7), (2, 26), (4, 41)] {
        let noting = format!(
            r#"sh -c 'echo $$ > rank$OMPI_COMM_WORLD_RANK; exec "$0" prove --mpi {job}' "$0""#
        );
        let mut child = run_until(&shell, mpirun(&shell, ranks, &noting), begun);
        expect(
            shell.script(&format!("kill -9 $(cat rank{})", begun % ranks)),
            0,
        );
        assert!(![Some(0), Some(124)].contains(&child.wait().unwrap().code()));
        let mut now = stripes(&shell);
        assert!(finished.iter().all(|stripe| now.contains(stripe)));
        let latest = now.last().map(|stripe| stripe.1);
        now.retain(|stripe| Some(stripe.1) != latest);
        finished = now;
    }
    assert!(finished.len() > 30);
    expect(prove(&shell, 5, job), 0);
    assert_finished(&shell, &shell.ok("prove a.bin"));
}
