//! Pickling and copying. A code is made anew from its arguments, and a report from its attributes.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use pyo3::{IntoPyObjectExt, PyClass};

use crate::decoder::{Report, Reports};
use crate::receiver::{Frame, Summary};
use crate::shards::Diagnosis;

/// What `__reduce__` returns: a function, and its arguments.
pub type Reduced<'py> = PyResult<(Bound<'py, PyAny>, Bound<'py, PyTuple>)>;

/// For an object that its class makes from these keyword arguments.
pub fn by_arguments<'py, T: PyClass>(arguments: &Bound<'py, PyDict>) -> Reduced<'py> {
    let py = arguments.py();
    let new = py.import("copyreg")?.getattr("__newobj_ex__")?;
    Ok((new, (py.get_type::<T>(), PyTuple::empty(py), arguments.copy()?).into_pyobject(py)?))
}

/// For a report that consists of its public attributes.
pub fn by_attributes<'py>(report: &Bound<'py, PyAny>) -> Reduced<'py> {
    let state = report.py().import("types")?.getattr("SimpleNamespace")?.call0()?;
    for name in report.dir()?.extract::<Vec<String>>()?.iter().filter(|name| !name.starts_with('_'))
    {
        state.setattr(name, report.getattr(name)?)?;
    }
    by_state(report, state)
}

pub fn by_state<'py>(report: &Bound<'py, PyAny>, state: Bound<'py, PyAny>) -> Reduced<'py> {
    let py = report.py();
    let restore = py.import("irs_codec._native")?.getattr("restore")?;
    Ok((restore, (report.get_type().name()?, state).into_pyobject(py)?))
}

/// The report of this class that a pickle holds.
#[pyfunction]
pub fn restore<'py>(kind: &str, state: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let py = state.py();
    match kind {
        "Report" => state.extract::<Report>()?.into_bound_py_any(py),
        "Reports" => Reports::restored(state.extract()?).into_bound_py_any(py),
        "Frame" => state.extract::<Frame>()?.into_bound_py_any(py),
        "Summary" => state.extract::<Summary>()?.into_bound_py_any(py),
        "Diagnosis" => state.extract::<Diagnosis>()?.into_bound_py_any(py),
        _ => Err(PyTypeError::new_err(format!("{kind} is no report"))),
    }
}
