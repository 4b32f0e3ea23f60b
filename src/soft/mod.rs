//! Decoding from soft values. This layer knows nothing of files or markers.
//!
//! A *soft value* is what a demodulator measured for one bit on the air. Its sign is the likelier
//! bit, with positive for 1, and its size says how sure that is. Zero means unknown.
//!
//! A strong frame needs only [`HardDecisions`] and the ordinary decoder. A frame that fails there
//! goes to the [`SoftDecoder`], whose file lists the further steps.

mod bcjr;
mod coding;
mod decoder;
mod floats;
mod hard;
mod probabilities;
mod puncturing;
mod reliability;
mod row_decoder;
mod search;
mod viterbi;

pub use bcjr::Observation;
pub use coding::{Coding, Nrzm};
pub use decoder::SoftDecoder;
pub use hard::{HardDecisions, slice};
pub use puncturing::Puncturing;
pub use reliability::Moments;

use crate::code::Code;
use crate::error::{Error, Result, in_range};

/// A stretch of the trellis is run for this many further bytes on either side. That is nine
/// constraint lengths, after which its unknown first state no longer matters.
pub const SETTLING_BYTES: usize = 8;

/// The largest frame that is decoded from soft values. Its probabilities take 40 MiB.
const MOST_FRAME_BYTES: usize = 64 << 10;

/// The soft value for an unsigned byte. None is in the middle, so 127 becomes −1 and 128 becomes 1.
#[inline]
pub fn from_unsigned(byte: u8) -> i8 {
    let value = (byte ^ 0x80) as i8;
    value.saturating_add(i8::from(value >= 0)).max(-127)
}

/// Fails if this code cannot be decoded from soft values.
pub fn check_code(code: &Code) -> Result<()> {
    if code.field().degree() != 8 {
        return Err(Error::SoftNeedsBytes(code.field().degree()));
    }
    // The trellis is cut into 16 stretches of whole columns.
    let bytes = code.n().next_multiple_of(floats::LANES) * code.depth();
    in_range("the size of a frame of soft values in bytes", bytes, 1..=MOST_FRAME_BYTES).map(drop)
}

#[cfg(test)]
mod tests;
