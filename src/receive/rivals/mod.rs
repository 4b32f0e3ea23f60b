//! Accidents that move a frame onto another codeword, and the tests that find them.
//!
//! A decoder assumes that damage looks like noise. These accidents do not, and after each of them
//! every parity check agrees with a wrong answer:
//!
//! - A [`slip`] adds or drops bytes. A cyclic shift of a codeword is a codeword.
//! - A [`flip`] inverts the polarity. In many codes the inverse of a codeword is a codeword.
//! - A [`dropout`] makes the input constant. Constant rows are codewords.
//! - A randomiser's [`sequence`] stays on the frame. It is a codeword, or close to one.
//! - Errors [`scatter`] over the rows, and the joint decoder fits whole columns to them.
//!
//! Each is a *rival* of the decoder's answer: another explanation of the same bytes, with other
//! data. An answer is good only if it beats its rivals.
//!
//! Explanations are compared by minimum description length. The *cost* of one is the number of bits
//! that it needs to describe the input. One that is shorter by b bits is about 2^b times as likely,
//! and b is its *gain*. A frame is *blank* if it is all zeros or all ones, and *informative* if it
//! decodes and is not blank.

mod alignment;
pub mod dropout;
mod excerpt;
pub mod flip;
mod noise;
mod prober;
mod ring;
mod row_prober;
pub mod scatter;
pub mod sequence;
pub mod slip;
mod typical_data;

pub use alignment::{Alignment, FrameEnd, Shift, TIE};
pub use excerpt::InputExcerpt;
pub use noise::Noise;
pub use prober::{Codeword, Probers};
pub use ring::Ring;
pub use row_prober::RowProber;
use strum::{Display, IntoStaticStr};
pub use typical_data::TypicalData;

/// Where one of two explanations must be right, it is believed if it leads by this many bits.
pub const MARGIN: i64 = 20;

/// The accident for which a frame is refused. Its corrections, if it has any, would be a guess.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Doubt {
    /// Bytes may have been added or lost, so that the frame was read early or late.
    Slip,
    /// The polarity may have flipped, so that the frame was read inverted.
    Flip,
    /// The input is constant here, as when a signal drops out.
    Dropout,
    /// The frame has a randomiser's sequence on it: the wrong one is named, or it is out of step.
    Randomizer,
}

/// Whether a byte has more wrong bits than scattered errors give.
pub fn is_garbled(errors: u8) -> bool {
    errors.count_ones() >= 3
}

/// A frame before and after decoding, both without the randomiser.
#[derive(Clone, Copy)]
pub struct FrameAnswer<'a> {
    pub received: &'a [u8],
    pub decoded: &'a [u8],
}

impl FrameAnswer<'_> {
    /// The bits that were corrected in one byte.
    #[inline]
    pub fn error(&self, byte: usize) -> u8 {
        self.received[byte] ^ self.decoded[byte]
    }

    /// For each byte, the bits that were corrected.
    pub fn errors(&self) -> impl DoubleEndedIterator<Item = u8> + ExactSizeIterator + Clone {
        self.received.iter().zip(self.decoded).map(|(received, decoded)| received ^ decoded)
    }

    /// Whether one of the first two bytes was corrected, or one of the last two. Slips and flips
    /// leave their corrections there.
    #[inline]
    pub fn changes_an_end(&self) -> bool {
        match (self.received, self.decoded) {
            ([a, b, .., y, z], [c, d, .., w, x]) => (a ^ c) | (b ^ d) | (y ^ w) | (z ^ x) != 0,
            (received, decoded) => received != decoded,
        }
    }
}
