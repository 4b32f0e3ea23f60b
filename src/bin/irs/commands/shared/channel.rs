//! The flags that name a channel, for `corrupt` and `simulate`.

use std::io::Read;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use irs_codec::Code;
use irs_codec::receive::Inner;
use irs_codec::simulate::{Channel, ChannelChoice, ChannelKind, Patterns};

use crate::files::Files;
use crate::values::{choice, number, real};

#[derive(Args)]
#[command(next_help_heading = "Channel")]
pub struct ChannelFlags {
    /// What --at means. columns: bad columns a frame; column-rate, symbols, bits: the probability
    /// that each is wrong; bursts: the share of symbols in bursts; awgn: Eb/N0 in dB, hard
    /// decisions; viterbi: Eb/N0 in dB through the CCSDS inner code; replay takes --errors instead
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = choice::<ChannelKind>())]
    pub channel: ChannelKind,

    /// For the channel replay: the errors of frame after frame, laid out as in a codeword file
    #[arg(long, value_name = "FILE")]
    errors: Option<PathBuf>,

    /// The mean length of a burst, in symbols
    #[arg(long, value_name = "SYMBOLS", default_value_t = Channel::DEFAULT_BURST_LENGTH, value_parser = real)]
    burst_length: f64,

    /// The same seed gives the same damage
    #[arg(long, value_name = "S", default_value_t = 0, value_parser = number::<u64>)]
    pub seed: u64,
}

impl ChannelFlags {
    pub fn choice(&self, code: &Code, inner: Inner, files: &mut Files) -> Result<ChannelChoice> {
        let read = |path: &PathBuf| {
            let (input, mut bytes) = (files.open(path)?, Vec::new());
            let outcome = input.file.take(Patterns::MOST_BYTES as u64 + 1).read_to_end(&mut bytes);
            outcome.with_context(|| format!("cannot read {}", input.name))?;
            Patterns::new(code, bytes).context(input.name)
        };
        let patterns = self.errors.as_ref().map(read).transpose()?;
        Ok(ChannelChoice { kind: self.channel, burst_length: self.burst_length, patterns, inner })
    }
}
