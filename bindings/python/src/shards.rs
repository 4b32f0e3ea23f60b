//! Shard sets in memory.

use irs_codec::shards::{self, LocateErrors, Matrix, Shard, Verdict};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBytes, PyList};

use crate::arguments::{items, named, number};
use crate::buffer::{Buffer, Items};
use crate::errors::{Stop, UncorrectableError, exception, warn};
use crate::pickling::{self, Reduced};
use crate::signals::{Signals, interruptible};
use crate::wording;

/// An erasure code with this many shards of `data` and of `parity`. It finds corrupt shards without
/// checksums. `matrix` and `ragged` are the flags of `irs shards`.
#[pyclass(frozen, module = "irs_codec")]
pub struct ShardCode {
    code: shards::ShardCode,
    data: usize,
    parity: usize,
    matrix: Matrix,
    ragged: bool,
}

#[pymethods]
impl ShardCode {
    #[new]
    #[pyo3(signature = (data, parity, matrix = "vandermonde", *, ragged = false))]
    fn new(
        #[pyo3(from_py_with = number)] data: usize,
        #[pyo3(from_py_with = number)] parity: usize,
        matrix: &str,
        ragged: bool,
    ) -> PyResult<Self> {
        let matrix = named("matrix", matrix)?;
        let code = shards::ShardCode::new(data, parity, matrix).map_err(exception)?;
        Ok(Self { code: code.ragged(ragged), data, parity, matrix, ragged })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Reduced<'py> {
        let arguments = [("data", self.data), ("parity", self.parity)].into_py_dict(py)?;
        arguments.set_item("matrix", self.matrix.to_string())?;
        arguments.set_item("ragged", self.ragged)?;
        pickling::by_arguments::<Self>(&arguments)
    }

    /// The parity shards of these data shards.
    fn encode<'py>(&self, data: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyBytes>>> {
        let (py, data) = (data.py(), Shards::new(data)?);
        if data.0.len() != self.data {
            let (given, due) = (data.0.len(), self.data);
            return Err(PyValueError::new_err(format!(
                "there are {given} data shards, but {due} are due"
            )));
        }
        let (mut lengths, mut parity) = (data.lengths(), vec![Vec::new(); self.parity]);
        lengths.resize(self.data + self.parity, None);
        let write = |shard: usize, _, bytes: &[u8]| {
            parity[shard - self.data].extend_from_slice(bytes);
            Ok(())
        };
        py.detach(|| self.code.encode_with(&lengths, data.reader(), write))?;
        Ok(parity.iter().map(|shard| PyBytes::new(py, shard)).collect())
    }

    /// Finds the corrupt shards. `shards` has all of them in order, and `None` for a missing one.
    fn locate(&self, shards: &Bound<'_, PyAny>) -> PyResult<Diagnosis> {
        let (py, shards) = (shards.py(), Shards::new(shards)?);
        let locate = |check: &dyn Fn()| {
            let shards = shards.contents().into_iter().map(|contents| Checking { contents, check });
            self.code.locate(&Vec::from_iter(shards))
        };
        Ok(py.detach(|| interruptible(locate))?.map_err(exception)?.into())
    }

    /// Puts new `bytes` into the list for each shard that is corrupt or missing. No buffer is
    /// written. If that cannot be done, it raises `UncorrectableError`, and the list stays as it
    /// is. For what it has to take on trust, it issues a `DataWarning`.
    fn repair(&self, shards: &Bound<'_, PyList>) -> PyResult<Diagnosis> {
        let (py, given) = (shards.py(), Shards::new(shards)?);
        let (diagnosis, restored) = py.detach(|| self.restore(&given))?;
        let diagnosis = Diagnosis::from(diagnosis.after_repair());
        if let Some(reason) = diagnosis.reason {
            return Err(UncorrectableError::new_err(reason));
        }
        warn(py, &diagnosis.warnings)?;
        for (index, shard) in restored.iter().enumerate() {
            if let Some(shard) = shard {
                shards.set_item(index, PyBytes::new(py, shard))?;
            }
        }
        Ok(diagnosis)
    }
}

/// For each shard, what it should be, unless it is that already.
type Restored = Vec<Option<Vec<u8>>>;

impl ShardCode {
    fn restore(&self, shards: &Shards) -> Result<(shards::Diagnosis, Restored), Stop> {
        let (contents, lengths) = (shards.contents(), shards.lengths());
        let copy = |shard: usize| contents[shard].unwrap_or_default().to_vec();
        let mut restored: Restored = vec![None; contents.len()];
        let write = |shard: usize, offset: u64, bytes: &[u8], differs: bool| {
            if differs {
                let target = restored[shard].get_or_insert_with(|| copy(shard));
                target.resize(target.len().max(offset as usize + bytes.len()), 0);
                target[offset as usize..][..bytes.len()].copy_from_slice(bytes);
            }
            Ok(())
        };
        let diagnosis = self.code.scan(&lengths, shards.reader(), write)?;
        for (shard, target) in restored.iter_mut().enumerate() {
            let length = diagnosis.length_of(shard);
            if target.is_some() || lengths[shard] != Some(length) {
                target.get_or_insert_with(|| copy(shard)).resize(length as usize, 0);
            }
        }
        Ok((diagnosis, restored))
    }
}

/// A shard that checks for signals whenever it is read.
struct Checking<'a> {
    contents: Option<&'a [u8]>,
    check: &'a dyn Fn(),
}

impl Shard for Checking<'_> {
    fn contents(&self) -> Option<&[u8]> {
        (self.check)();
        self.contents
    }
}

/// A buffer for each shard that is there.
struct Shards(Vec<Option<Buffer>>);

impl Shards {
    fn new(shards: &Bound<'_, PyAny>) -> PyResult<Self> {
        let buffer = |shard: &Bound<'_, PyAny>| {
            (!shard.is_none()).then(|| Buffer::new(shard, "a shard", Items::Uint8)).transpose()
        };
        items(shards, ("shards", 1 << 12), buffer).map(Self)
    }

    fn contents(&self) -> Vec<Option<&[u8]>> {
        self.0.iter().map(|shard| shard.as_ref().map(Buffer::bytes)).collect()
    }

    fn lengths(&self) -> Vec<Option<u64>> {
        self.contents().iter().map(|shard| shard.map(|bytes| bytes.len() as u64)).collect()
    }

    /// The library reads only within the lengths that it was given.
    fn reader(&self) -> impl FnMut(usize, u64, &mut [u8]) -> Result<(), Stop> {
        let mut signals = Signals::new();
        move |shard, offset, buffer| {
            let bytes = self.0[shard].as_ref().map(Buffer::bytes).unwrap_or_default();
            buffer.copy_from_slice(&bytes[offset as usize..][..buffer.len()]);
            signals.check().map_err(Stop)
        }
    }
}

/// What a look at a shard set has shown.
#[pyclass(frozen, get_all, module = "irs_codec")]
#[derive(FromPyObject)]
pub struct Diagnosis {
    /// "clean", "repairable", "repaired", "unrecoverable", or "unverifiable" if just enough shards
    /// are left to rebuild the others.
    verdict: String,
    /// The shards that were found corrupt. In an unrecoverable set, more may be.
    corrupt: Vec<usize>,
    /// The shards that were not there.
    missing: Vec<usize>,
    /// The matrix that was used, which tells what "auto" has chosen.
    matrix: String,
    /// Why the set is unrecoverable, if it is.
    reason: Option<String>,
    /// What a repair has to take on trust.
    warnings: Vec<String>,
}

#[pymethods]
impl Diagnosis {
    fn __reduce__<'py>(this: &Bound<'py, Self>) -> Reduced<'py> {
        pickling::by_attributes(this)
    }

    fn __repr__(&self) -> String {
        format!(
            "<Diagnosis {} corrupt={:?} missing={:?}>",
            self.verdict, self.corrupt, self.missing
        )
    }
}

impl From<shards::Diagnosis> for Diagnosis {
    fn from(diagnosis: shards::Diagnosis) -> Self {
        let (verdict, caveats) =
            (diagnosis.verdict(), diagnosis.caveats().iter().map(wording::caveat));
        let unchecked = (verdict == Verdict::Unverifiable)
            .then(|| "no shard is left to check the others".into());
        Self {
            verdict: verdict.to_string(),
            corrupt: diagnosis.corrupt(),
            missing: diagnosis.missing().to_vec(),
            matrix: diagnosis.matrix().to_string(),
            reason: (verdict == Verdict::Unrecoverable).then(|| wording::refusal(&diagnosis)),
            warnings: caveats.chain(unchecked).collect(),
        }
    }
}
