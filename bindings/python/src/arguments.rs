//! Arguments that several classes take: names, numbers, lists, erasures, and the decoder's options.

use std::str::FromStr;

use irs_codec::Options;
use irs_codec::spec::Spec;
use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyMemoryView};

use crate::errors::RangeError;

/// A list of numbers that says how long it is may have so many items. An iterator that does not may
/// be endless, and is given up after a fraction of a second.
pub const MOST_ITEMS: usize = 1 << 31;
const MOST_UNCOUNTED_ITEMS: usize = 1 << 24;

/// What a name stands for, such as "dual" for the argument `basis`.
pub fn named<T: FromStr>(argument: &str, name: &str) -> PyResult<T> {
    name.parse().map_err(|_| PyValueError::new_err(format!("'{name}' is no value for {argument}")))
}

/// An integer, or an optional one. If it does not fit its type, that is a wrong value like any other.
pub fn number<'py, T: FromPyObjectOwned<'py>>(object: &Bound<'py, PyAny>) -> PyResult<T> {
    object.extract::<T>().map_err(|error| match error.into() {
        error if error.is_instance_of::<PyOverflowError>(object.py()) => {
            RangeError::new_err("a number is negative, or too large")
        }
        error => error,
    })
}

/// A field's polynomial, if there is one: an integer, or a text such as "2^10".
pub fn polynomial(object: &Bound<'_, PyAny>) -> PyResult<Option<u32>> {
    let (Ok(text), mut spec) = (object.extract::<&str>(), Spec::default()) else {
        return number(object);
    };
    spec.set("poly", text)
        .map_err(|_| PyValueError::new_err(format!("'{text}' is no value for poly")))?;
    Ok(spec.poly.map(|poly| poly.0))
}

/// The items of any iterable, of which there may be `most`.
pub fn items<'py, T>(
    iterable: &Bound<'py, PyAny>,
    (name, most): (&str, usize),
    mut convert: impl FnMut(&Bound<'py, PyAny>) -> PyResult<T>,
) -> PyResult<Vec<T>> {
    let (py, mut converted) = (iterable.py(), Vec::new());
    let too_many =
        |most: usize| PyValueError::new_err(format!("there are more than {most} {name}"));
    let most = match iterable.len() {
        Ok(length) if length <= most => most,
        Err(error) if !error.is_instance_of::<PyOverflowError>(py) => {
            most.min(MOST_UNCOUNTED_ITEMS)
        }
        _ => return Err(too_many(most)),
    };
    for item in iterable.try_iter()? {
        if converted.len() == most {
            return Err(too_many(most));
        } else if converted.len() % 4096 == 0 {
            py.check_signals()?;
        }
        converted.push(convert(&item?)?);
    }
    Ok(converted)
}

/// A marker or a mask.
pub fn pattern(object: &Bound<'_, PyAny>) -> PyResult<Option<Vec<u8>>> {
    (!object.is_none()).then(|| items(object, ("bytes in a pattern", 1 << 20), number)).transpose()
}

/// The erased positions: any iterable of them, an array of booleans, or `None`. If the number of
/// `symbols` is known, an array must have so many items.
pub fn positions(
    erasures: Option<&Bound<'_, PyAny>>,
    symbols: Option<usize>,
) -> PyResult<Vec<usize>> {
    let Some(erasures) = erasures else { return Ok(Vec::new()) };
    if PyUntypedBuffer::get(erasures).is_ok_and(|buffer| buffer.format().to_bytes().ends_with(b"?"))
    {
        let mask = PyMemoryView::from(erasures)?.call_method0("tobytes")?;
        let mask = mask.cast::<PyBytes>()?.as_bytes();
        if let Some(symbols) = symbols.filter(|&symbols| symbols != mask.len()) {
            let message =
                format!("the mask of erasures has {} items, for {symbols} symbols", mask.len());
            return Err(PyValueError::new_err(message));
        }
        return Ok((0..mask.len()).filter(|&position| mask[position] != 0).collect());
    }
    items(erasures, ("erasures", MOST_ITEMS), |item| {
        // Python would take truth values for the positions 0 and 1.
        if item.is_instance_of::<PyBool>() {
            return Err(PyTypeError::new_err(
                "erasures must be positions or a NumPy array of booleans, and not a mask in a list",
            ));
        }
        match (number(item)?, symbols) {
            (position, Some(symbols)) if position >= symbols => Err(PyValueError::new_err(
                format!("the erasure at {position} lies outside the {symbols} symbols"),
            )),
            (position, _) => Ok(position),
        }
    })
}

pub fn options(decoder: &str, max_errors: Option<usize>, risk: Option<u32>) -> PyResult<Options> {
    Ok(Spec { decoder: Some(named("decoder", decoder)?), max_errors, risk, ..Spec::default() }
        .options())
}
