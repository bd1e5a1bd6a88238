//! True proofs, offered where the flags or the files ask for something else.

use insta::assert_snapshot;

use crate::shell::Shell;

/// Modulo 2, each of these is the identity.
fn with_odd_matrices() -> Shell {
    let shell = Shell::new();
    shell.write("one.txt", "1 0\n0 1\n");
    shell.write("odd.txt", "3 2\n4 1\n");
    shell
}

#[test]
fn a_proof_modulo_two_does_not_pass_for_one_over_the_integers() {
    let mut shell = with_odd_matrices();
    let cases: [(&str, &str, &[&str]); 4] = [
        ("det", "odd.txt", &["--expect 1"]),
        (
            "rank-at-most --expect 1",
            "wide.txt",
            &["--claim rank-at-most"],
        ),
        ("product", "one.txt one.txt odd.txt", &[]),
        (
            "triangular",
            "one.txt odd.txt",
            &["--side right", "--shape lower"],
        ),
    ];
    shell.write("wide.txt", "1,1,1\n1,1,3\n");
    for (claim, matrices, pins) in cases {
        shell.ok(&format!(
            "prove --modulus 2 --claim {claim} {matrices} -o proof"
        ));
        shell.run(0, &format!("verify {matrices} proof"));
        let claim = format!("--claim {claim}");
        for pin in pins.iter().chain([&claim.as_str()]) {
            shell.run(1, &format!("verify {pin} {matrices} proof"));
            shell.ok(&format!("verify --modulus 2 {pin} {matrices} proof"));
        }
        shell.run(1, &format!("verify --json --modulus 3 {matrices} proof"));
    }
    assert_snapshot!(shell.transcript);
}

#[test]
fn files_pin_their_own_modulus() {
    let mut shell = with_odd_matrices();
    shell.ok("convert --modulus 2 one.txt two.bin");
    shell.ok("convert --modulus 3 one.txt three.bin");
    shell.ok("convert one.txt none.bin");
    shell.run(0, "prove two.bin -o two.proof");
    shell.run(0, "prove none.bin -o none.proof");
    shell.run(0, "verify --expect -1 two.bin two.proof");
    shell.run(0, "verify none.bin two.proof");
    shell.run(1, "verify --claim det none.bin two.proof");
    shell.run(1, "verify three.bin two.proof");
    shell.run(1, "verify two.bin none.proof");
    shell.run(1, "verify --modulus 2 none.bin none.proof");
    shell.run(2, "verify --modulus 2 three.bin two.proof");
    shell.run(2, "prove --modulus 2 three.bin");
    shell.run(2, "convert --modulus 2 three.bin out.bin");
    shell.run(2, "prove --claim triangular two.bin three.bin");
    shell.run(0, "prove --claim triangular odd.txt two.bin -o proof");
    shell.run(1, "verify odd.txt three.bin proof");
    assert_snapshot!(shell.transcript);
}

#[test]
fn expect_pins_the_claim_and_matches_exactly() {
    let mut shell = with_odd_matrices();
    shell.ok("prove --claim rank odd.txt -o rank");
    shell.run(1, "verify --expect 2 odd.txt rank");
    shell.run(0, "verify --claim rank --expect 2 odd.txt rank");
    shell.run(1, "verify --claim rank-at-least --expect 2 odd.txt rank");
    shell.ok("prove --claim rank-at-least --expect 2 wide.txt -o bound");
    shell.run(0, "verify --claim rank-at-least wide.txt bound");
    shell.run(1, "verify --claim rank-at-least --expect 1 wide.txt bound");
    shell.run(1, "verify --expect 2 wide.txt bound");
    shell.ok("prove odd.txt -o det");
    shell.run(0, "verify --expect -5 odd.txt det");
    shell.run(1, "verify --expect 5 odd.txt det");
    shell.run(1, "verify --json --expect -5 one.txt det");
    shell.run(1, "verify --side right odd.txt det");
    shell.run(2, "verify --expect five odd.txt det");
    assert_snapshot!(shell.transcript);
}

#[test]
fn triangular_pins_its_side_and_shape() {
    let mut shell = with_odd_matrices();
    shell.write("upper.txt", "1 5\n0 2\n");
    shell.ok("prove --claim triangular --side left --shape upper one.txt upper.txt -o proof");
    for (status, pins) in [
        (1, "--claim triangular"),
        (1, "--claim triangular --side left"),
        (1, "--claim triangular --shape upper"),
        (0, "--claim triangular --side left --shape upper"),
        (0, "--side left"),
        (1, "--side right"),
        (1, "--shape lower"),
        (2, "--claim product"),
    ] {
        shell.run(status, &format!("verify {pins} one.txt upper.txt proof"));
    }
    assert_snapshot!(shell.transcript);
}
