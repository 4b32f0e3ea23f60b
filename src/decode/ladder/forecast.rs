//! Where a failed row's errors probably are, judging by the rows that decoded.
//!
//! A forecast gives each column a chance of being wrong, without looking at the row itself. That
//! makes it a code for error patterns: one of probability P takes log2(1/P) bits. By Kraft's
//! inequality, r uniform syndromes match some pattern of b bits or fewer with a chance of at most
//! 2^b / q^r, however many attempts it took to find. So the evidence is r · log2(q) − b.

use bitvec::prelude::*;

use super::frame::{FrameState, RowStatus};
use crate::code::Code;
use crate::decode::pipeline::Correction;
use crate::field::Field;

/// How much of a symbol's state, right or wrong, carries over to the next one in stored order. This
/// suits bursts of two to three symbols, as a Viterbi decoder leaves them.
const PERSISTENCE: f64 = 0.6;

/// Further away than this, a known symbol says next to nothing.
const BURST_REACH: usize = 4;

/// A column is worth erasing from this many times the chance of an ordinary one.
const SUSPICIOUS: f64 = 1.5;

/// What ties the errors of a frame's rows together.
#[derive(Clone, Copy)]
pub enum ErrorModel {
    /// Errors come in runs, in stored order.
    Bursts,
    /// Errors fill columns.
    Columns,
}

impl ErrorModel {
    pub const ALL: [Self; 2] = [Self::Bursts, Self::Columns];
}

pub struct Forecast {
    code: Code,
    /// The positions of the errors found so far.
    wrong: BitVec,
    /// For each column, how many rows have an error there.
    column_errors: Vec<usize>,
    /// How many decoded rows have errors at all.
    damaged_rows: usize,
    /// For each column of the row in question, the chance that it is wrong.
    chances: Vec<f64>,
}

impl Forecast {
    pub fn new(code: &Code) -> Self {
        Self {
            code: code.clone(),
            wrong: BitVec::new(),
            column_errors: Vec::new(),
            damaged_rows: 0,
            chances: Vec::new(),
        }
    }

    /// Starts over with all the errors that have been found so far. Returns whether there are any.
    pub fn learn_all(&mut self, frame: &FrameState) -> bool {
        let layout = self.code.layout();
        self.wrong.clear();
        self.wrong.resize(layout.frame_symbols(), false);
        self.column_errors.clear();
        self.column_errors.resize(layout.n, 0);
        self.damaged_rows = 0;
        for row in 0..frame.results.len() {
            self.learn(frame, row);
        }
        self.damaged_rows > 0
    }

    /// Adds the errors of a row that has just been decoded.
    pub fn learn(&mut self, frame: &FrameState, row: usize) {
        let result = &frame.results[row];
        self.damaged_rows +=
            usize::from(matches!(result.status, RowStatus::Classic | RowStatus::Rescued));
        for column in result.columns() {
            self.wrong.set(self.code.layout().position(row, column), true);
            self.column_errors[column] += 1;
        }
    }

    /// The columns that are wrong in most of the damaged rows, and in at least two.
    pub fn shared_columns(&self, columns: &mut Vec<usize>) {
        let is_shared = |&column: &usize| {
            let errors = self.column_errors[column];
            errors >= 2 && 3 * errors >= 2 * self.damaged_rows
        };
        columns.clear();
        columns.extend((0..self.code.n()).filter(is_shared));
    }

    /// Forecasts a row, and lists the columns that are worth erasing, likeliest first.
    pub fn predict(
        &mut self,
        model: ErrorModel,
        frame: &FrameState,
        row: usize,
        suspects: &mut Vec<usize>,
    ) {
        let (n, received) = (self.code.n(), &frame.rows[row]);
        // A row that can still be rescued has a few more errors than its classic radius.
        let ordinary = (0.55 * received.checks() as f64 / n as f64).max(0.5 / n as f64);
        let mut chances = std::mem::take(&mut self.chances);
        chances.clear();
        match model {
            ErrorModel::Bursts => self.predict_bursts(frame, row, ordinary, &mut chances),
            ErrorModel::Columns => {
                // One imagined row of ordinary errors keeps the chances off 0 and 1.
                let rows = (self.damaged_rows + 1) as f64;
                chances.extend(self.column_errors.iter().map(|&e| (e as f64 + ordinary) / rows));
            }
        }
        let is_suspect = |&j: &usize| chances[j] > SUSPICIOUS * ordinary && !received.is_erased(j);
        suspects.clear();
        suspects.extend((received.padding..n).filter(is_suspect));
        suspects.sort_unstable_by(|&a, &b| chances[b].total_cmp(&chances[a]).then(a.cmp(&b)));
        self.chances = chances;
    }

    /// Models the errors as a Markov chain with the states right and wrong. The nearest decoded
    /// symbol on each side multiplies the odds of an error.
    fn predict_bursts(
        &self,
        frame: &FrameState,
        row: usize,
        ordinary: f64,
        chances: &mut Vec<f64>,
    ) {
        let depth = self.code.depth();
        let odds = |chance: f64| chance / (1.0 - chance);
        let nearest = |direction: isize| {
            let row_at =
                |offset: isize| (row as isize + offset).rem_euclid(depth as isize) as usize;
            let mut offsets = (1..=BURST_REACH as isize).map(|distance| direction * distance);
            let offset = offsets.find(|&offset| frame.results[row_at(offset)].is_known())?;
            let memory = PERSISTENCE.powi(offset.unsigned_abs() as i32);
            let after = [ordinary * (1.0 - memory), ordinary + (1.0 - ordinary) * memory];
            Some((offset, after.map(|chance| odds(chance) / odds(ordinary))))
        };
        let sides = [nearest(-1), nearest(1)];
        for column in 0..self.code.n() {
            let position = self.code.layout().position(row, column);
            let mut odds = odds(ordinary);
            for &(offset, factors) in sides.iter().flatten() {
                let neighbour =
                    position.checked_add_signed(offset).and_then(|at| self.wrong.get(at));
                odds *= neighbour.map_or(1.0, |wrong| factors[usize::from(*wrong)]);
            }
            chances.push(odds / (1.0 + odds));
        }
    }

    /// The evidence for the corrections of the row that was predicted last.
    pub fn evidence(&self, frame: &FrameState, row: usize, corrections: &[Correction]) -> f64 {
        let (received, q) = (&frame.rows[row], self.code.field().order() as f64);
        let is_open = |&column: &usize| !received.is_erased(column);
        let all_right: f64 =
            (0..self.code.n()).filter(is_open).map(|j| -(1.0 - self.chances[j]).log2()).sum();
        let wrong = corrections.iter().map(|correction| correction.column.into()).filter(is_open);
        let surprise = |j: usize| ((q - 1.0) * (1.0 - self.chances[j]) / self.chances[j]).log2();
        let description = all_right + wrong.map(surprise).sum::<f64>();
        received.checks() as f64 * q.log2() - description - (ErrorModel::ALL.len() as f64).log2()
    }
}
