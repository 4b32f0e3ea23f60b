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
