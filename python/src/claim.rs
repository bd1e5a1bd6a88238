//! Questions, and the values of claims.

use certify::{Domain, Side, Triangle, Value};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};

use crate::errors::{detached, one_of};
use crate::numbers::{from_python, to_python};

#[pyclass(frozen, module = "certify_matrix._native")]
pub struct Question(pub certify::Question);

#[pymethods]
impl Question {
    #[new]
    fn new(name: &str, side: Option<&str>, shape: Option<&str>) -> PyResult<Self> {
        use certify::Question as Kind;
        let (sides, shapes) = (
            [Side::Right, Side::Left],
            [Triangle::Lower, Triangle::Upper],
        );
        let side = side.map(|side| one_of("side", side, &sides, Side::name));
        let shape = shape.map(|shape| one_of("shape", shape, &shapes, Triangle::name));
        let kind = one_of("claim", name, Kind::ALL, Kind::name)?;
        match (kind, side.transpose()?, shape.transpose()?) {
            (Kind::Triangular(usual_side, usual_shape), side, shape) => Ok(Self(Kind::Triangular(
                side.unwrap_or(usual_side),
                shape.unwrap_or(usual_shape),
            ))),
            (kind, None, None) => Ok(Self(kind)),
            _ => Err(PyValueError::new_err(
                "side= and shape= go with the claim \"triangular\"",
            )),
        }
    }

    #[getter]
    fn name(&self) -> &'static str {
        self.0.name()
    }

    #[getter]
    fn side(&self) -> Option<&'static str> {
        match self.0 {
            certify::Question::Triangular(side, _) => Some(side.name()),
            _ => None,
        }
    }

    #[getter]
    fn shape(&self) -> Option<&'static str> {
        match self.0 {
            certify::Question::Triangular(_, shape) => Some(shape.name()),
            _ => None,
        }
    }
}

/// From text as `--expect` takes it, or from what [`value_to_python`] gives.
pub fn value_from_python(
    value: &Bound<'_, PyAny>,
    question: Option<certify::Question>,
    domain: Domain,
) -> PyResult<Value> {
    // The defaults are read alike.
    let question = question.unwrap_or(certify::Question::Determinant);
    if let Ok(text) = value.cast::<PyString>() {
        let text = text.to_str()?;
        return detached(value.py(), || Value::parse_for(question, text, domain));
    }
    if question == certify::Question::CharacteristicPolynomial && value.is_instance_of::<PyList>() {
        let coefficients = value
            .try_iter()?
            .map(|coefficient| from_python(&coefficient?));
        return coefficients
            .collect::<PyResult<_>>()
            .map(Value::Coefficients);
    }
    let malformed = |_: PyErr| {
        PyValueError::new_err("expect= is no list of indices counted from 0, or of pairs of them")
    };
    if value.is_instance_of::<PyDict>() {
        let diagonal = value.get_item("diagonal")?.try_iter()?;
        let diagonal = diagonal.map(|element| from_python(&element?));
        return Ok(Value::Pivots {
            columns: value.get_item("columns")?.extract().map_err(malformed)?,
            diagonal: diagonal.collect::<PyResult<_>>()?,
        });
    }
    if value.is_instance_of::<PyList>() {
        let positions = |_| {
            let pairs: Vec<[usize; 2]> = value.extract()?;
            Ok(Value::Positions(
                pairs.into_iter().map(Into::into).collect(),
            ))
        };
        return (value.extract().map(Value::Indices).or_else(positions)).map_err(malformed);
    }
    from_python(value).map(Value::Element)
}

pub fn value_to_python<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::None => py.None().into_bound_py_any(py),
        Value::Element(number) => to_python(py, number),
        Value::Count(count) => count.into_bound_py_any(py),
        Value::Indices(indices) => indices.into_bound_py_any(py),
        Value::Positions(ones) => ones.into_bound_py_any(py),
        Value::Pivots { columns, diagonal } => {
            let diagonal = diagonal.iter().map(|element| to_python(py, element));
            let pivots = PyDict::new(py);
            pivots.set_item("columns", columns)?;
            pivots.set_item("diagonal", diagonal.collect::<PyResult<Vec<_>>>()?)?;
            Ok(pivots.into_any())
        }
        Value::Coefficients(list) => {
            let coefficients = list.iter().map(|coefficient| to_python(py, coefficient));
            coefficients
                .collect::<PyResult<Vec<_>>>()?
                .into_bound_py_any(py)
        }
        other => other.to_string().into_bound_py_any(py),
    }
}
