//! What several subcommands have in common.

mod advice;
mod channel;
mod decoding;
mod detection;
mod input;
mod recordings;
mod report;
mod status;
mod summary;

use std::path::PathBuf;

pub use channel::ChannelFlags;
use clap::{Args, ValueEnum};
pub use decoding::{Decoding, Limits, Writes, read_erasures};
pub use detection::nothing_fits;
pub use input::DecodeInput;
use irs_codec::stream;
pub use summary::is_text;

use crate::values::{format_for, hard_format_or};

/// How a command that ran to its end turned out. The exit status is 0 for `Good`, and 1 for `Bad`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Good,
    Bad,
}

impl Outcome {
    pub fn good_if(condition: bool) -> Self {
        if condition { Self::Good } else { Self::Bad }
    }
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum TableFormat {
    #[default]
    Table,
    Json,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum TextFormat {
    #[default]
    Text,
    Json,
}

#[derive(Args)]
#[command(next_help_heading = None)]
pub struct Destination {
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
}

impl Destination {
    /// The format that was given, or else the one that the file's extension names.
    pub fn format<F: ValueEnum + Default>(&self, given: Option<F>) -> F {
        format_for(given, self.output.as_deref())
    }
}

#[derive(Args)]
#[command(next_help_heading = "Formats")]
pub struct OutputFormat {
    /// How symbols are written; the names are those of --input-format [default: binary, or the
    /// input's if that is text]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = hard_format_or(&[]))]
    pub output_format: Option<stream::Format>,
}

#[derive(Args)]
#[command(next_help_heading = "Formats")]
pub struct InputFormat {
    /// binary: a symbol in one byte, or in two; packed: symbols without gaps; bits: a byte for each
    /// bit; hex, decimal: text; hex-lines: a frame in each line
    #[arg(long, value_name = "FORMAT", default_value_t, ignore_case = true, value_parser = hard_format_or(&[]))]
    pub input_format: stream::Format,
}
