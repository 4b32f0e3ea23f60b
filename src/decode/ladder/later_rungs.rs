//! The rungs for a frame that neither the rows alone nor one locator for all of them has decoded.

use tracing::debug_span;

use super::Ladder;
use super::agenda::{Turn, Turns, rounded};
use super::frame::RowStatus;
use super::subsets::{SUBSET_SIZES, most_subsets, subset_sizes, subsets};
use crate::decode::Rung;
use crate::decode::evidence::ErrorModel;

/// Powers take up to nine times the work of a row alone, which grows with the square of its length.
/// For longer rows that is seconds, so `auto` leaves them to the `power` decoder.
const LONGEST_ROW_WITH_POWERS: usize = 4095;

impl Ladder {
    /// Tries the later rungs. Each returns whether it decoded a row. After any progress the climb
    /// starts again at the cheapest rung, which now knows more. It ends when nothing more decodes.
    pub(super) fn climb(&mut self, bytes: &[u8]) {
        let mut turns = Turns::new(&self.attempts.frame);
        let has_powers = self.code.n() <= LONGEST_ROW_WITH_POWERS;
        while !self.is_done()
            && (self.failed_rows_jointly(&mut turns.failed_rows, false)
                || self.shared_columns(&mut turns.shared_columns)
                || self.forecasts_alone(&mut turns.forecasts)
                || self.subsets_jointly(&mut turns.subsets)
                || self.forecasts_jointly(&mut turns.joint_forecasts)
                || self.failed_rows_jointly(&mut turns.failed_rows, true)
                || (has_powers && self.powers(bytes, &mut turns.powers)))
        {}
    }

    /// One locator for the failed rows, free of the other rows' stray errors. As a `last_resort`,
    /// it is tried however few rows have been decoded since its last turn.
    fn failed_rows_jointly(&mut self, turn: &mut Turn, last_resort: bool) -> bool {
        let _span = debug_span!("failed_rows_jointly").entered();
        turn.begin_if_due(&self.attempts.frame, last_resort)
            && self.list_open_rows() > 1
            && self.attempts.jointly(&self.rows)
            && self.attempts.accept_if_evident(Rung::Joint, 1)
    }

    /// Erases the columns that the decoded rows share, which leaves a row only its own errors.
    fn shared_columns(&mut self, turn: &mut Turn) -> bool {
        let _span = debug_span!("shared_columns").entered();
        if !turn.begin_if_due(&self.attempts.frame, false) || !self.knows_errors() {
            return false;
        }
        self.attempts.foresight.shared_columns(&self.attempts.frame, &mut self.suspects);
        !self.suspects.is_empty()
            && self.for_open_rows(|ladder, row| {
                ladder.attempts.alone(row, &ladder.suspects)
                    && ladder.attempts.own_errors_have_evidence()
                    && ladder.attempts.accept_row(Rung::SharedColumns)
            })
    }

    /// Erases more and more of a row's likeliest errors, until it decodes with evidence.
    fn forecasts_alone(&mut self, turn: &mut Turn) -> bool {
        let _span = debug_span!("forecasts_alone").entered();
        if !self.knows_errors() {
            return false;
        }
        self.agenda.begin(turn, &self.attempts.frame);
        let mut progress = false;
        while let Some(row) = self.agenda.next_row() {
            if ErrorModel::SOUGHT.into_iter().any(|model| self.follow_forecast(model, row)) {
                self.agenda.refresh_around(&self.attempts.frame, row);
                progress = true;
            }
        }
        progress
    }

    fn follow_forecast(&mut self, model: ErrorModel, row: usize) -> bool {
        let Self { attempts, suspects, .. } = self;
        attempts.list_suspects(model, row, suspects);
        let checks = attempts.frame.rows[row].checks();
        // An error costs two checks, so only every other count of erasures can reach further.
        let mut counts = (2 - checks % 2..=checks.min(suspects.len() + 1)).step_by(2);
        counts.any(|count| {
            attempts.alone(row, &suspects[..count.min(suspects.len())])
                && attempts.forecast_has_evidence()
                && attempts.accept_row(Rung::Forecast)
        })
    }

    /// One locator for a few neighbouring failed rows, which have fewer stray errors than all.
    fn subsets_jointly(&mut self, turns: &mut [Turn]) -> bool {
        let _span = debug_span!("subsets_jointly").entered();
        subset_sizes(self.attempts.frame.open).zip(turns).any(|(size, turn)| {
            self.for_subsets(size, turn, |ladder, subsets| {
                let attempts = subsets * SUBSET_SIZES.len();
                ladder.attempts.jointly(&ladder.rows)
                    && ladder.attempts.accept_if_evident(Rung::Subsets, attempts)
            })
        })
    }

    /// Erases each row's likeliest errors, and finds the rest with one locator for two or three
    /// rows.
    fn forecasts_jointly(&mut self, turns: &mut [Turn]) -> bool {
        let _span = debug_span!("forecasts_jointly").entered();
        self.knows_errors()
            && (2..=self.attempts.frame.open).zip(turns).any(|(size, turn)| {
                self.for_subsets(size, turn, |ladder, subsets| {
                    let mut models = ErrorModel::SOUGHT.into_iter();
                    models.any(|model| ladder.follow_forecasts_jointly(model, subsets))
                })
            })
    }

    fn follow_forecasts_jointly(&mut self, model: ErrorModel, subsets: usize) -> bool {
        /// The shares of a row's checks that go to erasures, in eighths.
        const SHARES: [usize; 4] = [1, 2, 3, 4];
        let Self { attempts, rows, suspects, suspects_by_row, .. } = self;
        suspects_by_row.clear();
        for &row in rows.iter() {
            attempts.list_suspects(model, row, suspects);
            suspects_by_row.push(suspects.iter().copied());
        }
        let all_attempts = subsets * SHARES.len() * ErrorModel::SOUGHT.len();
        SHARES.into_iter().any(|eighths| {
            attempts.jointly_erasing(rows, suspects_by_row, eighths)
                && attempts.accept_if_evident(Rung::JointForecast, all_attempts)
        })
    }

    /// The failed rows with their powers: together, and the first time also alone.
    fn powers(&mut self, bytes: &[u8], turn: &mut Turn) -> bool {
        let is_first_turn = turn.is_first();
        if !turn.begin_if_due(&self.attempts.frame, true) {
            return false;
        }
        self.powers_jointly(bytes) || (is_first_turn && self.powers_alone(bytes))
    }

    /// One locator for the failed rows and their powers.
    fn powers_jointly(&mut self, bytes: &[u8]) -> bool {
        let _span = debug_span!("powers_jointly").entered();
        self.list_open_rows() > 1
            && self.attempts.with_powers(&self.rows, bytes)
            && self.attempts.accept_if_evident(Rung::Power, 1)
    }

    /// One locator for a row and its powers.
    pub(super) fn powers_alone(&mut self, bytes: &[u8]) -> bool {
        let _span = debug_span!("powers_alone").entered();
        self.for_open_rows(|ladder, row| {
            ladder.attempts.with_powers(&[row], bytes)
                && ladder.attempts.accept_if_evident(Rung::Power, 1)
        })
    }

    fn knows_errors(&mut self) -> bool {
        self.attempts.foresight.knows_errors(&self.attempts.frame)
    }

    fn list_open_rows(&mut self) -> usize {
        self.attempts.frame.list(&[RowStatus::Open], &mut self.rows);
        self.rows.len()
    }

    /// Runs `step` on the subsets of `size` open rows that have a fresh row, and returns whether it
    /// ever succeeded. The step is told how many subsets there may be.
    fn for_subsets(
        &mut self,
        size: usize,
        turn: &mut Turn,
        mut step: impl FnMut(&mut Self, usize) -> bool,
    ) -> bool {
        self.agenda.begin(turn, &self.attempts.frame);
        let open = std::mem::take(&mut self.agenda.open);
        let total = most_subsets(size, rounded(open.len()), self.code.depth());
        let mut progress = false;
        for run in subsets(size, &open) {
            self.rows.clear();
            self.rows.extend((0..size).map(|member| open[run.get(member, open.len())]));
            let is_due = self.rows.iter().all(|&row| self.attempts.frame.is_open(row))
                && self.rows.iter().any(|&row| self.agenda.is_fresh(row));
            progress |= is_due && step(self, total);
        }
        self.agenda.open = open;
        progress
    }
}
