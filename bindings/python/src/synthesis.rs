//! Shift-register synthesis for sequences of varying length.

use irs_codec::field::{BinaryField, Field, PrimeField};
use irs_codec::synthesis::{self, Algorithm};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

use crate::arguments::{MOST_ITEMS, items, number};
use crate::errors::exception;
use crate::signals::{Signals, interruptible};

/// The synthesizer takes no more symbols than this in all.
const MOST_SYMBOLS: usize = 1 << 22;

/// Signals are checked after so many symbols.
const STEP: usize = 256;

/// A linear feedback shift register of length l. It generates a sequence S if
/// S[j] + polynomial[1] · S[j − 1] + … + polynomial[l] · S[j − l] = 0 for every j from l on.
#[pyclass(frozen, module = "irs_codec")]
pub struct ShiftRegister(Box<dyn Register>);

/// The shortest register that generates all the sequences, which may differ in length. The field is
/// GF(`prime`), or GF(2^m) with the polynomial `poly`. With neither, it is GF(2).
#[pyfunction]
#[pyo3(signature = (sequences, *, prime = None, poly = None))]
pub fn synthesize(
    sequences: &Bound<'_, PyAny>,
    #[pyo3(from_py_with = number)] prime: Option<u32>,
    #[pyo3(from_py_with = number)] poly: Option<u32>,
) -> PyResult<ShiftRegister> {
    match (prime, poly) {
        (Some(_), Some(_)) => Err(PyValueError::new_err("give either prime or poly, and not both")),
        (None, Some(poly)) => {
            synthesize_over(BinaryField::new(poly).map_err(exception)?, sequences)
        }
        (prime, None) => {
            synthesize_over(PrimeField::new(prime.unwrap_or(2)).map_err(exception)?, sequences)
        }
    }
}

#[pymethods]
impl ShiftRegister {
    /// l, the number of cells.
    #[getter]
    fn length(&self) -> usize {
        self.0.polynomial().len() - 1
    }

    /// The l + 1 coefficients of the connection polynomial, from the constant 1 up.
    #[getter]
    fn polynomial(&self) -> Vec<u64> {
        self.0.polynomial()
    }

    /// Whether no other register of this length would do.
    #[getter]
    fn is_unique(&self) -> bool {
        self.0.is_unique()
    }

    /// The next `count` symbols of a sequence.
    fn continuation(
        &self,
        sequence: &Bound<'_, PyAny>,
        #[pyo3(from_py_with = number)] count: usize,
    ) -> PyResult<Vec<u64>> {
        self.0.continuation(sequence, count)
    }

    fn __repr__(&self) -> String {
        format!("<ShiftRegister polynomial={:?}>", self.polynomial())
    }
}

/// A register over any kind of field.
trait Register: Send + Sync {
    fn polynomial(&self) -> Vec<u64>;
    fn is_unique(&self) -> bool;
    fn continuation(&self, sequence: &Bound<'_, PyAny>, count: usize) -> PyResult<Vec<u64>>;
}

struct OverField<F: Field> {
    field: F,
    register: synthesis::ShiftRegister<F::Element>,
}

impl<F: Field<Element: Send + Sync> + Send + Sync> Register for OverField<F> {
    fn polynomial(&self) -> Vec<u64> {
        self.register.polynomial().iter().map(|&coefficient| coefficient.into()).collect()
    }

    fn is_unique(&self) -> bool {
        self.register.is_unique() == Some(true)
    }

    fn continuation(&self, sequence: &Bound<'_, PyAny>, count: usize) -> PyResult<Vec<u64>> {
        let (py, sequence, mut symbols) =
            (sequence.py(), elements(&self.field, sequence, MOST_ITEMS)?, Vec::new());
        symbols.try_reserve_exact(count).map_err(|_| PyMemoryError::new_err(()))?;
        py.detach(|| {
            let (mut next, mut signals) =
                (self.register.continuation(&self.field, &sequence).take(count), Signals::new());
            (0..count.div_ceil(STEP)).try_for_each(|_| {
                symbols.extend(next.by_ref().take(STEP).map(Into::into));
                signals.check()
            })
        })?;
        Ok(symbols)
    }
}

fn synthesize_over<F>(field: F, sequences: &Bound<'_, PyAny>) -> PyResult<ShiftRegister>
where
    F: Field<Element: Send + Sync> + Send + Sync + 'static,
{
    let (py, mut left) = (sequences.py(), MOST_SYMBOLS);
    let sequences = items(sequences, ("sequences", MOST_SYMBOLS), |sequence| {
        elements(&field, sequence, left).inspect(|symbols| left -= symbols.len())
    })?;
    let run = |check: &dyn Fn()| {
        let mut steps = 0;
        Algorithm::Efficient.on_sequences(&field, &sequences, |_| {
            steps += 1;
            if steps % STEP == 0 {
                check();
            }
        })
    };
    let register = py.detach(|| interruptible(run))?.map_err(exception)?;
    Ok(ShiftRegister(Box::new(OverField { field, register })))
}

fn elements<F: Field>(
    field: &F,
    sequence: &Bound<'_, PyAny>,
    most: usize,
) -> PyResult<Vec<F::Element>> {
    let element = |value: i64| {
        u64::try_from(value).ok().and_then(|value| field.element(value)).ok_or_else(|| {
            PyValueError::new_err(format!(
                "a symbol is {value}, but must be from 0 to {}",
                field.order() - 1
            ))
        })
    };
    items(sequence, ("symbols", most), |value| element(number(value)?))
}
