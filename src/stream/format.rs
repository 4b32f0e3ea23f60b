//! How a file stores symbols.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use crate::receive::SignalFormat;
use crate::text::Notation;

/// The formats of the receiver, and those of text.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
pub enum Format {
    #[default]
    Binary,
    Packed,
    Bits,
    Hex,
    Decimal,
    /// Each line is a frame, which may be short.
    HexLines,
    S8,
    U8,
    S16,
    F32,
    /// Each good frame between delimiters. It is only written.
    Kiss,
}

impl Format {
    pub const HARD: [Self; 6] =
        [Self::Binary, Self::Packed, Self::Bits, Self::Hex, Self::Decimal, Self::HexLines];

    pub const SOFT: [Self; 4] = [Self::S8, Self::U8, Self::S16, Self::F32];

    /// What a receiver is given. A text is first turned into the binary format.
    pub fn signal(self) -> SignalFormat {
        match self {
            Self::Binary | Self::Hex | Self::Decimal | Self::HexLines | Self::Kiss => {
                SignalFormat::Binary
            }
            Self::Packed => SignalFormat::Packed,
            Self::Bits => SignalFormat::Bits,
            Self::S8 => SignalFormat::S8,
            Self::U8 => SignalFormat::U8,
            Self::S16 => SignalFormat::S16,
            Self::F32 => SignalFormat::F32,
        }
    }

    pub fn is_text(self) -> bool {
        self.notation().is_some()
    }

    pub fn is_soft(self) -> bool {
        Self::SOFT.contains(&self)
    }

    /// The default format of an output, for an input of this format.
    pub fn default_output(self) -> Self {
        if self.is_text() { self } else { Self::Binary }
    }

    pub(crate) fn notation(self) -> Option<Notation> {
        match self {
            Self::Hex | Self::HexLines => Some(Notation::Hex),
            Self::Decimal => Some(Notation::Decimal),
            _ => None,
        }
    }
}

impl From<SignalFormat> for Format {
    fn from(signal: SignalFormat) -> Self {
        let mut formats = Self::VARIANTS.iter().copied();
        formats.find(|format| format.signal() == signal).unwrap_or_default()
    }
}
