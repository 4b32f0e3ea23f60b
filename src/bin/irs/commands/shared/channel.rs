//! The flags that name a channel, for `corrupt` and `simulate`.

use clap::Args;
use irs_codec::simulate::{Channel, ChannelKind};

use crate::values::{choice, number, real};

#[derive(Args)]
#[command(next_help_heading = "Channel")]
pub struct ChannelFlags {
    /// What --at means. columns: bad columns a frame; symbols: the probability that a symbol is
    /// wrong; bursts: the share of symbols in bursts; awgn: Eb/N0 in dB, hard decisions; viterbi:
    /// Eb/N0 in dB through the CCSDS inner code
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = choice::<ChannelKind>())]
    pub channel: ChannelKind,

    /// The mean length of a burst, in symbols
    #[arg(long, value_name = "SYMBOLS", default_value_t = Channel::DEFAULT_BURST_LENGTH, value_parser = real)]
    pub burst_length: f64,

    /// The same seed gives the same damage
    #[arg(long, value_name = "S", default_value_t = 0, value_parser = number::<u64>)]
    pub seed: u64,
}
