//! The command-line flags that name a framing.

use strum::VariantArray;

use crate::code::{Basis, Code, Preset};
use crate::receive::{CCSDS_MARKER, Framing, Inner, Randomizer, SignalFormat};

/// The flags for a framing, without those that only repeat a default.
pub fn flags(framing: &Framing) -> String {
    let code = framing.code();
    let mut flags = Preset::VARIANTS
        .iter()
        .find_map(|&preset| preset_flags(preset, code))
        .unwrap_or_else(|| explicit_flags(code));

    let (marker, randomizer) = (framing.marker(), framing.randomizer());
    let is_cadu = marker == CCSDS_MARKER && randomizer != Randomizer::None;
    if is_cadu {
        flags.push("--cadu".into());
    } else if !marker.is_empty() {
        flags.push(format!("--sync {}", hex::encode_upper(marker)));
    }
    if randomizer != if is_cadu { Randomizer::Ccsds } else { Randomizer::None } {
        flags.push(format!("--randomizer {randomizer}"));
    }
    let signal = framing.signal();
    flags.extend(needed([
        (signal.format != SignalFormat::Binary, format!("--input-format {}", signal.format)),
        (signal.inner != Inner::None, format!("--inner {}", signal.inner)),
        (signal.nrzm, "--nrzm".into()),
    ]));
    flags.join(" ")
}

/// The flags that name the code by a preset, if it is that one. Only the CCSDS codes are commonly
/// shortened, and only they and DAB+ come in several depths.
fn preset_flags(preset: Preset, code: &Code) -> Option<Vec<String>> {
    let standard = Code::preset(preset).depth(code.depth()).build().ok()?;
    let usual_depth = Code::preset(preset).build().map(|code| code.depth()).ok();
    let is_ccsds = matches!(preset, Preset::Ccsds | Preset::CcsdsE8);
    let roots = |code: &Code| (code.field().polynomial(), code.first_root(), code.root_step());
    let parity = standard.n() - standard.k()[0];
    let is_preset = roots(code) == roots(&standard)
        && code.k().iter().all(|&k| code.n() - k == parity)
        && (is_ccsds
            || (code.n() == standard.n() && usual_depth.is_none_or(|d| d == code.depth())));
    let flags = [
        (true, format!("--code {preset}")),
        (code.n() != standard.n(), format!("--n {}", code.n())),
        (Some(code.depth()) != usual_depth, format!("--depth {}", code.depth())),
        (code.basis() != standard.basis(), format!("--basis {}", code.basis())),
    ];
    is_preset.then(|| needed(flags))
}

fn explicit_flags(code: &Code) -> Vec<String> {
    let k: Vec<String> = code.k_pattern().iter().map(usize::to_string).collect();
    needed([
        (code.n() != code.field().period(), format!("--n {}", code.n())),
        (true, format!("--k {}", k.join(","))),
        (code.depth() != k.len(), format!("--depth {}", code.depth())),
        (true, format!("--poly {:#x}", code.field().polynomial())),
        (true, format!("--first-root {} --root-step {}", code.first_root(), code.root_step())),
        (code.basis() != Basis::Conventional, format!("--basis {}", code.basis())),
    ])
}

fn needed(flags: impl IntoIterator<Item = (bool, String)>) -> Vec<String> {
    flags.into_iter().filter_map(|(is_needed, flag)| is_needed.then_some(flag)).collect()
}
