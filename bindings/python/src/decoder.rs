//! Correcting frames in place, and the reports on them.

use std::sync::{Mutex, PoisonError};

use irs_codec::Status;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyList};

use crate::arguments::{options, positions};
use crate::buffer::{Buffer, Items};
use crate::code::Code;
use crate::errors::exception;

/// Corrects frames that the caller has cut out. Threads that share one decoder take turns.
#[pyclass(frozen, module = "irs_codec")]
pub struct Decoder {
    decoder: Mutex<irs_codec::Decoder>,
    items: Items,
}

#[pymethods]
impl Decoder {
    #[new]
    #[pyo3(signature = (code, *, decoder = "auto", max_errors = None, risk = None))]
    fn new(
        code: &Code,
        decoder: &str,
        max_errors: Option<usize>,
        risk: Option<u32>,
    ) -> PyResult<Self> {
        let decoder =
            irs_codec::Decoder::with_options(&code.0, options(decoder, max_errors, risk)?);
        Ok(Self { decoder: Mutex::new(decoder.map_err(exception)?), items: Items::of(&code.0) })
    }

    /// Corrects `frames` in place. A lost frame raises nothing, so always read the reports.
    /// `erasures` lists the symbols that are known to be unreliable, counted from the start.
    #[pyo3(signature = (frames, erasures = None))]
    fn decode(
        &self,
        frames: &Bound<'_, PyAny>,
        erasures: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Reports> {
        let (py, erased) = (frames.py(), positions(erasures)?);
        let mut frames = Buffer::new(frames, "frames", self.items)?;
        let frames = frames.bytes_mut("frames", &[])?;
        let reports = py.detach(|| {
            let mut decoder = self.decoder.lock().unwrap_or_else(PoisonError::into_inner);
            decoder.decode_with_positions(frames, &erased).cloned()
        });
        reports.map(Reports).map_err(exception)
    }
}

/// A report for each frame of a call. It is true if every frame is good.
#[pyclass(frozen, sequence, module = "irs_codec")]
pub struct Reports(pub irs_codec::Reports);

#[pymethods]
impl Reports {
    /// Whether every frame is clean or corrected.
    #[getter]
    fn all_good(&self) -> bool {
        self.0.all_good()
    }

    /// By its length, `if decoder.decode(frames):` would take lost frames for good ones.
    fn __bool__(&self) -> bool {
        self.all_good()
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __getitem__(&self, index: isize) -> PyResult<Report> {
        let index = usize::try_from(index).ok().or(self.0.len().checked_add_signed(index));
        let report = index.and_then(|index| self.0.get(index));
        report.map(Report::from).ok_or_else(|| PyIndexError::new_err("there is no such frame"))
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyList::new(py, self.0.iter().map(Report::from))?.try_iter()
    }

    fn __repr__(&self) -> String {
        let failed = self.0.iter().filter(|report| report.status() == Status::Failed).count();
        format!("<Reports frames={} failed={failed}>", self.0.len())
    }
}

/// What the decoder did to a frame.
#[pyclass(frozen, get_all, module = "irs_codec")]
#[derive(Clone)]
pub struct Report {
    /// "clean", "corrected" or "failed".
    pub status: &'static str,
    /// The number of symbols that were changed, also in the rows that decoded in a lost frame.
    symbols_corrected: usize,
    /// The columns in which those lie.
    columns: Vec<usize>,
    /// The rows that stay as received.
    failed_rows: Vec<usize>,
    /// Whether the frame was corrected, and a classic decoder would have lost it.
    beyond_classic: bool,
    /// Whether the frame is good, but some row had no check to spare, so that a further error in it
    /// would have gone unnoticed.
    unchecked: bool,
}

#[pymethods]
impl Report {
    fn __repr__(&self) -> String {
        format!("<Report {} symbols_corrected={}>", self.status, self.symbols_corrected)
    }
}

impl From<irs_codec::Report<'_>> for Report {
    fn from(report: irs_codec::Report<'_>) -> Self {
        Self {
            status: report.status().into(),
            symbols_corrected: report.symbols_corrected(),
            columns: report.columns().collect(),
            failed_rows: report.failed_rows().collect(),
            beyond_classic: report.beyond_classic(),
            unchecked: report.is_unchecked(),
        }
    }
}
