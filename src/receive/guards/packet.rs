//! The tests on a packet's word that must come before the choice among its lengths.

use super::{dropout, sequence};
use crate::receive::batch::Decoded;
use crate::receive::plan::Plan;
use crate::receive::soft_frames;

/// The word, or a failure if silence or a bare carrier would have given it. At some length, either
/// may follow any marker.
pub fn unless_dropout(plan: &Plan, values: &[i8], word: Decoded, is_masked: bool) -> Decoded {
    let (framing, bytes) = (&plan.framing, &word.decoded);
    let is_dropout = || {
        sequence::is_all_sequence(framing, bytes)
            || (is_masked && dropout::is_constant_on_air(framing, bytes))
            || (is_masked && soft_frames::is_dropout(plan, values, bytes))
    };
    if word.is_good() && is_dropout() {
        Decoded::failure(word.received, plan.code().depth())
    } else {
        word
    }
}

/// Whether a word of full length may be a rotation of the one that was sent. That is what decodes if
/// bytes were added or lost before its middle, and no next marker would show it.
pub fn may_be_rotated(
    plan: &Plan,
    word: &Decoded,
    is_masked: bool,
    has_right_header: bool,
) -> bool {
    let (code, Decoded { received, decoded, .. }) = (plan.code(), word);
    let length = decoded.len();
    if length < code.field().period() * code.depth() {
        return false;
    }
    let is_wrong = |at: usize| received[at] != decoded[at];
    let mask = |at: usize| if is_masked { plan.framing.mask_at(at) } else { 0 };
    // The bytes before the slip are those that the word has some places away.
    let begins_at = |first: usize| {
        let later = |at: usize| (first + at) % length;
        (0..2).all(|at| received[at] ^ mask(at) == decoded[later(at)] ^ mask(later(at)))
    };
    let shifts = 1..=plan.framing.most_shift();
    match has_right_header {
        true => {
            is_wrong(0)
                && is_wrong(1)
                && shifts.flat_map(|shift| [shift, length - shift]).any(begins_at)
        }
        false => is_wrong(0) || is_wrong(length - 1),
    }
}
