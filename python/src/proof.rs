//! An intact proof, true or not.

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::claim::{Question, value_to_python};
use crate::domain::Domain;
use crate::errors::detached;
use crate::numbers::to_bytes;

#[pyclass(frozen, module = "certify_matrix._native")]
pub struct Proof(pub certify::Proof);

#[pymethods]
impl Proof {
    #[getter]
    fn question(&self) -> Question {
        Question(self.0.claim().question())
    }

    #[getter]
    fn value<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        value_to_python(py, self.0.value())
    }

    #[getter]
    fn domain(&self) -> Domain {
        Domain(self.0.domain())
    }

    /// The rows, the columns and the digest of each.
    #[getter]
    fn matrices(&self) -> Vec<(usize, usize, String)> {
        (self.0.matrices().iter())
            .map(|matrix| (matrix.rows, matrix.cols, matrix.digest.to_string()))
            .collect()
    }

    #[getter]
    fn has_factors(&self) -> bool {
        self.0.has_factors()
    }

    #[getter]
    fn is_black_box(&self) -> bool {
        self.0.is_black_box()
    }

    /// The seconds of computing and of proving.
    #[getter]
    fn timing(&self) -> Option<(f64, f64)> {
        (self.0.timing())
            .map(|timing| (timing.computing.as_secs_f64(), timing.proving.as_secs_f64()))
    }

    #[getter]
    fn size(&self) -> usize {
        self.0.as_bytes().len()
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        to_bytes(py, self.0.as_bytes())
    }

    fn to_armor(&self, py: Python<'_>) -> PyResult<String> {
        detached(py, || Ok(self.0.to_armor()))
    }

    fn to_svg(&self, py: Python<'_>) -> PyResult<Option<String>> {
        detached(py, || Ok(self.0.to_svg()))
    }

    fn sentence(&self, py: Python<'_>) -> PyResult<String> {
        detached(py, || Ok(self.0.claim().to_string()))
    }
}
