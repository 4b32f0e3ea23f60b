//! Names that tell the simulations of a comparison apart.

use irs_codec::Code;
use irs_codec::simulate::{Results, Settings};

use crate::wording::joined;

/// The first of the settings, n, k and the depth, are in every full label.
const ALWAYS_NAMED: usize = 3;

/// Such as `n=255 k=215/223/231 depth=3`, followed by any other settings that differ.
pub fn full(simulations: &[Results]) -> Vec<String> {
    labels(simulations, ALWAYS_NAMED)
}

/// Only the settings that differ, such as `k=215/223/231`.
pub fn short(simulations: &[Results]) -> Vec<String> {
    let labels = labels(simulations, 0);
    if labels.iter().any(String::is_empty) { full(simulations) } else { labels }
}

fn labels(simulations: &[Results], always_named: usize) -> Vec<String> {
    let all = Vec::from_iter(simulations.iter().map(|results| named_settings(&results.settings)));
    let is_named =
        |index: usize| index < always_named || all.iter().any(|own| own[index] != all[0][index]);
    let label = |own: &Vec<Option<String>>| {
        joined(
            (0..own.len()).filter(|&index| is_named(index)).filter_map(|index| own[index].as_ref()),
            " ",
        )
    };
    all.iter().map(label).collect()
}

fn named_settings(settings: &Settings) -> Vec<Option<String>> {
    let code = &settings.code;
    let always = [
        format!("n={}", code.n),
        format!("k={}", joined(&code.k, "/")),
        format!("depth={}", code.depth),
        format!("poly={:#x}", code.poly),
        format!("first-root={}", code.first_root),
        format!("root-step={}", code.root_step),
        format!("basis={}", code.basis),
        format!("burst-length={}", settings.burst_length),
        format!("erasure-rate={}", settings.erasure_rate),
        format!("seed={}", settings.seed),
    ];
    // The default risk differs from code to code, and says nothing new.
    let rows = Code::builder().polynomial(code.poly).n(code.n).k(code.k.clone()).depth(code.depth);
    let has_default_risk = rows.build().is_ok_and(|code| code.default_risk_bits() == settings.risk);
    let optional = [
        (!has_default_risk).then(|| format!("risk={}", settings.risk)),
        settings.inner.as_ref().map(|inner| format!("inner={inner}")),
        settings.max_errors.map(|most| format!("max-errors={most}")),
        settings.effort.as_ref().map(|effort| format!("effort={effort}")),
        settings.errors.map(|errors| format!("errors={:08x}", errors.crc32)),
    ];
    always.into_iter().map(Some).chain(optional).collect()
}
