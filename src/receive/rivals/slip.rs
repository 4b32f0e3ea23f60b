//! The rival that bytes were added or lost, so that the answer is a cyclic shift of what was sent.
//!
//! Read s bytes early, a frame has s foreign bytes at its start and lacks its last s. The decoder
//! "corrects" the foreign bytes to the missing ones, which are the bytes that follow the frame in
//! the input. Read late, the same happens at the other end. If the slip lies inside the frame, the
//! bytes before it match the answer once that is shifted.

use super::{Alignment, Doubt, FrameAnswer, InputExcerpt, Noise, Ring};
use crate::code::Code;
use crate::receive::{Framing, Randomizer};

/// A frame between two that are in step would need a slip and a slip back, so the gain must be
/// this large.
const BITS_IN_RHYTHM: i64 = 40;

/// With no marker after the frame, one slip would do, and this gain is enough.
pub const BITS_WITHOUT_FOLLOWER: i64 = 12;

/// Refuses a frame whose own bytes show a slip, although the frames around it are in step.
pub fn judge_alone(framing: &Framing, answer: FrameAnswer<'_>) -> Result<(), Doubt> {
    let code = framing.code();
    if answer.decoded.len() < code.frame_bytes() {
        return judge_short(framing, answer);
    }
    let is_cyclic = code.n() == code.field().period();
    if !is_cyclic || answer.errors().take(4).filter(|&error| error != 0).count() < 3 {
        return Ok(());
    }
    let [received, word] = [answer.received, answer.decoded].map(|frame| framing.randomized(frame));
    if !has_shifted_witnesses(framing, &received, &word) {
        return Ok(());
    }
    let excerpt = InputExcerpt::new(0, received.into_owned());
    let noise = Noise::estimate(framing, &excerpt, [(0, &word[..])]);
    match Alignment::new(&noise, &excerpt, 0, &word).hidden_slip() {
        Some(shift) if shift.gain >= BITS_IN_RHYTHM => Err(Doubt::Slip),
        _ => Ok(()),
    }
}

/// Whether a few of the first wrong bytes match the word under some shift. Without such matches no
/// slip could gain enough. This quick test spares the costly comparison where only the first column
/// is bad.
fn has_shifted_witnesses(framing: &Framing, received: &[u8], word: &[u8]) -> bool {
    const WITNESSES: usize = 12;
    let reach = framing.most_shift();
    // Among the many shifts of a deep frame, a few bytes match by chance.
    let least_matches = 3 + u8::from(reach >= 1 << 10) + u8::from(reach >= 1 << 13);
    let around = Ring::new(framing, word).window(-(reach as i64)..(word.len() + reach) as i64);
    let mut matches = vec![0u8; 2 * reach + 1];
    for at in (0..word.len()).filter(|&at| received[at] != word[at]).take(WITNESSES) {
        for (count, &byte) in matches.iter_mut().zip(&around[at..]) {
            *count += u8::from(byte == received[at]);
        }
    }
    matches.into_iter().fold(0, u8::max) >= least_matches
}

/// A short frame stands for a whole one with zeros before it, and its length says how many. So a
/// foreign byte at either end is "corrected" to zero, and the data comes out a byte too long.
fn judge_short(framing: &Framing, answer: FrameAnswer<'_>) -> Result<(), Doubt> {
    let bytes = || answer.received.iter().zip(answer.decoded);
    let is_foreign = begins_with_foreign_bytes(bytes()) || begins_with_foreign_bytes(bytes().rev());
    let missing = framing.code().frame_bytes() - answer.decoded.len();
    let has_slipped =
        is_foreign || ends_shifted(answer, missing) || has_foreign_parity(framing.code(), answer);
    if has_slipped && framing.randomizer() == Randomizer::None { Err(Doubt::Slip) } else { Ok(()) }
}

/// In a punctured frame, a foreign byte beyond the parity is "corrected" to a punctured symbol, and
/// the zero stands among those.
fn has_foreign_parity(code: &Code, answer: FrameAnswer<'_>) -> bool {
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
fn ends_shifted(answer: FrameAnswer<'_>, missing: usize) -> bool {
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
