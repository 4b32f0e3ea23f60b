//! The pseudo-random sequences of CCSDS 131.0-B.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use crate::kernel;

/// The taps and the first state of the 255-bit sequence.
const SHORT_TAPS: u8 = 0b1010_1001;
const SHORT_FIRST_BYTE: u8 = 0xff;

/// A sequence that is XORed over each frame, from its start, to keep the bits changing.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Randomizer {
    /// The frames are sent as they are.
    #[default]
    None,
    /// x^8 + x^7 + x^5 + x^3 + 1, with a period of 255 bits.
    Ccsds,
    /// x^17 + x^14 + 1, with a period of 131,071 bits.
    Ccsds17,
}

impl Randomizer {
    /// The first `length` bytes, or fewer if they repeat from there on.
    pub(crate) fn sequence(self, length: usize) -> Vec<u8> {
        // Bit i of the state is the output i steps from now, and the taps sum to the next one.
        let (degree, taps, mut state): (u32, u32, u32) = match self {
            Self::None => return Vec::new(),
            Self::Ccsds => (8, SHORT_TAPS.into(), SHORT_FIRST_BYTE.into()),
            Self::Ccsds17 => (17, 1 << 14 | 1, 0b1_1000_1110_0011_1000),
        };
        let mut next_bit = || {
            let output = state as u8 & 1;
            state = state >> 1 | ((state & taps).count_ones() & 1) << (degree - 1);
            output
        };
        let mut next_byte = || (0..8).fold(0, |byte, _| byte << 1 | next_bit());
        let mut bytes: Vec<u8> = (0..degree).map(|_| next_byte()).collect();
        // Over GF(2), p(x)^8 = p(x^8). So the bytes obey the same recurrence as the bits.
        let period = (1 << degree) - 1;
        for first in 0..length.min(period).saturating_sub(degree as usize) {
            let tapped = kernel::set_lanes(taps.into()).map(|tap| bytes[first + tap]);
            bytes.push(tapped.fold(0, |sum, byte| sum ^ byte));
        }
        // Whole periods, and enough of them for a long run of vector instructions.
        let mut bytes = bytes.repeat(length.div_ceil(period).min((1 << 16) / period).max(1));
        bytes.truncate(length);
        bytes
    }
}

/// The 255-bit sequence repeats after this many bytes, in which each value but zero occurs once.
pub(super) const SHORT_PERIOD: usize = 255;

/// The byte of the 255-bit sequence that follows this one. A byte is the whole state of its
/// register, with the oldest bit on top.
#[inline]
fn next_short_byte(byte: u8) -> u8 {
    const SUCCESSORS: [u8; 256] = {
        let mut table = [0; 256];
        let mut index = 0;
        while index < table.len() {
            let (mut state, mut step) = (index as u8, 0);
            while step < 8 {
                state = state << 1 | (state & SHORT_TAPS.reverse_bits()).count_ones() as u8 & 1;
                step += 1;
            }
            table[index] = state;
            index += 1;
        }
        table
    };
    SUCCESSORS[usize::from(byte)]
}

/// Whether all these bytes are a part of the 255-bit sequence.
#[inline]
fn is_part_of_short_sequence(bytes: &[u8]) -> bool {
    bytes.first() != Some(&0) && bytes.windows(2).all(|pair| pair[1] == next_short_byte(pair[0]))
}

/// The same in either polarity.
#[inline]
pub(super) fn is_short_sequence_or_inverse(bytes: &[u8]) -> bool {
    let follows_inverted = |pair: &[u8]| !pair[1] == next_short_byte(!pair[0]);
    is_part_of_short_sequence(bytes)
        || (bytes.first() != Some(&0xff) && bytes.windows(2).all(follows_inverted))
}
