//! Folders of proofs.

use insta::assert_snapshot;

use crate::session::{SQUARE, Session, WIDE};

#[test]
fn matrices_are_found_by_name_or_by_digest() {
    let mut session = Session::new();
    session.write("in/named.txt", WIDE);
    session.write("in/notes.md", "Results for the second table.\n");
    session.write("in/.git/stale.proof", "");
    session.ok("prove in/named.txt -o in/named.txt.proof");
    // One file that states no modulus serves proofs over three domains.
    session.ok("prove square.txt -o in/exact.proof");
    session.ok("prove --modulus 7 --armor square.txt -o in/seven.asc");
    session.ok("prove --modulus 2 --claim row-profile square.txt -o in/two");
    session.ok("convert square.txt converted.npy");
    session.rename("converted.npy", "in/deep/er/renamed");
    session.ok("prove --claim product --compute square.txt wide.txt in/c.mtx -o in/c.mtx.proof");
    session.run(0, "audit in");
    session.run(0, "audit --json --quiet --threads 1 in");
    assert_snapshot!(session.transcript);
}

#[test]
fn each_failure_has_its_line() {
    let mut session = Session::new();
    let proof = session.ok("prove square.txt");
    session.write("in/good.txt", SQUARE);
    session.write("in/good.txt.proof", &proof);
    session.write("in/changed.txt", SQUARE.replace('2', "5"));
    session.write("in/changed.txt.proof", &proof);
    session.write("in/unreadable.txt", &SQUARE[..SQUARE.len() - 3]);
    session.write("in/unreadable.txt.proof", &proof);
    session.ok("convert --modulus 7 square.txt in/reduced.bin");
    session.write("in/reduced.bin.proof", &proof);
    session.write("in/cut.proof", &proof[..proof.len() - 1]);
    session.write("in/empty.proof", "");
    session.ok("prove wide.txt -o in/orphan.proof");
    session.ok("prove --claim triangular square.txt square.txt -o in/pair.txt.proof");
    session.write("in/pair.txt", SQUARE.replace('2', "5"));
    session.run(1, "audit in");
    session.run(1, "audit --json in");
    assert_snapshot!(session.transcript);
}

#[test]
fn no_proof_is_no_success() {
    let mut session = Session::new();
    session.run(2, "audit .");
    session.run(2, "audit square.txt");
    session.run(2, "audit missing");
    assert_snapshot!(session.transcript);
}
