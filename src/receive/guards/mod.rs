//! The tests on one decoded frame that need no other frame.
//!
//! A decoder assumes that damage looks like noise. These accidents do not, and after each of them
//! every parity check can agree with a wrong answer:
//!
//! - A [`dropout`] makes the input constant. Constant rows are codewords.
//! - A [`flip`] inverts the polarity. In many codes the inverse of a codeword is a codeword.
//! - A randomiser's [`sequence`] stays on the frame. It is a codeword, or close to one.
//! - Errors [`scatter`] over the rows, and the joint decoder fits whole columns to them.
//! - Foreign bytes lengthen a [`short`] frame, and pass for its zeros.
//!
//! Accidents that move the lock show in the frames around them too. Those are for the
//! [judge](super::judge). A [`packet`] has no frames around it, and so gets two more tests.

mod dropout;
mod flip;
mod packet;
mod scatter;
mod sequence;
mod short;

pub use packet::{may_be_rotated, unless_dropout};

use super::batch::{Answer, Batch};
use super::plan::Plan;
use super::randomizer::is_short_sequence_or_inverse;
use super::row_prober::RowProber;
use super::{Doubt, Randomizer};
use crate::decode::{Report, Rung, Status, Strategy};
use crate::error::Result;

#[derive(Clone, Copy)]
enum Finding {
    Nothing,
    /// The frame is all zeros or all ones, which may be its data.
    Blank {
        has_remains: bool,
    },
    Warn(Doubt),
    Refuse(Doubt),
    /// One of its rows has a better answer.
    Contradicted,
}

/// Refuses the frames that an accident explains better, and notes those that are in doubt.
pub fn inspect(plan: &Plan, batch: &mut Batch, rows: &mut Option<Box<RowProber>>) -> Result<()> {
    let mut findings = Vec::new();
    for index in unusual_frames(plan, batch) {
        let frame = Suspect {
            plan,
            report: batch.report(index),
            answer: batch.answer(index),
            has_erasures: batch.has_erasures(index),
        };
        match frame.inspect(rows)? {
            Finding::Nothing => (),
            finding => findings.push((index, finding)),
        }
    }
    for (index, finding) in findings {
        let notes = &mut batch.notes[index];
        match finding {
            Finding::Nothing => (),
            Finding::Blank { has_remains } => {
                (notes.is_blank, notes.has_remains) = (true, has_remains)
            }
            Finding::Warn(doubt) => notes.doubt = Some(doubt),
            Finding::Refuse(doubt) => batch.refuse(index, Some(doubt)),
            Finding::Contradicted => batch.refuse(index, None),
        }
    }
    Ok(())
}

/// Nearly all frames are cleared by their report and their first bytes. These are the others.
fn unusual_frames(plan: &Plan, batch: &Batch) -> Vec<usize> {
    let (framing, column) = (&plan.framing, plan.code().column_bytes());
    let step_of_mask = framing.mask_at(0) ^ framing.mask_at(column);
    let has_sequence = framing.randomizer() == Randomizer::Ccsds;
    let begins_plainly = |frame: &[u8]| {
        frame.get(column).is_some_and(|byte| byte ^ frame[0] != step_of_mask)
            && !(has_sequence && is_short_sequence_or_inverse(&frame[..2]))
    };
    let (mut unusual, frames) = (Vec::new(), batch.chunk.bytes().chunks(batch.frame_bytes()));
    for (index, (report, frame)) in batch.reports.iter().zip(frames).enumerate() {
        let is_unusual = match report.status() {
            Status::Failed => continue,
            Status::Clean => false,
            Status::Corrected => report.beyond_classic() || batch.answer(index).changes_an_end(),
        };
        if is_unusual || !begins_plainly(&frame[batch.uncoded.codeword_in(frame.len())]) {
            unusual.push(index);
        }
    }
    unusual
}

struct Suspect<'a> {
    plan: &'a Plan,
    report: Report<'a>,
    answer: Answer<'a>,
    has_erasures: bool,
}

impl Suspect<'_> {
    fn inspect(&self, rows: &mut Option<Box<RowProber>>) -> Result<Finding> {
        let (framing, answer) = (&self.plan.framing, self.answer);
        if self.report.beyond_classic()
            && let Some(finding) = self.inspect_columns(rows)?
        {
            return Ok(finding);
        }
        Ok(if sequence::is_all_sequence(framing, answer.decoded) {
            Finding::Refuse(Doubt::Randomizer)
        } else if dropout::is_constant_on_air(framing, answer.decoded) {
            dropout::judge_constant(framing, answer)
        } else if !answer.changes_an_end() {
            Finding::Nothing
        } else if short::may_have_slipped(framing, answer) {
            Finding::Warn(Doubt::Slip)
        } else {
            flip::judge_ends(framing, answer)
        })
    }

    /// An answer past the classic radius rests on the belief that the errors fill columns with noise.
    fn inspect_columns(&self, rows: &mut Option<Box<RowProber>>) -> Result<Option<Finding>> {
        let Self { plan, report, answer, has_erasures } = *self;
        let (framing, code) = (&plan.framing, plan.code());
        // Erasures and powers can each locate more columns in one row.
        let is_by_rows_together = report.rung() != Some(Rung::Power) && !has_erasures;
        if is_by_rows_together
            && code.symbols_fill_bytes()
            && flip::has_equal_rows(code, answer, report)
        {
            return Ok(Some(Finding::Refuse(Doubt::Flip)));
        }
        if dropout::is_mostly_constant(framing, answer.decoded) {
            return Ok(Some(Finding::Refuse(Doubt::Dropout)));
        }
        if sequence::has_its_columns(code, report)
            && sequence::is_still_on(RowProber::in_slot(rows, plan)?, framing, answer.received)?
        {
            return Ok(Some(Finding::Refuse(Doubt::Randomizer)));
        }
        // Only the decoder `joint` never tries single rows.
        let is_contradicted = plan.options.strategy == Strategy::Joint
            && !has_erasures
            && scatter::has_rival_row(RowProber::in_slot(rows, plan)?, framing, report, answer)?;
        Ok(is_contradicted.then_some(Finding::Contradicted))
    }
}
