//! What it costs, in bits, to explain the differences between a codeword and the input as noise.

use super::InputExcerpt;
use crate::receive::{Framing, Randomizer};

/// However clean an input seems, the place of an error is never taken to cost more than this.
const MOST_BURST_BITS: i64 = 14;

/// Errors come in bursts. A burst costs some bits for its place, and each of its bytes costs the
/// bits of its value.
pub struct Noise {
    pub framing: Framing,
    /// The bits of a symbol in one byte.
    pub byte_bits: i64,
    pub burst_bits: i64,
    /// What it costs to say that no burst begins at the other bytes of a frame.
    pub quiet_bits: i64,
    pub parity_bytes: usize,
    pub frame_bytes: usize,
    /// Whether the frames are under the 255-bit randomiser.
    pub has_short_sequence: bool,
}

impl Noise {
    /// Estimates the noise from decoded frames, each with its position. Only the middle half of
    /// each frame counts, since a slip leaves its corrections at the ends.
    pub fn estimate<'a>(
        framing: &Framing,
        excerpt: &InputExcerpt,
        words: impl IntoIterator<Item = (i64, &'a [u8])>,
    ) -> Self {
        let (code, mut bytes, mut bursts) = (framing.code(), 0, 0);
        for (start, word) in words {
            let (skipped, length) = (word.len() / 4, word.len() / 2);
            bursts += count_bursts(excerpt, start + skipped as i64, &word[skipped..][..length]);
            bytes += length;
        }
        // Half a burst is added, so that a clean sample does not rule noise out.
        let spacing = (2 * bytes).max(code.frame_bytes()) / (2 * bursts + 1);
        let burst_bits = i64::from((spacing + 1).ilog2()).min(MOST_BURST_BITS);
        Self {
            framing: framing.clone(),
            byte_bits: i64::from(code.field().degree()) / code.symbol_bytes() as i64,
            burst_bits,
            // That is about log2(e) bits for each burst that is expected.
            quiet_bits: (3 * code.frame_bytes() as i64 / 2) >> burst_bits,
            parity_bytes: code.parity_bytes(),
            frame_bytes: framing.frame_bytes(),
            has_short_sequence: framing.randomizer() == Randomizer::Ccsds,
        }
    }
}

/// The number of runs of bytes in which the excerpt differs from what was `sent` from `start` on.
fn count_bursts(excerpt: &InputExcerpt, start: i64, sent: &[u8]) -> usize {
    let received = excerpt.bytes_or(start, sent);
    let is_wrong = || received.iter().zip(sent).map(|(received, sent)| received != sent);
    let (Some(later_received), Some(later_sent)) = (received.get(1..), sent.get(1..)) else {
        return 0;
    };
    let next_is_wrong =
        later_received.iter().zip(later_sent).map(|(received, sent)| received != sent);
    let later_bursts: u32 =
        is_wrong().zip(next_is_wrong).map(|(this, next)| u32::from(next & !this)).sum();
    usize::from(received[0] != sent[0]) + later_bursts as usize
}
