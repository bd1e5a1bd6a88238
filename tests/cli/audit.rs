//! Folders of proofs.

use insta::assert_snapshot;

use crate::shell::{SQUARE, Shell, WIDE};

#[test]
fn matrices_are_found_by_name_or_by_digest() {
    let mut shell = Shell::new();
    shell.write("in/named.txt", WIDE);
    shell.write("in/notes.md", "Results for the second table.\n");
    shell.write("in/.git/stale.proof", "");
    shell.ok("prove in/named.txt -o in/named.txt.proof");
    // One file that states no modulus serves proofs over three domains.
    shell.ok("prove square.txt -o in/exact.proof");
    shell.ok("prove --modulus 7 --armor square.txt -o in/seven.asc");
    shell.ok("prove --modulus 2 --claim row-profile square.txt -o in/two");
    shell.ok("convert square.txt converted.npy");
    shell.rename("converted.npy", "in/deep/er/renamed");
    shell.ok("prove --claim product --compute square.txt wide.txt in/c.mtx -o in/c.mtx.proof");
    shell.run(0, "audit in");
    shell.run(0, "audit --json --quiet --threads 1 in");
    assert_snapshot!(shell.transcript);
}

#[test]
fn each_failure_has_its_line() {
    let mut shell = Shell::new();
    let proof = shell.ok("prove square.txt");
    shell.write("in/good.txt", SQUARE);
    shell.write("in/good.txt.proof", &proof);
    shell.write("in/changed.txt", SQUARE.replace('2', "5"));
    shell.write("in/changed.txt.proof", &proof);
    shell.write("in/unreadable.txt", &SQUARE[..SQUARE.len() - 3]);
    shell.write("in/unreadable.txt.proof", &proof);
    shell.ok("convert --modulus 7 square.txt in/reduced.bin");
    shell.write("in/reduced.bin.proof", &proof);
    shell.write("in/cut.proof", &proof[..proof.len() - 1]);
    shell.write("in/empty.proof", "");
    shell.ok("prove wide.txt -o in/orphan.proof");
    shell.ok("prove --claim triangular square.txt square.txt -o in/pair.txt.proof");
    shell.write("in/pair.txt", SQUARE.replace('2', "5"));
    shell.run(1, "audit in");
    shell.run(1, "audit --json in");
    assert_snapshot!(shell.transcript);
}

#[test]
fn no_proof_is_no_success() {
    let mut shell = Shell::new();
    shell.run(2, "audit .");
    shell.run(2, "audit square.txt");
    shell.run(2, "audit missing");
    assert_snapshot!(shell.transcript);
}
