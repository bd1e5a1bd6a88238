//! `test-vectors/`: every stored verdict holds for good, and the newest folder is up to date.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::case::Case;
use super::*;

use crate::formats::{OutputFormat, ReadOptions};
use crate::transcript::trace;

type Cases = fn() -> Vec<Case>;

/// The folders that today's code makes, with their cases. Only the last may be written: a released
/// folder is never changed.
const MADE: [(&str, Cases); 2] = [("v1", version_1), ("v2", version_2)];

const TRACED: [&str; 10] = [
    "det-p251",
    "det-q",
    "generic-p251",
    "rank-profile-matrix-p251",
    "rank-factors",
    "det-gf3e2",
    "det-gf2e8",
    "det-bits127",
    "black-box-traced",
    "charpoly-p251",
];

/// These need a flag or an unlucky prime, which no vector can have.
const WITHOUT_VECTOR: [Reason; 3] = [
    Reason::Pinned,
    Reason::Denominator,
    Reason::EntryDenominator,
];

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("test-vectors")
}

fn version_1() -> Vec<Case> {
    let groups = [
        truths::cases(),
        lies::cases(),
        lanes::cases(),
        traps::cases(),
        rationals::cases(),
        damage::cases(),
        armor::cases(),
        other_matrices::cases(),
    ];
    groups.into_iter().flatten().collect()
}

fn version_2() -> Vec<Case> {
    let groups = [fields::cases(), descriptions::cases(), polynomials::cases()];
    groups.into_iter().flatten().collect()
}

/// The first format that can hold the entries. Version 1 has no packed bits.
fn matrix_file(matrix: &Matrix, folder: &str) -> (String, Vec<u8>) {
    use OutputFormat::{Bin, PackedBin, Sms};
    let stem = &cx().identify(matrix).unwrap().digest.to_string()[..8];
    let write = |(format, extension)| {
        let (path, mut bytes) = (format!("matrices/{stem}.{extension}"), Vec::new());
        cx().write(matrix, format, &path, &mut bytes).ok()?;
        Some((path, bytes))
    };
    let formats = [(PackedBin, "bin"), (Bin, "bin"), (Sms, "sms")].into_iter();
    formats
        .skip(usize::from(folder == "v1"))
        .find_map(write)
        .unwrap()
}

fn describe(proof: &Proof) -> String {
    format!("accepted\t{} over {}", proof.claim(), proof.domain())
}

fn generated(folder: &str, cases: Vec<Case>) -> BTreeMap<String, Vec<u8>> {
    let (mut files, mut index) = (
        BTreeMap::new(),
        String::from("proof\tmatrices\tverdict\tdetail\n"),
    );
    for case in cases {
        let matrices = case.matrices.iter();
        let (paths, contents): (Vec<_>, Vec<_>) =
            matrices.map(|matrix| matrix_file(matrix, folder)).unzip();
        let (path, verdict) = match case.reason {
            None => (
                format!("accepted/{}.proof", case.name),
                describe(&Proof::from_bytes(&case.file).unwrap()),
            ),
            Some(reason) => (
                format!("rejected/{}.proof", case.name),
                format!("rejected\t{}", reason.name()),
            ),
        };
        index += &format!("{path}\t{}\t{verdict}\n", paths.join(" "));
        if TRACED.contains(&case.name.as_str()) {
            let lines = transcript_of(&case);
            files.insert(
                format!("accepted/{}.transcript", case.name),
                lines.into_bytes(),
            );
        }
        files.extend(paths.into_iter().zip(contents));
        assert!(
            files.insert(path, case.file).is_none(),
            "two cases are named {}",
            case.name
        );
    }
    files.insert("index.tsv".into(), index.into_bytes());
    files
}

/// The prover's, since it expands each challenge as it is drawn.
fn transcript_of(case: &Case) -> String {
    let proof = Proof::from_bytes(&case.file).unwrap();
    trace::of(|| {
        assert_eq!(
            liar::pretending(proof.statement(), &case.matrices),
            case.file
        )
    })
}

#[test]
fn the_vectors_are_what_the_code_makes() {
    for (at, (name, cases)) in MADE.into_iter().enumerate() {
        let (folder, files) = (root().join(name), generated(name, cases()));
        if at + 1 == MADE.len() && std::env::var_os("UPDATE_VECTORS").is_some() {
            for (path, bytes) in &files {
                fs::create_dir_all(folder.join(path).parent().unwrap()).unwrap();
                fs::write(folder.join(path), bytes).unwrap();
            }
        }
        assert_stored(&folder, &files);
    }
}

fn assert_stored(folder: &Path, files: &BTreeMap<String, Vec<u8>>) {
    for (path, bytes) in files {
        assert!(
            fs::read(folder.join(path)).is_ok_and(|stored| stored == *bytes),
            "{path} is stale: see test-vectors/README.md"
        );
    }
    let stored = ["accepted", "rejected", "matrices"]
        .map(|part| fs::read_dir(folder.join(part)).unwrap().count());
    assert_eq!(
        stored.iter().sum::<usize>() + 1,
        files.len(),
        "a stored file belongs to no case"
    );
}

#[test]
fn every_reason_has_a_vector() {
    let cases = MADE.iter().flat_map(|(_, cases)| cases());
    let reasons: Vec<Reason> = cases.filter_map(|case| case.reason).collect();
    for reason in Reason::ALL {
        assert_eq!(
            reasons.contains(reason),
            !WITHOUT_VECTOR.contains(reason),
            "{reason:?}"
        );
    }
}

fn stored_verdict(folder: &Path, proof: &str, matrices: &str) -> Result<String, Error> {
    let proof = Proof::from_bytes(&fs::read(folder.join(proof)).unwrap())?;
    let open = |path| {
        let opened = cx()
            .open(folder.join(path), &ReadOptions::default())
            .unwrap();
        let domain = opened.stated_domain().unwrap_or(proof.domain());
        opened.into_source(domain).unwrap()
    };
    verify(&proof, matrices.split(' ').map(open))?;
    Ok(describe(&proof))
}

#[test]
fn every_stored_verdict_holds() {
    let folders: Vec<PathBuf> = fs::read_dir(root())
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir())
        .collect();
    assert!(
        MADE.iter()
            .all(|(name, _)| folders.contains(&root().join(name)))
    );
    for folder in folders {
        for line in fs::read_to_string(folder.join("index.tsv"))
            .unwrap()
            .lines()
            .skip(1)
        {
            let [proof, matrices, expected] = line.splitn(3, '\t').collect::<Vec<_>>()[..] else {
                panic!("{line}");
            };
            let verdict = stored_verdict(&folder, proof, matrices)
                .unwrap_or_else(|error| format!("rejected\t{}", reason(error).name()));
            assert_eq!(verdict, expected, "{proof}");
        }
    }
}
