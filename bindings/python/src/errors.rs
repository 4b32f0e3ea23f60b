//! The exceptions and warnings.

use std::ffi::CString;

use pyo3::create_exception;
use pyo3::exceptions::{PyException, PyUserWarning, PyValueError};
use pyo3::prelude::*;

create_exception!(irs_codec, UncorrectableError, PyException, "The damage cannot be corrected.");
create_exception!(
    irs_codec,
    DataWarning,
    PyUserWarning,
    "Data that was reported good may be wrong."
);

pyo3::import_exception!(irs_codec._errors, RangeError);

/// Why a long call has stopped: an error of the library, or what a signal's handler has raised.
pub struct Stop(pub PyErr);

impl From<irs_codec::Error> for Stop {
    fn from(error: irs_codec::Error) -> Self {
        Self(exception(error))
    }
}

impl From<Stop> for PyErr {
    fn from(Stop(error): Stop) -> Self {
        error
    }
}

/// Every error of the library but a lost frame is the fault of some argument.
pub fn exception(error: irs_codec::Error) -> PyErr {
    match error {
        irs_codec::Error::Uncorrectable { .. } => UncorrectableError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// Fails if the user has made warnings into errors.
pub fn warn(py: Python<'_>, messages: &[String]) -> PyResult<()> {
    for message in messages {
        PyErr::warn(py, &py.get_type::<DataWarning>(), &CString::new(message.as_str())?, 1)?;
    }
    Ok(())
}
