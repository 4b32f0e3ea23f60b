//! The moves that the rungs are made of: run the pipeline on some rows, then keep or drop its
//! answer.

use tracing::{debug, trace};

use super::frame::{Frame, Received};
use super::power::Extension;
use super::review::Review;
use crate::code::Code;
use crate::decode::evidence::{ClassicAnswer, FactFinder, Ruling, Scale};
use crate::decode::pipeline::{Answer, Correction, Pipeline};
use crate::decode::{Options, Rung};
use crate::error::Result;

pub struct Attempts {
    code: Code,
    trusts_columns: bool,
    pub frame: Frame,
    pipeline: Pipeline,
    scale: Scale,
    facts: FactFinder,
    extension: Extension,
    review: Review,
    /// The answer of the last attempt that returned true.
    answer: Answer,
}

impl Attempts {
    pub fn new(code: &Code, options: &Options) -> Result<Self> {
        Ok(Self {
            code: code.clone(),
            trusts_columns: options.strategy.trusts_columns(),
            frame: Frame::default(),
            pipeline: Pipeline::new(code, options)?,
            scale: Scale::new(code, options.risk_bits),
            facts: FactFinder::new(code),
            extension: Extension::new(code),
            review: Review::default(),
            answer: Answer::default(),
        })
    }

    pub fn read(&mut self, received: Received<'_>, rows: impl ExactSizeIterator<Item = usize>) {
        self.frame.read(&self.code, &mut self.pipeline, received, rows);
    }

    /// Tries a row by itself, with the suspect columns erased.
    pub fn alone(&mut self, row: usize, suspects: &[usize]) -> bool {
        self.pipeline.begin();
        self.pipeline.include(row, &self.frame.rows[row], suspects);
        self.solve()
    }

    /// Tries one locator for these rows.
    pub fn jointly(&mut self, rows: &[usize]) -> bool {
        self.jointly_erasing(rows, &mut Vec::new(), |_, _, _| ())
    }

    /// The same, with the columns erased that `suspect` lists for each row.
    pub fn jointly_erasing(
        &mut self,
        rows: &[usize],
        suspects: &mut Vec<usize>,
        mut suspect: impl FnMut(&Frame, usize, &mut Vec<usize>),
    ) -> bool {
        self.pipeline.begin();
        for &row in rows {
            suspect(&self.frame, row, suspects);
            self.pipeline.include(row, &self.frame.rows[row], suspects);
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

    /// The columns that these rows evidently share, if any.
    pub fn locate_shared(&mut self, rows: &[usize]) -> Option<&[usize]> {
        if !self.jointly(rows) {
            return None;
        }
        let mut facts = self.facts.examine(&self.answer);
        let found =
            self.scale.locator_convinces(&mut facts, 1) && self.scale.columns_are_shared(&facts);
        found.then_some(&self.answer.located)
    }

    fn solve(&mut self) -> bool {
        let solved = self.pipeline.solve(&self.frame.rows, &mut self.answer);
        trace!(solved);
        solved
    }

    /// The corrections of a row that was tried alone.
    pub fn corrections(&self) -> &[Correction] {
        self.answer.corrections.get(0)
    }

    pub fn convinces(&self, evidence: f64) -> bool {
        self.scale.convinces(evidence)
    }

    /// Weighs the errors that a row, tried alone, has besides the shared columns.
    pub fn own_errors_convince(&self) -> bool {
        let member = self.answer.members[0];
        let (row, errors) = (&self.frame.rows[member.row], self.answer.located.len());
        let own = ClassicAnswer { checks: row.checks(), erasures: row.erasures.len(), errors };
        self.scale.own_errors_convince(own, row.checks() - member.spare - errors)
    }

    /// Keeps the answer for a row that was tried alone. Returns true, as progress.
    pub fn settle_row(&mut self, rung: Rung) -> bool {
        self.frame.settle(&self.answer, 0, rung);
        true
    }

    /// Keeps a joint answer if it has the evidence, as one of so many `attempts`, and returns
    /// whether it did.
    pub fn adopt(&mut self, rung: Rung, attempts: usize) -> bool {
        let Self { frame, scale, facts, answer, .. } = self;
        let ruling = scale.rule(&mut facts.examine(answer), attempts, self.trusts_columns);
        debug!(rows = answer.members.len(), columns = answer.located.len(), ?ruling);
        if ruling == Ruling::Refused {
            frame.lacked_evidence = true;
            return false;
        }
        self.review.rescued.clear();
        for (index, member) in answer.members.iter().enumerate() {
            if frame.is_open(member.row) {
                frame.settle(answer, index, rung);
                self.review.rescued.push(member.row);
            }
        }
        if ruling == Ruling::SharedColumns {
            self.review.spread(frame, &mut self.pipeline, &answer.located, rung);
            self.review.overrule(frame, &mut self.pipeline, scale, &answer.located, rung);
        }
        true
    }
}
