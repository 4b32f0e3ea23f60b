//! The totals of a stream.

use std::ops::Range;

use super::batch::Batch;
use super::place::Trust;
use super::{Framing, Warning};
use crate::decode::Status;

/// What became of a whole input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The length of the input.
    pub bytes: u64,
    /// All frames: the clean, the corrected and the failed.
    pub frames: u64,
    /// The frames that were codewords as received.
    pub clean: u64,
    /// The frames that were corrected.
    pub corrected: u64,
    /// The frames that are lost.
    pub failed: u64,
    /// The corrected frames that the classic decoder would have lost.
    pub beyond_classic: u64,
    /// The symbols that were changed, also in the rows that decoded in failed frames.
    pub symbols_corrected: u64,
    /// The good frames in which some row had no check to spare.
    pub unchecked: u64,
    /// The failed frames for which an answer was found, and refused for lack of evidence.
    pub lacked_evidence: u64,
    /// The failed frames that have a [`Doubt`](super::Doubt).
    pub doubted: u64,
    /// Whether the input plainly ends inside a frame.
    pub cut_off: bool,
    /// The bits between frames, and before and after them.
    pub skipped_bits: u64,
    /// How often frames without markers were found out of step with those before them.
    pub slips: u64,
    /// The frames of inverted polarity.
    pub inverted: u64,
    /// Reasons to mistrust frames that are reported good.
    pub warnings: Vec<Warning>,
}

/// Adds up the frames as they are released.
#[derive(Default)]
pub(super) struct SummaryCounter {
    pub summary: Summary,
    /// The bit after the last frame.
    covered: u64,
    blank: u64,
    may_hide_flip: u64,
}

impl SummaryCounter {
    pub fn count(&mut self, framing: &Framing, batch: &Batch, frames: Range<usize>) {
        let summary = &mut self.summary;
        summary.frames += frames.len() as u64;
        for (report, notes) in
            batch.reports.iter().skip(frames.start).zip(&batch.notes[frames.clone()])
        {
            if report.status() == Status::Clean && !notes.is_blank && !report.is_unchecked() {
                continue;
            }
            self.blank += u64::from(notes.is_blank);
            summary.unchecked += u64::from(report.is_unchecked());
            summary.corrected += u64::from(report.status() == Status::Corrected);
            summary.failed += u64::from(report.status() == Status::Failed);
            summary.beyond_classic += u64::from(report.beyond_classic());
            summary.symbols_corrected += report.symbols_corrected() as u64;
            summary.lacked_evidence += u64::from(report.lacked_evidence());
            summary.doubted += u64::from(notes.doubt.is_some());
            self.may_hide_flip += u64::from(notes.may_hide_flip);
        }
        summary.clean = summary.frames - summary.corrected - summary.failed;
        self.count_places(framing, batch, frames);
    }

    fn count_places(&mut self, framing: &Framing, batch: &Batch, frames: Range<usize>) {
        let (summary, bytes) = (&mut self.summary, batch.byte_range(frames.clone()));
        let Some(places) = batch.places.get(frames.clone()) else {
            let first = batch.place(frames.start);
            summary.skipped_bits += first.bit.saturating_sub(self.covered);
            self.covered = first.end(8 * bytes.len() as u64);
            return;
        };
        let record_bits = framing.record_values() as u64;
        let mut covered = self.covered;
        for place in places {
            let is_plain = place.trust == Trust::Marked && place.bit == covered && !place.inverted;
            if !is_plain {
                let added_inside = 8 * place.slip.shift.max(0) as u64;
                summary.skipped_bits += place.bit.saturating_sub(covered) + added_inside;
                summary.inverted += u64::from(place.inverted);
                summary.cut_off |= place.trust == Trust::CutOff;
            }
            covered = place.end(record_bits);
        }
        self.covered = covered;
    }

    /// Completes the summary of an input that holds this many received bits.
    pub fn finish(mut self, framing: &Framing, values: u64) -> Summary {
        let summary = &mut self.summary;
        summary.skipped_bits += values.saturating_sub(self.covered);
        summary.skipped_bits = framing.origin.input_length(summary.skipped_bits);
        let skipped = if framing.marker().is_empty() { summary.skipped_bits / 8 } else { 0 };
        let warnings = [
            (skipped, Warning::SkippedBytes { bytes: skipped }),
            (self.blank, Warning::BlankFrames { frames: self.blank }),
            (summary.unchecked, Warning::UncheckedFrames { frames: summary.unchecked }),
            (self.may_hide_flip, Warning::PossibleFlips { frames: self.may_hide_flip }),
        ];
        let due = warnings.into_iter().filter(|&(count, _)| count > 0);
        summary.warnings.extend(due.map(|(_, warning)| warning));
        self.summary
    }
}
