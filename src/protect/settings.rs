//! How the work is done. None of this changes a result.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use super::Result;
use crate::kernel::Backend;

/// Each thread has up to two megabytes of its own, so more would take too much memory.
const MOST_THREADS: usize = 16;

/// The threads, the back end, and who is told of the progress.
#[derive(Clone)]
#[must_use]
pub struct Settings {
    threads: usize,
    pub(super) backend: Backend,
    progress: Option<Arc<dyn Fn(u64, u64) + Send + Sync>>,
}

impl Default for Settings {
    /// All cores, and the fastest back end.
    fn default() -> Self {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        Self { threads: 1, backend: Backend::Auto, progress: None }.threads(cores)
    }
}

impl Settings {
    /// Sets the number of threads. At least 1 and at most 16 are used.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.clamp(1, MOST_THREADS), ..self }
    }

    /// Chooses the instruction set.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Has `progress` called now and then, with the bytes that are done and their total. It starts
    /// again with each pass over the file.
    pub fn progress(self, progress: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(progress)), ..self }
    }

    pub(super) fn report(&self, done: u64, total: u64) {
        self.progress.iter().for_each(|progress| progress(done, total));
    }

    /// A worker for each thread that this many tasks can keep busy.
    pub(super) fn workers<W>(&self, tasks: usize, new: impl Fn() -> Result<W>) -> Result<Vec<W>> {
        (0..self.threads.min(tasks).max(1)).map(|_| new()).collect()
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Settings");
        fields
            .field("threads", &self.threads)
            .field("backend", &self.backend)
            .finish_non_exhaustive()
    }
}

/// Shares out the tasks among the workers, each on a thread. The first error ends the work.
pub fn run_on_workers<W: Send, T>(
    workers: &mut [W],
    tasks: impl Iterator<Item = T> + Send,
    work: impl Fn(&mut W, T) -> Result<()> + Sync,
) -> Result<()> {
    let queue = Mutex::new(Ok(tasks));
    let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let next = || lock().as_mut().ok().and_then(Iterator::next);
    let serve = |worker: &mut W| {
        if let Err(error) = std::iter::from_fn(next).try_for_each(|task| work(worker, task)) {
            *lock() = Err(error);
        }
    };
    thread::scope(|scope| {
        let Some((first, others)) = workers.split_first_mut() else { return };
        for worker in others {
            // If the system has no more threads, those that exist do all the work.
            let _ = thread::Builder::new().spawn_scoped(scope, || serve(worker));
        }
        serve(first);
    });
    queue.into_inner().unwrap_or_else(PoisonError::into_inner).map(drop)
}
