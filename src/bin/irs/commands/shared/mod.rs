//! What several subcommands have in common.

mod advice;
mod channel;
mod decoding;
mod received;
mod report;
mod summary;

use std::path::PathBuf;

pub use advice::{nothing_fits, read_sample};
use anyhow::Result;
pub use channel::ChannelFlags;
use clap::{Args, ValueEnum};
pub use decoding::{Decoding, Limits};
use irs_codec::stream::StreamError;
pub use summary::is_text;

use crate::console;
use crate::files::{Files, Output};
use crate::settings::Settings;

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

impl Destination {
    /// Streams an input through `filter` into this destination.
    pub fn filter<T>(
        &self,
        settings: &Settings,
        input: &std::path::Path,
        filter: impl FnOnce(&mut (dyn std::io::Read + Send), &mut Output) -> Result<T, StreamError>,
    ) -> Result<T> {
        let mut files = Files::default();
        let input = files.open(input)?;
        let mut output = files.create_binary(self.output.as_deref())?;
        let result = filter(
            &mut console::byte_progress(settings, input.length).wrap_read(input.file),
            &mut output,
        )?;
        output.finish()?;
        Ok(result)
    }
}
