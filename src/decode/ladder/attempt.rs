//! The steps that every rung is made of: run the pipeline on some rows, and then accept or drop its
//! answer.

use tracing::{debug, trace};

use super::frame::{FrameState, ReceivedFrame};
use super::neighbours::Neighbours;
use super::power::VirtualExtension;
use crate::code::Code;
use crate::decode::evidence::{Acceptance, ClassicAnswer, EvidenceRules, FactFinder};
use crate::decode::pipeline::{Answer, Correction, Pipeline};
use crate::decode::{Options, Rung};
use crate::error::Result;

pub struct Attempts {
    code: Code,
    trusts_columns: bool,
    pub frame: FrameState,
    pipeline: Pipeline,
    rules: EvidenceRules,
    facts: FactFinder,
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
            pipeline: Pipeline::new(code, options)?,
            rules: EvidenceRules::new(code, options.risk_bits),
            facts: FactFinder::new(code),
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
        mut suspect: impl FnMut(&FrameState, usize, &mut Vec<usize>),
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
            self.rules.locator_has_evidence(&mut facts, 1) && self.rules.columns_are_shared(&facts);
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

    pub fn is_enough(&self, evidence: f64) -> bool {
        self.rules.is_enough(evidence)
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

    /// Accepts the joint answer if it has enough evidence, and returns whether it did. `attempts`
    /// is the number of such answers that the rung tries, since each is another chance for noise.
    pub fn accept_if_evident(&mut self, rung: Rung, attempts: usize) -> bool {
        let acceptance = self.judge(attempts);
        if acceptance == Acceptance::Refused {
            self.frame.lacked_evidence = true;
            return false;
        }
        self.accept_open_rows(rung);
        if acceptance == Acceptance::SharedColumns {
            self.apply_to_neighbours(rung);
        }
        true
    }

    fn judge(&mut self, attempts: usize) -> Acceptance {
        let mut facts = self.facts.examine(&self.answer);
        let acceptance = self.rules.judge(&mut facts, attempts, self.trusts_columns);
        debug!(rows = self.answer.members.len(), columns = self.answer.located.len(), ?acceptance);
        acceptance
    }

    /// Rows that decoded earlier may have helped to locate the errors. They keep their own answers.
    fn accept_open_rows(&mut self, rung: Rung) {
        self.neighbours.rescued.clear();
        for (index, member) in self.answer.members.iter().enumerate() {
            if self.frame.is_open(member.row) {
                self.frame.accept(&self.answer, index, rung);
                self.neighbours.rescued.push(member.row);
            }
        }
    }

    /// Tries the answer's columns on the rows around those that it has rescued.
    fn apply_to_neighbours(&mut self, rung: Rung) {
        let Self { frame, pipeline, rules, neighbours, answer, .. } = self;
        neighbours.spread(frame, pipeline, &answer.located, rung);
        neighbours.overrule(frame, pipeline, rules, &answer.located, rung);
    }
}
