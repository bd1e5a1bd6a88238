//! Every claim, proved and verified, true and false.

use insta::assert_snapshot;

use crate::shell::{Shell, expect};

const ONE_MATRIX: [&str; 9] = [
    "--claim det square.txt",
    "--claim rank wide.txt",
    "--claim rank-at-least --expect 1 wide.txt",
    "--claim rank-at-most --expect 2 wide.txt",
    "--claim row-profile wide.txt",
    "--claim column-profile wide.txt",
    "--claim rank-profile-matrix square.txt",
    "--claim generic a.txt",
    "wide.txt",
];

/// Adds A, a lower triangular T, and A·T.
fn with_factors() -> Shell {
    let shell = Shell::new();
    shell.write("a.txt", "1,2\n3,4\n");
    shell.write("t.txt", "1 0\n5 2\n");
    shell.write("at.txt", "11 4\n23 8\n");
    shell
}

#[test]
fn every_claim() {
    let mut shell = with_factors();
    let several = [
        "--claim product a.txt t.txt at.txt",
        "--claim triangular a.txt at.txt",
    ];
    let over_q = ONE_MATRIX.into_iter().chain(several).map(String::from);
    let modular = over_q.clone().chain(["--claim ldup square.txt".into()]);
    for arguments in over_q.chain(modular.map(|arguments| format!("--modulus 7 {arguments}"))) {
        shell.run(0, &format!("prove {arguments} -o proof"));
        shell.run(0, &format!("verify {arguments} proof"));
        shell.run(0, &format!("verify --json {arguments} proof"));
    }
    assert_snapshot!(shell.transcript);
}

#[test]
fn a_printed_value_can_be_expected() {
    let shell = with_factors();
    for arguments in ONE_MATRIX.into_iter().chain(["--claim ldup square.txt"]) {
        let proof = shell.ok(&format!("prove --modulus 7 {arguments}"));
        shell.write("proof", &proof);
        let value = shell.json("inspect --json proof")["value"].to_string();
        shell.write("value", value.trim_matches('"'));
        let arguments = arguments
            .replace("--expect 1 ", "")
            .replace("--expect 2 ", "");
        let pinned = format!("--modulus 7 --expect @value {arguments}");
        assert_eq!(shell.ok(&format!("prove {pinned}")), proof);
        shell.ok(&format!("verify {pinned} proof"));
    }
}

#[test]
fn false_claims() {
    let mut shell = with_factors();
    for arguments in [
        "--expect 9 square.txt",
        "--expect -1 --modulus 7 square.txt",
        "--expect 3 wide.txt",
        "--claim rank-at-least --expect 3 wide.txt",
        "--claim rank-at-most --expect 1 wide.txt",
        "--claim row-profile --expect [1,2] wide.txt",
        "--claim rank-profile-matrix --expect [(0,1),(1,0)] a.txt",
        "--claim generic square.txt",
        "--claim ldup --modulus 3 square.txt",
        "--claim product t.txt a.txt at.txt",
        "--claim triangular --shape upper a.txt at.txt",
    ] {
        shell.run(1, &format!("prove {arguments} -o proof"));
        assert!(!shell.path("proof").exists());
    }
    assert_snapshot!(shell.transcript);
}

#[test]
fn flags_that_do_not_fit() {
    let mut shell = with_factors();
    for arguments in [
        "--claim det wide.txt",
        "--claim determinant a.txt",
        "--claim rank-at-least a.txt",
        "--claim rank --expect -1 a.txt",
        "--claim row-profile --expect first a.txt",
        "--expect two a.txt",
        "--expect 1/7 --modulus 7 a.txt",
        "--expect @missing a.txt",
        "--claim product a.txt t.txt",
        "--claim product a.txt wide.txt at.txt",
        "--claim product --expect 1 a.txt t.txt at.txt",
        "--claim ldup a.txt",
        "--claim generic --factors --modulus 7 a.txt",
        "--factors a.txt",
        "--side left a.txt at.txt",
        "--compute a.txt t.txt c.mtx",
        "--claim triangular - -",
        "--threads 0 a.txt",
        "a.txt at.txt",
    ] {
        shell.run(2, &format!("prove {arguments}"));
    }
    assert_snapshot!(shell.transcript);
}

#[test]
fn explicit_factors_give_the_same_values() {
    let shell = Shell::new();
    for claim in [
        "det",
        "rank",
        "row-profile",
        "column-profile",
        "rank-profile-matrix",
    ] {
        let verdicts = [(false, ""), (true, " --factors")].map(|(factors, flag)| {
            shell.ok(&format!(
                "prove --modulus 3 --claim {claim}{flag} square.txt -o proof"
            ));
            assert_eq!(shell.json("inspect --json proof")["factors"], factors);
            shell.json("verify --json square.txt proof")
        });
        assert_eq!(verdicts[0], verdicts[1]);
    }
}

#[test]
fn compute_writes_the_product_and_proves_it() {
    let mut shell = with_factors();
    shell.run(
        0,
        "prove --claim product --compute a.txt t.txt c.csv -o proof",
    );
    shell.run(0, "verify a.txt t.txt c.csv proof");
    shell.run(0, "verify a.txt t.txt at.txt proof");
    shell.run(1, "verify t.txt a.txt c.csv proof");
    shell.run(
        2,
        "prove --claim product --compute c.csv t.txt c.csv -o proof",
    );
    shell.run(
        2,
        "prove --claim product --compute a.txt t.txt d.csv -o ./d.csv",
    );
    shell.run(
        2,
        "prove --claim product --compute a.txt wide.txt d.csv -o proof",
    );
    assert!(!shell.path("d.csv").exists());
    assert_snapshot!(shell.transcript);
}

#[test]
fn threads_and_instruction_sets_change_no_byte() {
    let shell = Shell::new();
    let entries = |row: u64| (1..40u64).map(move |col| format!("{} ", (row * col).pow(3) % 199));
    let integers = (1..40).map(|row| entries(row).collect::<String>() + "\n");
    shell.write("integers.txt", integers.collect::<String>());
    let mut jobs = vec!["prove integers.txt".to_string()];
    for p in [2, 251, 65_521, 131_071, (1 << 31) - 1, u64::MAX - 58] {
        let random = format!("random --rows 150 --cols 150 --modulus {p}");
        shell.ok(&format!("{random} --rank 150 -o full{p}.bin"));
        shell.ok(&format!("{random} --rank 110 -o short{p}.bin"));
        jobs.push(format!("{random} --rank 110"));
        jobs.push(format!("prove full{p}.bin"));
        jobs.push(format!("prove --claim rank-profile-matrix short{p}.bin"));
    }
    for job in jobs {
        let first = shell.ok(&job);
        for (kernel, threads) in [("portable", 1), ("avx2", 3), ("avx512", 1)] {
            let mut command = shell.command(&format!("{job} --threads {threads}"));
            command.env("CERTIFY_KERNEL", kernel);
            assert!(
                expect(command, 0).stdout == first,
                "{job}: {kernel}, {threads} threads"
            );
        }
    }
}

#[test]
fn any_true_ldup_value_can_be_expected() {
    let mut shell = Shell::new();
    shell.write("b.csv", "1,2\n3,0\n");
    let values = [
        (0, "[0,1]", "[1,1]"),
        (0, "[1,0]", "[2,3]"),
        (1, "[1,0]", "[2,4]"),
        (1, "[1,1]", "[2,3]"),
    ];
    for (status, columns, diagonal) in values {
        let flags = format!(
            r#"--claim ldup --modulus 7 --expect {{"columns":{columns},"diagonal":{diagonal}}} b.csv"#
        );
        shell.run(status, &format!("prove {flags} -o b.csv.proof"));
        shell.run(status, &format!("verify {flags}"));
    }
    shell.write("c.csv", "0,2\n3,0\n");
    let vanishing =
        r#"prove --claim ldup --modulus 7 --expect {"columns":[0,1],"diagonal":[1,1]} c.csv"#;
    let stderr = expect(shell.command(vanishing), 1).stderr;
    assert!(stderr.ends_with("the leading 1 × 1 minor vanishes\n".as_bytes()));
}

#[test]
fn a_misspelt_instruction_set_is_an_error() {
    let shell = Shell::new();
    let mut command = shell.command("inspect square.txt");
    command.env("CERTIFY_KERNEL", "Portable");
    assert!(
        expect(command, 2)
            .stderr
            .starts_with(b"error: CERTIFY_KERNEL must be")
    );
}
