//! What several subcommands have in common.

mod advice;
mod channel;
mod decoding;
mod received;
mod report;
mod summary;

use std::path::PathBuf;

pub use advice::{nothing_fits, read_sample};
pub use channel::ChannelFlags;
use clap::{Args, ValueEnum};
pub use decoding::{Decoding, Limits, Writes};
use irs_codec::stream;
pub use summary::is_text;

use crate::values::hard_format;

/// How a command that ran to its end turned out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Good,
    Bad,
}

impl Verdict {
    pub fn good_if(condition: bool) -> Self {
        if condition { Self::Good } else { Self::Bad }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Table,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum TextFormat {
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

#[derive(Args)]
#[command(next_help_heading = "Formats")]
pub struct OutputFormat {
    /// How symbols are written; the names are those of --input-format [default: binary, or the
    /// input's if that is text]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = hard_format())]
    pub output_format: Option<stream::Format>,
}

#[derive(Args)]
#[command(next_help_heading = "Formats")]
pub struct InputFormat {
    /// binary: a symbol in one byte, or in two; packed: symbols without gaps; bits: a byte for each
    /// bit; hex, decimal: text; hex-lines: a frame in each line
    #[arg(long, value_name = "FORMAT", default_value_t, ignore_case = true, value_parser = hard_format())]
    pub input_format: stream::Format,
}
