//! The command-line flags that name a framing.

use strum::VariantArray;

use crate::code::{Basis, Code, Fill, Order, Preset, shortest_pattern};
use crate::receive::{CCSDS_MARKER, Framing, Inner, Randomizer};
use crate::stream::Format;

/// The flags for a framing, without those that only repeat a default.
pub fn flags(framing: &Framing, format: Format) -> String {
    let code = framing.code();
    let mut flags = Preset::VARIANTS
        .iter()
        .find_map(|&preset| preset_flags(preset, code))
        .unwrap_or_else(|| explicit_flags(code));
    flags.extend(layout_flags(framing));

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
        (format != Format::Binary, format!("--input-format {format}")),
        (signal.inner != Inner::None, format!("--inner {}", signal.inner)),
        (signal.nrzm, "--nrzm".into()),
    ]));
    flags.join(" ")
}

pub(super) fn is_preset(code: &Code) -> bool {
    Preset::VARIANTS.iter().any(|&preset| preset_flags(preset, code).is_some())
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
        && code
            .row_lengths()
            .zip(code.k())
            .all(|row| row == (code.n(), &(code.n().wrapping_sub(parity))))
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
    let lengths: Vec<usize> = code.row_lengths().collect();
    let (n, k) = (shortest_pattern(&lengths), code.k_pattern());
    let list = |values: &[usize]| values.iter().map(usize::to_string).collect::<Vec<_>>().join(",");
    needed([
        (n != [code.field().period()], format!("--n {}", list(n))),
        (true, format!("--k {}", list(k))),
        (code.depth() != k.len().max(n.len()), format!("--depth {}", code.depth())),
        (true, format!("--poly {:#x}", code.field().polynomial())),
        (true, format!("--first-root {} --root-step {}", code.first_root(), code.root_step())),
        (code.basis() != Basis::Conventional, format!("--basis {}", code.basis())),
    ])
}

fn layout_flags(framing: &Framing) -> Vec<String> {
    let (storage, generator) = (framing.code().storage(), framing.code().field().generator());
    let parity_order = storage.parity_order.unwrap_or_default();
    needed([
        (generator != 2, format!("--generator {generator}")),
        (storage.reverse, "--reverse".into()),
        (storage.fill != Fill::Before, format!("--fill {}", storage.fill)),
        (storage.puncture > 0, format!("--puncture {}", storage.puncture)),
        (storage.data_order != Order::Columns, format!("--data-order {}", storage.data_order)),
        (storage.parity_order.is_some(), format!("--parity-order {parity_order}")),
        (framing.skip() > 0, format!("--skip {}", framing.skip())),
        (framing.header() > 0, format!("--header {}", framing.header())),
        (framing.trailer() > 0, format!("--trailer {}", framing.trailer())),
        (!framing.mask().is_empty(), format!("--mask {}", hex::encode_upper(framing.mask()))),
    ])
}

fn needed(flags: impl IntoIterator<Item = (bool, String)>) -> Vec<String> {
    flags.into_iter().filter_map(|(is_needed, flag)| is_needed.then_some(flag)).collect()
}
