//! `certify prove`.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::Args;

use super::asked::Asked;
use super::expect::Expected;
use super::input::{self, MatrixFile, ReadFlags};
use super::output::{MatrixOutput, Output};
use super::{Status, console, report};
use crate::claim::{Claim, Question};
use crate::error::Error;
use crate::matrix::{Matrix, Source};
use crate::proof::Proof;
use crate::prove::{multiply, prove, prove_ldup_in_order, prove_with_factors};

const AFTER_HELP: &str = "\
Claims:
  det, rank                    the determinant, the rank
  rank-at-least, rank-at-most  a bound on the rank, given by --expect
  row-profile, column-profile  the first independent rows or columns, counted from 0
  rank-profile-matrix          the positions of its ones
  generic                      the first r leading minors are non-zero, r the rank
  ldup                         the column order and D of A = L·D·U·P, modulo a prime
  product                      A·B = C
  triangular                   an invertible triangular T takes A to B

Examples:
  certify prove graph.mtx -o graph.mtx.proof
  certify prove --modulus 131071 --claim rank boundary.sms.gz > rank.proof
  certify prove --expect @det.txt --armor -o a.csv.proof a.csv
  certify prove --claim rank-at-least --expect 100 a.npy -o a.npy.proof
  certify prove --claim product --compute a.bin b.bin c.bin -o c.bin.proof";

/// Compute a result and write its proof
///
/// The claim is det for a square matrix and rank for any other, unless --claim is given. The
/// domain is the modulus that the files state, else --modulus, else the rationals. With --expect,
/// a proof is written only if that value is the true one. The result is reported on standard error.
#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct Prove {
    /// The matrix, or A B C for product, or A B for triangular; - is standard input
    #[arg(value_name = "MATRIX", required = true)]
    matrices: Vec<PathBuf>,
    #[command(flatten)]
    asked: Asked,
    /// Put the factors P, L, U, Q in the proof, which is then as large as the matrix
    #[arg(long)]
    factors: bool,
    /// For product: compute A·B and write it to C, in the format of C's extension
    #[arg(long)]
    compute: bool,
    /// Write the proof as text, with its claim on top
    #[arg(long)]
    armor: bool,
    /// Write the proof to FILE [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Prove {
    pub fn run(self) -> Result<Status> {
        self.check()?;
        let (given, computed) = self
            .matrices
            .split_at(self.matrices.len() - usize::from(self.compute));
        let inputs: Vec<&Path> = given
            .iter()
            .map(PathBuf::as_path)
            .chain(self.asked.expect_file())
            .collect();
        input::check_one_dash(&inputs)?;
        let output = self.open_output(&inputs)?;
        let product_output = computed
            .first()
            .map(|path| MatrixOutput::open(path, &inputs))
            .transpose()?;
        if product_output
            .as_ref()
            .is_some_and(|product| product.output.collides_with(&output))
        {
            bail!(
                "C and the proof would both go to {}; name another file with -o",
                output.name
            );
        }

        let expected = Expected::read(&self.asked)?;
        let files = MatrixFile::open_all(given, &self.reading)?;
        let mut names: Vec<String> = files.iter().map(|file| file.name.clone()).collect();
        let domain = input::domain(&files, self.asked.modulus)?;
        let mut matrices = Vec::new();
        for file in files {
            matrices.push(file.read(domain, |source| Ok(source.load()?))?);
        }
        if let Some(product_output) = product_output {
            let product = multiply(&matrices[0], &matrices[1])?;
            product_output.write(Source::from(&product))?;
            matrices.push(product);
            names.push(product_output.output.name);
        }

        let kind = self.asked.kind((matrices[0].rows(), matrices[0].cols()));
        let expected = expected
            .map(|expected| expected.claim(kind, domain))
            .transpose()?;
        let proof = self.prove(kind, expected.as_ref(), matrices)?;
        if let Some(expected) = &expected {
            compare(&proof, expected)?;
        }
        if self.armor {
            output.write_bytes(proof.to_armor().as_bytes())?;
        } else {
            output.write_bytes(proof.as_bytes())?;
        }
        console::remark(&format!(
            "proved: {}",
            report::sentence(&proof, &names, &io::stderr())
        ));
        Ok(Status::Success)
    }

    /// Refuses what can be refused before any file is read.
    fn check(&self) -> Result<()> {
        let claim = self.asked.claim;
        ensure!(
            !self.compute || (claim == Some(Question::Product) && self.matrices.len() == 3),
            "--compute goes with --claim product and three files: A and B to read, C to write"
        );
        self.asked.check(self.matrices.len())?;
        ensure!(
            !self.factors || claim.is_none_or(Question::takes_factors),
            "--factors serves det, rank, row-profile, column-profile and rank-profile-matrix; leave it out"
        );
        if let Some(bound @ (Question::RankAtLeast(_) | Question::RankAtMost(_))) = claim {
            let name = bound.name();
            ensure!(
                self.asked.expect.is_some(),
                "--claim {name} needs its bound: add --expect R"
            );
        }
        Ok(())
    }

    fn open_output(&self, inputs: &[&Path]) -> Result<Output> {
        let output = Output::open(self.output.as_deref().unwrap_or(Path::new("-")), inputs)?;
        if output.is_terminal() && !self.armor {
            let last = self.matrices.last().filter(|path| !input::is_dash(path));
            let suggested = input::proof_path(last.map_or(Path::new("matrix"), PathBuf::as_path));
            bail!(
                "a proof is binary, and is not written to a terminal; add `-o {}`, or --armor for text",
                suggested.display()
            );
        }
        Ok(output)
    }

    fn prove(
        &self,
        kind: Question,
        expected: Option<&Claim>,
        mut matrices: Vec<Matrix>,
    ) -> Result<Proof, Error> {
        let question = expected.map_or(kind, Claim::question);
        match expected {
            Some(Claim::Ldup { columns, .. }) => prove_ldup_in_order(matrices.remove(0), columns),
            _ if self.factors => prove_with_factors(question, matrices.remove(0)),
            _ => prove(question, matrices),
        }
    }
}

fn compare(proof: &Proof, expected: &Claim) -> Result<()> {
    if proof.claim() != expected {
        let truth = report::claim_and_domain(proof, &io::stderr());
        bail!(Error::FalseClaim(format!("in fact {truth}")));
    }
    Ok(())
}
