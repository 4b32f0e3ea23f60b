//! A frame while it is decoded. Its bytes change only at the end.

use bitvec::prelude::*;

use crate::code::Code;
use crate::decode::evidence::ClassicAnswer;
use crate::decode::report::{Reports, Rung};
use crate::pipeline::{Answer, Correction, Pipeline, Row};

/// A whole frame as it was received.
#[derive(Clone, Copy)]
pub struct ReceivedFrame<'a> {
    pub bytes: &'a [u8],
    /// One bit for each symbol, in stored order.
    pub erased: Option<&'a BitSlice>,
    /// How many of the first data symbols are zeros that a short frame does not store.
    pub missing: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RowStatus {
    /// A codeword as received.
    #[default]
    Clean,
    /// Not decoded so far.
    Open,
    /// Given up: it has more erasures than parity, or its answer was withdrawn.
    Lost,
    /// Decoded within its classic radius.
    Classic,
    /// Decoded past its classic radius.
    Rescued,
}

#[derive(Default)]
pub struct RowResult {
    pub status: RowStatus,
    pub corrections: Vec<Correction>,
    /// The corrections outside the row's erasures.
    pub errors: usize,
    /// Whether the answer has passed a test of its evidence. A classic answer has not.
    pub is_tested: bool,
}

impl RowResult {
    pub fn is_known(&self) -> bool {
        !matches!(self.status, RowStatus::Open | RowStatus::Lost)
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> + Clone {
        self.corrections.iter().map(|correction| correction.column.into())
    }
}

#[derive(Default)]
pub struct FrameState {
    pub rows: Vec<Row>,
    pub results: Vec<RowResult>,
    /// The number of open rows.
    pub open: usize,
    /// The rows that have got an answer, in that order.
    pub history: Vec<usize>,
    pub last_rung: Option<Rung>,
    pub lacked_evidence: bool,
    /// Whether some row has no check to spare.
    pub is_unchecked: bool,
}

impl FrameState {
    /// Starts over with these rows of a frame: finds their erasures, padding and syndromes.
    pub fn read(
        &mut self,
        code: &Code,
        pipeline: &mut Pipeline,
        received: ReceivedFrame<'_>,
        indices: impl ExactSizeIterator<Item = usize>,
    ) {
        let layout = code.layout();
        self.rows.resize_with(self.rows.len().max(indices.len()), Row::default);
        self.results.resize_with(self.rows.len(), RowResult::default);
        self.results.iter_mut().for_each(|result| result.status = RowStatus::Clean);
        (self.open, self.last_rung, self.lacked_evidence) = (0, None, false);
        self.is_unchecked = false;
        self.history.clear();

        for ((index, row), result) in indices.zip(&mut self.rows).zip(&mut self.results) {
            let symbols = layout.row(received.bytes, index);
            pipeline.syndromes(symbols, layout.parity(index), &mut row.syndromes);
            row.padding = 0;
            row.erasures.clear();
            if let Some(erased) = received.erased {
                row.erasures.extend((0..layout.n).filter(|&j| erased[layout.position(index, j)]));
            }
            result.corrections.clear();
            (result.errors, result.is_tested) = (0, false);
            self.is_unchecked |= row.checks() == 0;
            if row.erasures.len() > row.parity() {
                result.status = RowStatus::Lost;
            } else if row.syndromes.iter().any(|&syndrome| syndrome != 0) {
                result.status = RowStatus::Open;
                self.open += 1;
            }
        }
        let columns = (0..layout.n).flat_map(|j| (0..layout.depth()).map(move |row| (row, j)));
        for (row, _) in columns.filter(|&(row, j)| j < layout.k[row]).take(received.missing) {
            self.rows[row].padding += 1;
        }
    }

    /// Lists the rows in any of these states.
    pub fn list(&self, statuses: &[RowStatus], rows: &mut Vec<usize>) {
        rows.clear();
        rows.extend(
            (0..self.rows.len()).filter(|&row| statuses.contains(&self.results[row].status)),
        );
    }

    pub fn is_open(&self, row: usize) -> bool {
        self.results[row].status == RowStatus::Open
    }

    /// The size of a decoded row's answer.
    pub fn answer_size(&self, row: usize) -> ClassicAnswer {
        let (received, errors) = (&self.rows[row], self.results[row].errors);
        ClassicAnswer { checks: received.checks(), erasures: received.erasures.len(), errors }
    }

    /// The columns in which a decoded row has errors, without its erasures.
    pub fn error_columns(&self, row: usize) -> impl Iterator<Item = usize> + Clone {
        self.results[row].columns().filter(move |&column| !self.rows[row].is_erased(column))
    }

    /// Takes over a member's corrections, in place of any that its row had.
    pub fn accept(&mut self, answer: &Answer, member: usize, rung: Rung) {
        let found = answer.members[member];
        self.open -= usize::from(self.is_open(found.row));
        self.last_rung = Some(rung);
        let result = &mut self.results[found.row];
        result.status = if found.beyond_classic { RowStatus::Rescued } else { RowStatus::Classic };
        (result.errors, result.is_tested) = (found.errors, rung != Rung::Rows);
        answer.corrections.get(member).clone_into(&mut result.corrections);
        self.history.push(found.row);
    }

    /// Gives a decoded row up, since its answer lacks evidence.
    pub fn withdraw(&mut self, row: usize) {
        self.results[row].status = RowStatus::Lost;
        self.results[row].corrections.clear();
        self.lacked_evidence = true;
    }

    /// Corrects the bytes of the rows that decoded, and reports the frame under `index`.
    pub fn finish(&self, code: &Code, bytes: &mut [u8], reports: &mut Reports, index: usize) {
        let layout = code.layout();
        for (row, result) in self.results.iter().enumerate() {
            if !result.is_known() {
                reports.fail_row(index, row);
            }
            for &Correction { column, value } in &result.corrections {
                let position = layout.position(row, column.into());
                layout.add(bytes, position, code.symbols().symbol(value));
                reports.mark_column(index, column.into());
            }
            let tally = reports.tally(index);
            tally.symbols_corrected += result.corrections.len() as u32;
            tally.beyond_classic |= result.status == RowStatus::Rescued;
        }
        let tally = reports.tally(index);
        (tally.rung, tally.lacked_evidence) = (self.last_rung, self.lacked_evidence);
        tally.is_unchecked = self.is_unchecked;
    }
}
