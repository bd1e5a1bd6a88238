//! Exact values that floating point, a wrong prime or a short buffer would get wrong.

use serde_json::{Value, json};

use crate::shell::Shell;

/// The value that `prove` finds and `verify` accepts.
fn value(flags: &str, matrix: &str) -> Value {
    let shell = Shell::new();
    shell.write("matrix", matrix);
    shell.ok(&format!("prove {flags} matrix -o matrix.proof"));
    shell.json(&format!("verify --json {flags} matrix"))["value"].take()
}

#[test]
fn small_matrices_have_their_known_values() {
    let two_to_200_plus_one = "[[1606938044258990275541962092341162602522202993782792835301377]]";
    for (flags, matrix, expected) in [
        (
            "--claim det",
            include_str!("../../examples/petersen.mtx"),
            json!("2000"),
        ),
        (
            "--claim det",
            "67108864 1\n1 67108864\n",
            json!("4503599627370495"),
        ),
        (
            "--claim det",
            "9007199254740993 9007199254740992\n1 1\n",
            json!("1"),
        ),
        ("--claim det", "1/2 0.1\n5 1/3\n", json!("-1/3")),
        ("--claim rank", "8587902991 0\n0 1\n", json!(2)),
        (
            "--claim rank --modulus 131071",
            "8587902991 0\n0 1\n",
            json!(1),
        ),
        (
            "--claim rank --modulus 65521",
            "8587902991 0\n0 1\n",
            json!(1),
        ),
        ("--modulus 131071", two_to_200_plus_one, json!("8193")),
        (
            "--claim rank --modulus 2",
            "1 1 0\n0 1 1\n1 0 1\n",
            json!(2),
        ),
        ("--modulus 2", "1 0\n1 1\n0 1\n", json!(2)),
        (
            "--modulus 18446744073709551557",
            "0 1\n1 0\n",
            json!("18446744073709551556"),
        ),
        ("--claim det", "0 0 M\n0 0 0\n", json!("1")),
        ("--claim rank", "0 0 M\n0 0 0\n", json!(0)),
    ] {
        assert_eq!(value(flags, matrix), expected, "{flags} {matrix}");
    }
}

#[test]
fn a_long_value_is_printed_in_full_and_read_from_a_file() {
    let shell = Shell::new();
    shell.write("matrix", format!("[[0, 1{0}], [1{0}, 7]]", "0".repeat(300)));
    let det = format!("-1{}", "0".repeat(600));
    shell.write("det", format!("{det}\n"));
    shell.ok("prove --expect @det matrix -o matrix.proof");
    for command in [
        "verify --expect @det matrix",
        "verify --json matrix",
        "inspect matrix.proof",
        "audit .",
    ] {
        assert!(
            String::from_utf8(shell.ok(command)).unwrap().contains(&det),
            "{command}"
        );
    }
}

#[test]
fn a_proof_takes_at_most_42_bytes_a_row() {
    let shell = Shell::new();
    shell.ok("random --rows 1000 --cols 1000 --modulus 131071 -o matrix.bin");
    assert!(shell.ok("prove matrix.bin").len() <= 42_000);
}
