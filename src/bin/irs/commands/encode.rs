//! `irs encode`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use irs_codec::stream;

use super::shared::{Destination, Verdict};
use crate::code_flags::CodeFlags;
use crate::console;
use crate::settings::Settings;
use crate::wording::Counted;

/// Add parity to data
#[derive(Args)]
#[command(after_help = "Example:\n  echo hello | irs encode --k 223 --depth 5 - -o hello.bin")]
pub struct Encode {
    /// The data, or - for standard input
    input: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    code: CodeFlags,
}

impl Encode {
    pub fn run(self, settings: &Settings) -> Result<Verdict> {
        let framing = self.code.framing()?;
        let frames = self.destination.filter(settings, &self.input, |input, output| {
            stream::encode(&framing, settings.backend, settings.threads(), input, output)
        })?;
        console::say(settings, format_args!("{} encoded", Counted(frames, "frame")));
        Ok(Verdict::Good)
    }
}
