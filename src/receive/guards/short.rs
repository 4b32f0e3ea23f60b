//! A short frame may have gained or lost bytes.
//!
//! It stands for a whole frame with zeros before it, and its length says how many. So a foreign
//! byte at either end is "corrected" to zero, and the data comes out a byte too long. An honest
//! frame with a zero there, and an error on that zero, is the same input.

use crate::code::Code;
use crate::receive::batch::Answer;
use crate::receive::{Framing, Randomizer};

pub fn may_have_slipped(framing: &Framing, answer: Answer<'_>) -> bool {
    let bytes = || answer.received.iter().zip(answer.decoded);
    let missing = framing.code().frame_bytes() - answer.decoded.len();
    missing > 0
        && framing.randomizer() == Randomizer::None
        && (begins_with_foreign_bytes(bytes())
            || begins_with_foreign_bytes(bytes().rev())
            || ends_shifted(answer, missing)
            || has_foreign_parity(framing.code(), answer))
}

/// In a punctured frame, a foreign byte beyond the parity is "corrected" to a punctured symbol, and
/// the zero stands among those.
fn has_foreign_parity(code: &Code, answer: Answer<'_>) -> bool {
    let punctured = code.storage().puncture * code.column_bytes();
    if punctured == 0 || answer.error(code.outermost_parity(answer.decoded.len())) == 0 {
        return false;
    }
    let ring = code.continuation(answer.decoded);
    let outermost = match code.is_reversed() {
        true => ring.iter().nth_back(punctured - 1),
        false => ring.get(punctured - 1),
    };
    outermost == Some(&0)
}

/// Whether the last wrong bytes are those of the answer, `missing` bytes early. A whole frame that
/// has lost this many bytes near its end looks like this.
fn ends_shifted(answer: Answer<'_>, missing: usize) -> bool {
    const WITNESSES: usize = 6;
    const LEAST_MATCHES: usize = 3;
    let later = &answer.decoded[missing.min(answer.decoded.len())..];
    let bytes = answer.received.iter().zip(answer.decoded).zip(later).rev();
    let witnesses = bytes.filter(|((received, decoded), _)| received != decoded).take(WITNESSES);
    // Zeros are too common to be a match.
    let matches = witnesses.filter(|&((received, _), later)| received == later && *later != 0);
    matches.count() >= LEAST_MATCHES
}

/// Whether a run of corrections to zero ends just where the zeros do.
fn begins_with_foreign_bytes<'a>(bytes: impl Iterator<Item = (&'a u8, &'a u8)>) -> bool {
    let mut last_zero_was_corrected = false;
    for (&received, &decoded) in bytes {
        if decoded != 0 {
            return last_zero_was_corrected && received == decoded;
        }
        last_zero_was_corrected = received != 0;
    }
    false
}
