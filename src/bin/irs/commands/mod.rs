//! The subcommands. Each has a file or a folder of its own.

mod completions;
mod corrupt;
mod decode;
mod detect;
mod encode;
mod explain;
mod file;
mod info;
mod links;
mod merge;
mod shards;
mod shared;
mod simulate;
mod synth;
mod verify;

use anyhow::Result;
use clap::Subcommand;
pub use shared::Outcome;

use crate::settings::Settings;

#[derive(Subcommand)]
pub enum Command {
    Encode(encode::Encode),
    Decode(decode::Decode),
    Verify(verify::Verify),
    Corrupt(corrupt::Corrupt),
    Info(info::Info),
    Detect(detect::Detect),
    Links(links::Links),
    Explain(explain::Explain),
    Synth(synth::Synth),
    Simulate(simulate::Simulate),
    Merge(merge::Merge),
    Shards(shards::Shards),
    File(file::File),
    Completions(completions::Completions),
}

impl Command {
    /// `grammar` describes the whole command line, for the completions.
    pub fn run(self, settings: &Settings, grammar: fn() -> clap::Command) -> Result<Outcome> {
        settings.backend.resolve()?;
        match self {
            Self::Encode(command) => command.run(settings),
            Self::Decode(command) => command.run(settings),
            Self::Verify(command) => command.run(settings),
            Self::Corrupt(command) => command.run(settings),
            Self::Info(command) => command.run(settings),
            Self::Detect(command) => command.run(settings),
            Self::Links(command) => command.run(),
            Self::Explain(command) => command.run(settings),
            Self::Synth(command) => command.run(),
            Self::Simulate(command) => command.run(settings),
            Self::Merge(command) => command.run(),
            Self::Shards(command) => command.run(settings),
            Self::File(command) => command.run(settings),
            Self::Completions(command) => command.run(grammar()),
        }
    }
}
