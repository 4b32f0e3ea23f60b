//! Finding and correcting the frames in a stream of bytes or soft values.

use std::sync::{Mutex, PoisonError};

use irs_codec::receive::{self, Frames, SignalFormat};
use irs_codec::spec::{Hex, Spec, SpecError};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{named, options, positions};
use crate::buffer::{Buffer, Items};
use crate::code::Code;
use crate::decoder::Report;
use crate::errors::{exception, warn};
use crate::wording;

/// Finds and corrects the frames in an input that comes in pieces of any size. It refuses an answer
/// that a slip, a polarity flip or a dropout explains as well. The arguments are the flags of the
/// command line, and `erasures` lists offsets of bytes in the input. One thread may use it at a
/// time.
#[pyclass(module = "irs_codec")]
pub struct Receiver {
    /// Absent once the input has ended. The mutex is never locked: it only makes the class `Sync`.
    receiver: Mutex<Option<receive::Receiver>>,
    items: Items,
    /// The totals, once `finish` has been called.
    #[pyo3(get)]
    summary: Option<Summary>,
}

#[pymethods]
impl Receiver {
    #[new]
    #[pyo3(signature = (
        code, *, cadu = false, sync = None, randomizer = None, input_format = "binary",
        inner = "none", nrzm = false, skip = 0, header = 0, trailer = 0, mask = None,
        erasures = None, decoder = "auto", max_errors = None, risk = None, effort = "normal",
        aligned = false,
    ))]
    fn new(
        code: &Code,
        cadu: bool,
        sync: Option<Vec<u8>>,
        randomizer: Option<&str>,
        input_format: &str,
        inner: &str,
        nrzm: bool,
        skip: u64,
        header: usize,
        trailer: usize,
        mask: Option<Vec<u8>>,
        erasures: Option<&Bound<'_, PyAny>>,
        decoder: &str,
        max_errors: Option<usize>,
        risk: Option<u32>,
        effort: &str,
        aligned: bool,
    ) -> PyResult<Self> {
        let format = named("input_format", input_format)?;
        let spec = Spec {
            cadu: Some(cadu),
            sync: sync.map(Hex),
            randomizer: randomizer.map(|name| named("randomizer", name)).transpose()?,
            input_format: Some(format),
            inner: Some(named("inner", inner)?),
            nrzm: Some(nrzm),
            skip: Some(skip),
            header: Some(header),
            trailer: Some(trailer),
            mask: mask.map(Hex),
            aligned: Some(aligned),
            ..Spec::default()
        };
        let options = options(decoder, max_errors, risk)?.effort(named("effort", effort)?);
        let offsets = positions(erasures)?.into_iter().map(|offset| offset as u64);
        let erasures = offsets.map(|offset| offset..offset.saturating_add(1)).collect();
        let framing = spec.build_around(code.0.clone()).map_err(|error| match error {
            SpecError::Framing(_, error) => exception(error),
            other => PyValueError::new_err(other.to_string()),
        })?;
        let receiver =
            receive::Receiver::with_erasures(framing, options, erasures).map_err(exception)?;
        let items = match format {
            SignalFormat::Binary => Items::of(&code.0),
            SignalFormat::S8 => Items::Int8,
            SignalFormat::F32 => Items::Float32,
            _ => Items::Uint8,
        };
        Ok(Self { receiver: Mutex::new(Some(receiver)), items, summary: None })
    }

    /// Takes the next piece of the input, and returns the frames that are finished now, good or
    /// lost. A frame is finished once what follows it has confirmed its place.
    fn push(&mut self, piece: &Bound<'_, PyAny>) -> PyResult<Vec<Frame>> {
        let (py, piece) = (piece.py(), Buffer::new(piece, "piece", self.items)?);
        let receiver = self.receiver().as_mut().ok_or_else(has_ended)?;
        Ok(list(py, py.detach(|| receiver.push(piece.bytes())).map_err(exception)?))
    }

    /// Says that a live input has fallen silent, and returns the frames that only waited for more.
    fn pause(&mut self, py: Python<'_>) -> PyResult<Vec<Frame>> {
        let receiver = self.receiver().as_mut().ok_or_else(has_ended)?;
        Ok(list(py, py.detach(|| receiver.pause()).map_err(exception)?))
    }

    /// Ends the input, and returns the last frames. It issues a `DataWarning` for each reason to
    /// mistrust the frames that were reported good.
    fn finish(&mut self, py: Python<'_>) -> PyResult<Vec<Frame>> {
        let receiver = self.receiver().take().ok_or_else(has_ended)?;
        let (frames, summary) = py.detach(|| receiver.finish()).map_err(exception)?;
        warn(py, &self.summary.insert(summary.into()).warnings)?;
        Ok(list(py, &frames))
    }
}

impl Receiver {
    fn receiver(&mut self) -> &mut Option<receive::Receiver> {
        self.receiver.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

fn has_ended() -> PyErr {
    PyValueError::new_err("the input has been finished; make a new receiver")
}

/// A frame that a receiver has finished with.
#[pyclass(frozen, get_all, module = "irs_codec")]
pub struct Frame {
    /// The number of frames before it.
    index: u64,
    /// Where it begins in the input, in bits.
    bit_offset: u64,
    /// Its data, or `None` if it is lost.
    data: Option<Py<PyBytes>>,
    /// The frame with its parity, without the marker and the randomiser. A lost one has it too.
    codeword: Py<PyBytes>,
    /// The uncoded bytes before the codeword.
    header: Py<PyBytes>,
    /// The uncoded bytes after the codeword.
    trailer: Py<PyBytes>,
    /// What the decoder did to it.
    report: Report,
    /// The accident for which it was refused: "slip", "flip", "dropout" or "randomizer".
    doubt: Option<&'static str>,
    /// If it is good: such an accident that explains it almost as well.
    rival: Option<&'static str>,
    /// Whether it arrived with its bits inverted.
    is_inverted: bool,
    /// The estimate of Es/N0 in dB, if the input is soft.
    es_n0_db: Option<f64>,
}

#[pymethods]
impl Frame {
    fn __repr__(&self) -> String {
        format!("<Frame {} {} bit_offset={}>", self.index, self.report.status, self.bit_offset)
    }
}

fn list(py: Python<'_>, frames: &Frames) -> Vec<Frame> {
    let copy = |bytes: &[u8]| PyBytes::new(py, bytes).unbind();
    let convert = |frame: receive::Frame<'_>| {
        let [header, trailer] = frame.header_and_trailer().map(copy);
        Frame {
            index: frame.index(),
            bit_offset: frame.bit_offset(),
            data: frame.is_good().then(|| copy(frame.data())),
            codeword: copy(frame.codeword()),
            header,
            trailer,
            report: frame.report().into(),
            doubt: frame.doubt().map(Into::into),
            rival: frame.rival().map(Into::into),
            is_inverted: frame.is_inverted(),
            es_n0_db: frame.es_n0_db(),
        }
    };
    frames.iter().map(convert).collect()
}

/// What became of a whole input.
#[pyclass(frozen, get_all, module = "irs_codec")]
#[derive(Clone)]
pub struct Summary {
    /// All frames: the clean, the corrected and the failed.
    frames: u64,
    /// Those that were corrected.
    corrected: u64,
    /// Those that are lost.
    failed: u64,
    /// The corrected frames that a classic decoder would have lost.
    beyond_classic: u64,
    /// The good frames in which some row had no check to spare.
    unchecked: u64,
    /// The bits of the input that were in no frame.
    skipped_bits: u64,
    /// How often frames without markers were found out of step with those before them.
    slips: u64,
    /// Whether the input plainly ends inside a frame.
    cut_off: bool,
    /// The reasons to mistrust frames that were reported good.
    warnings: Vec<String>,
}

#[pymethods]
impl Summary {
    fn __repr__(&self) -> String {
        format!(
            "<Summary frames={} corrected={} failed={}>",
            self.frames, self.corrected, self.failed
        )
    }
}

impl From<receive::Summary> for Summary {
    fn from(summary: receive::Summary) -> Self {
        Self {
            frames: summary.frames,
            corrected: summary.corrected,
            failed: summary.failed,
            beyond_classic: summary.beyond_classic,
            unchecked: summary.unchecked,
            skipped_bits: summary.skipped_bits,
            slips: summary.slips,
            cut_off: summary.cut_off,
            warnings: summary.warnings.iter().map(wording::warning).collect(),
        }
    }
}
