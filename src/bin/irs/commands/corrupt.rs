//! `irs corrupt`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use irs_codec::simulate::{self, Channel};

use super::shared::{ChannelFlags, Destination, Verdict};
use crate::code_flags::CodeFlags;
use crate::console;
use crate::settings::Settings;
use crate::values::real;
use crate::wording::Counted;

/// Damage a codeword file as a channel would; markers pass unharmed
#[derive(Args)]
#[command(after_help = "Example:
  echo hello | irs encode --k 223 - -o hello.bin
  irs corrupt --k 223 --channel columns --at 9 hello.bin -o damaged.bin")]
pub struct Corrupt {
    /// The codeword file, or - for standard input
    input: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    channel: ChannelFlags,
    /// The channel's value
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true, value_parser = real)]
    #[arg(help_heading = "Channel")]
    at: f64,
    #[command(flatten)]
    code: CodeFlags,
}

impl Corrupt {
    pub fn run(self, settings: &Settings) -> Result<Verdict> {
        let ChannelFlags { channel, burst_length, seed } = self.channel;
        let framing = self.code.framing()?;
        let channel = Channel::new(framing.code(), channel, self.at, burst_length)?;
        let frames = self.destination.filter(settings, &self.input, |input, output| {
            simulate::corrupt(&framing, &channel, seed, settings.threads(), input, output)
        })?;
        console::say(
            settings,
            format_args!("{} sent through the channel", Counted(frames, "frame")),
        );
        Ok(Verdict::Good)
    }
}
