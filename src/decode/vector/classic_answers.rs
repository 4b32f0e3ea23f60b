//! Finishing a frame from the answers that its rows have got alone, one row after another.

use super::batch::FrameBatch;
use crate::code::Code;
use crate::decode::evidence::{ClassicAnswer, EvidenceRules};
use crate::decode::options::FirstRungs;
use crate::decode::{Options, Rung};

/// An error that was found, as a stored symbol.
pub struct Error {
    pub row: usize,
    pub column: usize,
    pub symbol: u16,
    pub is_erased: bool,
}

pub struct ClassicAnswers {
    code: Code,
    first_rungs: FirstRungs,
    rules: EvidenceRules,
    /// What has been found in the present frame.
    pub errors: Vec<Error>,
    sizes: Vec<ClassicAnswer>,
    failed_rows: Vec<usize>,
}

impl ClassicAnswers {
    pub fn new(code: &Code, options: &Options) -> Self {
        Self {
            code: code.clone(),
            first_rungs: options.strategy.first_rungs(code.depth()),
            rules: EvidenceRules::new(code, options.risk_bits),
            errors: Vec::new(),
            sizes: Vec::new(),
            failed_rows: Vec::new(),
        }
    }

    /// Notes that a row has decoded. Its errors have been added to the list.
    #[inline]
    pub fn decode_row(&mut self, size: ClassicAnswer) {
        self.sizes.push(size);
    }

    /// Notes that a row has failed, and returns whether the other rows still matter.
    pub fn fail_row(&mut self, row: usize) -> bool {
        self.failed_rows.push(row);
        self.first_rungs.ends_with_rows_alone()
    }

    /// Corrects and reports the frame if the ladder would go no further, and else leaves it to that.
    #[inline]
    pub fn finish_frame(&mut self, batch: &mut FrameBatch<'_>, index: usize) {
        let is_decoded = self.failed_rows.is_empty() && !self.are_weak();
        if is_decoded || self.first_rungs.ends_with_rows_alone() {
            self.correct(batch, index);
        } else {
            batch.unfinished.push(index);
        }
        self.errors.clear();
        self.sizes.clear();
        self.failed_rows.clear();
    }

    #[inline]
    fn are_weak(&self) -> bool {
        let count_columns = || {
            let errors = self.errors.iter().filter(|error| !error.is_erased);
            let mut columns = Vec::from_iter(errors.map(|error| error.column));
            columns.sort_unstable();
            columns.dedup();
            columns.len()
        };
        self.first_rungs.all_rows_jointly
            && !self.errors.is_empty()
            && self.rules.classic_answers_are_weak(self.sizes.iter().copied(), count_columns)
    }

    #[inline]
    fn correct(&self, batch: &mut FrameBatch<'_>, index: usize) {
        if !self.errors.is_empty() {
            batch.keep_original(index);
        }
        let (layout, frame) = (self.code.layout(), &mut batch.frames[index * batch.frame_bytes..]);
        let columns = batch.reports.column_bytes(index);
        for &Error { row, column, symbol, .. } in &self.errors {
            layout.add(frame, layout.position(row, column), symbol);
            columns[column / 8] |= 1 << (column % 8);
        }
        self.failed_rows.iter().for_each(|&row| batch.reports.fail_row(index, row));
        let tally = batch.reports.tally(index);
        (tally.symbols_corrected, tally.rung) = (self.errors.len() as u32, Some(Rung::Rows));
        tally.is_unchecked = self.sizes.iter().any(|size| size.checks == 0);
    }
}
