//! Bounding the work of a search.
//!
//! Work is counted and not timed, so that every machine finds the same. The unit is about a
//! nanosecond of a processor with AVX2.

use std::cell::Cell;

use crate::code::Code;
use crate::kernel::Backend;
use crate::receive::Framing;

pub const MILLISECOND: i64 = 1_000_000;

/// What the steps of one search share.
pub struct Search {
    pub backend: Backend,
    /// Whether only frames behind the CCSDS marker are looked for.
    pub needs_marker: bool,
    work_left: Cell<i64>,
}

impl Search {
    pub fn new(backend: Backend, needs_marker: bool, work: i64) -> Self {
        Self { backend, needs_marker, work_left: work.into() }
    }

    pub fn work_left(&self) -> i64 {
        self.work_left.get()
    }

    /// Whether a step may begin. If so, its work is counted.
    pub fn affords(&self, work: usize) -> bool {
        let has_work_left = self.work_left() > 0;
        if has_work_left {
            self.spend(work);
        }
        has_work_left
    }

    /// Counts work that has been done.
    pub fn spend(&self, work: usize) {
        self.work_left.set(self.work_left() - work as i64);
    }

    /// Runs a few steps even if the budget is used up. Their work is counted.
    pub fn regardless<T>(&self, steps: impl FnOnce() -> T) -> T {
        const LOAN: i64 = i64::MAX / 2;
        self.work_left.set(self.work_left() + LOAN);
        let result = steps();
        self.work_left.set(self.work_left() - LOAN);
        result
    }

    /// Runs some steps, which must leave this percentage of the budget to later ones.
    pub fn leaving<T>(&self, percent: i64, steps: impl FnOnce() -> T) -> T {
        let reserve = self.work_left().max(0) / 100 * percent;
        self.work_left.set(self.work_left() - reserve);
        let result = steps();
        self.work_left.set(self.work_left() + reserve);
        result
    }
}

/// The work of setting up a decoder, and of letting it fail on this many bytes.
pub fn decoding(code: &Code, bytes: usize) -> usize {
    let parity = code.parity_bytes() / code.depth();
    // At a low rate, a row that fails is tried again with its powers.
    let of_powers = if code.power_radius() > code.classic_radius() {
        30 * parity * parity / code.n()
    } else {
        0
    };
    300_000 + bytes * (4 + parity / 4 + of_powers)
}

/// The same for the receiver, which also looks for the frames in other places.
pub fn receiving(framing: &Framing, bytes: usize) -> usize {
    let steps = if framing.signal().is_soft() { 2 } else { 8 };
    steps * decoding(framing.code(), bytes)
}
