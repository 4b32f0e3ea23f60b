//! What it costs, in bits, to explain the differences between a codeword and the input as noise.

use super::Stretch;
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
        stretch: &Stretch,
        words: impl IntoIterator<Item = (i64, &'a [u8])>,
    ) -> Self {
        let (code, mut bytes, mut bursts) = (framing.code(), 0, 0);
        for (start, word) in words {
            let mut in_burst = false;
            for (position, &sent) in (start..).zip(word).skip(word.len() / 4).take(word.len() / 2) {
                let is_wrong = stretch.get(position).is_some_and(|received| received != sent);
                bursts += usize::from(is_wrong && !in_burst);
                (in_burst, bytes) = (is_wrong, bytes + 1);
            }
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
