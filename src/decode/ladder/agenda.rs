//! Which open rows a rung tries again.
//!
//! The ladder goes on until nothing more decodes, which may take as many rounds as there are rows.
//! If each round tried every open row, the time would grow with the square of the depth. So a rung
//! looks at all of them only when their number has fallen by about a tenth. In between, it
//! tries only the *fresh* rows: those near a row that has been decoded since its last turn.

use std::collections::VecDeque;

use bitvec::prelude::*;

use super::frame::{FrameState, RowStatus};
use super::subsets::SUBSET_SIZES;
use crate::decode::evidence::BURST_REACH;

/// What a rung knew at its last turn.
#[derive(Clone, Copy, Default)]
pub struct Turn {
    /// The length of the frame's history.
    history: usize,
    /// The number of open rows, or zero before the first turn.
    open: usize,
}

/// The last turn of each later rung, and of each size of its subsets.
#[derive(Default)]
pub struct Turns {
    pub failed_rows: Turn,
    pub shared_columns: Turn,
    pub forecasts: Turn,
    pub subsets: [Turn; SUBSET_SIZES.len()],
    /// For two rows and for three.
    pub joint_forecasts: [Turn; 2],
    pub powers: Turn,
}

impl Turns {
    pub fn new(frame: &FrameState) -> Self {
        // If no row has decoded alone, then the second rung has tried the failed rows together.
        let failed_rows = if frame.history.is_empty() { Turn::now(frame) } else { Turn::default() };
        Self { failed_rows, ..Self::default() }
    }
}

impl Turn {
    fn now(frame: &FrameState) -> Self {
        Self { history: frame.history.len(), open: frame.open }
    }

    pub fn is_first(self) -> bool {
        self.open == 0
    }

    /// Starts the turn of a rung that can only look at all the open rows, if it is time for that.
    /// With `after_any_change`, one decoded row is reason enough.
    pub fn begin_if_due(&mut self, frame: &FrameState, after_any_change: bool) -> bool {
        let is_due = self.is_outdated(frame) || (after_any_change && self.open != frame.open);
        if is_due {
            *self = Self::now(frame);
        }
        is_due
    }

    fn is_outdated(self, frame: &FrameState) -> bool {
        rounded(self.open) != rounded(frame.open)
    }
}

/// A number of rows, rounded up to four binary digits. Up to 16 it is exact.
pub fn rounded(open: usize) -> usize {
    open.next_multiple_of(1 << (open | 8).ilog2().saturating_sub(3))
}

#[derive(Default)]
pub struct Agenda {
    /// The rows that were open when the turn began.
    pub open: Vec<usize>,
    is_fresh: BitVec,
    queue: VecDeque<usize>,
}

impl Agenda {
    /// Starts a rung's turn.
    pub fn begin(&mut self, turn: &mut Turn, frame: &FrameState) {
        let last = std::mem::replace(turn, Turn::now(frame));
        frame.list(&[RowStatus::Open], &mut self.open);
        self.queue.clear();
        self.is_fresh.clear();
        self.is_fresh.resize(frame.rows.len(), false);
        if last.is_outdated(frame) {
            self.queue.extend(&self.open);
            self.is_fresh.fill(true);
            return;
        }
        for &row in &frame.history[last.history..] {
            self.refresh_around(frame, row);
            // However far away, the next open row takes this one's place in the subsets.
            let next = self.open.partition_point(|&open| open < row) % self.open.len();
            self.refresh(self.open[next]);
        }
    }

    pub fn is_fresh(&self, row: usize) -> bool {
        self.is_fresh[row]
    }

    /// Takes a fresh row off the agenda.
    pub fn next_row(&mut self) -> Option<usize> {
        let row = self.queue.pop_front()?;
        self.is_fresh.set(row, false);
        Some(row)
    }

    /// Puts the open rows on the agenda whose forecasts change with this row's errors.
    pub fn refresh_around(&mut self, frame: &FrameState, row: usize) {
        let depth = frame.rows.len();
        for distance in 1..=BURST_REACH.min(depth) {
            for other in [(row + distance) % depth, (row + depth - distance) % depth] {
                if frame.is_open(other) {
                    self.refresh(other);
                }
            }
        }
    }

    fn refresh(&mut self, row: usize) {
        if !self.is_fresh.replace(row, true) {
            self.queue.push_back(row);
        }
    }
}
