//! `irs merge`

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use clap::Args;
use irs_codec::simulate::{self, Results};
use tracing::warn;

use super::shared::Outcome;
use crate::curves::CurveFlags;
use crate::files::Files;

/// Add up the parts of a simulation, or show a stored one in another format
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

    #[command(flatten)]
    curves: CurveFlags,
}

impl Merge {
    pub fn run(self) -> Result<Outcome> {
        let mut files = Files::default();
        let mut parts = Vec::new();
        for path in &self.results {
            let (text, name) = files.read_text(path)?;
            let results = Results::from_json(&text).with_context(|| name.clone())?;
            if results.interrupted {
                warn!(
                    "{name} was interrupted or lacks parts, so the results have fewer frames than were asked for"
                );
            }
            parts.push((name, results));
        }
        let whole = self.merge(&parts)?;
        let mut writer = self.curves.begin(&mut files, &whole)?;
        writer.add(&whole.results)?;
        writer.finish(&whole)?;
        Ok(Outcome::Good)
    }

    fn merge(&self, parts: &[(String, Results)]) -> Result<Results> {
        if self.partial {
            let (joined, gaps) = simulate::merge_partial(parts)?;
            gaps.iter().for_each(|gap| warn!("{gap}"));
            return Ok(joined);
        }
        simulate::merge(parts).map_err(|error| match simulate::merge_partial(parts) {
            Ok(_) => anyhow!("{error}; --partial joins what there is"),
            Err(_) => error.into(),
        })
    }
}
