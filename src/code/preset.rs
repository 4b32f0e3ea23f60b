//! The codes that standards define.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::basis::{Basis, CCSDS_POLYNOMIAL};

/// A standard code.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Preset {
    /// CCSDS 131.0-B telemetry with E = 16: RS(255,223) in the dual basis.
    Ccsds,
    /// CCSDS 131.0-B telemetry with E = 8: RS(255,239) in the dual basis.
    CcsdsE8,
    /// DVB transport packets, already de-interleaved: RS(204,188).
    Dvb,
    /// DAB+ superframes: RS(120,110). The depth must be given: the bit rate in kbit/s over 8.
    #[strum(serialize = "dab+")]
    DabPlus,
    /// ITU-T G.709 rows, already descrambled: RS(255,239) at depth 16.
    Otn,
}

/// The values that a code has unless they are overridden.
#[derive(Clone, Copy, Debug)]
pub(super) struct Defaults {
    pub polynomial: u32,
    pub first_root: usize,
    pub root_step: usize,
    pub basis: Basis,
    /// n and n − k.
    pub shape: Option<(usize, usize)>,
    pub depth: Depth,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Depth {
    Fixed(usize),
    OneRowForEachK,
    MustBeGiven,
}

impl Default for Defaults {
    fn default() -> Self {
        Self {
            polynomial: 0x11d,
            first_root: 0,
            root_step: 1,
            basis: Basis::Conventional,
            shape: None,
            depth: Depth::OneRowForEachK,
        }
    }
}

impl Preset {
    pub(super) fn defaults(self) -> Defaults {
        let common =
            |n, parity, depth| Defaults { shape: Some((n, parity)), depth, ..Defaults::default() };
        // The roots are α^(11j) for j from 128 − E to 127 + E.
        let ccsds = |e: usize| Defaults {
            polynomial: CCSDS_POLYNOMIAL,
            first_root: 128 - e,
            root_step: 11,
            basis: Basis::Dual,
            ..common(255, 2 * e, Depth::Fixed(1))
        };
        match self {
            Self::Ccsds => ccsds(16),
            Self::CcsdsE8 => ccsds(8),
            Self::Dvb => common(204, 16, Depth::Fixed(1)),
            Self::DabPlus => common(120, 10, Depth::MustBeGiven),
            Self::Otn => common(255, 16, Depth::Fixed(16)),
        }
    }
}
