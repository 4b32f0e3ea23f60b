//! What an input holds: bytes or soft values, with or without the codes that lie below the frames.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use crate::soft::{Coding, Puncturing};

/// How the input stores the bits that were received.
///
/// A *soft value* stands for one bit. Above the middle of its range it means 1, below it 0, and the
/// further from the middle, the surer. The values may have any scale, and a constant offset.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum SignalFormat {
    /// Eight bits in a byte, the first on top.
    #[default]
    Binary,
    /// Soft values as signed bytes, with 0 in the middle.
    S8,
    /// Soft values as unsigned bytes, with 127.5 in the middle.
    U8,
    /// Soft values as little-endian floating-point numbers of 32 bits. NaN means unknown.
    F32,
    /// Symbols of m bits without gaps, the highest bit first. Zeros fill up the last byte. Unless m
    /// is 8, the marker, the header and the trailer must each be a whole number of symbols long.
    Packed,
    /// The same bits, each in a byte of its own that is 0 or 1.
    Bits,
    /// Soft values as little-endian signed numbers of 16 bits.
    S16,
}

impl SignalFormat {
    /// The bits of the input that one received bit takes.
    pub(crate) fn bits_per_value(self) -> u64 {
        match self {
            Self::Binary | Self::Packed => 1,
            Self::S8 | Self::U8 | Self::Bits => 8,
            Self::S16 => 16,
            Self::F32 => 32,
        }
    }

    /// Whether a symbol takes just its m bits.
    pub(crate) fn is_gapless(self) -> bool {
        matches!(self, Self::Packed | Self::Bits)
    }

    /// Whether symbols of this many bits must be unpacked to be in the binary format.
    pub(crate) fn needs_unpacking(self, symbol_bits: u32) -> bool {
        self == Self::Bits || (self == Self::Packed && symbol_bits != 8)
    }
}

/// A code between the frames and the air, which the input still carries.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Inner {
    /// There is none, or it has been decoded.
    #[default]
    None,
    /// The convolutional code of CCSDS 131.0-B, with the rate 1/2 and the constraint length 7.
    Ccsds,
    /// The same code behind the interleaver of Meteor-M's mode with 80,000 symbols a second.
    #[strum(serialize = "meteor-80k")]
    Meteor80k,
    /// The code of [`Inner::Ccsds`], punctured to the rate 2/3 as that standard says.
    #[strum(serialize = "ccsds-2/3")]
    Ccsds2_3,
    /// The same at the rate 3/4.
    #[strum(serialize = "ccsds-3/4")]
    Ccsds3_4,
    /// The same at the rate 5/6.
    #[strum(serialize = "ccsds-5/6")]
    Ccsds5_6,
    /// The same at the rate 7/8.
    #[strum(serialize = "ccsds-7/8")]
    Ccsds7_8,
    /// The rate 3/4 as MetOp sends it, with the second pair of each period exchanged.
    Metop,
}

impl Inner {
    pub(crate) fn puncturing(self) -> Option<&'static Puncturing> {
        match self {
            Self::None | Self::Ccsds | Self::Meteor80k => None,
            Self::Ccsds2_3 => Some(&Puncturing::RATE_2_3),
            Self::Ccsds3_4 => Some(&Puncturing::RATE_3_4),
            Self::Ccsds5_6 => Some(&Puncturing::RATE_5_6),
            Self::Ccsds7_8 => Some(&Puncturing::RATE_7_8),
            Self::Metop => Some(&Puncturing::METOP),
        }
    }

    /// The code of the values once the front stages and the orientation have been undone.
    #[cfg(feature = "cli")]
    pub(crate) fn at_full_rate(self) -> Self {
        if self == Self::None { self } else { Self::Ccsds }
    }
}

/// What an input holds. The default is the bytes of the frames.
///
/// ```
/// use irs_codec::receive::{Framing, Inner, Signal, SignalFormat};
/// use irs_codec::{Code, Preset};
///
/// let code = Code::preset(Preset::Ccsds).depth(4).build()?;
/// let signal = Signal::new(SignalFormat::S8).with_inner(Inner::Ccsds).with_nrzm(true);
/// let framing = Framing::cadu(code).with_signal(signal)?;
/// # Ok::<(), irs_codec::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Signal {
    /// How the received bits are stored.
    pub format: SignalFormat,
    /// The code that they still carry.
    pub inner: Inner,
    /// Whether the frames and their markers were coded differentially before the inner code, so
    /// that a change of level is a 1.
    pub nrzm: bool,
}

impl Signal {
    /// An input in this format, without an inner code and without NRZ-M.
    pub fn new(format: SignalFormat) -> Self {
        Self { format, ..Self::default() }
    }

    /// Sets [`Signal::inner`].
    pub fn with_inner(self, inner: Inner) -> Self {
        Self { inner, ..self }
    }

    /// Sets [`Signal::nrzm`].
    pub fn with_nrzm(self, nrzm: bool) -> Self {
        Self { nrzm, ..self }
    }

    /// Whether the input is read as soft values. Hard bits under an inner code are, all equally
    /// sure.
    pub fn is_soft(self) -> bool {
        let is_hard = self.format == SignalFormat::Binary || self.format.is_gapless();
        !is_hard || self.inner != Inner::None
    }

    pub(crate) fn coding(self) -> Coding {
        Coding { is_convolutional: self.inner != Inner::None, nrzm: self.nrzm }
    }
}
