//! Testing a decoded frame against the [rivals](super::rivals) that need no other frame.

use super::Framing;
use super::batch::{Batch, FrameNotes};
use super::place::Trust;
use super::rivals::{Doubt, dropout, flip, sequence, slip};
use crate::decode::{Rung, Status};

/// Refuses those of these frames that an accident explains as well, and notes what is unsure.
pub fn judge(framing: &Framing, batch: &mut Batch, frames: &[usize]) {
    for &index in frames {
        let (status, frame) = (batch.report(index).status(), batch.codeword(index));
        if status == Status::Failed {
            continue;
        }
        if sequence::is_all_sequence(framing, frame) {
            batch.refuse(index, Some(Doubt::Randomizer));
            continue;
        }
        let is_constant = dropout::is_constant_on_air(framing, frame);
        if (is_constant || status == Status::Corrected)
            && let Err(doubt) = apply_rivals(framing, batch, index, is_constant)
        {
            batch.refuse(index, Some(doubt));
        }
    }
}

/// Fails if an accident explains the frame as well as the decoder's answer does.
fn apply_rivals(
    framing: &Framing,
    batch: &mut Batch,
    index: usize,
    is_constant: bool,
) -> Result<(), Doubt> {
    let answer = batch.answer(index);
    // Erasures and powers can each locate more columns in one row.
    let report = batch.report(index);
    if report.beyond_classic() && report.rung() != Some(Rung::Power) && !batch.has_erasures(index) {
        flip::judge_equal_rows(framing.code(), answer, report)?;
    }
    if report.beyond_classic() {
        dropout::judge_mostly_constant(framing, answer.decoded)?;
    }
    if is_constant {
        dropout::judge_constant(framing, answer)?;
        let has_remains = dropout::remains(framing, answer).exist();
        batch.notes[index] = FrameNotes { is_blank: true, has_remains, ..FrameNotes::default() };
    } else if answer.changes_an_end() && batch.place(index).trust != Trust::Restored {
        let may_hide_flip = flip::judge_alone(framing, answer)?;
        slip::judge_alone(framing, answer)?;
        batch.notes[index].may_hide_flip = may_hide_flip;
    }
    Ok(())
}
