//! Telling users which flags fit.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};
use irs_codec::detect::{Candidate, SAMPLE_BYTES, detect};
use irs_codec::stream::Framing;

use crate::files::{Files, Input};
use crate::settings::Settings;

/// The flags that fit the start of an input, and the number of bytes that were read.
pub fn candidates_for(input: Input, settings: &Settings) -> Result<(Vec<Candidate>, usize)> {
    let mut sample = Vec::new();
    input
        .file
        .take(SAMPLE_BYTES)
        .read_to_end(&mut sample)
        .with_context(|| format!("cannot read {}", input.name))?;
    Ok((detect(&sample, settings.backend)?, sample.len()))
}

/// What to say when `framing` loses nearly every frame. Only a regular file can be read again.
pub fn advice(path: &Path, framing: &Framing, settings: &Settings) -> String {
    let input = (path != "-" && path.is_file()).then(|| Files::default().open(path).ok()).flatten();
    let candidates = input.and_then(|input| candidates_for(input, settings).ok());
    match candidates.as_ref().map(|(candidates, _)| &candidates[..]) {
        Some(candidates) if candidates.iter().any(|candidate| candidate.is_for(framing)) => {
            "`irs detect` finds that these flags fit, so the damage is too heavy for this decoder"
                .into()
        }
        Some([best, ..]) => {
            format!("the flags seem wrong; `irs detect` finds that these fit: {}", best.flags)
        }
        Some([]) => "the flags may be wrong, but `irs detect` finds no others that fit".into(),
        None => "the flags may be wrong; `irs detect FILE` looks for the ones that fit".into(),
    }
}
