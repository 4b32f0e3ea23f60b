//! The pseudo-random sequences of CCSDS 131.0-B.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

/// A sequence that is XORed over each frame, from its start, to keep the bits changing.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub enum Randomizer {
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
            Self::Ccsds => (8, 0b1010_1001, 0xff),
            Self::Ccsds17 => (17, 1 << 14 | 1, 0b1_1000_1110_0011_1000),
        };
        let mut next_bit = || {
            let output = state as u8 & 1;
            state = state >> 1 | ((state & taps).count_ones() & 1) << (degree - 1);
            output
        };
        // Whole periods, and enough of them for a long run of vector instructions.
        let repeats = ((1 << degree) - 1) << 16_u32.saturating_sub(degree);
        (0..length.min(repeats)).map(|_| (0..8).fold(0, |byte, _| byte << 1 | next_bit())).collect()
    }
}
