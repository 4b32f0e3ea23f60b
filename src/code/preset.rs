//! The codes that standards define.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::CodeBuilder;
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
    /// The RS-FEC of Ethernet, IEEE 802.3 clause 91, for KR4: RS(528,514) with symbols of 10 bits.
    Kr4,
    /// The same for KP4: RS(544,514).
    Kp4,
}

impl Preset {
    pub(super) fn builder(self) -> CodeBuilder {
        let plain = CodeBuilder::default();
        // The roots are α^(11j) for j from 128 − E to 127 + E.
        let ccsds = |e: usize| {
            let field = CodeBuilder::default().polynomial(CCSDS_POLYNOMIAL).basis(Basis::Dual);
            field.first_root(128 - e).root_step(11).rows(&[255], 2 * e)
        };
        match self {
            Self::Ccsds => ccsds(16),
            Self::CcsdsE8 => ccsds(8),
            Self::Dvb => plain.rows(&[204], 16),
            Self::DabPlus => plain.rows(&[120], 10).without_depth(),
            Self::Otn => plain.rows(&[255], 16).depth(16),
            Self::Kr4 => plain.polynomial(0x409).rows(&[528], 14),
            Self::Kp4 => plain.polynomial(0x409).rows(&[544], 30),
        }
    }
}
