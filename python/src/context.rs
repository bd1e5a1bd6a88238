//! The library's calls. Each runs without the GIL, and another thread can follow or cancel it.

use std::fs::File;
use std::path::PathBuf;

use certify::{
    Claim, ElementType, Error, Format, Method, OutputFormat, Pins, ReadOptions, Request,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyIterator;

use crate::claim::{Question, value_from_python};
use crate::domain::Domain;
use crate::errors::{detached, exception, one_of};
use crate::input::{Entries, Input, Pieces};
use crate::proof::Proof;

/// The keywords that tell how to read a file, from a `dict` that has them all.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct FileOptions {
    format: Option<String>,
    element: Option<String>,
    rows: Option<u64>,
    cols: Option<u64>,
    member: Option<String>,
}

/// Why a proof was not made, or not kept.
enum Unsaved {
    Library(Error),
    Python(PyErr),
}

impl From<Error> for Unsaved {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

#[pyclass(frozen, module = "certify_matrix._native")]
pub struct Context(certify::Context);

#[pymethods]
impl Context {
    #[new]
    fn new(
        threads: Option<usize>,
        memory: Option<u64>,
        work_dir: Option<PathBuf>,
        stripe_rows: Option<usize>,
    ) -> PyResult<Self> {
        certify::kernel_name().map_err(exception)?;
        let cx = certify::Context::new().with_threads(threads.unwrap_or(0));
        let cx =
            (cx.with_memory(memory.unwrap_or(u64::MAX))).with_stripe_rows(stripe_rows.unwrap_or(0));
        Ok(Self(
            work_dir
                .into_iter()
                .fold(cx, certify::Context::with_work_dir),
        ))
    }

    fn cancel(&self) {
        self.0.cancel();
    }

    /// The phase, the work done in it, and its total.
    fn progress(&self) -> (&'static str, u64, u64) {
        let progress = self.0.progress();
        (progress.phase, progress.done, progress.total)
    }

    fn take_warnings(&self) -> Vec<String> {
        self.0.take_warnings()
    }

    fn open(&self, py: Python<'_>, path: PathBuf, given: FileOptions) -> PyResult<Input> {
        let mut options = read_options(given.format.as_deref(), given.element.as_deref())?;
        (options.rows, options.cols, options.member) = (given.rows, given.cols, given.member);
        let file = detached(py, || self.0.open(path, &options))?;
        Ok(Input::new(Entries::File(Box::new(file))))
    }

    fn open_pieces(
        &self,
        name: &str,
        pieces: Bound<'_, PyIterator>,
        element: Option<&str>,
    ) -> PyResult<Input> {
        let (py, options) = (pieces.py(), read_options(None, element)?);
        let pieces = Pieces::new(pieces);
        let file = detached(py, || self.0.open_reader(name, pieces, &options))?;
        Ok(Input::new(Entries::File(Box::new(file))))
    }

    fn read_proof(&self, name: &str, pieces: Bound<'_, PyIterator>) -> PyResult<Proof> {
        let (py, pieces) = (pieces.py(), Pieces::new(pieces));
        detached(py, || self.0.read_proof(name, pieces, &Pins::default())).map(Proof)
    }

    /// `keep` is given the proof before the work folder is emptied.
    #[expect(
        clippy::too_many_arguments,
        reason = "they are those of `prove` in Python"
    )]
    fn prove(
        &self,
        py: Python<'_>,
        inputs: Vec<Py<Input>>,
        domain: &Domain,
        question: Option<&Question>,
        expect: Option<&Bound<'_, PyAny>>,
        factors: bool,
        method: &str,
        keep: Option<Py<PyAny>>,
    ) -> PyResult<Proof> {
        use certify::Question::{RankAtLeast, RankAtMost};
        let (cx, domain, question) = (&self.0, domain.0, question.map(|question| question.0));
        let expected = expect.map(|value| value_from_python(value, question, domain));
        let expected = expected.transpose()?;
        if let (Some(bound @ (RankAtLeast(_) | RankAtMost(_))), None) = (question, &expected) {
            let text = format!("{bound} needs its bound: add expect=");
            return Err(PyValueError::new_err(text));
        }
        let method = one_of("method", method, Method::ALL, Method::name)?;
        let request = |rows, cols| {
            let question = question.unwrap_or(certify::Question::default_for(rows, cols));
            let request: Request = match expected {
                Some(value) => Claim::new(question, value, domain)?.into(),
                None => question.into(),
            };
            let request = request.with_method(method);
            Ok::<_, Error>(if factors {
                request.with_factors()
            } else {
                request
            })
        };
        if let ([only], false) = (&inputs[..], factors) {
            let save = |proof: &certify::Proof| match &keep {
                Some(keep) => {
                    Python::attach(|py| keep.call1(py, (Proof(proof.clone()),)).map(drop))
                        .map_err(Unsaved::Python)
                }
                None => Ok(()),
            };
            return detached(py, || {
                let matrix = cx.stage(only.get().take().source(domain)?)?;
                let request = request(matrix.rows(), matrix.cols())?;
                match matrix.prove(request, save) {
                    Ok(proof) => Ok(Ok(Proof(proof))),
                    Err(Unsaved::Library(error)) => Err(error),
                    Err(Unsaved::Python(error)) => Ok(Err(error)),
                }
            })?;
        }
        detached(py, || {
            let load = |input: &Py<Input>| cx.load(input.get().take().source(domain)?);
            let matrices = inputs.iter().map(load).collect::<Result<Vec<_>, _>>()?;
            let (rows, cols) = (matrices.first()).map_or((0, 0), |a| (a.rows(), a.cols()));
            cx.prove(request(rows, cols)?, matrices).map(Proof)
        })
    }

    fn verify(
        &self,
        py: Python<'_>,
        proof: &Proof,
        inputs: Vec<Py<Input>>,
        domain: &Domain,
        question: Option<&Question>,
        expect: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<()> {
        let mut pins = Pins::default();
        pins.domain = Some(domain.0);
        pins.question = question.map(|question| question.0);
        pins.value =
            (expect.map(|value| value_from_python(value, pins.question, domain.0))).transpose()?;
        detached(py, || {
            let mut matrices: Vec<_> = inputs.iter().map(|input| input.get().take()).collect();
            let sources = matrices.iter_mut().map(|matrix| matrix.source(domain.0));
            let sources = sources.collect::<Result<Vec<_>, _>>()?;
            self.0.verify(&proof.0, sources, &pins).map(drop)
        })
    }

    fn digest(&self, py: Python<'_>, input: &Input, domain: &Domain) -> PyResult<String> {
        detached(py, || {
            let identity = self.0.identify(input.take().source(domain.0)?)?;
            Ok(identity.digest.to_string())
        })
    }

    /// Writes to `draft`, which exists, in the format of the extension of `path`.
    fn write(
        &self,
        py: Python<'_>,
        input: &Input,
        domain: &Domain,
        path: PathBuf,
        draft: PathBuf,
        packed: bool,
    ) -> PyResult<()> {
        let format = match (OutputFormat::from_path(&path).map_err(exception)?, packed) {
            (format, false) => format,
            (OutputFormat::Bin, true) => OutputFormat::PackedBin,
            _ => return Err(PyValueError::new_err("only a .bin file is packed")),
        };
        let (name, out) = (
            path.display().to_string(),
            py.detach(|| File::options().write(true).open(draft))?,
        );
        detached(py, || {
            (self.0).write(input.take().source(domain.0)?, format, &name, out)
        })
    }
}

fn read_options(format: Option<&str>, element: Option<&str>) -> PyResult<ReadOptions> {
    let format = format.map(|name| one_of("format", name, Format::ALL, Format::name));
    let element = element.map(|name| one_of("element", name, ElementType::ALL, ElementType::name));
    let mut options = ReadOptions::default();
    (options.format, options.element) = (format.transpose()?, element.transpose()?);
    Ok(options)
}
