//! Arguments that several classes take: names, lists of positions, and the decoder's options.

use std::str::FromStr;

use irs_codec::Options;
use irs_codec::spec::Spec;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBool;

/// What a name stands for, such as "dual" for the argument `basis`.
pub fn named<T: FromStr>(argument: &str, name: &str) -> PyResult<T> {
    name.parse().map_err(|_| PyValueError::new_err(format!("'{name}' is no value for {argument}")))
}

/// The numbers of any iterable, or none for `None`.
pub fn positions(erasures: Option<&Bound<'_, PyAny>>) -> PyResult<Vec<usize>> {
    let position = |item: PyResult<Bound<'_, PyAny>>| match item? {
        // Python would take a mask of truth values for the positions 0 and 1.
        item if item.is_instance_of::<PyBool>() => {
            Err(PyTypeError::new_err("erasures must be positions, and not a mask"))
        }
        item => item.extract(),
    };
    erasures.map_or(Ok(Vec::new()), |erasures| erasures.try_iter()?.map(position).collect())
}

pub fn options(decoder: &str, max_errors: Option<usize>, risk: Option<u32>) -> PyResult<Options> {
    Ok(Spec { decoder: Some(named("decoder", decoder)?), max_errors, risk, ..Spec::default() }
        .options())
}
