//! Letting Ctrl-C end a long call. Python runs its signal handlers only when it is asked to, so such
//! a call works in steps, and asks between them.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// To ask takes the interpreter's lock, which may mean waiting for another thread.
pub const PAUSE: Duration = Duration::from_millis(50);

pub struct Signals {
    asked: Instant,
}

impl Signals {
    pub fn new() -> Self {
        Self { asked: Instant::now() }
    }

    /// Fails with what a handler has raised. It is for a thread that has let go of the lock.
    pub fn check(&mut self) -> PyResult<()> {
        if self.asked.elapsed() >= PAUSE {
            Python::attach(|py| py.check_signals())?;
            self.asked = Instant::now();
        }
        Ok(())
    }
}

/// For work whose callbacks cannot return an error. They call the function that `work` gets, which
/// unwinds with what a handler has raised. That prints nothing.
pub fn interruptible<T>(work: impl FnOnce(&dyn Fn()) -> T) -> PyResult<T> {
    let signals = RefCell::new(Signals::new());
    let check =
        || signals.borrow_mut().check().unwrap_or_else(|error| resume_unwind(Box::new(error)));
    catch_unwind(AssertUnwindSafe(|| work(&check)))
        .map_err(|payload| *payload.downcast().unwrap_or_else(|panic| resume_unwind(panic)))
}

/// How many whole frames a step takes. Even hopeless ones then fail within a fraction of a second.
pub fn frames_in_step(code: &irs_codec::Code) -> usize {
    let most_parity = code.n() - code.k_pattern().iter().min().unwrap_or(&0);
    let bytes = ((16 << 20) / most_parity.max(1)).min(256 << 10);
    (bytes / code.frame_bytes()).max(1)
}
