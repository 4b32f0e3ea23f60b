//! Batches on several threads, with their results in order.
//!
//! Each thread takes a batch, works on it, waits for its turn, and delivers it. A batch never
//! changes threads, so it stays in one core's cache, and memory is one batch a thread.

use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// Runs until `take` returns false, `deliver` breaks, or a step fails. Of several errors, the one
/// from the earliest batch is returned, and every batch before it has been delivered.
pub fn run<Worker: Send, Error: Send>(
    workers: Vec<Worker>,
    take: impl FnMut(&mut Worker) -> Result<bool, Error> + Send,
    work: impl Fn(&mut Worker) -> Result<(), Error> + Sync,
    deliver: impl FnMut(&mut Worker) -> Result<ControlFlow<()>, Error> + Send,
) -> Result<(), Error> {
    let intake = Mutex::new(Intake { take, next_ticket: 0, is_open: true });
    let outlet = Outlet {
        state: Mutex::new(Turn { deliver, ticket: 0, outcome: None }),
        changed: Condvar::new(),
    };
    let serve = |mut worker: Worker| {
        let _guard = StopOnPanic(&outlet);
        while let Some((ticket, taken)) = Intake::next(&intake, &mut worker) {
            let worked = taken.and_then(|()| work(&mut worker));
            if outlet.deliver(ticket, worked, &mut worker).is_break() {
                return;
            }
        }
    };
    thread::scope(|scope| {
        let mut workers = workers.into_iter();
        let own = workers.next();
        for worker in workers {
            // If the system has no more threads, those that exist do all the work.
            let _ = thread::Builder::new().spawn_scoped(scope, || serve(worker));
        }
        own.map(serve);
    });
    lock(&outlet.state).outcome.take().unwrap_or(Ok(()))
}

struct Intake<Take> {
    take: Take,
    next_ticket: u64,
    is_open: bool,
}

impl<Take> Intake<Take> {
    fn next<Worker, Error>(
        intake: &Mutex<Self>,
        worker: &mut Worker,
    ) -> Option<(u64, Result<(), Error>)>
    where
        Take: FnMut(&mut Worker) -> Result<bool, Error>,
    {
        let mut intake = poll(|| intake.try_lock().ok()).unwrap_or_else(|| lock(intake));
        let taken = if intake.is_open { (intake.take)(worker) } else { Ok(false) };
        intake.is_open = matches!(taken, Ok(true));
        intake.next_ticket += 1;
        (!matches!(taken, Ok(false))).then(|| (intake.next_ticket - 1, taken.map(|_| ())))
    }
}

struct Outlet<Deliver, Error> {
    state: Mutex<Turn<Deliver, Error>>,
    changed: Condvar,
}

struct Turn<Deliver, Error> {
    deliver: Deliver,
    ticket: u64,
    /// Set when the run ends early.
    outcome: Option<Result<(), Error>>,
}

impl<Deliver, Error> Outlet<Deliver, Error> {
    fn deliver<Worker>(
        &self,
        ticket: u64,
        worked: Result<(), Error>,
        worker: &mut Worker,
    ) -> ControlFlow<()>
    where
        Deliver: FnMut(&mut Worker) -> Result<ControlFlow<()>, Error>,
    {
        let must_wait = |turn: &Turn<_, _>| turn.ticket != ticket && turn.outcome.is_none();
        let mut turn = poll(|| self.state.try_lock().ok().filter(|turn| !must_wait(turn)))
            .unwrap_or_else(|| {
                let waited = self.changed.wait_while(lock(&self.state), |turn| must_wait(turn));
                waited.unwrap_or_else(PoisonError::into_inner)
            });
        if turn.outcome.is_none() {
            match worked.and_then(|()| (turn.deliver)(worker)) {
                Ok(ControlFlow::Continue(())) => turn.ticket += 1,
                ended => turn.outcome = Some(ended.map(|_| ())),
            }
            self.changed.notify_all();
        }
        if turn.outcome.is_none() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

/// Keeps the other threads from waiting for a batch that will never come.
struct StopOnPanic<'a, Deliver, Error>(&'a Outlet<Deliver, Error>);

impl<Deliver, Error> Drop for StopOnPanic<'_, Deliver, Error> {
    fn drop(&mut self) {
        if thread::panicking() {
            lock(&self.0.state).outcome.get_or_insert(Ok(()));
            self.0.changed.notify_all();
        }
    }
}

/// Tries for a short while. Most waits are shorter than it takes to wake a thread from sleep.
fn poll<T>(mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
    const PATIENCE: Duration = Duration::from_micros(300);
    let start = Instant::now();
    loop {
        match attempt() {
            None if start.elapsed() < PATIENCE => thread::yield_now(),
            result => return result,
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// How many of `threads` workers fit the program's memory, if each needs `bytes_each`.
pub fn workers_within_memory(threads: usize, bytes_each: usize) -> usize {
    const BUDGET: usize = 44 << 20;
    threads.min(BUDGET / bytes_each.max(1)).max(1)
}
