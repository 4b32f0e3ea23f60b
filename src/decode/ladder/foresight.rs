//! What the rows that have decoded say about the others.

use super::frame::FrameState;
use crate::code::Code;
use crate::decode::evidence::{ErrorModel, EvidenceRules, Forecast, KnownErrors};
use crate::pipeline::{Answer, Correction};

pub struct Foresight {
    known: KnownErrors,
    /// How much of the frame's history has been entered, or `None` in a new frame.
    entered: Option<usize>,
    forecast: Forecast,
}

impl Foresight {
    pub fn new(code: &Code) -> Self {
        Self { known: KnownErrors::new(code), entered: None, forecast: Forecast::new(code) }
    }

    pub fn forget(&mut self) {
        self.entered = None;
    }

    /// Enters the rows that have decoded since the last call.
    fn catch_up(&mut self, frame: &FrameState) {
        match self.entered.replace(frame.history.len()) {
            Some(entered) => {
                frame.history[entered..].iter().for_each(|&row| self.enter(frame, row))
            }
            None => (0..frame.rows.len()).for_each(|row| self.enter(frame, row)),
        }
    }

    /// A row without checks hides its errors.
    fn enter(&mut self, frame: &FrameState, row: usize) {
        let (received, result) = (&frame.rows[row], &frame.results[row]);
        match result.is_known() && received.checks() > 0 {
            true => self.known.enter(row, received, &result.corrections),
            false => self.known.remove(row),
        }
    }

    pub fn knows_errors(&mut self, frame: &FrameState) -> bool {
        !frame.history.is_empty() && {
            self.catch_up(frame);
            self.known.damaged_rows() > 0
        }
    }

    /// Lists the columns that are wrong in most of the damaged rows, and in at least two.
    pub fn shared_columns(&mut self, frame: &FrameState, columns: &mut Vec<usize>) {
        self.catch_up(frame);
        let is_shared = |errors: usize| errors >= 2 && 3 * errors >= 2 * self.known.damaged_rows();
        let counts = self.known.errors_in_column().iter().enumerate();
        columns.clear();
        columns.extend(counts.filter(|&(_, &errors)| is_shared(errors)).map(|(column, _)| column));
    }

    pub fn predict(&mut self, model: ErrorModel, frame: &FrameState, row: usize) -> &Forecast {
        self.catch_up(frame);
        self.forecast.predict(model, &self.known, row, &frame.rows[row]);
        &self.forecast
    }

    /// The forecast that was made last.
    pub fn forecast(&self) -> &Forecast {
        &self.forecast
    }

    /// Whether a row's corrections have enough evidence, if errors come in bursts like those of the
    /// other rows.
    pub fn bursts_support(
        &mut self,
        frame: &FrameState,
        rules: &EvidenceRules,
        row: usize,
        corrections: &[Correction],
    ) -> bool {
        let forecast = self.predict(ErrorModel::ObservedBursts, frame, row);
        rules.forecast_supports(forecast, &frame.rows[row], corrections)
    }

    /// The same for some members of a joint answer, as if it were accepted. Members that fit its
    /// columns with no spare check say nothing about the others.
    pub fn bursts_support_members(
        &mut self,
        frame: &FrameState,
        rules: &EvidenceRules,
        answer: &Answer,
        mut members: impl Iterator<Item = usize>,
    ) -> bool {
        self.catch_up(frame);
        for (member, corrections) in answer.members.iter().zip(answer.corrections.iter()) {
            match member.spare {
                0 => self.known.remove(member.row),
                _ => self.known.enter(member.row, &frame.rows[member.row], corrections),
            }
        }
        let are_supported = members.all(|index| {
            self.bursts_support(
                frame,
                rules,
                answer.members[index].row,
                answer.corrections.get(index),
            )
        });
        answer.members.iter().for_each(|member| self.enter(frame, member.row));
        are_supported
    }
}
