//! `inspect`, `convert`, `random`, plots and the help.

use insta::assert_snapshot;
use serde_json::json;

use crate::shell::{Shell, expect};

const SUBCOMMANDS: [&str; 8] = [
    "prove",
    "verify",
    "inspect",
    "convert",
    "random",
    "audit",
    "man",
    "completions",
];

#[test]
fn inspect() {
    let mut shell = Shell::new();
    shell.ok("random --rows 20 --cols 9 --modulus 251 -o random.bin");
    shell.write("export.csv", ",x,y\n0,0.5,-12\n1,0,1e3\n");
    shell.ok("prove --modulus 7 --factors square.txt -o det.proof");
    shell.ok("prove --claim triangular --side left wide.txt wide.txt -o pair");
    for file in [
        "random.bin",
        "export.csv",
        "--quiet --modulus 3 export.csv",
        "det.proof",
        "pair",
    ] {
        shell.run(0, &format!("inspect {file}"));
        shell.run(0, &format!("inspect --json {file}"));
    }
    let digest = &shell.json("inspect --json --modulus 7 square.txt")["digest"];
    assert_eq!(
        shell.json("inspect --json det.proof")["matrices"][0]["digest"],
        *digest
    );
    assert_snapshot!(shell.transcript);
}

#[test]
fn a_proof_verifies_against_every_conversion() {
    let mut shell = Shell::new();
    for modulus in ["", " --modulus 7"] {
        shell.ok(&format!("prove{modulus} square.txt -o proof"));
        for extension in ["bin", "mtx", "sms", "npy", "csv"] {
            shell.run(0, &format!("convert{modulus} square.txt out.{extension}"));
            shell.run(0, &format!("verify out.{extension} proof"));
        }
    }
    assert_snapshot!(shell.transcript);
}

#[test]
fn flags_say_how_to_read_a_raw_file() {
    let shell = Shell::new();
    shell.write(
        "dump",
        [0i16, 2, 1, 1, 1, 0, 3, 0, 3]
            .map(i16::to_le_bytes)
            .concat(),
    );
    let proof = shell.ok("prove --format raw --rows 3 --cols 3 --element int16 dump");
    assert_eq!(proof, shell.ok("prove square.txt"));
}

#[test]
fn random() {
    let mut shell = Shell::new();
    for flags in ["", " --seed 1", " --rank 2"] {
        shell.run(
            0,
            &format!("random --rows 4 --cols 5 --modulus 101{flags} -o m.bin"),
        );
        shell.run(0, "inspect m.bin");
    }
    shell.run(2, "random --rows 4 --cols 5 --modulus 101 --rank 5");
    shell.run(2, "random --rows 4 --cols 99999999999 --modulus 101");
    shell.run(2, "random --rows 4 --cols 5 --modulus 100");
    assert_snapshot!(shell.transcript);
}

#[test]
fn random_gives_the_rank_asked_for_and_scatters_it() {
    let shell = Shell::new();
    for modulus in [2, 3, u64::MAX - 58] {
        shell.ok(&format!(
            "random --rows 90 --cols 70 --modulus {modulus} --rank 50 -o m.bin"
        ));
        for claim in ["row-profile", "column-profile"] {
            shell.ok(&format!("prove --claim {claim} m.bin -o m.bin.proof"));
            let profile = shell.json("verify --json m.bin")["value"].take();
            assert_eq!(profile.as_array().unwrap().len(), 50);
            assert_ne!(profile, json!(Vec::from_iter(0..50)));
        }
    }
}

#[test]
fn only_an_accepted_profile_is_plotted() {
    let mut shell = Shell::new();
    shell.ok("prove wide.txt -o rank");
    shell.run(2, "verify --plot out.svg wide.txt rank");
    shell.ok("prove --claim rank-profile-matrix wide.txt -o ones");
    shell.run(1, "verify --plot out.svg square.txt ones");
    shell.run(2, "verify --plot out.png wide.txt ones");
    shell.run(2, "verify --plot ones wide.txt ones");
    shell.run(2, "verify --plot - wide.txt ones");
    assert!(!shell.path("out.svg").exists());
    shell.run(0, "verify --plot out.svg wide.txt ones");
    assert_snapshot!(shell.transcript.clone() + str::from_utf8(&shell.read("out.svg")).unwrap());
}

#[test]
fn quiet_leaves_standard_error_empty() {
    let shell = Shell::new();
    shell.write("export.csv", ",x,y\n0,1,2\n1,3,4\n");
    for arguments in [
        "prove export.csv -o export.csv.proof",
        "verify export.csv",
        "audit .",
    ] {
        let loud = expect(shell.command(arguments), 0);
        let quiet = expect(shell.command(&format!("--quiet {arguments}")), 0);
        assert!(
            !loud.stderr.is_empty() && quiet.stderr.is_empty(),
            "{arguments}"
        );
        assert_eq!(loud.stdout, quiet.stdout);
    }
}

#[test]
fn help() {
    let mut shell = Shell::new();
    shell.run(0, "--help");
    for subcommand in SUBCOMMANDS {
        shell.run(0, &format!("{subcommand} --help"));
    }
    assert_snapshot!(shell.transcript);
}

#[test]
fn the_manual_and_the_completions_cover_every_subcommand() {
    let shell = Shell::new();
    let text = |arguments: &str| String::from_utf8(shell.ok(arguments)).unwrap();
    let page = text("man");
    assert!(
        page.contains(".TH certify 1")
            && page.contains(r"\-\-armor")
            && page.contains("EXIT STATUS")
    );
    for subcommand in SUBCOMMANDS {
        assert!(page.contains(&format!("CERTIFY {}", subcommand.to_uppercase())));
    }
    for shell in ["bash", "zsh", "fish"] {
        let script = text(&format!("completions {shell}"));
        assert!(
            SUBCOMMANDS.iter().all(|name| script.contains(name)) && script.contains("row-profile")
        );
    }
}
