//! The *ladder* is the list of attempts that are made on a frame, from the cheapest to the
//! costliest. Each kind of attempt is a *rung*. A row is *open* until some rung has decoded it.
//!
//! This is the definition of every decoder. The vector path takes the same first steps for many
//! rows at once, and hands over each frame that those steps do not finish.

mod attempt;
mod forecast;
mod frame;
mod neighbours;
mod power;
mod subsets;

use attempt::Attempts;
use forecast::{ErrorModel, Forecast};
pub use frame::ReceivedFrame;
use frame::RowStatus;
pub use subsets::RowRun;
use subsets::{SUBSET_SIZES, subset_sizes, subsets};
use tracing::debug_span;

use super::report::{Reports, Rung};
use super::{Options, Strategy};
use crate::code::Code;
use crate::error::Result;

/// A round costs time linear in the depth, so this bounds the work on any frame.
const MOST_ROUNDS: usize = 16;

/// Powers take up to nine times the work of a row alone, which grows with the square of its length.
/// For longer rows that is seconds, so `auto` leaves them to the `power` decoder.
const LONGEST_ROW_WITH_POWERS: usize = 4095;

pub struct Ladder {
    code: Code,
    strategy: Strategy,
    attempts: Attempts,
    forecast: Forecast,
    /// The rows that the current rung works on, and a part of them.
    rows: Vec<usize>,
    subset: Vec<usize>,
    /// The columns that the current rung erases.
    suspects: Vec<usize>,
}

impl Ladder {
    pub fn new(code: &Code, options: &Options) -> Result<Self> {
        Ok(Self {
            code: code.clone(),
            strategy: options.strategy,
            attempts: Attempts::new(code, options)?,
            forecast: Forecast::new(code),
            rows: Vec::new(),
            subset: Vec::new(),
            suspects: Vec::new(),
        })
    }

    /// Decodes a whole frame. [`Ladder::finish`] then writes the result.
    pub fn decode(&mut self, received: ReceivedFrame<'_>) {
        self.attempts.read(received, 0..self.code.depth());
        if self.is_done() {
            return;
        }
        let first_rungs = self.strategy.first_rungs(self.code.depth());
        let some_decoded = first_rungs.rows_alone && self.rows_alone();
        if self.is_done() || (first_rungs.all_rows_jointly && self.all_rows_jointly()) {
            return;
        }
        match self.strategy {
            _ if !first_rungs.has_later_rungs => (),
            Strategy::Power => _ = self.powers_alone(received.bytes),
            _ => self.climb(received.bytes, some_decoded),
        }
    }

    pub fn finish(&self, bytes: &mut [u8], reports: &mut Reports, index: usize) {
        self.attempts.frame.finish(&self.code, bytes, reports, index);
    }

    /// Locates bad columns from a sample of a deep frame's rows. If all the rows fit those columns,
    /// then [`Ladder::all_rows_jointly`] would accept them too.
    pub fn locate_in_sample(
        &mut self,
        received: ReceivedFrame<'_>,
        sample: &[usize],
    ) -> Option<&[usize]> {
        self.attempts.read(received, sample.iter().copied());
        self.attempts.frame.list(&[RowStatus::Open], &mut self.rows);
        self.attempts.locate_shared(&self.rows)
    }

    /// Tries the later rungs. Each returns whether it decoded a row. After any progress the climb
    /// starts again at the cheapest rung, which now knows more.
    fn climb(&mut self, bytes: &[u8], some_decoded: bool) {
        for round in 0..MOST_ROUNDS {
            let rows_have_changed = some_decoded || round > 0;
            let progress = (rows_have_changed && self.failed_rows_jointly())
                || self.shared_columns()
                || self.forecasts_alone()
                || self.subsets_jointly()
                || self.forecasts_jointly()
                || (self.code.n() <= LONGEST_ROW_WITH_POWERS
                    && (self.powers_jointly(bytes) || self.powers_alone(bytes)));
            if self.is_done() || !progress {
                return;
            }
        }
    }

    /// The classic decoder.
    fn rows_alone(&mut self) -> bool {
        let _span = debug_span!("rows").entered();
        self.for_open_rows(|ladder, row| {
            ladder.attempts.alone(row, &[]) && ladder.attempts.accept_row(Rung::Rows)
        })
    }

    /// One locator for every damaged row. Rows that decoded alone help to locate for the others.
    fn all_rows_jointly(&mut self) -> bool {
        let _span = debug_span!("all_rows_jointly").entered();
        self.attempts.frame.list(&[RowStatus::Open, RowStatus::Classic], &mut self.rows);
        self.attempts.jointly(&self.rows) && self.attempts.accept_if_evident(Rung::Joint, 1)
    }

    /// One locator for the failed rows, free of the other rows' stray errors.
    fn failed_rows_jointly(&mut self) -> bool {
        let _span = debug_span!("failed_rows_jointly").entered();
        self.list_open_rows() > 1
            && self.attempts.jointly(&self.rows)
            && self.attempts.accept_if_evident(Rung::Joint, 1)
    }

    /// Erases the columns that the decoded rows share, which leaves a row only its own errors.
    fn shared_columns(&mut self) -> bool {
        let _span = debug_span!("shared_columns").entered();
        if !self.forecast.learn_all(&self.attempts.frame) {
            return false;
        }
        self.forecast.shared_columns(&mut self.suspects);
        !self.suspects.is_empty()
            && self.for_open_rows(|ladder, row| {
                ladder.attempts.alone(row, &ladder.suspects)
                    && ladder.attempts.own_errors_have_evidence()
                    && ladder.attempts.accept_row(Rung::SharedColumns)
            })
    }

    /// Erases more and more of a row's likeliest errors, until it decodes with evidence.
    fn forecasts_alone(&mut self) -> bool {
        let _span = debug_span!("forecasts_alone").entered();
        self.forecast.learn_all(&self.attempts.frame)
            && self.for_open_rows(|ladder, row| {
                ErrorModel::ALL.into_iter().any(|model| ladder.follow_forecast(model, row))
            })
    }

    fn follow_forecast(&mut self, model: ErrorModel, row: usize) -> bool {
        let Self { attempts, forecast, suspects, .. } = self;
        forecast.predict(model, &attempts.frame, row, suspects);
        let checks = attempts.frame.rows[row].checks();
        // An error costs two checks, so only every other count of erasures can reach further.
        let counts = (2 - checks % 2..=checks.min(suspects.len() + 1)).step_by(2);
        for count in counts {
            if attempts.alone(row, &suspects[..count.min(suspects.len())]) {
                let evidence = forecast.evidence(&attempts.frame, row, attempts.corrections());
                if attempts.is_enough(evidence) {
                    attempts.accept_row(Rung::Forecast);
                    forecast.learn(&attempts.frame, row);
                    return true;
                }
            }
        }
        false
    }

    /// One locator for a few neighbouring failed rows, which have fewer stray errors than all.
    fn subsets_jointly(&mut self) -> bool {
        let _span = debug_span!("subsets_jointly").entered();
        let open = self.list_open_rows();
        subset_sizes(open).any(|size| {
            self.for_subsets(size, |ladder, subsets| {
                ladder.attempts.jointly(&ladder.subset)
                    && ladder
                        .attempts
                        .accept_if_evident(Rung::Subsets, subsets * SUBSET_SIZES.len())
            })
        })
    }

    /// Erases each row's likeliest errors, and finds the rest with one locator for two or three
    /// rows.
    fn forecasts_jointly(&mut self) -> bool {
        let _span = debug_span!("forecasts_jointly").entered();
        let open = self.list_open_rows();
        self.forecast.learn_all(&self.attempts.frame)
            && (2..=open.min(3)).any(|size| {
                self.for_subsets(size, |ladder, subsets| {
                    let mut models = ErrorModel::ALL.into_iter();
                    models.any(|model| ladder.follow_forecasts_jointly(model, subsets))
                })
            })
    }

    fn follow_forecasts_jointly(&mut self, model: ErrorModel, subsets: usize) -> bool {
        /// The shares of a row's checks that go to erasures, in eighths.
        const SHARES: [usize; 4] = [1, 2, 3, 4];
        let Self { attempts, forecast, subset, suspects, .. } = self;
        SHARES.into_iter().any(|eighths| {
            let solved = attempts.jointly_erasing(subset, suspects, |frame, row, suspects| {
                forecast.predict(model, frame, row, suspects);
                suspects.truncate(frame.rows[row].checks() * eighths / 8);
            });
            solved
                && attempts.accept_if_evident(
                    Rung::JointForecast,
                    subsets * SHARES.len() * ErrorModel::ALL.len(),
                )
        })
    }

    /// One locator for the failed rows and their powers.
    fn powers_jointly(&mut self, bytes: &[u8]) -> bool {
        let _span = debug_span!("powers_jointly").entered();
        self.list_open_rows() > 1
            && self.attempts.with_powers(&self.rows, bytes)
            && self.attempts.accept_if_evident(Rung::Power, 1)
    }

    /// One locator for a row and its powers.
    fn powers_alone(&mut self, bytes: &[u8]) -> bool {
        let _span = debug_span!("powers_alone").entered();
        self.for_open_rows(|ladder, row| {
            ladder.attempts.with_powers(&[row], bytes)
                && ladder.attempts.accept_if_evident(Rung::Power, 1)
        })
    }

    fn is_done(&self) -> bool {
        self.attempts.frame.open == 0
    }

    fn list_open_rows(&mut self) -> usize {
        self.attempts.frame.list(&[RowStatus::Open], &mut self.rows);
        self.rows.len()
    }

    /// Runs `step` on every open row, and returns whether it ever succeeded.
    fn for_open_rows(&mut self, mut step: impl FnMut(&mut Self, usize) -> bool) -> bool {
        let mut progress = false;
        for row in 0..self.code.depth() {
            progress |= self.attempts.frame.is_open(row) && step(self, row);
        }
        progress
    }

    /// Runs `step` on runs of `size` of the listed rows that are still open, and returns whether it
    /// ever succeeded. The step is told how many runs there are.
    fn for_subsets(&mut self, size: usize, mut step: impl FnMut(&mut Self, usize) -> bool) -> bool {
        let count = self.rows.len();
        let runs = subsets(size, count);
        let (total, mut progress) = (runs.len(), false);
        for run in runs {
            self.subset.clear();
            self.subset.extend((0..size).map(|member| self.rows[run.get(member, count)]));
            let all_open = self.subset.iter().all(|&row| self.attempts.frame.is_open(row));
            progress |= all_open && step(self, total);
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
        attempts.extend(subset_sizes(depth).flat_map(|size| subsets(size, depth)));
    }
    Some(attempts)
}
