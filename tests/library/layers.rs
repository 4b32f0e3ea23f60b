//! Imports run downward only.

use std::fs;
use std::path::Path;

/// From the bottom up, as in docs/architecture.md.
const LAYERS: [&str; 21] = [
    "error",
    "jagged",
    "number",
    "ordered",
    "field",
    "kernel",
    "synthesis",
    "code",
    "pipeline",
    "decode",
    "explain",
    "soft",
    "receive",
    "one_call",
    "spec",
    "shards",
    "protect",
    "text",
    "stream",
    "simulate",
    "detect",
];

fn sources(path: &Path) -> Vec<String> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![fs::read_to_string(path.with_extension("rs")).unwrap()],
    }
}

#[test]
fn no_layer_uses_one_above_it() {
    for (height, layer) in LAYERS.iter().enumerate() {
        for source in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer)) {
            let code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
            for path in code.flat_map(|line| line.split("crate::").skip(1)) {
                assert!(
                    LAYERS[..=height].iter().any(|lower| path.starts_with(lower)),
                    "{layer} uses crate::{path}"
                );
            }
        }
    }
}
