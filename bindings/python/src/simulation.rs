//! Measuring error rates.

use std::num::NonZero;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

use irs_codec::Backend;
use irs_codec::simulate::{
    Channel, ChannelChoice, Part, Patterns, Request, Results, Simulation, SimulationError,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arguments::{items, named, number};
use crate::buffer::{Buffer, Items};
use crate::code::Code;
use crate::json::from_json;
use crate::signals::PAUSE;

/// No list of values or decoders is longer, and no more threads are started.
const MOST_POINTS: usize = 10_000;
const MOST_THREADS: usize = 1024;

/// Measures how often decoders lose frames on a channel, and returns the dict that
/// `irs simulate --format json` prints. The arguments are the flags of that command. `at` and
/// `decoders` may be one value or several, `errors` holds the patterns of the channel "replay", and
/// `part` is a pair (I, N). Other threads run meanwhile, and Ctrl-C raises `KeyboardInterrupt`.
#[pyfunction]
#[pyo3(signature = (
    code, channel, at = None, decoders = None, *, frames = None, failures = None, seconds = None,
    seed = 0, burst_length = None, erasure_rate = 0.0, errors = None, risk = None,
    max_errors = None, effort = None, part = None, threads = None, inner = "none",
))]
pub fn simulate<'py>(
    code: &Bound<'py, Code>,
    channel: &str,
    at: Option<&Bound<'py, PyAny>>,
    decoders: Option<&Bound<'py, PyAny>>,
    #[pyo3(from_py_with = count)] frames: Option<u64>,
    #[pyo3(from_py_with = count)] failures: Option<u64>,
    seconds: Option<f64>,
    #[pyo3(from_py_with = number)] seed: u64,
    burst_length: Option<f64>,
    erasure_rate: f64,
    errors: Option<&Bound<'py, PyAny>>,
    #[pyo3(from_py_with = number)] risk: Option<u32>,
    #[pyo3(from_py_with = number)] max_errors: Option<usize>,
    effort: Option<&str>,
    #[pyo3(from_py_with = number)] part: Option<(u64, u64)>,
    #[pyo3(from_py_with = number)] threads: Option<usize>,
    inner: &str,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, code) = (code.py(), &code.get().0);
    let errors = errors.map(|errors| Buffer::new(errors, "errors", Items::of(code))).transpose()?;
    let patterns = errors.map(|errors| Patterns::new(code, errors.bytes().into()));
    let part = part.map_or(Part::WHOLE, |(index, count)| Part { index, count });
    if part.index >= part.count || part.count > Part::MOST {
        return Err(PyValueError::new_err(format!(
            "part must be (I, N) with I < N ≤ {}",
            Part::MOST
        )));
    }
    let at = at.map_or(Ok(Vec::new()), |at| one_or_several::<f64>(at, "values"))?;
    let request = Request {
        channel: ChannelChoice {
            kind: named("channel", channel)?,
            burst_length: burst_length.unwrap_or(Channel::DEFAULT_BURST_LENGTH),
            patterns: patterns.transpose().map_err(refusal)?,
            inner: named("inner", inner)?,
        },
        // Adding zero turns −0 into 0, as on the command line.
        at: at.into_iter().map(|value| value + 0.0).collect(),
        erasure_rate,
        decoders: decoders
            .map_or(Ok(vec!["auto".into()]), |names| one_or_several(names, "decoders"))?,
        risk,
        max_errors,
        effort: effort.map(|name| named("effort", name)).transpose()?,
        seed,
        frames,
        failures,
        seconds,
        part,
    };
    let threads = threads.and_then(NonZero::new).or_else(|| thread::available_parallelism().ok());
    let threads = threads.map_or(1, NonZero::get).min(MOST_THREADS);
    let results = py.detach(|| {
        run_until_interrupted(
            &Simulation::new(code, request, Backend::Auto, threads).map_err(refusal)?,
        )
    })?;
    from_json(py, &serde_json::json!(results))
}

/// A count may be written as `1e6`, which Python takes for a float.
fn count(object: &Bound<'_, PyAny>) -> PyResult<Option<u64>> {
    match object.cast::<pyo3::types::PyFloat>().map(|float| float.value()) {
        Ok(value) if value >= 0.0 && value.fract() == 0.0 => Ok(Some(value as u64)),
        _ => number(object),
    }
}

fn one_or_several<'py, T: FromPyObjectOwned<'py>>(
    object: &Bound<'py, PyAny>,
    name: &str,
) -> PyResult<Vec<T>> {
    match object.is_instance_of::<pyo3::types::PyString>() || object.try_iter().is_err() {
        true => Ok(vec![number(object)?]),
        false => items(object, (name, MOST_POINTS), number),
    }
}

/// Only the calling thread can run Python's signal handlers, so another does the work.
fn run_until_interrupted(simulation: &Simulation) -> PyResult<Results> {
    let (stop, (alive, has_ended)) = (&AtomicBool::new(false), mpsc::channel::<()>());
    let run = move || {
        let (_alive, mut results) = (alive, simulation.empty_results());
        for &at in results.settings.at.iter().take_while(|_| !stop.load(Ordering::Relaxed)) {
            results.results.extend(simulation.run_point(at, stop, |_, _| ())?);
        }
        Ok(results)
    };
    thread::scope(|scope| {
        let worker = thread::Builder::new().spawn_scoped(scope, run)?;
        while has_ended.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) {
            Python::attach(|py| py.check_signals())
                .inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
        }
        worker.join().unwrap_or_else(|panic| resume_unwind(panic)).map_err(refusal)
    })
}

/// The library's messages name flags, which are keywords here.
fn refusal(error: SimulationError) -> PyErr {
    let keyword =
        |word: &str| word.strip_prefix("--").map_or(word.into(), |flag| flag.replace('-', "_"));
    PyValueError::new_err(Vec::from_iter(error.to_string().split(' ').map(keyword)).join(" "))
}
