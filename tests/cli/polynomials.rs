//! `--claim charpoly` and `--method`.

use crate::shell::{Shell, expect};

#[test]
fn a_characteristic_polynomial_is_printed_and_expected_as_one() {
    let mut shell = Shell::new();
    shell.write("sage.txt", "x^3 - 4*x^2 - 2*x + 9\n");
    shell.write(
        "pari.txt",
        "Mod(1, 7)*x^3 + Mod(3, 7)*x^2 + Mod(5, 7)*x + Mod(2, 7)\n",
    );
    let proved = expect(
        shell.command("prove --claim charpoly square.txt -o q.proof"),
        0,
    );
    let remarks = String::from_utf8(proved.stderr).unwrap();
    assert!(remarks.contains("note: computing it took") && remarks.contains("s, and proving it"));
    for (status, arguments) in [
        (0, "verify square.txt q.proof"),
        (0, "verify --json square.txt q.proof"),
        (
            0,
            "verify --claim charpoly --expect @sage.txt square.txt q.proof",
        ),
        (
            0,
            "verify --claim charpoly --expect [9,-2,-4,1] square.txt q.proof",
        ),
        (
            1,
            "verify --claim charpoly --expect x^3-4*x^2-2*x+8 square.txt q.proof",
        ),
        (
            2,
            "verify --claim charpoly --expect [1,-4,-2,9] square.txt q.proof",
        ),
        (
            2,
            "verify --claim charpoly --expect @pari.txt square.txt q.proof",
        ),
        (1, "verify --expect 9 square.txt q.proof"),
        (
            0,
            "prove --claim charpoly --modulus 7 --expect @pari.txt square.txt -o p.proof",
        ),
        (
            1,
            "prove --claim charpoly --modulus 7 --expect x^3 square.txt -o p.proof",
        ),
        (0, "prove --claim charpoly --field 4 square.txt -o e.proof"),
        (
            0,
            "verify --claim charpoly --field 4 --expect x^3+a*x^2+(a^2+1)*x+a square.txt e.proof",
        ),
        (
            0,
            "prove --claim charpoly --modulus 7 --work-dir work square.txt -o p.proof",
        ),
        (2, "prove --claim charpoly wide.txt -o p.proof"),
    ] {
        shell.run(status, arguments);
    }
    insta::assert_snapshot!(shell.transcript);
}

#[test]
fn the_black_box_serves_determinants_alone() {
    let mut shell = Shell::new();
    for (status, arguments) in [
        (0, "prove --method black-box square.txt -o a.proof"),
        (0, "verify --expect -9 square.txt a.proof"),
        (0, "inspect a.proof"),
        (0, "inspect --json a.proof"),
        (2, "prove --method black-box wide.txt -o a.proof"),
        (
            2,
            "prove --method black-box --claim rank square.txt -o a.proof",
        ),
        (
            2,
            "prove --method black-box --factors --modulus 7 square.txt -o a.proof",
        ),
        (
            0,
            "prove --method elimination --claim rank square.txt -o a.proof",
        ),
    ] {
        shell.run(status, arguments);
    }
    insta::assert_snapshot!(shell.transcript);
}

/// An SMS file with `per_row` entries at seeded places in each row, within `band` of the diagonal.
fn scattered(size: usize, per_row: usize, band: usize) -> String {
    let (mut text, mut state) = (format!("{size} {size} M\n"), 1u64);
    for row in 0..size {
        let mut cols = Vec::from_iter((0..per_row).map(|_| {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1);
            (row + (state >> 33) as usize % band) % size
        }));
        cols.push(row);
        cols.sort_unstable();
        cols.dedup();
        (cols.iter())
            .for_each(|col| text += &format!("{} {} {}\n", row + 1, col + 1, 1 + (row * col) % 97));
    }
    text + "0 0 0\n"
}

#[test]
fn a_determinant_whose_fill_does_not_fit_names_the_black_box_which_does() {
    let shell = Shell::new();
    shell.write("a.sms", scattered(4000, 20, 4000));
    let job = "prove --modulus 131071 --memory 42M --threads 1 a.sms -o a.proof";
    let refusal = String::from_utf8(expect(shell.command(job), 2).stderr).unwrap();
    assert!(
        refusal.contains("--method black-box") && refusal.contains("--work-dir"),
        "{refusal}"
    );
    shell.ok(&format!("{job} --method black-box"));
    shell.ok("verify a.sms a.proof");
}

#[test]
#[ignore = "two determinants of order 42 000: slow without optimisation"]
fn auto_takes_the_black_box_for_a_matrix_that_fills_in_and_says_so() {
    let shell = Shell::new();
    for (band, version) in [(42_000, 2), (30, 1)] {
        shell.write("a.sms", scattered(42_000, 20, band));
        let proved = expect(shell.command("prove --modulus 131071 a.sms -o a.proof"), 0);
        let says_so = String::from_utf8(proved.stderr)
            .unwrap()
            .contains("black-box method");
        assert_eq!((shell.read("a.proof")[8], says_so), (version, version == 2));
        shell.ok("verify a.sms a.proof");
    }
}
