//! A diagnosis as text or JSON.

use std::ops::Range;
use std::path::PathBuf;

use irs_codec::shards::{Diagnosis, Verdict};
use serde_json::json;

use super::{SetFlags, TextFormat, warnings};
use crate::wording::{Counted, joined, json_line};

/// The text names this many ranges of a shard. JSON has all.
const MOST_RANGES: usize = 8;

/// `kept` names the old parity shards that were set aside.
pub fn encoded(flags: &SetFlags, kept: &[PathBuf], warnings: Vec<String>) -> String {
    match flags.destination.format(flags.format) {
        TextFormat::Text => {
            let encoded = format!("encoded {}", Counted(flags.parity as u64, "parity shard"));
            joined([encoded].into_iter().chain(kept_lines(kept)), "\n") + "\n"
        }
        TextFormat::Json => {
            let kept = Vec::from_iter(kept.iter().map(|path| path.to_string_lossy()));
            json_line(json!({"status": "encoded", "kept": kept, "warnings": warnings}))
        }
    }
}

fn kept_lines(kept: &[PathBuf]) -> impl Iterator<Item = String> {
    kept.iter().map(|path| format!("kept the original as {}", path.display()))
}

pub fn json(diagnosis: &Diagnosis, warnings: Vec<String>) -> String {
    let spans = |ranges: &[Range<u64>]| -> Vec<_> {
        ranges
            .iter()
            .map(|range| json!({"offset": range.start, "length": range.end - range.start}))
            .collect()
    };
    let damage = |shard: usize| json!({"shard": shard, "ranges": spans(diagnosis.damage(shard))});
    json_line(json!({
        "status": diagnosis.verdict().to_string(),
        "corrupt": diagnosis.corrupt(),
        "missing": diagnosis.missing(),
        "damage": diagnosis.corrupt().into_iter().map(damage).collect::<Vec<_>>(),
        "unrecoverable": spans(diagnosis.unrecoverable()),
        "matrix": diagnosis.matrix().to_string(),
        "rival": diagnosis.rival().map(warnings::name),
        "warnings": warnings,
    }))
}

/// `kept` names the originals that a repair has set aside.
pub fn text(diagnosis: &Diagnosis, paths: &[PathBuf], kept: &[PathBuf]) -> String {
    let mut lines = vec![match diagnosis.verdict() {
        Verdict::Unrecoverable => {
            let cause = match diagnosis.rival() {
                Some(rival) => warnings::cause(rival),
                None if diagnosis.suggests_other_layout() => {
                    "no shard explains the misfit, so the layout or the code may be another"
                }
                None => "too much damage",
            };
            format!("unrecoverable: {cause}; no file was changed")
        }
        Verdict::Unverifiable => {
            "unverifiable: the shards that are left are just enough to rebuild the others, \
            and none is left to check them"
                .into()
        }
        verdict => verdict.to_string(),
    }];
    for (shard, path) in paths.iter().enumerate() {
        let name = format!("shard {shard} ({})", path.display());
        if diagnosis.missing().contains(&shard) {
            lines.push(format!("{name}: missing"));
        } else if !diagnosis.damage(shard).is_empty() {
            lines.push(format!("{name}: corrupt in bytes {}", ranges(diagnosis.damage(shard))));
        }
    }
    if !diagnosis.unrecoverable().is_empty() {
        lines.push(format!("beyond repair in bytes {}", ranges(diagnosis.unrecoverable())));
    }
    lines.extend(kept_lines(kept));
    lines.join("\n") + "\n"
}

fn ranges(ranges: &[Range<u64>]) -> String {
    let span = |range: &Range<u64>| match range.end - 1 {
        last if last == range.start => last.to_string(),
        last => format!("{} to {last}", range.start),
    };
    let more = (ranges.len() > MOST_RANGES)
        .then(|| format!("and {} more ranges", ranges.len() - MOST_RANGES));
    joined(ranges.iter().take(MOST_RANGES).map(span).chain(more), ", ")
}
