//! The *ladder* is the list of attempts that are made on a frame, from the cheapest to the
//! costliest. Each kind of attempt is a *rung*. A row is *open* until some rung has decoded it.
//!
//! This is the definition of every decoder. The vector path takes the same first steps for many
//! rows at once, and hands over each frame that those steps do not finish.

mod agenda;
mod attempt;
mod foresight;
mod frame;
mod later_rungs;
mod neighbours;
mod power;
mod subsets;

use agenda::Agenda;
use attempt::Attempts;
pub use frame::ReceivedFrame;
use frame::RowStatus;
pub use subsets::RowRun;
use subsets::{subset_sizes, subsets};
use tracing::debug_span;

use super::options::FirstRungs;
use super::report::{Reports, Rung};
use super::{Options, Strategy};
use crate::code::Code;
use crate::error::Result;
use crate::jagged::Jagged;

pub struct Ladder {
    code: Code,
    strategy: Strategy,
    rows_count_singly: bool,
    attempts: Attempts,
    agenda: Agenda,
    /// The rows of the current joint attempt.
    rows: Vec<usize>,
    /// The columns that the current rung erases.
    suspects: Vec<usize>,
    suspects_by_row: Jagged<usize>,
}

impl Ladder {
    pub fn new(code: &Code, options: &Options) -> Result<Self> {
        Ok(Self {
            code: code.clone(),
            strategy: options.strategy,
            rows_count_singly: options.rows_count_singly,
            attempts: Attempts::new(code, options)?,
            agenda: Agenda::default(),
            rows: Vec::new(),
            suspects: Vec::new(),
            suspects_by_row: Jagged::default(),
        })
    }

    /// Decodes a whole frame. [`Ladder::finish`] then writes the result.
    pub fn decode(&mut self, received: ReceivedFrame<'_>) {
        self.attempts.read(received, 0..self.code.depth());
        if self.is_done() {
            return;
        }
        let FirstRungs { rows_alone, all_rows_jointly, has_later_rungs } =
            self.strategy.first_rungs(self.code.depth());
        match (rows_alone, all_rows_jointly) {
            (true, true) => self.rows_alone_or_jointly(),
            (true, false) => self.rows_alone(None),
            (false, _) => _ = self.all_rows_jointly(),
        }
        match self.strategy {
            _ if !has_later_rungs => (),
            Strategy::Power => _ = self.powers_alone(received.bytes),
            _ => {
                self.climb(received.bytes);
                if !self.rows_count_singly {
                    self.attempts.withdraw_doubtful_rows();
                }
            }
        }
    }

    pub fn finish(&self, bytes: &mut [u8], reports: &mut Reports, index: usize) {
        self.attempts.frame.finish(&self.code, bytes, reports, index);
    }

    /// Locates bad columns from a sample of a deep frame's rows. If all the rows fit those columns,
    /// then the locator has enough evidence in the whole frame too.
    pub fn locate_in_sample(
        &mut self,
        received: ReceivedFrame<'_>,
        sample: &[usize],
    ) -> Option<&[usize]> {
        self.attempts.read(received, sample.iter().copied());
        self.attempts.frame.list(&[RowStatus::Open], &mut self.rows);
        self.attempts.locate(&self.rows)
    }

    /// The first two rungs. If the row with the fewest checks fails, the others probably do too, so
    /// the joint attempt comes before them. That saves work, and changes no result.
    fn rows_alone_or_jointly(&mut self) {
        let frame = &self.attempts.frame;
        let open = (0..self.code.depth()).filter(|&row| frame.is_open(row));
        let Some(weakest) = open.min_by_key(|&row| frame.rows[row].checks()) else { return };
        if self.row_alone(weakest) {
            self.rows_alone(None);
            if !self.is_done() || self.classic_answers_are_weak() {
                self.all_rows_jointly();
            }
        } else if !self.all_rows_jointly() {
            self.rows_alone(Some(weakest));
        }
    }

    /// The classic decoder, on every open row but one that has failed already.
    fn rows_alone(&mut self, failed: Option<usize>) {
        self.for_open_rows(|ladder, row| Some(row) != failed && ladder.row_alone(row));
    }

    fn row_alone(&mut self, row: usize) -> bool {
        let _span = debug_span!("rows").entered();
        self.attempts.alone(row, &[]) && self.attempts.accept_row(Rung::Rows)
    }

    fn classic_answers_are_weak(&mut self) -> bool {
        let Attempts { frame, rules, .. } = &self.attempts;
        let rows = 0..self.code.depth();
        let count_columns = || {
            self.suspects.clear();
            self.suspects.extend(rows.clone().flat_map(|row| frame.error_columns(row)));
            self.suspects.sort_unstable();
            self.suspects.dedup();
            self.suspects.len()
        };
        rules
            .classic_answers_are_weak(rows.clone().map(|row| frame.answer_size(row)), count_columns)
    }

    /// One locator for every damaged row. Rows that decoded alone help to locate for the others.
    fn all_rows_jointly(&mut self) -> bool {
        let _span = debug_span!("all_rows_jointly").entered();
        self.attempts.frame.list(&[RowStatus::Open, RowStatus::Classic], &mut self.rows);
        self.attempts.jointly(&self.rows) && self.attempts.accept_frame_if_evident()
    }

    fn is_done(&self) -> bool {
        self.attempts.frame.open == 0
    }

    /// Runs `step` on every open row, and returns whether it ever succeeded.
    fn for_open_rows(&mut self, mut step: impl FnMut(&mut Self, usize) -> bool) -> bool {
        let mut progress = false;
        for row in 0..self.code.depth() {
            progress |= self.attempts.frame.is_open(row) && step(self, row);
        }
        progress
    }
}

/// The joint attempts that [`Ladder::decode`] makes on a frame in which every row has failed alone.
/// All other rungs build on a decoded row, except the rung of the powers. If the code's rate is low
/// enough for that one, the result is `None`.
pub fn attempts_on_hopeless_frame(code: &Code, strategy: Strategy) -> Option<Vec<RowRun>> {
    let (depth, first_rungs) = (code.depth(), strategy.first_rungs(code.depth()));
    let least_k = code.n() - code.layout().most_parity();
    if first_rungs.has_later_rungs && code.virtual_parities(least_k).next().is_some() {
        return None;
    }
    let mut attempts =
        Vec::from_iter(first_rungs.all_rows_jointly.then_some(RowRun { first: 0, size: depth }));
    if strategy == Strategy::Auto {
        let rows = Vec::from_iter(0..depth);
        attempts.extend(subset_sizes(depth).flat_map(|size| subsets(size, &rows)));
    }
    Some(attempts)
}
