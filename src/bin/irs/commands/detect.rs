//! `irs detect`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde_json::json;

use super::shared::{Destination, Format, Verdict, candidates_for};
use crate::console;
use crate::files::Files;
use crate::settings::Settings;
use crate::wording::json_line;

/// Find the flags that decode a file
#[derive(Args)]
#[command(
    after_help = "Example:\n  seq 2000 | irs encode --k 201 --depth 3 --first-root 5 - | irs detect -"
)]
pub struct Detect {
    /// The codeword file, or - for standard input; its first 8 MiB are read
    input: PathBuf,
    #[arg(long, default_value = "table", ignore_case = true)]
    format: Format,
    #[command(flatten)]
    destination: Destination,
}

const NOTHING_FITS: &str = "nothing fits. detect knows the presets, with or without the CCSDS marker, and codes \
    with rows of 255 bytes up to depth 16, if some rows are intact. Constant data shows nothing. For any other \
    code, give the flags from its specification";

impl Detect {
    pub fn run(self, settings: &Settings) -> Result<Verdict> {
        let mut files = Files::default();
        let input = files.open(&self.input)?;
        let output = files.create(self.destination.output.as_deref())?;
        let (candidates, sampled) = candidates_for(input, settings)?;
        output.finish_with(&match self.format {
            Format::Json => json_line(json!({ "candidates": candidates })),
            Format::Table if candidates.is_empty() => String::new(),
            Format::Table => {
                candidates.iter().fold(String::from("decoded  flags\n"), |table, candidate| {
                    let share = format!("{}/{}", candidate.frames_decoded, candidate.frames_tried);
                    table + &format!("{share:>7}  {}\n", candidate.flags)
                })
            }
        })?;
        match &candidates[..] {
            [] => console::say(
                settings,
                if sampled == 0 { "nothing fits: the input is empty" } else { NOTHING_FITS },
            ),
            [best, second, ..] if best.is_twin_of(second) => console::say(
                settings,
                "the file decodes with and without the randomiser, and its data does not tell which is right",
            ),
            _ => (),
        }
        Ok(Verdict::good_if(!candidates.is_empty()))
    }
}
