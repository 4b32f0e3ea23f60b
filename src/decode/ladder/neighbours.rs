//! What the bad columns of a joint answer mean for the rows around it.
//!
//! A burst or a bad column seldom ends just where the answer's rows do. So the open rows next to
//! them probably have their errors in the same columns. The classic decoder may also have erred
//! there, so the rows whose classic answers lie in other columns get a second look.

use super::foresight::Foresight;
use super::frame::{FrameState, RowStatus};
use crate::decode::Rung;
use crate::decode::evidence::{EvidenceRules, RowFacts, Witnesses, neighbourhood};
use crate::pipeline::{Answer, Pipeline};

/// The columns of an accepted joint answer, with the rows and the rung that found them.
#[derive(Clone, Copy)]
pub struct BadColumns<'a> {
    pub answer: &'a Answer,
    pub witnesses: Witnesses,
    pub rung: Rung,
}

#[derive(Default)]
pub struct Neighbours {
    /// The rows that the columns have decoded, and whose neighbours are still to be tried.
    rescued: Vec<usize>,
    overruled: Vec<usize>,
    answer: Answer,
}

/// Tries one set of columns on row after row.
struct Fitting<'a> {
    frame: &'a mut FrameState,
    pipeline: &'a mut Pipeline,
    rules: &'a EvidenceRules,
    foresight: &'a mut Foresight,
    columns: BadColumns<'a>,
    answer: &'a mut Answer,
}

impl Neighbours {
    /// Carries the columns on from the answer's rows, for as long as they explain further rows.
    pub fn extend(
        &mut self,
        frame: &mut FrameState,
        pipeline: &mut Pipeline,
        rules: &EvidenceRules,
        foresight: &mut Foresight,
        columns: BadColumns<'_>,
    ) {
        let answer = &mut self.answer;
        let mut fitting = Fitting { frame, pipeline, rules, foresight, columns, answer };
        self.rescued.clear();
        self.rescued.extend(columns.answer.members.iter().map(|member| member.row));
        while !self.rescued.is_empty() {
            fitting.spread(&mut self.rescued);
            fitting.overrule(&mut self.rescued, &mut self.overruled);
            std::mem::swap(&mut self.rescued, &mut self.overruled);
        }
    }
}

impl Fitting<'_> {
    /// Rescues the open rows before and after the rescued ones, up to the first that does not fit
    /// the columns, or lies out of reach.
    fn spread(&mut self, rescued: &mut Vec<usize>) {
        let mut index = 0;
        while let Some(&from) = rescued.get(index).filter(|_| self.frame.open > 0) {
            let nearby = neighbourhood(from, self.frame.rows.len());
            let is_open = |&row: &usize| self.frame.is_open(row);
            let nearest = [(nearby.start..from).rfind(is_open), (from..nearby.end).find(is_open)];
            for row in nearest.into_iter().flatten() {
                if self.fits(row) {
                    self.accept();
                    rescued.push(row);
                }
            }
            index += 1;
        }
    }

    /// Replaces the weak classic answers, near the rescued rows, that the columns explain.
    fn overrule(&mut self, rescued: &mut [usize], overruled: &mut Vec<usize>) {
        rescued.sort_unstable();
        overruled.clear();
        let mut unseen = 0;
        for &from in rescued.iter() {
            let nearby = neighbourhood(from, self.frame.rows.len());
            for row in nearby.start.max(unseen)..nearby.end {
                if self.contradicts(row) && self.fits(row) && self.yields(row) {
                    overruled.push(row);
                }
            }
            unseen = nearby.end;
        }
        // The answers are replaced only now, so that no decision depends on the order of the rows.
        for &row in overruled.iter() {
            if self.fits(row) {
                self.accept();
            }
        }
    }

    /// Whether errors in just the bad columns explain the row, with enough evidence.
    fn fits(&mut self, row: usize) -> bool {
        let received = &self.frame.rows[row];
        self.pipeline.begin();
        self.pipeline.include(row, received, &self.columns.answer.located);
        if !self.pipeline.solve(&self.frame.rows, self.answer) || !self.answer.located.is_empty() {
            return false;
        }
        let (found, checks) = (self.answer.members[0], received.checks());
        let facts = RowFacts {
            checks,
            erasures: received.erasures.len(),
            suspects: checks - found.spare,
            errors_in_suspects: found.errors,
            own_errors: 0,
        };
        let corrections = self.answer.corrections.get(0);
        self.rules.row_has_evidence(facts, self.columns.witnesses)
            || self.foresight.bursts_support(self.frame, self.rules, row, corrections)
    }

    /// Accepts the answer that has just been fitted.
    fn accept(&mut self) {
        let found = self.answer.members[0];
        let fitted = self.frame.rows[found.row].checks() - found.spare;
        self.frame.is_unchecked |= self.rules.is_unchecked(found.spare, fitted, found.errors);
        self.frame.accept(self.answer, 0, self.columns.rung);
    }

    fn contradicts(&self, row: usize) -> bool {
        self.classic_errors(row)
            .any(|column| self.columns.answer.located.binary_search(&column).is_err())
    }

    /// Whether the row's classic answer gives way to the one that has just been fitted.
    fn yields(&self, row: usize) -> bool {
        let agrees = |&other: &usize| {
            other != row && self.classic_errors(other).eq(self.classic_errors(row))
        };
        let agreeing = neighbourhood(row, self.frame.rows.len()).filter(agrees).count();
        let (classic, spare) = (self.frame.answer_size(row), self.answer.members[0].spare);
        self.rules.classic_yields_to_neighbours(classic, agreeing, spare)
    }

    fn classic_errors(&self, row: usize) -> impl Iterator<Item = usize> {
        let is_classic = self.frame.results[row].status == RowStatus::Classic;
        self.frame.error_columns(row).filter(move |_| is_classic)
    }
}
