//! `certify inspect`.

use std::io;
use std::path::PathBuf;
use std::slice;

use anyhow::Result;
use certify::{Context, Error, Identity, Number, Pins, Proof};
use clap::Args;
use serde::Serialize;

use super::field::FieldFlags;
use super::input::{self, Input, MatrixFile, ReadFlags};
use super::report::{self, FieldFacts, Stated};
use super::{Status, console};

const EXAMPLES: &str = "\
Examples:
  certify inspect graph.mtx.proof
  certify inspect export.csv
  certify inspect --json --modulus 131071 boundary.sms.gz";

/// Show what a proof claims, or how a matrix is read
///
/// A proof is checked for damage but is not verified: an intact proof may still be false. For a
/// matrix, this shows its format, shape, domain, non-zeros, digest and top left corner.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Inspect {
    /// A proof or a matrix; - is standard input
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    field: FieldFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

#[derive(Serialize)]
#[serde(tag = "type", rename = "proof")]
struct ProofFacts {
    verified: bool,
    intact: bool,
    #[serde(flatten)]
    contents: Option<Contents>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

#[derive(Serialize)]
struct Contents {
    #[serde(flatten)]
    stated: Stated,
    factors: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    method: Option<&'static str>,
    matrices: Vec<Named>,
}

/// An [`Identity`] as JSON.
#[derive(Serialize)]
struct Named {
    rows: usize,
    cols: usize,
    digest: String,
}

#[derive(Serialize)]
#[serde(tag = "type", rename = "matrix")]
struct MatrixFacts {
    format: String,
    #[serde(flatten)]
    field: FieldFacts,
    #[serde(flatten)]
    named: Named,
    non_zeros: u64,
    corner: Vec<Vec<String>>,
}

impl From<&Identity> for Named {
    fn from(identity: &Identity) -> Self {
        let (rows, cols, digest) = (identity.rows, identity.cols, identity.digest.to_string());
        Self { rows, cols, digest }
    }
}

impl Inspect {
    pub fn run(self, cx: &Context) -> Result<Status> {
        let mut file = Input::open(&self.file)?;
        if !file.resembles_proof && input::matrix_path(&self.file).is_none() {
            let matrix = file.into_matrix(&self.reading, cx);
            match matrix.and_then(|matrix| self.show_matrix(matrix, cx)) {
                Err(_) if self.has_proof_further_in() => file = Input::open(&self.file)?,
                shown => return shown.map(|()| Status::Success),
            }
        }
        match file.into_proof(&Pins::default(), cx) {
            Ok(proof) if self.json => console::print_json(&ProofFacts::new(Ok(&proof)))?,
            Ok(proof) => show_proof(&proof)?,
            Err(Error::Rejected(rejection)) if self.json => {
                console::print_json(&ProofFacts::new(Err(rejection.to_string())))?;
                return Ok(Status::Refuted);
            }
            Err(error) => return Err(error.into()),
        }
        Ok(Status::Success)
    }

    fn has_proof_further_in(&self) -> bool {
        let can_read_again = !input::is_dash(&self.file) && self.file.is_file();
        can_read_again && input::holds_proof(&self.file).unwrap_or(false)
    }

    fn show_matrix(&self, file: MatrixFile, cx: &Context) -> Result<()> {
        let domain = self.field.domain(slice::from_ref(&file))?;
        let origin = match (file.opened.stated_domain(), self.field.name()) {
            (Some(stated), _) if stated == domain => "stated by the file".into(),
            (_, Some(flag)) => format!("from {flag}"),
            (_, None) => "the file states no modulus".into(),
        };
        let format = [&[file.opened.format().name()], file.opened.layers()]
            .concat()
            .join(", ");
        let summary = file.read(domain, cx, |source| Ok(cx.summarize(source)?))?;
        let identity = summary.identity;
        let texts = |row: &Vec<Number>| row.iter().map(Number::to_string).collect();
        let facts = MatrixFacts {
            format,
            field: FieldFacts::of(domain),
            named: Named::from(&identity),
            non_zeros: summary.non_zeros,
            corner: summary.corner.iter().map(texts).collect(),
        };
        if self.json {
            return console::print_json(&facts);
        }
        field("format", &facts.format)?;
        field("shape", &format!("{} × {}", identity.rows, identity.cols))?;
        field("domain", &format!("{domain} ({origin})"))?;
        field("non-zeros", &facts.non_zeros.to_string())?;
        field("digest", &facts.named.digest)?;
        show_corner(facts.corner, &identity)
    }
}

impl ProofFacts {
    fn new(read: Result<&Proof, String>) -> Self {
        let contents = read.as_ref().ok().map(|proof| Contents {
            stated: Stated::of(proof),
            factors: proof.has_factors(),
            method: proof
                .is_black_box()
                .then(|| certify::Method::BlackBox.name()),
            matrices: proof.matrices().iter().map(Named::from).collect(),
        });
        Self {
            verified: false,
            intact: read.is_ok(),
            contents,
            reason: read.err(),
        }
    }
}

fn show_proof(proof: &Proof) -> Result<()> {
    field(
        "proof",
        "intact, but not verified: `certify verify` checks it against the matrix",
    )?;
    field("claim", &report::claim(proof.claim(), &io::stdout()))?;
    field("domain", &proof.domain().to_string())?;
    let labels: &[&str] = match proof.matrices().len() {
        1 => &["matrix"],
        _ => &["A", "B", "C"],
    };
    for (
        label,
        Identity {
            rows, cols, digest, ..
        },
    ) in labels.iter().zip(proof.matrices())
    {
        field(label, &format!("{rows} × {cols}, digest {digest}"))?;
    }
    let evidence = if proof.has_factors() {
        ", with explicit factors"
    } else if proof.is_black_box() {
        ", by the black-box method"
    } else {
        ""
    };
    field(
        "size",
        &format!("{} bytes{evidence}", proof.as_bytes().len()),
    )
}

fn show_corner(corner: Vec<Vec<String>>, whole: &Identity) -> Result<()> {
    if whole.cols == 0 {
        return Ok(());
    }
    let fit = |row: Vec<String>| {
        row.into_iter()
            .map(|entry| console::fitted(entry, &io::stdout()))
            .collect()
    };
    let corner: Vec<Vec<String>> = corner.into_iter().map(fit).collect();
    let width = |col: usize| {
        corner
            .iter()
            .map(|row| row[col].chars().count())
            .max()
            .unwrap_or(0)
    };
    for (index, row) in corner.iter().enumerate() {
        let pad =
            |(col, entry): (usize, &String)| " ".repeat(width(col) - entry.chars().count()) + entry;
        let mut cells: Vec<String> = row.iter().enumerate().map(pad).collect();
        cells.extend((whole.cols > row.len()).then(|| "…".into()));
        field(if index == 0 { "corner" } else { "" }, &cells.join("  "))?;
    }
    if whole.rows > corner.len() {
        field("", "…")?;
    }
    Ok(())
}

fn field(label: &str, text: &str) -> Result<()> {
    console::print(&format!("{label:11}{text}"))
}
