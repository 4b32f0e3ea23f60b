//! `irs corrupt`

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use irs_codec::receive::SignalFormat;
use irs_codec::simulate::{self, Channel};

use super::shared::{ChannelFlags, Destination, Verdict};
use crate::code_flags::CodeFlags;
use crate::console;
use crate::settings::Settings;
use crate::values::{choice, real};
use crate::wording::Counted;

/// Damage a codeword file as a channel would; markers pass unharmed, except among soft values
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
    /// binary: the damaged frames; s8, u8, f32: a soft value for each bit on the air, for the
    /// channels awgn and viterbi
    #[arg(long, value_name = "FORMAT", default_value_t, ignore_case = true)]
    #[arg(value_parser = choice::<SignalFormat>(), help_heading = "Channel")]
    output_format: SignalFormat,
    /// Code the bits differentially before they become soft values
    #[arg(long, help_heading = "Channel")]
    nrzm: bool,
    #[command(flatten)]
    code: CodeFlags,
}

impl Corrupt {
    pub fn run(self, settings: &Settings) -> Result<Verdict> {
        let ChannelFlags { channel: kind, burst_length, seed } = self.channel;
        let (framing, format, threads) =
            (self.code.framing()?, self.output_format, settings.threads());
        let channel = Channel::new(framing.code(), kind, self.at, burst_length)?;
        let is_soft = format != SignalFormat::Binary;
        ensure!(is_soft || !self.nrzm, "--nrzm needs --output-format s8, u8 or f32");
        let transmitter = is_soft.then(|| channel.transmitter(format, self.nrzm)).transpose();
        let transmitter = transmitter.with_context(|| {
            format!("--output-format {format} does not go with --channel {kind} and this code")
        })?;
        let frames =
            self.destination.filter(settings, &self.input, |input, output| match transmitter {
                Some(transmitter) => {
                    transmitter.run(&framing, (&channel, seed), threads, input, output)
                }
                None => simulate::corrupt(&framing, &channel, seed, threads, input, output),
            })?;
        console::say(
            settings,
            format_args!("{} sent through the channel", Counted(frames, "frame")),
        );
        Ok(Verdict::Good)
    }
}
