//! The standard codes that could have a frame of some size.

use strum::VariantArray;

use crate::code::{Basis, BitOrder, Code, Preset};
use crate::receive::Randomizer;

/// The depths at which a preset is in use.
fn usual_depths(preset: Preset) -> Vec<usize> {
    match preset {
        Preset::Ccsds | Preset::CcsdsE8 => vec![1, 2, 3, 4, 5, 8],
        Preset::Dvb | Preset::Kr4 | Preset::Kp4 => vec![1],
        Preset::DabPlus => (1..=24).collect(),
        Preset::Otn => vec![16],
    }
}

/// The presets whose frames have this size, with each randomiser. Between markers, a CCSDS
/// frame may be shortened.
pub fn of_size(frame_bytes: usize, has_marker: bool, order: BitOrder) -> Vec<(Code, Randomizer)> {
    let mut codes = Vec::new();
    for &preset in Preset::VARIANTS {
        let is_ccsds = matches!(preset, Preset::Ccsds | Preset::CcsdsE8);
        let bases = if is_ccsds { Basis::VARIANTS } else { &[Basis::Conventional] };
        let may_shorten = is_ccsds && has_marker;
        // The other presets are found with their lowest bit first as the twins of mirrored codes.
        if order == BitOrder::Lsb && !is_ccsds {
            continue;
        }
        for depth in usual_depths(preset).into_iter().filter(|&d| frame_bytes.is_multiple_of(d)) {
            let (standard, n) =
                (Code::preset(preset).depth(depth).bit_order(order), frame_bytes / depth);
            if may_shorten
                || Code::preset(preset)
                    .depth(1)
                    .basis(Basis::Conventional)
                    .build()
                    .is_ok_and(|code| code.n() == n)
            {
                codes.extend(
                    bases.iter().flat_map(|&basis| standard.clone().n(n).basis(basis).build()),
                );
            }
        }
    }
    let with_randomizers =
        |code: Code| Randomizer::VARIANTS.iter().map(move |&r| (code.clone(), r));
    codes.into_iter().flat_map(with_randomizers).collect()
}
