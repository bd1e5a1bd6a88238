//! `certify verify`.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail, ensure};
use certify::{Context, Domain, Error, Pins, Proof, Question, Side, Triangle};
use clap::Args;

use super::asked::Asked;
use super::check::{self, Attempt};
use super::expect::Expected;
use super::input::{self, Input, MatrixFile, ReadFlags};
use super::readings::{self, Origin, Reading};
use super::report::{self, Verdict};
use super::{Status, console, plot};

const EXAMPLES: &str = "\
Examples:
  certify verify graph.mtx
  certify verify --expect 2000 graph.mtx graph.mtx.proof
  certify verify --claim rank --modulus 2 --json boundary.sms.gz rank.proof
  certify verify --claim product a.bin b.bin c.bin c.bin.proof
  certify verify --plot profile.svg a.npy
  xzcat a.bin.xz | certify verify - a.bin.proof";

/// Check a proof against its matrices
///
/// With no flag, this checks whatever the proof claims, over the proof's own field where the files
/// state none: read the verdict. Any of --claim, --modulus, --field, --expect, --side and --shape
/// pins the domain to the field that the files state, else that of --modulus or --field with its
/// polynomial, else the rationals. --expect also pins the claim: to det for a square matrix and rank
/// for any other, unless --claim is given.
/// With none of these and no --format, a file that has several readings is read in the way that
/// gives the proof's digest, and the verdict names it.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(override_usage = "certify verify [OPTIONS] <MATRIX>... [PROOF]")]
pub struct Verify {
    /// The matrices, then the proof [default for one matrix: MATRIX.proof]; - is standard input
    #[arg(value_name = "MATRIX", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    asked: Asked,
    /// Print the verdict as one JSON object
    #[arg(long)]
    json: bool,
    /// Draw the profile or the rank profile matrix, once it is accepted
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadFlags,
}

/// The matrices of the command line.
struct Matrices {
    names: Vec<String>,
    origins: Vec<Origin>,
    /// An error here is one that another reading may mend.
    files: Result<Vec<MatrixFile>>,
}

impl Verify {
    pub fn run(self, cx: &Context) -> Result<Status> {
        let (matrix_paths, proof_path) = match self.files.as_slice() {
            [matrix] => (&self.files[..], input::proof_path(matrix)),
            [matrices @ .., proof] => (matrices, proof.clone()),
            [] => unreachable!("one file is required"),
        };
        let inputs = matrix_paths
            .iter()
            .chain([&proof_path])
            .map(PathBuf::as_path);
        let inputs: Vec<&Path> = inputs.chain(self.asked.expect_file()).collect();
        input::check_one_dash(&inputs)?;
        let Matrices {
            names,
            origins,
            files,
        } = self.open_matrices(matrix_paths, cx)?;
        let (files, proof_file) = match (files, self.open_proof(&proof_path)) {
            (Err(error), Err(_)) | (Ok(_), Err(error)) => return Err(error),
            (files, Ok(proof_file)) => (files, proof_file),
        };
        if self.pins_kind() {
            self.asked
                .check(names.len())
                .context("the last file is taken as the proof")?;
        }
        let plot = self
            .plot
            .as_deref()
            .map(|path| plot::open(path, &inputs))
            .transpose()?;
        let expected = Expected::read(&self.asked)?;
        let opened = files.as_deref().unwrap_or_default();
        let mut pinned = self.pinned(opened)?;

        if files.is_ok() && !proof_file.resembles_proof && input::matrix_path(&proof_path).is_none()
        {
            let name = &proof_file.name;
            console::remark(&format!(
                "note: the last file, {name}, is taken as the proof"
            ));
        }
        let early_pins = self.early_pins(pinned, expected.as_ref());
        let proof = match proof_file.into_proof(&early_pins, cx) {
            Ok(proof) => proof,
            Err(misfit @ Error::Argument(_)) => return Err(misfit).context("--expect"),
            Err(error) => {
                let error = check::explained(error, check::stating_file(opened));
                return self.refuse(None, &[], files.err().unwrap_or(error));
            }
        };
        let pins = self.pins(&proof, pinned, expected.as_ref())?;
        let mut attempt = files.map_or_else(Attempt::failed, |files| {
            Attempt::new(&proof, files, &pins, cx)
        });
        let mut readings = vec![None; names.len()];
        if let Err(failure) = &attempt.outcome
            && self.tries_readings()
            && let Some(found) =
                readings::after_failure(failure, &proof, &origins, &self.reading, cx)
        {
            readings = found;
            let files = readings::open_all(&origins, &readings, &self.reading, cx)?;
            pinned = self.pinned(&files)?;
            attempt = Attempt::new(&proof, files, &self.pins(&proof, pinned, None)?, cx);
        }
        if let Err(mut error) = attempt.conclude() {
            let is_pinned = self.asked.pins_domain();
            if check::is_rejection(&error)
                && let Some(needed) =
                    readings::to_name(&error, &proof, &origins, &self.reading, is_pinned, cx)
            {
                let labels = names
                    .iter()
                    .zip(needed)
                    .map(|(name, reading)| readings::label(name, reading));
                let labels = labels.collect::<Vec<_>>().join(" and ");
                error = check::OtherMatrix(format!("{error}; the proof is of {labels}")).into();
            }
            return self.refuse(Some(&proof), &readings, error);
        }
        if let Some(output) = plot {
            plot::draw(&proof, &output)?;
        }
        if self.json {
            console::print_json(&Verdict::new(Some(&proof), None).read_as(&readings))?;
        } else {
            let labels = names.iter().zip(readings);
            let names: Vec<_> = labels
                .map(|(name, reading)| readings::label(name, reading))
                .collect();
            let sentence = report::sentence(&proof, &names, &io::stdout());
            let caveat = match proof.domain() {
                own if pinned.is_some() || own == Domain::RATIONALS => "",
                own if own.degree() == 1 => "; the modulus is the proof's own choice",
                _ => "; the field is the proof's own choice",
            };
            console::print(&format!("accepted: {sentence}{caveat}"))?;
        }
        Ok(Status::Success)
    }

    /// A pin is for a script, whose answer must not depend on a reading that the proof chooses.
    fn tries_readings(&self) -> bool {
        !self.asked.pins_domain() && readings::may_try(&self.reading)
    }

    /// The domain that the files state or the flags pin.
    fn pinned(&self, files: &[MatrixFile]) -> Result<Option<Domain>> {
        let stated = self.asked.field.settled(files)?;
        Ok(stated.or(self.asked.pins_domain().then_some(Domain::RATIONALS)))
    }

    fn open_matrices(&self, paths: &[PathBuf], cx: &Context) -> Result<Matrices> {
        ensure!(
            !(self.files.len() == 1 && input::is_dash(&paths[0])),
            "standard input has no name to find its proof by; run `certify verify - PROOF`"
        );
        let (mut names, mut origins, mut files) = (Vec::new(), Vec::new(), Vec::new());
        for (path, flags) in paths.iter().zip(self.reading.for_each(paths.len())?) {
            let (origin, file) = Origin::open(path, readings::may_try(&self.reading))?;
            if file.resembles_proof {
                bail!(
                    "{} is a proof, and the proof goes last; run `{}`",
                    file.name,
                    self.reordered(path)
                );
            }
            let name = file.name.clone();
            let opened = file.into_matrix(&flags, cx);
            names.push(opened.as_ref().map_or(name, |file| file.name().into()));
            origins.push(origin);
            match opened {
                Err(error) if !(self.tries_readings() && readings::may_mend(&error)) => {
                    return Err(error);
                }
                opened => files.push(opened),
            }
        }
        let files = files.into_iter().collect();
        Ok(Matrices {
            names,
            origins,
            files,
        })
    }

    fn open_proof(&self, path: &Path) -> Result<Input> {
        match Input::open(path) {
            Err(error) if self.files.len() == 1 => {
                bail!(
                    "{error:#}; name the proof after the matrix, or make one with `certify prove`"
                )
            }
            opened => opened,
        }
    }

    /// The command with `proof` in its right place.
    fn reordered(&self, proof: &Path) -> String {
        let mut files: Vec<PathBuf> = self
            .files
            .iter()
            .filter(|file| *file != proof)
            .cloned()
            .collect();
        if files.is_empty() {
            files.push(input::matrix_path(proof).unwrap_or("MATRIX".into()));
        }
        files.push(proof.into());
        let words = files.iter().map(|file| format!(" {}", file.display()));
        format!("certify verify{}", words.collect::<String>())
    }

    fn pins_kind(&self) -> bool {
        self.asked.claim.is_some() || self.asked.expect.is_some()
    }

    /// The pins that are known before the proof is. They spare the work on a long value that is not
    /// the one expected.
    fn early_pins(&self, domain: Option<Domain>, expected: Option<&Expected>) -> Pins {
        let mut pins = Pins::default();
        // JSON tells what a rejected proof claims, and other readings need its digests.
        if let Some(domain) = domain
            && !self.json
            && self.asked.pins_domain()
            // Why a value is malformed depends on the kind, which may depend on the proof.
            && let Ok(value) = expected.map(|text| text.value(self.asked.claim, domain)).transpose()
        {
            (pins.domain, pins.question, pins.value) = (Some(domain), self.asked.question(), value);
        }
        pins
    }

    /// All that the flags and the files demand of `proof`.
    fn pins(
        &self,
        proof: &Proof,
        domain: Option<Domain>,
        expected: Option<&Expected>,
    ) -> Result<Pins> {
        // The proof's shape may pick the default: a proof with the wrong shape is not accepted.
        let (rows, cols) = report::first_shape(proof);
        let question = self.asked.described(match proof.claim().question() {
            _ if self.pins_kind() => self
                .asked
                .claim
                .unwrap_or(Question::default_for(rows, cols)),
            own @ Question::Triangular(..) => own,
            _ if self.asked.describes_triangle() => {
                Question::Triangular(Side::Right, Triangle::Lower)
            }
            own => own,
        });
        let mut pins = Pins::default();
        (pins.domain, pins.question) = (domain, Some(question));
        if let Some(expected) = expected {
            pins.value = Some(
                expected
                    .claim(question, domain.unwrap_or(proof.domain()))?
                    .value(),
            );
        }
        Ok(pins)
    }

    /// Reports a rejection as JSON if that is asked for, and passes on any other error.
    fn refuse(
        &self,
        proof: Option<&Proof>,
        readings: &[Option<Reading>],
        error: anyhow::Error,
    ) -> Result<Status> {
        if !(self.json && check::is_rejection(&error)) {
            return Err(error);
        }
        let verdict = Verdict::new(proof, Some(error.to_string()));
        console::print_json(&verdict.read_as(readings))?;
        Ok(Status::Refuted)
    }
}
