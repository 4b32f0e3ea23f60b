//! `irs detect`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use irs_codec::detect::{Candidate, Watch};
use irs_codec::spec::Spec;
use serde_json::{Value, json};

use super::shared::{DecodeInput, Destination, Outcome, TableFormat, nothing_fits};
use crate::console;
use crate::files::Files;
use crate::settings::Settings;
use crate::signal_flags::SignalFlags;
use crate::wording::json_line;

/// Find the flags that decode a file
#[derive(Args)]
#[command(
    after_help = "Example:\n  seq 2000 | irs encode --k 201 --depth 3 --first-root 5 - | irs detect -"
)]
pub struct Detect {
    /// The codeword file, or - for standard input
    input: PathBuf,
    /// How the result is written [default: json if OUT ends in .json, else table]
    #[arg(long, ignore_case = true)]
    format: Option<TableFormat>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    signal: SignalFlags,
}

fn as_json(candidate: &Candidate) -> Value {
    json!({
        "flags": candidate.flags(),
        "frames_tried": candidate.frames_tried,
        "frames_decoded": candidate.frames_decoded,
    })
}

impl Detect {
    pub fn run(self, settings: &Settings) -> Result<Outcome> {
        let mut files = Files::default();
        let mut input = DecodeInput::new(files.open(&self.input)?, Default::default(), settings)?;
        let output = files.create(self.destination.output.as_deref())?;
        let mut watch = Watch::new(self.signal.hints(), Spec::default(), settings.backend);
        input.watch(&mut watch, |_| ())?;
        let (candidates, sample) = (watch.candidates(), input.finish(None)?);
        output.finish_with(&match self.destination.format(self.format) {
            TableFormat::Json => json_line(
                json!({ "candidates": candidates.iter().map(as_json).collect::<Vec<_>>() }),
            ),
            TableFormat::Table if candidates.is_empty() => String::new(),
            TableFormat::Table => {
                candidates.iter().fold(String::from("decoded  flags\n"), |table, candidate| {
                    let share = format!("{}/{}", candidate.frames_decoded, candidate.frames_tried);
                    table + &format!("{share:>7}  {}\n", candidate.flags())
                })
            }
        })?;
        match candidates {
            [] => console::say(settings, nothing_fits(&sample)),
            [best, second, ..] if best.is_twin_of(second) => console::say(
                settings,
                "the file decodes with and without the randomiser, and its data does not tell which is right",
            ),
            [_, _, ..] => console::say(
                settings,
                "these give different data from the same codewords, and the data does not tell which is right",
            ),
            _ => (),
        }
        Ok(Outcome::good_if(!candidates.is_empty()))
    }
}
