//! The vector path for symbols of other sizes than 8 bits. It takes only the first rung, and only
//! in frames without erasures. The rows fill the lanes in order, whatever frames they are from.

mod rows;
mod sums;

use rows::LaneRowDecoder;

use super::batch::{FrameBatch, VectorDecoder};
use crate::code::Code;
use crate::code::lanes::Parities;
use crate::decode::evidence::{ClassicAnswer, EvidenceRules};
use crate::decode::ladder::Ladder;
use crate::decode::options::FirstRungs;
use crate::decode::pipeline::Correction;
use crate::decode::{Options, Rung};
use crate::kernel::Lanes;

/// A symbol takes `P` bytes.
pub struct AnyField<L: Lanes, const P: usize> {
    code: Code,
    first_rungs: FirstRungs,
    /// The rules, if the ladder may weigh this code's classic answers against a shared locator.
    rules_for_weak_answers: Option<EvidenceRules>,
    decoder: LaneRowDecoder<L, P>,
    /// The frame and the row in each lane, and the byte at which that row begins.
    rows: Vec<(usize, usize)>,
    starts: Vec<usize>,
    parities: Parities,
    /// What has been found in the rows so far of a frame that goes on in the next lanes.
    corrections: Vec<(usize, Correction)>,
    failed_rows: Vec<usize>,
}

impl<L: Lanes, const P: usize> VectorDecoder for AnyField<L, P> {
    fn decode(&mut self, batch: &mut FrameBatch<'_>, _: &mut Ladder) {
        for index in 0..batch.count() {
            if !self.first_rungs.rows_alone || batch.erasures(index).is_some() {
                batch.unfinished.push(index);
                continue;
            }
            for row in 0..self.code.depth() {
                self.rows.push((index, row));
                self.starts.push(index * batch.frame_bytes + row * P);
                if self.rows.len() == L::WIDTH {
                    self.decode_rows(batch);
                }
            }
        }
        if !self.rows.is_empty() {
            self.decode_rows(batch);
        }
    }
}

impl<L: Lanes, const P: usize> AnyField<L, P> {
    pub fn new(lanes: L, code: &Code, options: &Options) -> Self {
        let first_rungs = options.strategy.first_rungs(code.depth());
        let rules = Some(EvidenceRules::new(code, options.risk_bits));
        Self {
            code: code.clone(),
            first_rungs,
            rules_for_weak_answers: rules
                .filter(|rules| first_rungs.all_rows_jointly && rules.code_has_weak_answers),
            decoder: LaneRowDecoder::new(lanes, code, options.max_errors),
            rows: Vec::new(),
            starts: Vec::new(),
            parities: Parities::default(),
            corrections: Vec::new(),
            failed_rows: Vec::new(),
        }
    }

    fn decode_rows(&mut self, batch: &mut FrameBatch<'_>) {
        self.parities.set(self.code.layout(), self.rows.iter().map(|&(_, row)| row));
        let dirty = self.decoder.read(batch.frames, &self.starts, &self.parities);
        if dirty != 0 || self.has_findings() {
            let decoded = if dirty == 0 { 0 } else { self.decoder.solve(dirty, &self.parities) };
            for lane in 0..self.rows.len() {
                let (index, row) = self.rows[lane];
                if decoded >> lane & 1 == 1 {
                    self.corrections
                        .extend(self.decoder.corrections(lane).map(|found| (row, found)));
                } else if dirty >> lane & 1 == 1 {
                    self.failed_rows.push(row);
                }
                if row + 1 == self.code.depth() && self.has_findings() {
                    self.finish_frame(batch, index);
                }
            }
        }
        self.rows.clear();
        self.starts.clear();
    }

    fn has_findings(&self) -> bool {
        !self.corrections.is_empty() || !self.failed_rows.is_empty()
    }

    /// Whether the frame at hand, in which no row has failed, has weak classic answers.
    fn answers_are_weak(&self) -> bool {
        let Some(rules) = &self.rules_for_weak_answers else { return false };
        // The corrections are in the order of the rows.
        let rows = (0..self.code.depth()).scan(&self.corrections[..], |rest, row| {
            let errors = rest.iter().take_while(|&&(other, _)| other == row).count();
            *rest = &rest[errors..];
            Some(ClassicAnswer { checks: self.code.layout().parity(row), erasures: 0, errors })
        });
        rules.classic_answers_are_weak(rows, || {
            let mut columns =
                Vec::from_iter(self.corrections.iter().map(|(_, found)| found.column));
            columns.sort_unstable();
            columns.dedup();
            columns.len()
        })
    }

    fn finish_frame(&mut self, batch: &mut FrameBatch<'_>, index: usize) {
        let is_decoded = self.failed_rows.is_empty() && !self.answers_are_weak();
        if is_decoded || self.first_rungs.ends_with_rows_alone() {
            batch.keep_original(index);
            let (layout, frame) =
                (self.code.layout(), &mut batch.frames[index * batch.frame_bytes..]);
            for &(row, Correction { column, value }) in &self.corrections {
                layout.add(frame, layout.position(row, column.into()), value);
                batch.reports.mark_column(index, column.into());
            }
            self.failed_rows.iter().for_each(|&row| batch.reports.fail_row(index, row));
            let tally = batch.reports.tally(index);
            (tally.symbols_corrected, tally.rung) =
                (self.corrections.len() as u32, Some(Rung::Rows));
        } else {
            batch.unfinished.push(index);
        }
        self.corrections.clear();
        self.failed_rows.clear();
    }
}
