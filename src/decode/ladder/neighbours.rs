//! What the bad columns of a joint answer mean for the rows around it.
//!
//! A burst or a bad column seldom ends just where the answer's rows do. So the open rows next to
//! them probably have their errors in the same columns.
//!
//! The classic decoder may also have erred there. With little parity, a row past its radius often
//! lies within the radius of a wrong codeword: with 4 parity symbols and 3 bad columns of 14, one
//! row in a thousand does. So the rows whose classic answers lie in other columns get a second
//! look.

use super::frame::{FrameState, RowStatus};
use crate::decode::Rung;
use crate::decode::evidence::{ClassicAnswer, EvidenceRules, neighbourhood};
use crate::decode::pipeline::{Answer, Pipeline};

#[derive(Default)]
pub struct Neighbours {
    /// The rows that the joint answer decoded.
    pub rescued: Vec<usize>,
    overruled: Vec<usize>,
    answer: Answer,
}

impl Neighbours {
    /// Rescues the open rows before and after the rescued ones, up to the first that does not fit
    /// the located columns with a check to spare, or lies out of reach.
    pub fn spread(
        &mut self,
        frame: &mut FrameState,
        pipeline: &mut Pipeline,
        located: &[usize],
        rung: Rung,
    ) {
        let mut index = 0;
        while let Some(&from) = self.rescued.get(index).filter(|_| frame.open > 0) {
            let nearby = neighbourhood(from, frame.rows.len());
            let is_open = |&row: &usize| frame.is_open(row);
            for row in [(nearby.start..from).rfind(is_open), (from..nearby.end).find(is_open)]
                .into_iter()
                .flatten()
            {
                if self.fits(frame, pipeline, row, located) && self.answer.members[0].spare > 0 {
                    frame.accept(&self.answer, 0, rung);
                    self.rescued.push(row);
                }
            }
            index += 1;
        }
    }

    /// Replaces the weak classic answers, near the rescued rows, that the located columns explain.
    pub fn overrule(
        &mut self,
        frame: &mut FrameState,
        pipeline: &mut Pipeline,
        rules: &EvidenceRules,
        located: &[usize],
        rung: Rung,
    ) {
        self.rescued.sort_unstable();
        self.overruled.clear();
        let mut unseen = 0;
        for index in 0..self.rescued.len() {
            let nearby = neighbourhood(self.rescued[index], frame.rows.len());
            for row in nearby.start.max(unseen)..nearby.end {
                if contradicts(frame, row, located)
                    && self.fits(frame, pipeline, row, located)
                    && yields(frame, rules, row, self.answer.members[0].spare)
                {
                    self.overruled.push(row);
                }
            }
            unseen = nearby.end;
        }
        // The answers are replaced only now, so that no decision depends on the order of the rows.
        for index in 0..self.overruled.len() {
            if self.fits(frame, pipeline, self.overruled[index], located) {
                frame.accept(&self.answer, 0, rung);
            }
        }
    }

    /// Whether errors in just these columns explain the row.
    fn fits(
        &mut self,
        frame: &FrameState,
        pipeline: &mut Pipeline,
        row: usize,
        columns: &[usize],
    ) -> bool {
        pipeline.begin();
        pipeline.include(row, &frame.rows[row], columns);
        pipeline.solve(&frame.rows, &mut self.answer) && self.answer.located.is_empty()
    }
}

/// The columns of a row's classic answer, without its erasures.
fn classic_errors(frame: &FrameState, row: usize) -> impl Iterator<Item = usize> {
    let is_classic = frame.results[row].status == RowStatus::Classic;
    frame.results[row].columns().filter(move |&j| is_classic && !frame.rows[row].is_erased(j))
}

fn contradicts(frame: &FrameState, row: usize, located: &[usize]) -> bool {
    classic_errors(frame, row).any(|column| located.binary_search(&column).is_err())
}

fn yields(frame: &FrameState, rules: &EvidenceRules, row: usize, spare: usize) -> bool {
    let agrees = |&other: &usize| classic_errors(frame, other).eq(classic_errors(frame, row));
    let agreeing =
        neighbourhood(row, frame.rows.len()).filter(|&other| other != row).filter(agrees).count();
    let classic = ClassicAnswer {
        checks: frame.rows[row].checks(),
        erasures: frame.rows[row].erasures.len(),
        errors: frame.results[row].errors,
    };
    rules.classic_yields(classic, agreeing, spare)
}
