//! The totals of a stream.

use std::ops::Range;

use super::batch::Batch;
use super::plan::{Placement, Plan};
use super::{Doubt, Warning};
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
    /// The frames on which the classic decoder fails: those corrected ones, and the lost frames that
    /// it would not have passed either.
    pub lost_by_classic: u64,
    /// The symbols that were changed, also in the rows that decoded in failed frames.
    pub symbols_corrected: u64,
    /// The good frames in which some row had no check to spare.
    pub unchecked: u64,
    /// The failed frames for which an answer was found, and refused for lack of evidence.
    pub lacked_evidence: u64,
    /// The failed frames that have a [`Doubt`].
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
    /// The position after the last frame.
    covered: i64,
    skipped: u64,
    /// The positions that the frames have and the input lacks.
    made_up: u64,
    has_refused_slip: bool,
    pub blank: u64,
    unread: u64,
    /// The good frames that have a rival, by its kind, in the order in which the kinds came up.
    rivals: Vec<(Doubt, u64)>,
}

impl SummaryCounter {
    pub fn count(&mut self, plan: &Plan, batch: &Batch, frames: Range<usize>) {
        let summary = &mut self.summary;
        summary.frames += frames.len() as u64;
        for (report, notes) in
            batch.reports.iter().skip(frames.start).zip(&batch.notes[frames.clone()])
        {
            let is_failed = report.status() == Status::Failed;
            if report.status() == Status::Clean
                && !notes.is_blank
                && !report.beyond_classic()
                && notes.doubt.is_none()
                && !report.is_unchecked()
            {
                continue;
            }
            self.blank += u64::from(notes.is_blank);
            self.unread += u64::from(notes.is_unread);
            summary.unchecked += u64::from(report.is_unchecked());
            summary.corrected += u64::from(report.status() == Status::Corrected);
            summary.failed += u64::from(is_failed);
            summary.beyond_classic += u64::from(report.beyond_classic());
            summary.lost_by_classic +=
                u64::from(report.beyond_classic() || (is_failed && !notes.passes_classic));
            summary.symbols_corrected += report.symbols_corrected() as u64;
            summary.lacked_evidence += u64::from(report.lacked_evidence());
            summary.cut_off |= notes.is_cut_off;
            match notes.doubt {
                Some(doubt) if is_failed => {
                    summary.doubted += 1;
                    self.has_refused_slip |= doubt == Doubt::Slip;
                }
                Some(doubt) => match self.rivals.iter_mut().find(|(kind, _)| *kind == doubt) {
                    Some((_, count)) => *count += 1,
                    None => self.rivals.push((doubt, 1)),
                },
                None => (),
            }
        }
        summary.clean = summary.frames - summary.corrected - summary.failed;
        summary.inverted +=
            if batch.first.orientation.is_inverted() { frames.len() as u64 } else { 0 };
        self.count_places(plan, batch, frames);
    }

    fn count_places(&mut self, plan: &Plan, batch: &Batch, frames: Range<usize>) {
        let (start, slip) = (
            batch.lock(frames.start).start,
            if frames.end == batch.count() { batch.slip } else { 0 },
        );
        for shift in [start - self.covered, slip] {
            *if shift > 0 { &mut self.skipped } else { &mut self.made_up } += shift.unsigned_abs();
            self.summary.slips += u64::from(shift != 0 && is_unmarked(plan));
        }
        let bytes =
            batch.byte_range(frames.clone()).len() + frames.len() * plan.framing.marker().len();
        self.covered = start + batch.extent.unwrap_or(bytes as i64 * plan.byte + slip);
    }

    /// Completes the summary of an input that ends at this position.
    pub fn finish(self, plan: &Plan, end: i64) -> Summary {
        let (mut summary, origin) = (self.summary, plan.framing.origin);
        summary.skipped_bits =
            origin.input_length(self.skipped + (end - self.covered).max(0) as u64);
        let [skipped, made_up] =
            [summary.skipped_bits / 8, origin.input_length(self.made_up).div_ceil(8)]
                .map(|bytes| if plan.framing.marker().is_empty() { bytes } else { 0 });
        let is_uncertain = self.has_refused_slip
            && is_unmarked(plan)
            && summary.slips == 0
            && summary.failed < summary.frames;
        let warnings = [
            (skipped, Warning::SkippedBytes { bytes: skipped }),
            (made_up, Warning::MissingBytes { bytes: made_up }),
            (u64::from(is_uncertain), Warning::UncertainLock),
            (self.blank, Warning::BlankFrames { frames: self.blank }),
            (self.unread, Warning::UnreadPackets { frames: self.unread }),
            (summary.unchecked, Warning::UncheckedFrames { frames: summary.unchecked }),
        ];
        let due = warnings.into_iter().filter(|&(count, _)| count > 0);
        summary.warnings.extend(due.map(|(_, warning)| warning));
        summary.warnings.extend(self.rivals.into_iter().map(|(doubt, frames)| match doubt {
            Doubt::Flip if is_unmarked(plan) => Warning::PossibleFlips { frames },
            _ => Warning::DoubtfulFrames { doubt, frames },
        }));
        summary
    }
}

fn is_unmarked(plan: &Plan) -> bool {
    plan.placement == Placement::Tracked && plan.sync.is_none()
}
