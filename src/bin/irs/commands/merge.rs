//! `irs merge`

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use clap::Args;
use irs_codec::simulate::{self, Named, Results, SimulationError};
use tracing::warn;

use super::shared::Outcome;
use crate::curves::CurveFlags;
use crate::files::Files;

/// Add up the parts of a simulation, compare codes, or show stored results in another format
#[derive(Args)]
#[command(after_help = "Example:
  irs simulate --k 223 --channel awgn --at 6 --part 0/2 --format json -o part0.json
  irs simulate --k 223 --channel awgn --at 6 --part 1/2 --format json -o part1.json
  irs merge part0.json part1.json --plot curve.svg")]
pub struct Merge {
    /// What `irs simulate --format json` wrote
    #[arg(value_name = "RESULT.json", required = true)]
    results: Vec<PathBuf>,

    /// Show what there is even if parts are missing, and join runs over different --at values
    #[arg(long)]
    partial: bool,

    /// Put different codes in one table and one plot; each code's results are joined as by --partial
    #[arg(long)]
    compare: bool,

    #[command(flatten)]
    curves: CurveFlags,
}

impl Merge {
    pub fn run(self) -> Result<Outcome> {
        let mut files = Files::default();
        let mut parts = Vec::new();
        for path in &self.results {
            let (text, name) = files.read_text(path)?;
            let held = Results::from_json(&text).with_context(|| name.clone())?;
            parts.extend(held.into_iter().map(|results| (name.clone(), results)));
        }
        if self.compare {
            let comparison = with_warnings(simulate::compare(&parts)?);
            self.curves.write_comparison(&mut files, &comparison)?;
            return Ok(Outcome::Good);
        }
        let merged =
            if self.partial { simulate::merge_partial(&parts) } else { simulate::merge(&parts) };
        let whole = with_warnings(merged.map_err(|error| with_remedy(error, &parts))?);
        let mut writer = self.curves.begin(&mut files, &whole)?;
        writer.add(&whole.results)?;
        writer.finish(&whole)?;
        Ok(Outcome::Good)
    }
}

fn with_warnings<T>((merged, messages): (T, Vec<String>)) -> T {
    messages.iter().for_each(|message| warn!("{message}"));
    merged
}

fn with_remedy(error: SimulationError, parts: &[Named]) -> anyhow::Error {
    if simulate::merge_partial(parts).is_ok() {
        anyhow!("{error}; --partial joins what there is")
    } else if simulate::compare(parts).is_ok() {
        anyhow!("{error}; --compare shows them side by side")
    } else {
        error.into()
    }
}
