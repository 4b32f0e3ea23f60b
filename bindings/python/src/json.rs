//! Results that the command line prints as JSON.

use pyo3::prelude::*;

/// The dicts and lists that Python makes of that JSON.
pub fn from_json<'py>(py: Python<'py>, value: &serde_json::Value) -> PyResult<Bound<'py, PyAny>> {
    py.import("json")?.call_method1("loads", (value.to_string(),))
}
