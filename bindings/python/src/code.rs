//! Codes, with encoding and decoding in one call.

use irs_codec::explain::Explanation;
use irs_codec::spec::{CodeName, Polynomial, Spec};
use irs_codec::{Encoder, Options};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBytes, PyDict};

use crate::arguments::{items, named, number, polynomial, positions};
use crate::buffer::{Buffer, Items};
use crate::errors::{RangeError, Stop, exception};
use crate::json::from_json;
use crate::pickling::{self, Reduced};

use crate::signals::{Signals, frames_in_step};

/// An interleaved Reed-Solomon code: a frame of `depth` rows, each a codeword of `n` symbols with
/// `k` of data. `name` is a standard code, such as "ccsds" or "qr-5-q", whose values the other
/// arguments override. They are the flags of the command line.
#[pyclass(frozen, module = "irs_codec")]
pub struct Code(
    pub irs_codec::Code,
    /// The arguments that it was made from.
    Py<PyDict>,
);

/// A value for all rows, or a list that repeats to fill the depth.
#[derive(IntoPyObjectRef)]
pub struct PerRow(Vec<usize>);

impl FromPyObject<'_, '_> for PerRow {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match object.try_iter() {
            Ok(_) => items(&object, ("rows", 1 << 20), number).map(Self),
            Err(_) => Ok(Self(vec![number(&object)?])),
        }
    }
}

#[pymethods]
impl Code {
    #[new]
    #[pyo3(signature = (
        name = None, *, n = None, k = None, depth = None, poly = None, first_root = None,
        root_step = None, basis = None, generator = None, data_order = None, parity_order = None,
        fill = None, puncture = None, reverse = None, interleave = None, bit_order = None,
    ))]
    fn new(
        py: Python<'_>,
        name: Option<&str>,
        n: Option<PerRow>,
        k: Option<PerRow>,
        #[pyo3(from_py_with = number)] depth: Option<usize>,
        #[pyo3(from_py_with = polynomial)] poly: Option<u32>,
        #[pyo3(from_py_with = number)] first_root: Option<usize>,
        #[pyo3(from_py_with = number)] root_step: Option<usize>,
        basis: Option<&str>,
        #[pyo3(from_py_with = number)] generator: Option<u16>,
        data_order: Option<&str>,
        parity_order: Option<&str>,
        fill: Option<&str>,
        puncture: Option<PerRow>,
        reverse: Option<bool>,
        interleave: Option<&str>,
        bit_order: Option<&str>,
    ) -> PyResult<Self> {
        let names = [
            ("name", name),
            ("basis", basis),
            ("data_order", data_order),
            ("parity_order", parity_order),
            ("fill", fill),
            ("interleave", interleave),
            ("bit_order", bit_order),
        ];
        let arguments = names.into_py_dict(py)?;
        let counts = [("depth", depth), ("first_root", first_root), ("root_step", root_step)];
        counts.into_iter().try_for_each(|(name, count)| arguments.set_item(name, count))?;
        [("n", &n), ("k", &k), ("puncture", &puncture)]
            .into_iter()
            .try_for_each(|(name, rows)| arguments.set_item(name, rows))?;
        arguments.set_item("poly", poly)?;
        arguments.set_item("generator", generator)?;
        arguments.set_item("reverse", reverse)?;
        let spec = Spec {
            code: name.map(CodeName::new).transpose().map_err(exception)?,
            n: n.map(|PerRow(n)| n),
            k: k.map(|PerRow(k)| k),
            basis: basis.map(|name| named("basis", name)).transpose()?,
            data_order: data_order.map(|name| named("data_order", name)).transpose()?,
            parity_order: parity_order.map(|name| named("parity_order", name)).transpose()?,
            fill: fill.map(|name| named("fill", name)).transpose()?,
            depth,
            poly: poly.map(Polynomial),
            first_root,
            root_step,
            generator,
            puncture: puncture.map(|PerRow(symbols)| symbols),
            interleave: interleave.map(|name| named("interleave", name)).transpose()?,
            bit_order: bit_order.map(|name| named("bit_order", name)).transpose()?,
            reverse,
            ..Spec::default()
        };
        Ok(Self(spec.build_code().map_err(exception)?, arguments.unbind()))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Reduced<'py> {
        pickling::by_arguments::<Self>(self.1.bind(py))
    }

    /// The number of symbols in each row.
    #[getter]
    fn n(&self) -> Vec<usize> {
        self.0.row_lengths().collect()
    }

    /// The number of data symbols in each row.
    #[getter]
    fn k(&self) -> Vec<usize> {
        self.0.k().to_vec()
    }

    /// The number of rows in a frame.
    #[getter]
    fn depth(&self) -> usize {
        self.0.depth()
    }

    /// The size of a symbol: one byte, or two in little-endian order.
    #[getter]
    fn symbol_bytes(&self) -> usize {
        self.0.symbol_bytes()
    }

    /// The size of a whole frame.
    #[getter]
    fn frame_bytes(&self) -> usize {
        self.0.frame_bytes()
    }

    /// The size of a whole frame's data.
    #[getter]
    fn data_bytes(&self) -> usize {
        self.0.data_bytes()
    }

    /// The number of bad columns that a classic decoder corrects.
    #[getter]
    fn classic_radius(&self) -> usize {
        self.0.classic_radius()
    }

    /// The most bad columns that the default decoder corrects.
    #[getter]
    fn default_radius(&self) -> usize {
        self.0.default_radius()
    }

    /// The most bad columns that the rows can locate together.
    #[getter]
    fn joint_radius(&self) -> usize {
        self.0.joint_radius()
    }

    /// The size of the frames that hold so much data. The last of them may be short.
    fn encoded_bytes(&self, #[pyo3(from_py_with = number)] data_bytes: usize) -> PyResult<usize> {
        match data_bytes.div_ceil(self.0.data_bytes()).checked_mul(self.0.frame_bytes()) {
            Some(_) => Ok(self.0.encoded_bytes(data_bytes)),
            None => Err(RangeError::new_err("so much data would not fit in memory")),
        }
    }

    /// The frames that hold `data`, which may have any length.
    fn encode<'py>(&self, data: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
        let (py, data) = (data.py(), Buffer::new(data, "data", Items::of(&self.0))?);
        PyBytes::new_with(py, self.encoded_bytes(data.bytes().len())?, |frames| {
            py.detach(|| self.encode_in_steps(data.bytes(), frames))
        })
    }

    /// Encodes into `frames`, which must have the size that `encoded_bytes` gives.
    fn encode_into(&self, data: &Bound<'_, PyAny>, frames: &Bound<'_, PyAny>) -> PyResult<()> {
        let (py, data) = (data.py(), Buffer::new(data, "data", Items::of(&self.0))?);
        let mut frames = Buffer::new(frames, "frames", Items::of(&self.0))?;
        let frames = frames.bytes_mut("frames", data.bytes())?;
        py.detach(|| self.encode_in_steps(data.bytes(), frames))
    }

    /// The corrected data of `frames`, which lie end to end. Raises `UncorrectableError` if any
    /// frame is lost, or is found out of its place.
    fn decode<'py>(&self, frames: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
        let (py, frames) = (frames.py(), Buffer::new(frames, "frames", Items::of(&self.0))?);
        let (step, mut signals) = (frames_in_step(&self.0) * self.0.frame_bytes(), Signals::new());
        let data = py.detach(|| {
            irs_codec::decode_in_steps(&self.0, frames.bytes(), step, || {
                signals.check().map_err(Stop)
            })
        })?;
        Ok(PyBytes::new(py, &data))
    }

    /// The data of `frames` as it stands, without decoding.
    fn extract_data<'py>(&self, frames: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
        let (py, frames) = (frames.py(), Buffer::new(frames, "frames", Items::of(&self.0))?);
        PyBytes::new_with(py, self.data_length(frames.bytes()), |data| {
            py.detach(|| self.copy_data(frames.bytes(), data))
        })
    }

    /// One frame's way through the decoder, as the dict that `irs explain --format json` prints: its
    /// syndromes, the locator, the bad columns and the errors. `erasures` are as for a `Decoder`.
    /// With `row`, only that row takes part.
    #[pyo3(signature = (frame, erasures = None, *, row = None))]
    fn explain<'py>(
        &self,
        frame: &Bound<'py, PyAny>,
        erasures: Option<&Bound<'py, PyAny>>,
        #[pyo3(from_py_with = number)] row: Option<usize>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, frame) = (frame.py(), Buffer::new(frame, "frame", Items::of(&self.0))?);
        let erased = positions(erasures, Some(frame.bytes().len() / self.0.symbol_bytes()))?;
        let explanation = py
            .detach(|| Explanation::new(&self.0, Options::default(), frame.bytes(), &erased, row));
        from_json(py, &explanation.map_err(exception)?.to_json())
    }

    fn __repr__(&self) -> String {
        let (n, k, depth) = (self.0.n(), self.0.k_pattern(), self.0.depth());
        format!("<Code n={n} k={k:?} depth={depth} poly={:#x}>", self.0.field().polynomial())
    }
}

impl Code {
    fn encode_in_steps(&self, data: &[u8], frames: &mut [u8]) -> PyResult<()> {
        let (mut encoder, mut signals, count) =
            (Encoder::new(&self.0), Signals::new(), frames_in_step(&self.0));
        if frames.len() == self.0.encoded_bytes(data.len()) {
            let mut steps = data
                .chunks(count * self.0.data_bytes())
                .zip(frames.chunks_mut(count * self.0.frame_bytes()));
            loop {
                signals.check()?;
                match steps.next().map(|(data, frames)| encoder.encode_into(data, frames)) {
                    None => return Ok(()),
                    Some(Ok(())) => (),
                    Some(Err(_)) => break,
                }
            }
        }
        // This fails at once, and its message counts from the start of the data.
        encoder.encode_into(data, frames).map_err(exception)
    }

    /// The size of the data in these frames, of which the last may be short.
    pub fn data_length(&self, frames: &[u8]) -> usize {
        let (whole_frames, mut last_data) = (frames.len() / self.0.frame_bytes(), Vec::new());
        self.0.extract_data(&frames[whole_frames * self.0.frame_bytes()..], &mut last_data);
        whole_frames * self.0.data_bytes() + last_data.len()
    }

    /// Fills a buffer of that size. It goes in small steps, since fresh memory for a second copy of
    /// all the data would cost more time than decoding does.
    pub fn copy_data(&self, frames: &[u8], mut target: &mut [u8]) -> PyResult<()> {
        let (mut data, mut signals) = (Vec::new(), Signals::new());
        for frame in frames.chunks(frames_in_step(&self.0) * self.0.frame_bytes()) {
            signals.check()?;
            data.clear();
            self.0.extract_data(frame, &mut data);
            let piece;
            (piece, target) = target.split_at_mut(data.len());
            piece.copy_from_slice(&data);
        }
        Ok(())
    }
}
