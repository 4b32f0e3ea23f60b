//! Shard sets in memory.

use irs_codec::shards::{self, LocateErrors, Verdict};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};

use crate::arguments::named;
use crate::buffer::{Buffer, Items};
use crate::errors::{UncorrectableError, exception, warn};
use crate::wording;

/// An erasure code with this many shards of `data` and of `parity`. It finds corrupt shards without
/// checksums. `matrix` and `ragged` are the flags of `irs shards`.
#[pyclass(frozen, module = "irs_codec")]
pub struct ShardCode {
    code: shards::ShardCode,
    data: usize,
    parity: usize,
}

#[pymethods]
impl ShardCode {
    #[new]
    #[pyo3(signature = (data, parity, matrix = "vandermonde", *, ragged = false))]
    fn new(data: usize, parity: usize, matrix: &str, ragged: bool) -> PyResult<Self> {
        let code =
            shards::ShardCode::new(data, parity, named("matrix", matrix)?).map_err(exception)?;
        Ok(Self { code: code.ragged(ragged), data, parity })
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
        let read = |shard, offset, buffer: &mut [u8]| data.read(shard, offset, buffer);
        let write = |shard: usize, _, bytes: &[u8]| {
            parity[shard - self.data].extend_from_slice(bytes);
            Ok(())
        };
        py.detach(|| self.code.encode_with(&lengths, read, write)).map_err(exception)?;
        Ok(parity.iter().map(|shard| PyBytes::new(py, shard)).collect())
    }

    /// Finds the corrupt shards. `shards` has all of them in order, and `None` for a missing one.
    fn locate(&self, shards: &Bound<'_, PyAny>) -> PyResult<Diagnosis> {
        let (py, shards) = (shards.py(), Shards::new(shards)?);
        py.detach(|| self.code.locate(&shards.contents())).map(Diagnosis).map_err(exception)
    }

    /// Puts new `bytes` into the list for each shard that is corrupt or missing. No buffer is
    /// written. If that cannot be done, it raises `UncorrectableError`, and the list stays as it
    /// is. For what it has to take on trust, it issues a `DataWarning`.
    fn repair(&self, shards: &Bound<'_, PyList>) -> PyResult<Diagnosis> {
        let (py, given) = (shards.py(), Shards::new(shards)?);
        let (diagnosis, restored) = py.detach(|| self.restore(&given)).map_err(exception)?;
        if diagnosis.verdict() == Verdict::Unrecoverable {
            return Err(UncorrectableError::new_err(wording::refusal(diagnosis.rival())));
        }
        let diagnosis = Diagnosis(diagnosis.after_repair());
        warn(py, &diagnosis.warnings())?;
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
    fn restore(&self, shards: &Shards) -> irs_codec::Result<(shards::Diagnosis, Restored)> {
        let (contents, lengths) = (shards.contents(), shards.lengths());
        let copy = |shard: usize| contents[shard].unwrap_or_default().to_vec();
        let mut restored: Restored = vec![None; contents.len()];
        let read = |shard, offset, buffer: &mut [u8]| shards.read(shard, offset, buffer);
        let write = |shard: usize, offset: u64, bytes: &[u8], differs: bool| {
            if differs {
                let target = restored[shard].get_or_insert_with(|| copy(shard));
                target.resize(target.len().max(offset as usize + bytes.len()), 0);
                target[offset as usize..][..bytes.len()].copy_from_slice(bytes);
            }
            Ok(())
        };
        let diagnosis = self.code.scan(&lengths, read, write)?;
        for (shard, target) in restored.iter_mut().enumerate() {
            let length = diagnosis.length_of(shard);
            if target.is_some() || lengths[shard] != Some(length) {
                target.get_or_insert_with(|| copy(shard)).resize(length as usize, 0);
            }
        }
        Ok((diagnosis, restored))
    }
}

/// A buffer for each shard that is there.
struct Shards(Vec<Option<Buffer>>);

impl Shards {
    fn new(shards: &Bound<'_, PyAny>) -> PyResult<Self> {
        let buffer = |shard: PyResult<Bound<'_, PyAny>>| match shard? {
            shard if shard.is_none() => Ok(None),
            shard => Buffer::new(&shard, "a shard", Items::Uint8).map(Some),
        };
        shards.try_iter()?.map(buffer).collect::<PyResult<_>>().map(Self)
    }

    fn contents(&self) -> Vec<Option<&[u8]>> {
        self.0.iter().map(|shard| shard.as_ref().map(Buffer::bytes)).collect()
    }

    fn lengths(&self) -> Vec<Option<u64>> {
        self.contents().iter().map(|shard| shard.map(|bytes| bytes.len() as u64)).collect()
    }

    /// The library reads only within the lengths that it was given.
    fn read(&self, shard: usize, offset: u64, buffer: &mut [u8]) -> irs_codec::Result<()> {
        let bytes = self.0[shard].as_ref().map(Buffer::bytes).unwrap_or_default();
        buffer.copy_from_slice(&bytes[offset as usize..][..buffer.len()]);
        Ok(())
    }
}

/// What a look at a shard set has shown.
#[pyclass(frozen, module = "irs_codec")]
pub struct Diagnosis(shards::Diagnosis);

#[pymethods]
impl Diagnosis {
    /// "clean", "repairable", "repaired", "unrecoverable", or "unverifiable" if just enough shards
    /// are left to rebuild the others.
    #[getter]
    fn verdict(&self) -> &'static str {
        self.0.verdict().into()
    }

    /// The shards that were found corrupt. In an unrecoverable set, more may be.
    #[getter]
    fn corrupt(&self) -> Vec<usize> {
        self.0.corrupt()
    }

    /// The shards that were not there.
    #[getter]
    fn missing(&self) -> Vec<usize> {
        self.0.missing().to_vec()
    }

    /// The matrix that was used, which tells what "auto" has chosen.
    #[getter]
    fn matrix(&self) -> String {
        self.0.matrix().to_string()
    }

    /// Why the set is unrecoverable, if it is.
    #[getter]
    fn reason(&self) -> Option<String> {
        (self.0.verdict() == Verdict::Unrecoverable).then(|| wording::refusal(self.0.rival()))
    }

    /// What a repair has to take on trust.
    #[getter]
    fn warnings(&self) -> Vec<String> {
        let mut warnings: Vec<String> = self.0.caveats().iter().map(wording::caveat).collect();
        if self.0.verdict() == Verdict::Unverifiable {
            warnings.push("no shard is left to check the others".into());
        }
        warnings
    }

    fn __repr__(&self) -> String {
        format!(
            "<Diagnosis {} corrupt={:?} missing={:?}>",
            self.verdict(),
            self.corrupt(),
            self.missing()
        )
    }
}
