//! The rival that the input was constant here, whatever was sent.
//!
//! A row of zeros is a codeword of every code, and any constant row is one of many. At some depths
//! the CCSDS randomiser's sequence is a codeword too. So silence decodes, and the decoder even
//! "corrects" the last good bytes before it.

use super::{Doubt, FrameAnswer};
use crate::receive::{Framing, Randomizer};

/// Corrections at an end of a blank frame are taken for the edge of a dropout if noise would put
/// them there with a chance below 2^−this. Behind a marker, one byte is enough.
const BITS_BEHIND_MARKER: i64 = 7;
const BITS_WITHOUT_MARKER: i64 = 12;

/// The ends of a blank frame at which bytes of some other frame seem to have survived.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Remains {
    pub at_start: bool,
    pub at_end: bool,
}

impl Remains {
    pub fn exist(self) -> bool {
        self.at_start || self.at_end
    }
}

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

/// Whether these bytes are all zeros or all ones.
#[inline]
pub fn is_blank(bytes: &[u8]) -> bool {
    matches!(bytes.first(), Some(0 | 0xff)) && bytes[1..] == bytes[..bytes.len() - 1]
}

/// Judges a frame that decodes to something constant on the air.
///
/// A randomiser is there to keep that from being sent. Without one, blank data is common, and only
/// the remains of other bytes give a dropout away. Without a marker even those may be an honest
/// burst in a run of zeros, so there the frame's neighbours decide.
pub fn judge_constant(framing: &Framing, answer: FrameAnswer<'_>) -> Result<(), Doubt> {
    // Under a mask, the data of such a frame would be the mask itself.
    let is_dropout = framing.randomizer() != Randomizer::None
        || !is_blank(answer.decoded)
        || (!framing.marker().is_empty() && remains(framing, answer).exist());
    if is_dropout { Err(Doubt::Dropout) } else { Ok(()) }
}

/// Judges an answer past the classic radius, from which the randomiser has been removed. Where its
/// sequence is no codeword, it can still pass for bad columns. A dropout then decodes to a frame
/// that is not quite constant on the air, but no real frame has half of its bytes constant on the
/// air.
pub fn judge_mostly_constant(framing: &Framing, frame: &[u8]) -> Result<(), Doubt> {
    const SAMPLES: usize = 16;
    if framing.randomizer() == Randomizer::None {
        return Ok(());
    }
    let is_mostly = |byte: u8, step: usize| {
        let places = (0..frame.len()).step_by(step);
        2 * places.clone().filter(|&at| frame[at] ^ framing.mask_at(at) == byte).count()
            > places.len()
    };
    let is_dropout = |byte| is_mostly(byte, frame.len().div_ceil(SAMPLES)) && is_mostly(byte, 1);
    if [0, 0xff].into_iter().any(is_dropout) { Err(Doubt::Dropout) } else { Ok(()) }
}

/// Looks for runs of corrections at the ends of a frame that decodes to a blank one.
pub fn remains(framing: &Framing, answer: FrameAnswer<'_>) -> Remains {
    if answer.received == answer.decoded {
        return Remains::default();
    }
    let length = answer.decoded.len();
    let middle = answer.errors().skip(length / 4).take(length / 2);
    let spacing = length / (1 + 2 * middle.filter(|&error| error != 0).count());
    let bits_each = i64::from((spacing + 1).ilog2());
    let least = if framing.marker().is_empty() { BITS_WITHOUT_MARKER } else { BITS_BEHIND_MARKER };
    Remains {
        at_start: has_run(answer.errors(), bits_each, least),
        at_end: has_run(answer.errors().rev(), bits_each, least),
    }
}

/// Whether these errors begin with a run. Each error adds `bits_each` of evidence for that, and
/// each right byte takes some away.
fn has_run(errors: impl Iterator<Item = u8>, bits_each: i64, least_bits: i64) -> bool {
    const BITS_AGAINST: i64 = 6;
    let mut bits = 0;
    errors.into_iter().any(|error| {
        bits += if error == 0 { -BITS_AGAINST } else { bits_each };
        bits >= least_bits
    })
}
