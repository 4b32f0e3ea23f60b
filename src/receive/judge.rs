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
    if !batch.erased.is_empty() {
        note_unchecked_rows(batch);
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

/// A row with as many erasures as parity symbols becomes a codeword whatever else it holds.
fn note_unchecked_rows(batch: &mut Batch) {
    let (code, layout) = (&batch.code, batch.code.layout());
    let mut erasures = vec![0; layout.depth()];
    for (index, erased) in batch.erased.chunks(code.frame_symbols()).enumerate() {
        if !batch.is_good(index) || erased.count_ones() < layout.least_parity() {
            continue;
        }
        erasures.fill(0);
        let count = |position: usize| erasures[position % layout.depth()] += 1;
        match code.missing_symbols(batch.codeword(index).len()).unwrap_or(0) {
            0 if code.is_rectangle() => erased.iter_ones().for_each(count),
            missing => {
                let positions = code.positions(missing);
                erased.iter_ones().map(|stored| positions[stored]).for_each(count);
            }
        }
        batch.notes[index].is_unchecked = layout.parities().zip(&erasures).any(|(r, &e)| r == e);
    }
}
