//! Batches on several threads, with their results in order.
//!
//! A *worker* is the state for one batch. A thread fills an idle worker, runs it, and hands it in.
//! Whoever hands in the batch that is due delivers it, and any later ones that are ready. There are
//! more workers than threads, so a fast thread need not wait for a slow one.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// What all the workers together may take. The program as a whole stays under 64 MiB.
#[cfg(feature = "cli")]
const MEMORY_BUDGET: usize = 44 << 20;

/// A thread spins for this long before it sleeps, because most waits are shorter than it takes to
/// wake one.
const PATIENCE: Duration = Duration::from_micros(300);

/// A pool of threads that delivers its results in the order of their inputs.
#[derive(Clone, Copy)]
pub struct OrderedPool {
    threads: usize,
    workers: usize,
}

impl OrderedPool {
    pub fn new(threads: usize) -> Self {
        Self { threads, workers: 2 * threads - 1 }
    }

    /// Limits the workers to those that fit the memory budget beside `other_bytes`, if each takes
    /// `bytes_each`. There is always at least one.
    #[cfg(feature = "cli")]
    pub fn within_memory(self, bytes_each: usize, other_bytes: usize) -> Self {
        let workers =
            self.workers.min(MEMORY_BUDGET.saturating_sub(other_bytes) / bytes_each).max(1);
        Self { threads: self.threads.min(workers), workers }
    }

    /// Runs until `take` returns false, `deliver` breaks, or a step fails. Of several errors, the
    /// one from the earliest batch is returned, and every batch before it has been delivered.
    pub fn run<Worker: Send, Error: Send>(
        self,
        new_worker: impl Fn() -> Result<Worker, Error> + Sync,
        take: impl FnMut(&mut Worker) -> Result<bool, Error> + Send,
        work: impl Fn(&mut Worker) -> Result<(), Error> + Sync,
        deliver: impl FnMut(&mut Worker) -> Result<ControlFlow<()>, Error> + Send,
    ) -> Result<(), Error> {
        let inlet = Mutex::new(Inlet { take, next_ticket: 0, is_open: true });
        let queue = Queue {
            due: 0,
            ready: BTreeMap::new(),
            idle: Vec::new(),
            unmade: self.workers,
            outcome: None,
        };
        let outlet = Outlet {
            deliver: Mutex::new(deliver),
            queue: Mutex::new(queue),
            changed: Condvar::new(),
        };
        let serve = || {
            let _guard = StopOnPanic(&outlet);
            let mut finished = None;
            while let Some(idle) = outlet.exchange(finished.take()) {
                let mut worker = match idle.map_or_else(&new_worker, Ok) {
                    Ok(worker) => worker,
                    Err(error) => return outlet.stop(Err(error)),
                };
                let Some((ticket, taken)) = lock(&inlet).next(&mut worker) else {
                    return outlet.retire(worker);
                };
                finished = Some((ticket, taken.and_then(|()| work(&mut worker)).map(|()| worker)));
            }
        };
        thread::scope(|scope| {
            for _ in 1..self.threads {
                // If the system has no more threads, those that exist do all the work.
                let _ = thread::Builder::new().spawn_scoped(scope, serve);
            }
            serve();
        });
        lock(&outlet.queue).outcome.take().unwrap_or(Ok(()))
    }
}

struct Inlet<Take> {
    take: Take,
    next_ticket: u64,
    is_open: bool,
}

impl<Take> Inlet<Take> {
    /// Fills the worker, and returns its place in the order, unless the input has ended.
    fn next<Worker, Error>(&mut self, worker: &mut Worker) -> Option<(u64, Result<(), Error>)>
    where
        Take: FnMut(&mut Worker) -> Result<bool, Error>,
    {
        let taken = if self.is_open { (self.take)(worker) } else { Ok(false) };
        self.is_open = matches!(taken, Ok(true));
        self.next_ticket += 1;
        (!matches!(taken, Ok(false))).then(|| (self.next_ticket - 1, taken.map(drop)))
    }
}

struct Queue<Worker, Error> {
    /// The ticket to deliver next, and the later ones that are finished. A batch leaves the map
    /// before it is delivered, and the ticket moves on after, so only one thread delivers at a time.
    due: u64,
    ready: BTreeMap<u64, Result<Worker, Error>>,
    idle: Vec<Worker>,
    /// How many more workers may be made.
    unmade: usize,
    /// Set when the run ends early.
    outcome: Option<Result<(), Error>>,
}

struct Outlet<Deliver, Worker, Error> {
    deliver: Mutex<Deliver>,
    queue: Mutex<Queue<Worker, Error>>,
    changed: Condvar,
}

impl<Deliver, Worker, Error> Outlet<Deliver, Worker, Error> {
    /// Hands in a finished batch, and waits until there is a worker for the next one. Returns
    /// `Some(None)` if the caller is to make a new worker, and `None` if the run has ended early.
    fn exchange(&self, finished: Option<(u64, Result<Worker, Error>)>) -> Option<Option<Worker>>
    where
        Deliver: FnMut(&mut Worker) -> Result<ControlFlow<()>, Error>,
    {
        let mut queue = lock(&self.queue);
        queue.ready.extend(finished);
        while let (None, due) = (&queue.outcome, queue.due)
            && let Some(batch) = queue.ready.remove(&due)
        {
            // Meanwhile the other threads can hand in batches, and take workers.
            drop(queue);
            let delivered =
                batch.and_then(|mut worker| Ok((lock(&self.deliver)(&mut worker)?, worker)));
            queue = lock(&self.queue);
            match delivered {
                Ok((ControlFlow::Continue(()), worker)) => queue.idle.push(worker),
                ended => _ = queue.outcome.get_or_insert(ended.map(drop)),
            }
            queue.due += 1;
            self.changed.notify_all();
        }

        let must_wait =
            |queue: &Queue<_, _>| queue.outcome.is_none() && queue.idle.len() + queue.unmade == 0;
        let start = Instant::now();
        while must_wait(&queue) && start.elapsed() < PATIENCE {
            drop(queue);
            thread::yield_now();
            queue = lock(&self.queue);
        }
        let waited = self.changed.wait_while(queue, |queue| must_wait(queue));
        let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
        let worker = queue.idle.pop();
        queue.unmade = queue.unmade.saturating_sub(usize::from(worker.is_none()));
        queue.outcome.is_none().then_some(worker)
    }

    /// Returns a worker that found no more input, so that a waiting thread can find that too.
    fn retire(&self, worker: Worker) {
        lock(&self.queue).idle.push(worker);
        self.changed.notify_all();
    }

    fn stop(&self, outcome: Result<(), Error>) {
        lock(&self.queue).outcome.get_or_insert(outcome);
        self.changed.notify_all();
    }
}

/// Keeps the other threads from waiting for a batch that will never come.
struct StopOnPanic<'a, Deliver, Worker, Error>(&'a Outlet<Deliver, Worker, Error>);

impl<Deliver, Worker, Error> Drop for StopOnPanic<'_, Deliver, Worker, Error> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.stop(Ok(()));
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        match mutex.try_lock() {
            Ok(guard) => return guard,
            Err(_) => thread::yield_now(),
        }
    }
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Batch `failing` fails, and so does every later one. Returns what was delivered.
    fn run(pool: OrderedPool, failing: u64) -> (Vec<u64>, Result<(), u64>) {
        let (mut batches, mut delivered) = (0..200, Vec::new());
        let outcome = pool.run(
            || Ok(0),
            |batch| Ok(batches.next().map(|next| *batch = next).is_some()),
            |&mut batch| {
                thread::sleep(Duration::from_micros(batch % 7 * 100));
                if batch < failing { Ok(()) } else { Err(batch) }
            },
            |&mut batch| {
                delivered.push(batch);
                Ok(ControlFlow::Continue(()))
            },
        );
        (delivered, outcome)
    }

    #[test]
    fn batches_come_out_in_order_up_to_the_first_error() {
        for pool in [
            OrderedPool::new(1),
            OrderedPool::new(8),
            OrderedPool::new(8).within_memory(MEMORY_BUDGET / 3, 0),
        ] {
            assert_eq!(run(pool, 999), ((0..200).collect(), Ok(())));
            assert_eq!(run(pool, 77), ((0..77).collect(), Err(77)));
        }
    }
}
