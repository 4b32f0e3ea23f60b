//! `irs verify`

use anyhow::Result;
use clap::Args;

use super::shared::{Decoding, Outcome};
use crate::code_flags::{CODE_OR_K, CodeFlags};
use crate::settings::Settings;

/// Check a codeword file; exit 0 only if every frame is clean
#[derive(Args)]
#[command(
    after_help = "Example:\n  echo hello | irs encode --k 223 - | irs verify --k 223 - --report -"
)]
#[command(mut_group(CODE_OR_K, CodeFlags::make_optional))]
pub struct Verify {
    #[command(flatten)]
    decoding: Decoding,
}

impl Verify {
    pub fn run(self, settings: &Settings) -> Result<Outcome> {
        let summary = self.decoding.run(settings, None)?;
        Ok(Outcome::good_if(summary.clean == summary.frames))
    }
}
