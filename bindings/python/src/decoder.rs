//! Correcting frames in place, and the reports on them.

use std::sync::{Mutex, PoisonError};

use irs_codec::Status;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyList};

use crate::arguments::{number, options, positions};
use crate::buffer::{Buffer, Items};
use crate::code::Code;
use crate::errors::exception;
use crate::pickling::{self, Reduced};
use crate::signals::{Signals, frames_in_step};

/// Corrects frames that the caller has cut out. Threads that share one decoder take turns.
#[pyclass(frozen, module = "irs_codec")]
pub struct Decoder {
    decoder: Mutex<irs_codec::Decoder>,
    code: irs_codec::Code,
}

#[pymethods]
impl Decoder {
    #[new]
    #[pyo3(signature = (code, *, decoder = "auto", max_errors = None, risk = None))]
    fn new(
        code: &Code,
        decoder: &str,
        #[pyo3(from_py_with = number)] max_errors: Option<usize>,
        #[pyo3(from_py_with = number)] risk: Option<u32>,
    ) -> PyResult<Self> {
        let decoder =
            irs_codec::Decoder::with_options(&code.0, options(decoder, max_errors, risk)?);
        Ok(Self { decoder: Mutex::new(decoder.map_err(exception)?), code: code.0.clone() })
    }

    /// Corrects `frames` in place. A lost frame raises nothing, so always read the reports.
    /// `erasures` lists the symbols that are known to be unreliable, counted from the start, or
    /// is an array with a boolean for each symbol.
    #[pyo3(signature = (frames, erasures = None))]
    fn decode(
        &self,
        frames: &Bound<'_, PyAny>,
        erasures: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Reports> {
        let (py, mut frames) = (frames.py(), Buffer::new(frames, "frames", Items::of(&self.code))?);
        let mut erased =
            positions(erasures, Some(frames.bytes().len() / self.code.symbol_bytes()))?;
        let frames = frames.bytes_mut("frames", &[])?;
        py.detach(|| {
            erased.sort_unstable();
            self.decode_in_steps(frames, &erased)
        })
    }
}

impl Decoder {
    /// The erasures must be in order.
    fn decode_in_steps(&self, frames: &mut [u8], erased: &[usize]) -> PyResult<Reports> {
        let decoder = || self.decoder.lock().unwrap_or_else(PoisonError::into_inner);
        let (step, size) =
            (frames_in_step(&self.code) * self.code.frame_bytes(), self.code.symbol_bytes());
        let (mut steps, mut signals) = (Vec::new(), Signals::new());
        for start in (0..frames.len()).step_by(step) {
            signals.check()?;
            let end = frames.len().min(start + step);
            let [first, last] =
                [start, end].map(|byte| erased.partition_point(|&position| position < byte / size));
            let inside: Vec<usize> =
                erased[first..last].iter().map(|position| position - start / size).collect();
            let reports =
                decoder().decode_with_positions(&mut frames[start..end], &inside).cloned();
            // All the frames fail at once for the same cause, and that message counts from their start.
            let in_all =
                |error| decoder().decode_with_positions(frames, erased).err().unwrap_or(error);
            steps.push(reports.map_err(in_all).map_err(exception)?);
        }
        Ok(Reports { steps, restored: Vec::new() })
    }
}

/// A report for each frame of a call. It is true if every frame is good.
#[pyclass(frozen, sequence, module = "irs_codec")]
pub struct Reports {
    /// The reports of each step of the call. All but the last have the same length.
    steps: Vec<irs_codec::Reports>,
    /// Those that come from a pickle instead.
    restored: Vec<Report>,
}

impl Reports {
    pub fn restored(restored: Vec<Report>) -> Self {
        Self { steps: Vec::new(), restored }
    }

    pub fn decoded(&self) -> impl Iterator<Item = irs_codec::Report<'_>> {
        self.steps.iter().flatten()
    }

    fn list<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let all: Vec<Report> =
            self.decoded().map(Report::from).chain(self.restored.iter().cloned()).collect();
        PyList::new(py, all)
    }

    fn failed(&self) -> usize {
        let restored = self.restored.iter().filter(|report| report.status == "failed");
        self.decoded().filter(|report| report.status() == Status::Failed).count() + restored.count()
    }
}

#[pymethods]
impl Reports {
    /// Whether every frame is clean or corrected.
    #[getter]
    fn all_good(&self) -> bool {
        self.failed() == 0
    }

    /// By its length, `if decoder.decode(frames):` would take lost frames for good ones.
    fn __bool__(&self) -> bool {
        self.all_good()
    }

    fn __len__(&self) -> usize {
        self.steps.iter().map(irs_codec::Reports::len).sum::<usize>() + self.restored.len()
    }

    fn __getitem__(&self, #[pyo3(from_py_with = number)] index: isize) -> PyResult<Report> {
        let index =
            usize::try_from(index).ok().or_else(|| self.__len__().checked_add_signed(index));
        let report =
            index.and_then(|index| match self.steps.first().map(irs_codec::Reports::len) {
                Some(step) => self.steps.get(index / step)?.get(index % step).map(Report::from),
                None => self.restored.get(index).cloned(),
            });
        report.ok_or_else(|| PyIndexError::new_err("there is no such frame"))
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        self.list(py)?.try_iter()
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> Reduced<'py> {
        pickling::by_state(this, this.get().list(this.py())?.into_any())
    }

    fn __repr__(&self) -> String {
        format!("<Reports frames={} failed={}>", self.__len__(), self.failed())
    }
}

/// What the decoder did to a frame.
#[pyclass(frozen, get_all, module = "irs_codec")]
#[derive(Clone, FromPyObject)]
pub struct Report {
    /// "clean", "corrected" or "failed".
    pub status: String,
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
    fn __reduce__<'py>(this: &Bound<'py, Self>) -> Reduced<'py> {
        pickling::by_attributes(this)
    }

    fn __repr__(&self) -> String {
        format!("<Report {} symbols_corrected={}>", self.status, self.symbols_corrected)
    }
}

impl From<irs_codec::Report<'_>> for Report {
    fn from(report: irs_codec::Report<'_>) -> Self {
        Self {
            status: report.status().to_string(),
            symbols_corrected: report.symbols_corrected(),
            columns: report.columns().collect(),
            failed_rows: report.failed_rows().collect(),
            beyond_classic: report.beyond_classic(),
            unchecked: report.is_unchecked(),
        }
    }
}
