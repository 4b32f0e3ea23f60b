//! The steps of `irs_codec.reedsolo` that would be too slow in Python.

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

use crate::arguments::{MOST_ITEMS, items};
use crate::buffer::{Buffer, Items};
use crate::code::Code;
use crate::decoder::Reports;

/// `Code.extract_data`, but into the `bytearray` that reedsolo returns.
#[pyfunction]
pub fn extract_bytearray<'py>(
    code: &Code,
    frames: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyByteArray>> {
    let (py, frames) = (frames.py(), Buffer::new(frames, "frames", Items::of(&code.0))?);
    PyByteArray::new_with(py, code.data_length(frames.bytes()), |data| {
        code.copy_data(frames.bytes(), data)
    })
}

/// The items of an iterable that may be endless.
#[pyfunction]
pub fn listed<'py>(iterable: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
    items(iterable, ("items", MOST_ITEMS), |item| Ok(item.clone()))
}

/// The third result of reedsolo's `decode`, for `length` symbols in chunks of `n`. For each chunk
/// it has the erasures in the order given, and then the errors from the last to the first. A
/// position counts from the start of its chunk, and is a byte or, if `is_wide`, a C `int`.
#[pyfunction]
pub fn errata_positions<'py>(
    py: Python<'py>,
    reports: &Reports,
    mut erasures: Vec<usize>,
    n: usize,
    length: usize,
    is_wide: bool,
) -> Bound<'py, PyBytes> {
    let n = n.max(1);
    erasures.sort_by_key(|position| position / n);
    let (mut later, mut positions) = (&erasures[..], Vec::new());
    for (chunk, report) in reports.decoded().enumerate() {
        let erased;
        (erased, later) = later.split_at(later.partition_point(|position| position / n <= chunk));
        positions.extend(erased.iter().map(|position| position % n));

        // The columns of a short chunk count the zeros that it leaves out.
        let (left_out, first_error) = (((chunk + 1) * n).saturating_sub(length), positions.len());
        let changed = report.columns().map(|column| column.saturating_sub(left_out));
        positions.extend(changed.filter(|position| !erased.contains(&(chunk * n + position))));
        positions[first_error..].reverse();
    }
    let bytes: Vec<u8> = match is_wide {
        true => positions.iter().flat_map(|&position| (position as i32).to_ne_bytes()).collect(),
        false => positions.iter().map(|&position| position as u8).collect(),
    };
    PyBytes::new(py, &bytes)
}
