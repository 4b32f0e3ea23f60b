//! What one decoded frame says about the rhythm, judging by a few of its bytes.
//!
//! A frame that is read early has its first byte corrected to the byte that follows the frame. One
//! that is read late has its last byte corrected to the byte before the frame. No correction is
//! needed only if the two bytes happen to be equal, and that shows too.

use crate::code::Code;
use crate::decode::Status;
use crate::receive::Framing;
use crate::receive::batch::Batch;
use crate::receive::rivals::{FrameAnswer, Ring};

/// A frame's answer counts for its rhythm if noise would give one as good with a chance below
/// 2^−this.
const LEAST_EVIDENCE: f64 = 12.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Clue {
    /// The frame speaks for the rhythm. Out of step, it would look like this at most once in 256.
    InStep,
    /// The frame decodes, and would look the same a byte earlier or later.
    Silent,
    /// The frame is silent, and equals the frame before it.
    Repeat,
    /// An end was corrected, as noise or a slip would have it.
    EndCorrected,
    /// The frame is clean at its ends, but its last byte looks like data. That is chance once in
    /// 128.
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
    framing: Framing,
    /// A frame with more corrections has too little evidence.
    most_corrections: usize,
    parity_symbols: usize,
    column_bytes: usize,
    /// Two rows that differ do so in all their parity, nearly always. So it is enough to compare
    /// them once in this many bytes.
    sample_stride: usize,
}

impl ClueReader {
    pub fn new(framing: &Framing) -> Self {
        let (code, column_bytes) = (framing.code(), framing.code().column_bytes());
        Self {
            framing: framing.clone(),
            most_corrections: most_convincing_corrections(code),
            parity_symbols: code.layout().parities().sum(),
            column_bytes,
            sample_stride: column_bytes * code.layout().least_parity(),
        }
    }

    /// FrameNotes the clues of these frames. That of a batch's first frame is valid only if no
    /// frame precedes it.
    pub fn read_some(&self, batch: &mut Batch, frames: &[usize]) {
        for &index in frames {
            let previous = index.checked_sub(1).map(|previous| (&*batch, previous));
            batch.notes[index].clue = self.read((batch, index), previous);
        }
    }

    pub fn read(&self, frame: FrameIn<'_>, previous: Option<FrameIn<'_>>) -> Clue {
        let parity_is_first = self.framing.code().is_reversed();
        match (if_clean(frame), previous.and_then(if_clean)) {
            (Some(frame), Some(before)) if is_plainly_in_step(frame, before, parity_is_first) => {
                Clue::InStep
            }
            _ => self.read_closely(frame, previous),
        }
    }

    #[inline]
    pub fn is_convincing(&self, (batch, index): FrameIn<'_>) -> bool {
        let (corrected, symbols) =
            (batch.report(index).symbols_corrected(), batch.code.frame_symbols());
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
        let matches =
            previous.map_or(0, |before| self.matching_corrections(before, (batch, index)));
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
        } else if !is_blank && self.may_be_shifted(answer.decoded, before) {
            Clue::Coincidence
        } else {
            let is_repeat = |(before, previous): FrameIn<'_>| match is_blank {
                true => before.notes[previous].is_blank,
                false => before.codeword(previous) == answer.decoded,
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

    /// Whether the outermost byte, which should be parity, looks like the edge of some data: it is
    /// zero or as in the frame before, and yet its row is not zero or a repeat.
    fn may_be_shifted(&self, frame: &[u8], before: Option<FrameAnswer<'_>>) -> bool {
        let code = self.framing.code();
        let edge = code.outermost_parity(frame.len());
        let is_stray_zero = frame[edge] == 0 && self.samples(frame, edge).any(|byte| byte != 0);
        is_stray_zero
            || before.is_some_and(|before| {
                before.received[code.outermost_parity(before.received.len())] == frame[edge]
                    && !self.is_row_repeated(frame, before.decoded, edge)
            })
    }

    /// Counts the corrections that look like a slip. If `before` was read early, its first two
    /// bytes are corrected to the bytes that follow it in the input. If `frame` was read late, its
    /// last two bytes are corrected to the bytes that precede it.
    fn matching_corrections(&self, before: FrameIn<'_>, frame: FrameIn<'_>) -> usize {
        let (size, header) = (self.framing.frame_bytes(), self.framing.header());
        let count = |(batch, index): FrameIn<'_>, start: usize, pairs: [(usize, i64); 2]| {
            let answer = batch.answer(index);
            let mut corrected =
                pairs.into_iter().filter(|&(byte, _)| answer.error(byte) != 0).peekable();
            if corrected.peek().is_none() {
                return 0;
            }
            let word = self.framing.randomized(answer.decoded);
            let ring = Ring::new(&self.framing, &word);
            let is_match = |&(_, beyond): &(usize, i64)| {
                let offset = (start as i64 + beyond) as usize;
                let received = self.received_byte([before, frame][offset / size], offset % size);
                received == Some(ring.at(beyond))
            };
            corrected.filter(is_match).count()
        };
        let [length, last] = [before, frame].map(|(batch, index)| batch.codeword(index).len());
        let early = count(before, header, [(0, length as i64), (1, length as i64 + 1)]);
        early + count(frame, size + header, [(last - 1, -1), (last.saturating_sub(2), -2)])
    }

    /// A byte of a frame as it was on the air.
    fn received_byte(&self, (batch, index): FrameIn<'_>, offset: usize) -> Option<u8> {
        let inside = offset.checked_sub(self.framing.header());
        let coded = inside.and_then(|inside| batch.answer(index).received.get(inside));
        Some(coded.or(batch.frame(index).get(offset))? ^ self.framing.frame_mask().at(offset))
    }

    /// Whether the first or the last row is a repeat, so that it would fit one byte further on too.
    fn has_silent_end(&self, frame: &[u8], before: Option<FrameAnswer<'_>>) -> bool {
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
    (batch.report(index).status() == Status::Clean).then(|| batch.codeword(index))
}

/// Whether a clean frame, after another one, would not be clean a byte earlier or later. Nearly
/// every frame is decided by this test.
#[inline]
pub fn is_plainly_in_step(frame: &[u8], before: &[u8], parity_is_first: bool) -> bool {
    match (frame, before) {
        ([first, .., last], [first_before, .., last_before]) => {
            let parity = if parity_is_first { first } else { last };
            first != first_before && last != last_before && *parity != 0
        }
        _ => false,
    }
}

/// The most corrections in a frame that still leave [`LEAST_EVIDENCE`]. This matters only for codes
/// with little parity, where a row of noise is often within the radius of some codeword.
fn most_convincing_corrections(code: &Code) -> usize {
    let symbol_bits = f64::from(code.field().degree());
    let parity_symbols = code.parity_bytes() / code.symbol_bytes();
    let symbols = code.frame_symbols();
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
