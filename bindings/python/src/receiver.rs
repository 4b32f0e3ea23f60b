//! Finding and correcting the frames in a stream of bytes or soft values.

use std::sync::{Mutex, PoisonError};

use irs_codec::receive::{self, Frames, Framing, Inner, SignalFormat};
use irs_codec::spec::{Hex, Spec, SpecError};
use irs_codec::{Effort, Link};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::arguments::{named, number, options, pattern, positions};
use crate::buffer::{Buffer, Items};
use crate::code::Code;
use crate::decoder::Report;
use crate::errors::{exception, warn};
use crate::pickling::{self, Reduced};
use crate::signals::{Signals, frames_in_step};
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
    /// A piece is taken so many bytes at a time.
    step: usize,
    /// The frames that an exception has kept from being returned.
    finished: Vec<Frame>,
    /// The length of the input so far. After Ctrl-C, it says how much of the last piece was taken.
    #[pyo3(get)]
    bytes_taken: u64,
    /// The totals, once `finish` has been called.
    #[pyo3(get)]
    summary: Option<Summary>,
}

#[pymethods]
impl Receiver {
    #[new]
    #[pyo3(signature = (
        code = None, *, link = None, packets = None, cadu = false, sync = None, randomizer = None, input_format = "binary",
        inner = None, nrzm = false, skip = 0, header = 0, trailer = 0, mask = None,
        erasures = None, decoder = "auto", max_errors = None, risk = None, effort = "normal",
        aligned = false,
    ))]
    fn new(
        code: Option<&Code>,
        link: Option<&str>,
        packets: Option<&str>,
        cadu: bool,
        #[pyo3(from_py_with = pattern)] sync: Option<Vec<u8>>,
        randomizer: Option<&str>,
        input_format: &str,
        inner: Option<&str>,
        nrzm: bool,
        #[pyo3(from_py_with = number)] skip: u64,
        #[pyo3(from_py_with = number)] header: usize,
        #[pyo3(from_py_with = number)] trailer: usize,
        #[pyo3(from_py_with = pattern)] mask: Option<Vec<u8>>,
        erasures: Option<&Bound<'_, PyAny>>,
        decoder: &str,
        #[pyo3(from_py_with = number)] max_errors: Option<usize>,
        #[pyo3(from_py_with = number)] risk: Option<u32>,
        effort: &str,
        aligned: bool,
    ) -> PyResult<Self> {
        let format = named("input_format", input_format)?;
        let spec = Spec {
            link: link.map(Link::named).transpose().map_err(exception)?,
            packets: packets.map(|name| named("packets", name)).transpose()?,
            cadu: cadu.then_some(true),
            sync: sync.map(Hex),
            randomizer: randomizer.map(|name| named("randomizer", name)).transpose()?,
            input_format: Some(format),
            inner: inner.map(|name| named("inner", name)).transpose()?,
            nrzm: nrzm.then_some(true),
            skip: Some(skip),
            header: Some(header),
            trailer: Some(trailer),
            mask: mask.map(Hex),
            aligned: Some(aligned),
            ..Spec::default()
        };
        let effort = named("effort", effort)?;
        let options = options(decoder, max_errors, risk)?.effort(effort);
        let offsets = positions(erasures, None)?.into_iter().map(|offset| offset as u64);
        let erasures = offsets.map(|offset| offset..offset.saturating_add(1)).collect();
        let code = match code {
            Some(code) => code.0.clone(),
            None if link.is_some() => spec.build_code().map_err(exception)?,
            None => return Err(PyTypeError::new_err("a receiver needs a code or a link")),
        };
        let framing = spec.build_around(code.clone()).map_err(|error| match error {
            SpecError::Framing(_, error) => exception(error),
            other => PyValueError::new_err(other.to_string()),
        })?;
        let step = step_bytes(&framing, effort);
        let receiver =
            receive::Receiver::with_erasures(framing, options, erasures).map_err(exception)?;
        let items = match format {
            SignalFormat::Binary => Items::of(&code),
            SignalFormat::S8 => Items::Int8,
            SignalFormat::S16 => Items::Int16,
            SignalFormat::F32 => Items::Float32,
            _ => Items::Uint8,
        };
        Ok(Self {
            receiver: Mutex::new(Some(receiver)),
            items,
            step,
            finished: Vec::new(),
            bytes_taken: 0,
            summary: None,
        })
    }

    /// Takes the next piece of the input, and returns the frames that are finished now, good or
    /// lost. A frame is finished once what follows it has confirmed its place.
    ///
    /// After Ctrl-C, the next call returns the frames that were finished by then.
    fn push(&mut self, piece: &Bound<'_, PyAny>) -> PyResult<Vec<Frame>> {
        let (py, piece) = (piece.py(), Buffer::new(piece, "piece", self.items)?);
        let Self { receiver, step, finished, bytes_taken, .. } = self;
        let (receiver, mut signals) =
            (slot(receiver).as_mut().ok_or_else(has_ended)?, Signals::new());
        py.detach(|| {
            piece.bytes().chunks(*step).try_for_each(|bytes| {
                finished.extend(convert(receiver.push(bytes).map_err(exception)?));
                *bytes_taken += bytes.len() as u64;
                signals.check()
            })
        })?;
        self.take_finished(py)
    }

    /// Says that a live input has fallen silent, and returns the frames that only waited for more.
    fn pause(&mut self, py: Python<'_>) -> PyResult<Vec<Frame>> {
        let receiver = slot(&mut self.receiver).as_mut().ok_or_else(has_ended)?;
        self.finished.extend(convert(py.detach(|| receiver.pause()).map_err(exception)?));
        self.take_finished(py)
    }

    /// Ends the input, and returns the last frames. It issues a `DataWarning` for each reason to
    /// mistrust the frames that were reported good. After an exception, it may be called again.
    fn finish(&mut self, py: Python<'_>) -> PyResult<Vec<Frame>> {
        if let Some(receiver) = slot(&mut self.receiver).take() {
            let (frames, summary) = py.detach(|| receiver.finish()).map_err(exception)?;
            self.finished.extend(convert(&frames));
            warn(py, &self.summary.insert(summary.into()).warnings)?;
        } else if self.finished.is_empty() {
            return Err(has_ended());
        }
        self.take_finished(py)
    }
}

impl Receiver {
    /// An exception that Python raised just after the call would lose the frames, so it is raised first.
    fn take_finished(&mut self, py: Python<'_>) -> PyResult<Vec<Frame>> {
        py.check_signals().map(|()| std::mem::take(&mut self.finished))
    }
}

fn slot(receiver: &mut Mutex<Option<receive::Receiver>>) -> &mut Option<receive::Receiver> {
    receiver.get_mut().unwrap_or_else(PoisonError::into_inner)
}

/// The bytes of input that take a fraction of a second, even if the soft steps fail on all of them.
fn step_bytes(framing: &Framing, effort: Effort) -> usize {
    let signal = framing.signal();
    if !signal.is_soft() {
        return frames_in_step(framing.code()) * framing.record_bytes();
    }
    let frame_bytes = match effort {
        Effort::Low => 32 << 10,
        Effort::Normal => 8 << 10,
        _ => 512,
    };
    let values = frame_bytes * if signal.inner == Inner::None { 8 } else { 16 };
    match signal.format {
        SignalFormat::Binary => values / 8,
        SignalFormat::S16 => values * 2,
        SignalFormat::F32 => values * 4,
        _ => values,
    }
}

fn has_ended() -> PyErr {
    PyValueError::new_err("the input has been finished; make a new receiver")
}

/// A frame that a receiver has finished with.
#[pyclass(frozen, get_all, module = "irs_codec")]
#[derive(FromPyObject)]
pub struct Frame {
    /// The number of frames before it.
    index: u64,
    /// Where it begins in the input, in bits.
    bit_offset: u64,
    /// Its data, or `None` if it is lost.
    data: Option<Vec<u8>>,
    /// The frame with its parity, without the marker and the randomiser. A lost one has it too.
    codeword: Vec<u8>,
    /// The uncoded bytes before the codeword.
    header: Vec<u8>,
    /// The uncoded bytes after the codeword.
    trailer: Vec<u8>,
    /// What the decoder did to it.
    report: Report,
    /// The accident for which it was refused: "slip", "flip", "dropout", "randomizer" or "length".
    doubt: Option<String>,
    /// If it is good: such an accident that explains it almost as well.
    rival: Option<String>,
    /// Whether it arrived with its bits inverted.
    is_inverted: bool,
    /// The estimate of Es/N0 in dB, if the input is soft.
    es_n0_db: Option<f64>,
}

#[pymethods]
impl Frame {
    fn __reduce__<'py>(this: &Bound<'py, Self>) -> Reduced<'py> {
        pickling::by_attributes(this)
    }

    fn __repr__(&self) -> String {
        format!("<Frame {} {} bit_offset={}>", self.index, self.report.status, self.bit_offset)
    }
}

fn convert(frames: &Frames) -> impl Iterator<Item = Frame> {
    frames.iter().map(|frame| {
        let [header, trailer] = frame.header_and_trailer().map(Vec::from);
        Frame {
            index: frame.index(),
            bit_offset: frame.bit_offset(),
            data: frame.is_good().then(|| frame.data().into()),
            codeword: frame.codeword().into(),
            header,
            trailer,
            report: frame.report().into(),
            doubt: frame.doubt().map(|doubt| doubt.to_string()),
            rival: frame.rival().map(|doubt| doubt.to_string()),
            is_inverted: frame.is_inverted(),
            es_n0_db: frame.es_n0_db(),
        }
    })
}

/// What became of a whole input.
#[pyclass(frozen, get_all, module = "irs_codec")]
#[derive(Clone, FromPyObject)]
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
    fn __reduce__<'py>(this: &Bound<'py, Self>) -> Reduced<'py> {
        pickling::by_attributes(this)
    }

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
