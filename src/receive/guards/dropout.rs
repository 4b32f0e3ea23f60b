//! The input may have been constant here, whatever was sent.
//!
//! A row of zeros is a codeword of every code, and any constant row is one of many. At some depths
//! the CCSDS randomiser's sequence is a codeword too. So silence decodes, and the decoder even
//! "corrects" the last good bytes before it.

use super::Finding;
use crate::receive::batch::Answer;
use crate::receive::{Doubt, Framing, Randomizer};

/// A coincidence refuses a frame only if honest data has it with a chance below 2^−this.
const CONVINCING_BITS: usize = 32;

/// Whether a dropout could have given this frame, from which the randomiser has been removed.
/// Under a randomiser that is any frame of constant rows. Without one, it is all zeros or all ones.
#[inline]
pub fn is_constant_on_air(framing: &Framing, frame: &[u8]) -> bool {
    let on_air = |index: usize| frame[index] ^ framing.mask_at(index);
    if framing.frame_mask().is_empty() {
        return is_blank(frame);
    } else if framing.randomizer() == Randomizer::None {
        return is_blank(&[on_air(0)]) && (1..frame.len()).all(|index| on_air(index) == on_air(0));
    }
    let column = framing.code().column_bytes();
    frame.len() > column && (column..frame.len()).all(|i| on_air(i) == on_air(i - column))
}

#[inline]
fn is_blank(bytes: &[u8]) -> bool {
    matches!(bytes.first(), Some(0 | 0xff)) && bytes[1..] == bytes[..bytes.len() - 1]
}

/// Judges a frame that decodes to something constant on the air.
///
/// A randomiser or a mask is there to keep that from being sent: the data would be the mask itself.
/// Without one, blank data is common, and only the remains of other bytes hint at a dropout.
pub fn judge_constant(framing: &Framing, answer: Answer<'_>) -> Finding {
    if framing.randomizer() == Randomizer::None && is_blank(answer.decoded) {
        return Finding::Blank { has_remains: has_remains(framing, answer) };
    }
    let code = framing.code();
    let data_bytes = answer.decoded.len().saturating_sub(code.parity_bytes());
    match 8 * data_bytes.saturating_sub(code.column_bytes()) >= CONVINCING_BITS {
        true => Finding::Refuse(Doubt::Dropout),
        false => Finding::Warn(Doubt::Dropout),
    }
}

/// Where a randomiser's sequence is no codeword, it can still pass for bad columns. A dropout then
/// decodes to a frame that is not quite constant on the air, but no real frame has half of its
/// bytes constant on the air.
pub fn is_mostly_constant(framing: &Framing, frame: &[u8]) -> bool {
    const SAMPLES: usize = 16;
    let is_mostly = |byte: u8, step: usize| {
        let places = (0..frame.len()).step_by(step);
        2 * places.clone().filter(|&at| frame[at] ^ framing.mask_at(at) == byte).count()
            > places.len()
    };
    let is_dropout = |byte| is_mostly(byte, frame.len().div_ceil(SAMPLES)) && is_mostly(byte, 1);
    framing.randomizer() != Randomizer::None && [0, 0xff].into_iter().any(is_dropout)
}

/// Whether a blank frame was received with a run of other bytes at one end. It is honest only if a
/// run of blank data begins exactly with the frame, and noise has hit exactly its end.
fn has_remains(framing: &Framing, answer: Answer<'_>) -> bool {
    /// What one right byte says against a run.
    const BITS_AGAINST: i32 = 6;
    if answer.received == answer.decoded {
        return false;
    }
    let length = answer.decoded.len();
    let middle = answer.errors().skip(length / 4).take(length / 2);
    let spacing = length / (1 + 2 * middle.filter(|&error| error != 0).count());
    let (bits_each, start_bits) =
        ((spacing + 1).ilog2() as i32, framing.code().data_bytes().ilog2());
    let has_run = |errors: &mut dyn Iterator<Item = u8>| {
        let mut sums = errors.scan(start_bits as i32, |bits, error| {
            *bits += if error == 0 { -BITS_AGAINST } else { bits_each };
            Some(*bits).filter(|&bits| bits > -(CONVINCING_BITS as i32))
        });
        sums.any(|bits| bits >= CONVINCING_BITS as i32)
    };
    // In a tiny frame, blank data is no rare event.
    start_bits >= 7 && (has_run(&mut answer.errors()) || has_run(&mut answer.errors().rev()))
}
