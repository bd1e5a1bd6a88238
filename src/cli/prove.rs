//! `certify prove`.

use std::path::{Path, PathBuf};
use std::{io, slice};

use anyhow::{Result, bail, ensure};
use certify::{Context, Domain, Method, Proof, Question, Request, Source};
use clap::{Args, value_parser};

use super::asked::{self, Asked};
use super::expect::Expected;
use super::input::{self, MatrixFile, ReadFlags, one_of};
use super::output::{MatrixOutput, Output};
use super::ranks::Ranks;
use super::{Status, console, report};

const AFTER_HELP: &str = "\
Claims:
  det, rank                    the determinant, the rank
  charpoly                     the characteristic polynomial det(x − A)
  rank-at-least, rank-at-most  a bound on the rank, given by --expect
  row-profile, column-profile  the first independent rows or columns, counted from 0
  rank-profile-matrix          the positions of its ones
  generic                      the first r leading minors are non-zero, r the rank
  ldup                         the column order and D of A = L·D·U·P, over a finite field
  product                      A·B = C
  triangular                   an invertible triangular T takes A to B

Examples:
  certify prove graph.mtx -o graph.mtx.proof
  certify prove --modulus 131071 --claim rank boundary.sms.gz > rank.proof
  certify prove --field 2^8 --polynomial 0x11b --claim rank code.csv -o code.csv.proof
  certify prove --claim charpoly --expect 'x^2 - 5*x - 2' a.csv -o a.csv.proof
  certify prove --modulus 131071 --method black-box sparse.sms -o sparse.sms.proof
  certify prove --expect @det.txt --armor -o a.csv.proof a.csv
  certify prove --claim rank-at-least --expect 100 a.npy -o a.npy.proof
  certify prove --claim product --compute a.bin b.bin c.bin -o c.bin.proof
  certify prove --memory 12G --work-dir scratch huge.bin -o huge.bin.proof
  mpirun -n 4 certify prove --mpi huge.bin -o huge.bin.proof";

/// Compute a result and write its proof
///
/// The claim is det for a square matrix and rank for any other, unless --claim is given. The
/// domain is the field that the files state, else that of --modulus or --field, else the rationals.
/// With --expect, a proof is written only if that value is the true one. The result is reported on
/// standard error.
#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct Prove {
    /// The matrix, or A B C for product, or A B for triangular; - is standard input
    #[arg(value_name = "MATRIX", required = true)]
    matrices: Vec<PathBuf>,
    #[command(flatten)]
    asked: Asked,
    /// For det: black-box suits a sparse matrix that fills in, and needs certify 1.1 to verify; auto
    /// takes it where elimination would cost several times more
    #[arg(long, default_value = "auto", value_parser = one_of(Method::ALL.to_vec(), |method| method.name()))]
    method: Method,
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
    /// Share the work among the ranks that mpirun has started; needs a build with the feature mpi
    #[arg(long, requires = "output", help_heading = "Large matrices")]
    pub mpi: bool,
    /// With --work-dir or --mpi, eliminate N rows at a time [default: by the shape and the memory]
    #[arg(long, value_name = "N", help_heading = "Large matrices")]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    stripe_rows: Option<u32>,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Prove {
    pub fn run(self, cx: &Context, ranks: &Ranks, has_work_dir: bool) -> Result<Status> {
        ranks.agree(self.check())?;
        let (proof, names) = match self.held_in_memory() {
            None => self.prove_staged(cx, ranks, has_work_dir)?,
            Some(what) => {
                if has_work_dir {
                    console::remark(&format!(
                        "warning: {what} works in memory, with no checkpoints"
                    ));
                }
                self.prove_in_memory(cx)?
            }
        };
        console::remark(&format!(
            "proved: {}",
            report::sentence(&proof, &names, &io::stderr())
        ));
        let is_charpoly = proof.claim().question() == Question::CharacteristicPolynomial;
        if let Some(timing) = proof.timing().filter(|_| is_charpoly) {
            let [computing, proving] =
                [timing.computing, timing.proving].map(|time| time.as_secs_f64());
            console::remark(&format!(
                "note: computing it took {computing:.3} s, and proving it {proving:.3} s"
            ));
        }
        Ok(Status::Success)
    }

    /// The flag that rules out stripes, if there is one.
    fn held_in_memory(&self) -> Option<String> {
        let several = self.asked.claim.filter(|kind| kind.arity() > 1);
        let several = several.map(|kind| format!("--claim {}", kind.name()));
        several.or(self.factors.then(|| "--factors".into()))
    }

    /// Returns the proof, which it has written, and the name of the matrix.
    fn prove_staged(
        &self,
        cx: &Context,
        ranks: &Ranks,
        has_work_dir: bool,
    ) -> Result<(Proof, Vec<String>)> {
        let cx = &cx
            .clone()
            .with_stripe_rows(self.stripe_rows.unwrap_or(0) as usize);
        let open = || {
            let inputs = self.inputs(&self.matrices)?;
            let output = ranks
                .is_first()
                .then(|| self.open_output(&inputs))
                .transpose()?;
            let expected = Expected::read(&self.asked)?;
            let file = MatrixFile::open(&self.matrices[0], &self.reading, cx)?;
            let (name, domain) = (
                file.name().into(),
                self.asked.field.domain(slice::from_ref(&file))?,
            );
            Ok((output, expected, name, domain, file))
        };
        let (output, expected, name, domain, file) = ranks.agree(open())?;
        let matrix = file.try_read(domain, cx, |source| Ok(cx.stage(ranks.agree(source)?)?))?;
        let request =
            ranks.agree(self.request(expected, (matrix.rows(), matrix.cols()), domain))?;
        let proof = matrix.prove(request, |proof| {
            let output = output.as_ref().expect("the first rank writes");
            self.write(proof, output)?;
            // The checkpoints go next.
            if has_work_dir { output.sync() } else { Ok(()) }
        });
        console::warn(cx.take_warnings());
        Ok((proof?, vec![name]))
    }

    /// For several matrices, or explicit factors.
    fn prove_in_memory(&self, cx: &Context) -> Result<(Proof, Vec<String>)> {
        let (given, computed) = self
            .matrices
            .split_at(self.matrices.len() - usize::from(self.compute));
        let inputs = self.inputs(given)?;
        let output = self.open_output(&inputs)?;
        let product_output = computed
            .first()
            .map(|path| MatrixOutput::open(path, false, &inputs))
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
        let open = |(path, flags): (&PathBuf, ReadFlags)| MatrixFile::open(path, &flags, cx);
        let files = given.iter().zip(self.reading.for_each(given.len())?);
        let files: Vec<_> = files.map(open).collect::<Result<_>>()?;
        let mut names: Vec<String> = files.iter().map(|file| file.name().into()).collect();
        let domain = self.asked.field.domain(&files)?;
        let mut matrices = Vec::new();
        for file in files {
            matrices.push(file.read(domain, cx, |source| Ok(cx.load(source)?))?);
        }
        if let Some(product_output) = product_output {
            let product = cx.multiply(&matrices[0], &matrices[1])?;
            product_output.write(Source::from(&product), cx)?;
            matrices.push(product);
            names.push(product_output.output.name);
        }
        let request = self.request(expected, (matrices[0].rows(), matrices[0].cols()), domain)?;
        let proof = cx.prove(request, matrices)?;
        self.write(&proof, &output).map(|()| (proof, names))
    }

    /// All the files that are read.
    fn inputs<'a>(&'a self, matrices: &'a [PathBuf]) -> Result<Vec<&'a Path>> {
        let paths = matrices.iter().map(PathBuf::as_path);
        let inputs = Vec::from_iter(paths.chain(self.asked.expect_file()));
        input::check_one_dash(&inputs)?;
        let is_stream = |path: &&&Path| input::is_dash(path) || path.exists() && !path.is_file();
        if let Some(stream) = inputs.iter().find(is_stream).filter(|_| self.mpi) {
            bail!(
                "with --mpi every rank reads {}, so it must be a file",
                stream.display()
            );
        }
        Ok(inputs)
    }

    fn request(
        &self,
        expected: Option<Expected>,
        (rows, cols): (usize, usize),
        domain: Domain,
    ) -> Result<Request> {
        let default = match self.method {
            Method::BlackBox => Question::Determinant,
            _ => Question::default_for(rows, cols),
        };
        let question = self.asked.question().unwrap_or(default);
        let request: Request = match expected {
            Some(expected) => expected.claim(question, domain)?.into(),
            None => question.into(),
        };
        let request = request.with_method(self.method);
        Ok(if self.factors {
            request.with_factors()
        } else {
            request
        })
    }

    fn write(&self, proof: &Proof, output: &Output) -> Result<()> {
        match self.armor {
            true => output.write_bytes(proof.to_armor().as_bytes()),
            false => output.write_bytes(proof.as_bytes()),
        }
    }

    /// Refuses what can be refused before any file is read.
    fn check(&self) -> Result<()> {
        let claim = self.asked.claim;
        ensure!(
            !self.compute || (claim == Some(Question::Product) && self.matrices.len() == 3),
            "--compute goes with --claim product and three files: A and B to read, C to write"
        );
        self.asked.check(self.matrices.len())?;
        if self.factors && claim.is_some_and(|kind| !kind.takes_factors()) {
            let served = Question::ALL.iter().filter(|kind| kind.takes_factors());
            let served: Vec<_> = served.map(|kind| kind.name()).collect();
            bail!("--factors serves only {}; leave it out", served.join(", "));
        }
        ensure!(
            self.method != Method::BlackBox
                || !self.factors && claim.is_none_or(|kind| kind == Question::Determinant),
            "--method black-box serves only det, with no --factors; leave it out"
        );
        if let Some(what) = self.held_in_memory().filter(|_| self.mpi) {
            bail!("{what} works in the memory of one process; leave out --mpi");
        }
        if let Some(bound) = claim.filter(|&kind| asked::is_bound(kind)) {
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
}
