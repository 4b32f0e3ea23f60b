//! The steps that every rung is made of: run the pipeline on some rows, and then accept or drop its
//! answer.

use tracing::{debug, trace};

use super::foresight::Foresight;
use super::frame::{FrameState, ReceivedFrame, RowResult, RowStatus};
use super::neighbours::{BadColumns, Neighbours};
use super::power::VirtualExtension;
use crate::code::Code;
use crate::decode::evidence::{ClassicAnswer, ErrorModel, EvidenceRules, FactFinder};
use crate::decode::{Options, Rung};
use crate::error::Result;
use crate::jagged::Jagged;
use crate::pipeline::{Answer, Pipeline, Row};

pub struct Attempts {
    code: Code,
    trusts_columns: bool,
    pub frame: FrameState,
    pipeline: Pipeline,
    pub rules: EvidenceRules,
    facts: FactFinder,
    pub foresight: Foresight,
    extension: VirtualExtension,
    neighbours: Neighbours,
    /// The answer of the last attempt that returned true.
    answer: Answer,
}

impl Attempts {
    pub fn new(code: &Code, options: &Options) -> Result<Self> {
        Ok(Self {
            code: code.clone(),
            trusts_columns: options.strategy.trusts_columns(),
            frame: FrameState::default(),
            pipeline: Pipeline::new(code, options.backend)?.with_max_errors(options.max_errors),
            rules: EvidenceRules::new(code, options.risk_bits),
            facts: FactFinder::new(code),
            foresight: Foresight::new(code),
            extension: VirtualExtension::new(code),
            neighbours: Neighbours::default(),
            answer: Answer::default(),
        })
    }

    pub fn read(
        &mut self,
        received: ReceivedFrame<'_>,
        rows: impl ExactSizeIterator<Item = usize>,
    ) {
        let count = rows.len();
        self.frame.read(&self.code, &mut self.pipeline, received, rows);
        self.foresight.forget();
        let checks = self.frame.rows[..count].iter().map(Row::checks);
        let least_checks = checks.fold(self.code.layout().least_parity(), usize::min);
        self.rules = self.rules.for_weakest_row(least_checks);
    }

    /// Tries a row by itself, with the suspect columns erased.
    pub fn alone(&mut self, row: usize, suspects: &[usize]) -> bool {
        self.pipeline.begin();
        self.pipeline.include(row, &self.frame.rows[row], suspects);
        self.solve()
    }

    /// Tries one locator for these rows.
    pub fn jointly(&mut self, rows: &[usize]) -> bool {
        self.pipeline.begin();
        rows.iter().for_each(|&row| self.pipeline.include(row, &self.frame.rows[row], &[]));
        self.solve()
    }

    /// The same, where each row takes its list of `suspects` as erased, for up to so many `eighths`
    /// of its checks.
    pub fn jointly_erasing(
        &mut self,
        rows: &[usize],
        suspects: &Jagged<usize>,
        eighths: usize,
    ) -> bool {
        self.pipeline.begin();
        for (&row, suspects) in rows.iter().zip(suspects.iter()) {
            let received = &self.frame.rows[row];
            let count = suspects.len().min(received.checks() * eighths / 8);
            self.pipeline.include(row, received, &suspects[..count]);
        }
        self.solve()
    }

    /// Tries one locator for these rows and their powers, if the rates are low enough to gain.
    pub fn with_powers(&mut self, rows: &[usize], bytes: &[u8]) -> bool {
        let parity: usize = rows.iter().map(|&row| self.frame.rows[row].parity()).sum();
        let radius = parity / (rows.len() + 1);
        if !rows.iter().any(|&row| self.extension.helps(row, radius)) {
            return false;
        }
        self.pipeline.begin();
        for &row in rows {
            self.pipeline.include(row, &self.frame.rows[row], &[]);
            self.extension.include(&mut self.pipeline, bytes, row, radius);
        }
        self.solve()
    }

    /// The columns that these rows locate with enough evidence, if any.
    pub fn locate(&mut self, rows: &[usize]) -> Option<&[usize]> {
        let found = self.jointly(rows)
            && self.rules.locator_has_evidence(&mut self.facts.examine(&self.answer, false), 1);
        found.then_some(&self.answer.located)
    }

    fn solve(&mut self) -> bool {
        let solved = self.pipeline.solve(&self.frame.rows, &mut self.answer);
        trace!(solved);
        solved
    }

    /// Forecasts a row, and lists the columns that are worth erasing, likeliest first.
    pub fn list_suspects(&mut self, model: ErrorModel, row: usize, suspects: &mut Vec<usize>) {
        self.foresight.predict(model, &self.frame, row).list_suspects(suspects);
    }

    /// Weighs the errors of a row that was tried alone, under the last forecast.
    pub fn forecast_has_evidence(&self) -> bool {
        let row = &self.frame.rows[self.answer.members[0].row];
        self.rules.forecast_convinces(
            self.foresight.forecast(),
            row,
            self.answer.corrections.get(0),
        )
    }

    /// Weighs the errors that a row, tried alone, has besides the shared columns.
    pub fn own_errors_have_evidence(&self) -> bool {
        let member = self.answer.members[0];
        let (row, errors) = (&self.frame.rows[member.row], self.answer.located.len());
        let own = ClassicAnswer { checks: row.checks(), erasures: row.erasures.len(), errors };
        self.rules.own_errors_have_evidence(own, row.checks() - member.spare - errors)
    }

    /// Accepts the answer for a row that was tried alone. It always returns true, so that it can
    /// end a chain of conditions.
    pub fn accept_row(&mut self, rung: Rung) -> bool {
        self.frame.accept(&self.answer, 0, rung);
        true
    }

    /// Accepts the joint answer of some open rows if it has enough evidence, and returns whether it
    /// did. `attempts` is the number of such answers that the rung tries, since each is another
    /// chance for noise.
    pub fn accept_if_evident(&mut self, rung: Rung, attempts: usize) -> bool {
        let Self { frame, pipeline, rules, foresight, neighbours, answer, .. } = self;
        let mut facts = self.facts.examine(answer, false);
        let is_accepted = rules.accepts(&mut facts, attempts, |members| {
            foresight.bursts_support_members(frame, rules, answer, members)
        });
        debug!(rows = answer.members.len(), columns = answer.located.len(), is_accepted);
        frame.lacked_evidence |= !is_accepted;
        if is_accepted {
            accept_members(frame, answer, rules, rung);
        }
        // The errors of a single row say nothing about columns.
        if is_accepted && answer.members.len() > 1 {
            let witnesses = facts.members_as_witnesses();
            let columns = BadColumns { answer, witnesses, rung };
            neighbours.extend(frame, pipeline, rules, foresight, columns);
        }
        is_accepted
    }

    /// The same for the joint answer of all the damaged rows, which replaces their classic answers.
    /// If every row has one, those that would change must yield.
    pub fn accept_frame_if_evident(&mut self) -> bool {
        let Self { frame, foresight, rules, answer, .. } = self;
        let mut facts = self.facts.examine(answer, true);
        let is_wanted = frame.open > 0
            || rules.rival_prevails(&facts, &answer.members, |row| frame.answer_size(row));
        let is_accepted = is_wanted
            && rules.accepts(&mut facts, 1, |members| {
                self.trusts_columns
                    || foresight.bursts_support_members(frame, rules, answer, members)
            });
        debug!(rows = answer.members.len(), columns = answer.located.len(), is_accepted);
        frame.lacked_evidence |= !is_accepted;
        if is_accepted {
            accept_members(frame, answer, rules, Rung::Joint);
        }
        is_accepted
    }

    /// The last test of a rescued frame. It is badly damaged, so the rows that decoded alone may
    /// well be miscorrections. Those that lack evidence are given up.
    pub fn withdraw_doubtful_rows(&mut self) {
        let Self { frame, foresight, rules, .. } = self;
        let is_rescued = |result: &RowResult| result.status == RowStatus::Rescued;
        if !frame.results.iter().any(is_rescued) || !frame.results.iter().all(RowResult::is_known) {
            return;
        }
        let is_doubtful = |&row: &usize| {
            let result = &frame.results[row];
            !result.is_tested
                && !rules.stands_alone(frame.answer_size(row))
                && !foresight.bursts_support(frame, rules, row, &result.corrections)
        };
        let doubtful: Vec<usize> = (0..frame.rows.len()).filter(is_doubtful).collect();
        doubtful.into_iter().for_each(|row| frame.withdraw(row));
    }
}

fn accept_members(frame: &mut FrameState, answer: &Answer, rules: &EvidenceRules, rung: Rung) {
    (0..answer.members.len()).for_each(|member| frame.accept(answer, member, rung));
    frame.is_unchecked |= rules.has_unchecked_member(answer);
}
