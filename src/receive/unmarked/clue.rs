//! What one decoded frame says about the rhythm, judging by a few of its bytes.
//!
//! A frame that is read early has its first byte corrected to the byte that follows the frame. One
//! that is read late has its last byte corrected to the byte before the frame. No correction is
//! needed only if the two bytes happen to be equal, and that shows too.

use crate::code::Code;
use crate::decode::Status;
use crate::receive::batch::Batch;
use crate::receive::rivals::Answer;

/// A frame's answer counts for its rhythm if noise would give one as good with a chance below
/// 2^−this.
const LEAST_EVIDENCE: f64 = 12.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Clue {
    /// Out of step, a frame would look like this at most once in 256.
    InStep,
    /// The frame decodes, and would look the same a byte earlier or later.
    Silent,
    /// The same, and it equals the frame before it.
    Repeat,
    /// An end was corrected, as noise or a slip would have it.
    EndCorrected,
    /// The frame is clean at its ends, but its last byte looks like data. That is chance once in 128.
    Coincidence,
    /// A correction at an end matches the byte beyond the other end. That is chance once in 128.
    Hint,
    /// The corrections have a shape that only a closer look can tell from an accident.
    StrongHint,
    /// The frame failed, or decodes no better than noise would.
    #[default]
    Failed,
}

/// A frame of a batch.
pub type FrameIn<'a> = (&'a Batch, usize);

pub struct ClueReader {
    /// A frame with more corrections has too little evidence.
    most_corrections: usize,
    parity_symbols: usize,
    column_bytes: usize,
    /// Two rows that differ do so in all their parity, nearly always. So it is enough to compare
    /// them once in so many bytes.
    sample_stride: usize,
}

impl ClueReader {
    pub fn new(code: &Code) -> Self {
        let column_bytes = code.column_bytes();
        Self {
            most_corrections: most_convincing_corrections(code),
            parity_symbols: code.layout().parities().sum(),
            column_bytes,
            sample_stride: column_bytes * code.layout().least_parity(),
        }
    }

    /// Notes the clues of these frames. That of a batch's first frame is valid only if no frame
    /// precedes it.
    pub fn read_some(&self, batch: &mut Batch, frames: &[usize]) {
        for &index in frames {
            let previous = index.checked_sub(1).map(|previous| (&*batch, previous));
            batch.notes[index].clue = self.read((batch, index), previous);
        }
    }

    pub fn read(&self, frame: FrameIn<'_>, previous: Option<FrameIn<'_>>) -> Clue {
        match (if_clean(frame), previous.and_then(if_clean)) {
            (Some(frame), Some(before)) if is_plainly_in_step(frame, before) => Clue::InStep,
            _ => self.read_closely(frame, previous),
        }
    }

    #[inline]
    pub fn is_convincing(&self, (batch, index): FrameIn<'_>) -> bool {
        let (corrected, symbols) =
            (batch.report(index).symbols_corrected(), batch.code.layout().frame_symbols());
        let erased = match batch.erased.is_empty() {
            true => 0,
            false => batch.erased.chunks(symbols).nth(index).map_or(0, |mask| mask.count_ones()),
        };
        // An erasure uses up one check, and an error two.
        let has_checks_left =
            erased == 0 || erased + 2 * corrected.saturating_sub(erased) + 2 <= self.parity_symbols;
        batch.is_good(index) && corrected <= self.most_corrections && has_checks_left
    }

    fn read_closely(&self, (batch, index): FrameIn<'_>, previous: Option<FrameIn<'_>>) -> Clue {
        let (answer, is_blank) = (batch.answer(index), batch.notes[index].is_blank);
        let before = previous.map(|(batch, index)| batch.answer(index));
        let matches = before.map_or(0, |before| matching_corrections(before, answer));
        // Among failures, an answer past the classic radius may be a randomiser's doing.
        let is_previous_good = previous.is_some_and(|(batch, index)| batch.is_good(index));
        let is_lone_rescue = !is_previous_good && batch.report(index).beyond_classic();
        if batch.notes[index].has_remains || is_lone_rescue || matches > 1 {
            Clue::StrongHint
        } else if matches == 1 {
            Clue::Hint
        } else if !self.is_convincing((batch, index)) {
            Clue::Failed
        } else if answer.changes_an_end() {
            // With no frame before it, nothing shows what a late frame's last byte should be.
            if before.is_none() { Clue::Hint } else { Clue::EndCorrected }
        } else if !is_blank && self.may_be_late(answer.decoded, before) {
            Clue::Coincidence
        } else {
            let is_repeat = |(before, previous): FrameIn<'_>| match is_blank {
                true => before.notes[previous].is_blank,
                false => before.frame(previous) == answer.decoded,
            };
            if is_previous_good && previous.is_some_and(is_repeat) {
                Clue::Repeat
            } else if is_blank || self.has_silent_end(answer.decoded, before) {
                Clue::Silent
            } else {
                Clue::InStep
            }
        }
    }

    /// Whether the last byte, which should be parity, looks like the start of some data: it is zero
    /// or the last byte of the frame before, and yet its row is not zero or a repeat.
    fn may_be_late(&self, frame: &[u8], before: Option<Answer<'_>>) -> bool {
        let last = frame.len() - 1;
        let is_stray_zero = frame[last] == 0 && self.samples(frame, last).any(|byte| byte != 0);
        is_stray_zero
            || before.is_some_and(|before| {
                before.received.last() == Some(&frame[last])
                    && !self.is_row_repeated(frame, before.decoded, last)
            })
    }

    /// Whether the first or the last row is a repeat, so that it would fit one byte further on too.
    fn has_silent_end(&self, frame: &[u8], before: Option<Answer<'_>>) -> bool {
        [0, frame.len() - 1].into_iter().any(|byte| match before {
            Some(before) => self.is_row_repeated(frame, before.decoded, byte),
            None => self.samples(frame, byte).all(|sample| sample == 0),
        })
    }

    fn is_row_repeated(&self, frame: &[u8], before: &[u8], byte: usize) -> bool {
        frame.get(byte) == before.get(byte)
            && self.samples(frame, byte).eq(self.samples(before, byte))
    }

    /// Some bytes of the row that holds `byte`.
    fn samples(&self, frame: &[u8], byte: usize) -> impl Iterator<Item = u8> {
        frame.iter().copied().skip(byte % self.column_bytes).step_by(self.sample_stride)
    }
}

fn if_clean((batch, index): FrameIn<'_>) -> Option<&[u8]> {
    (batch.report(index).status() == Status::Clean).then(|| batch.frame(index))
}

/// Whether a clean frame, after another one, would not be clean a byte earlier or later. Nearly
/// every frame is decided by this test.
#[inline]
pub fn is_plainly_in_step(frame: &[u8], before: &[u8]) -> bool {
    match (frame, before) {
        ([first, .., last], [first_before, .., last_before]) => {
            first != first_before && last != last_before && *last != 0
        }
        _ => false,
    }
}

/// Of the first two bytes of `before` and the last two of the frame after it, how many were
/// corrected to what the other frame has there.
fn matching_corrections(before: Answer<'_>, frame: Answer<'_>) -> usize {
    let is_corrected_to = |own: Answer<'_>, other: Answer<'_>, byte: usize| {
        own.received[byte] != own.decoded[byte]
            && other.received.get(byte) == Some(&own.decoded[byte])
    };
    let last_two = frame.decoded.len().saturating_sub(2)..frame.decoded.len();
    (0..2).filter(|&byte| is_corrected_to(before, frame, byte)).count()
        + last_two.filter(|&byte| is_corrected_to(frame, before, byte)).count()
}

/// With little parity, a row of noise is often within the radius of some codeword. For such codes,
/// this is the most corrections in a frame that still leave [`LEAST_EVIDENCE`].
fn most_convincing_corrections(code: &Code) -> usize {
    let symbol_bits = f64::from(code.field().degree());
    let parity_symbols = code.parity_bytes() / code.symbol_bytes();
    let symbols = code.layout().frame_symbols();
    let mut evidence = parity_symbols as f64 * symbol_bits;
    // Past the classic radius, the decoder demands evidence itself.
    let radius = parity_symbols / 2;
    // Large frames need no sum, since C(n, t) ≤ (e · n / t)^t.
    let bits_for_a_place = (std::f64::consts::E * symbols as f64 / radius as f64).log2();
    if evidence - radius as f64 * (symbol_bits + bits_for_a_place) >= LEAST_EVIDENCE {
        return usize::MAX;
    }
    for errors in 0..radius {
        evidence -= symbol_bits + ((symbols - errors) as f64 / (errors + 1) as f64).log2();
        if evidence < LEAST_EVIDENCE {
            return errors;
        }
    }
    usize::MAX
}
