//! `--memory` and `--work-dir`.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, SystemTime};

use crate::shell::{Shell, expect};

/// The stripes in the folder `work`, each with the time of its writing.
pub fn stripes(shell: &Shell) -> Vec<(String, SystemTime)> {
    let entries = fs::read_dir(shell.path("work"))
        .into_iter()
        .flatten()
        .flatten();
    let named = entries.filter_map(|entry| {
        let name = entry.file_name().into_string().unwrap();
        Some((name, entry.metadata().ok()?.modified().unwrap()))
    });
    let mut stripes = Vec::from_iter(named.filter(|(name, _)| name.ends_with(".stripe")));
    stripes.sort_by_key(|stripe| stripe.1);
    stripes
}

/// Starts a job, and returns once it has begun so many stripes or has ended.
pub fn run_until(shell: &Shell, mut job: Command, begun: usize) -> Child {
    let mut child = job.stderr(Stdio::null()).spawn().unwrap();
    while stripes(shell).len() < begun && child.try_wait().unwrap().is_none() {
        sleep(Duration::from_micros(300));
    }
    child
}

#[track_caller]
pub fn assert_finished(shell: &Shell, expected: &[u8]) {
    assert!(shell.read("a.proof") == expected);
    assert_eq!(fs::read_dir(shell.path("work")).unwrap().count(), 0);
}

#[test]
fn a_job_that_is_killed_again_and_again_loses_a_stripe_at_most_each_time() {
    for (field, claim) in [
        ("131071", "det"),
        ("2", "rank-profile-matrix"),
        ("9", "column-profile"),
    ] {
        let shell = Shell::new();
        shell.ok(&format!(
            "random --rows 400 --cols 400 --field {field} -o a.bin"
        ));
        let expected = shell.ok(&format!("prove --claim {claim} a.bin"));
        let job =
            format!("prove --claim {claim} a.bin -o a.proof --work-dir work --stripe-rows 10");
        let (mut seed, mut begun, mut finished) = (field.len(), 0, Vec::new());
        for _ in 0..5 {
            seed = (seed * 1103 + 12345) % 65537;
            begun += seed % 6;
            let mut child = run_until(&shell, shell.command(&job), begun);
            child.kill().unwrap();
            if child.wait().unwrap().success() {
                break;
            }
            let mut now = stripes(&shell);
            assert!(
                shell.path("a.proof").exists()
                    || finished.iter().all(|stripe| now.contains(stripe))
            );
            // The last may be the one in hand, and a coarse clock may give it the time of others.
            let latest = now.last().map(|stripe| stripe.1);
            now.retain(|stripe| Some(stripe.1) != latest);
            finished = now;
        }
        shell.ok(&job);
        assert_finished(&shell, &expected);
    }
}

#[test]
fn a_pipe_is_proved_in_less_memory_than_its_matrix_takes() {
    let shell = Shell::new();
    shell.ok("random --rows 30000 --cols 200 --rank 150 --modulus 2^61-1 -o a.bin");
    let expected = shell.ok("prove --claim row-profile a.bin");
    let job = r#"cat a.bin | "$0" prove --claim row-profile --memory 44M - -o a.proof"#;
    let refusal = String::from_utf8(expect(shell.script(job), 2).stderr).unwrap();
    let advice = "with --work-dir DIR, and --memory SIZE for a cap, it is proved in stripes on about 96 MB of disk";
    assert!(refusal.contains(advice), "{refusal}");
    expect(
        shell.script(&format!(
            "ulimit -d 45000 && {job} --work-dir work --threads 1"
        )),
        0,
    );
    assert_finished(&shell, &expected);
}

#[test]
fn a_full_disk_keeps_what_is_finished() {
    let shell = Shell::new();
    shell.ok("random --rows 200 --cols 200 --modulus 251 -o a.bin");
    let (expected, job) = (shell.ok("prove a.bin"), "prove a.bin --work-dir work");
    // The proof is not safe on a full device, so all the stripes stay.
    expect(
        shell.script(&format!(r#""$0" {job} --stripe-rows 50 > /dev/full"#)),
        2,
    );
    let mut kept = stripes(&shell);
    assert_eq!(kept.len(), 4);
    fs::remove_file(shell.path(&format!("work/{}", kept.pop().unwrap().0))).unwrap();

    let full = expect(
        shell.script(&format!(r#"ulimit -f 4 && "$0" {job} -o a.proof"#)),
        2,
    );
    let message = String::from_utf8(full.stderr).unwrap();
    assert!(
        message.contains(".stripe: File too large") && message.contains("is kept"),
        "{message}"
    );
    assert_eq!(stripes(&shell), kept);
    shell.ok(&format!("{job} -o a.proof"));
    assert_finished(&shell, &expected);
}

#[test]
fn folders_and_flags_that_do_not_fit() {
    let mut shell = Shell::new();
    shell.run(
        1,
        "prove --modulus 7 square.txt --expect 1 --work-dir work -o a.proof",
    );
    shell.run(
        2,
        "prove --modulus 11 square.txt --work-dir work -o a.proof",
    );
    shell.run(0, "prove --modulus 7 square.txt --work-dir work -o a.proof");
    shell.run(2, "prove square.txt --work-dir wide.txt -o a.proof");
    shell.run(2, "prove square.txt --memory lots -o a.proof");
    shell.run(2, "prove square.txt --mpi");
    shell.run(
        0,
        "prove --modulus 7 square.txt --factors --work-dir work -o a.proof",
    );
    shell.run(
        0,
        "prove --claim triangular square.txt square.txt --work-dir work -o a.proof",
    );

    let mut waiting = shell.command("prove --modulus 7 - --work-dir work -o b.proof");
    let mut waiting = (waiting.stdin(Stdio::piped()).stderr(Stdio::null()))
        .spawn()
        .unwrap();
    let rows = format!("9000 200\n{}", "1 ".repeat(200 * 8000));
    std::io::Write::write_all(waiting.stdin.as_mut().unwrap(), rows.as_bytes()).unwrap();
    shell.run(2, "prove square.txt --work-dir work -o a.proof");
    waiting.kill().unwrap();
    waiting.wait().unwrap();
    shell.run(0, "prove square.txt --work-dir work -o a.proof");
    insta::assert_snapshot!(shell.transcript);
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_says_how_to_get_it() {
    let shell = Shell::new();
    let refusal = expect(shell.command("prove --mpi square.txt -o a.proof"), 2).stderr;
    assert!(
        String::from_utf8(refusal)
            .unwrap()
            .contains("--features mpi")
    );
}
