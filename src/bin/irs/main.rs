//! The `irs` command line: flags in, library call, text out.

mod code_flags;
mod commands;
mod console;
mod curves;
mod file_id;
mod file_kind;
mod files;
mod interrupt;
mod layout_flags;
mod live;
mod names;
mod permissions;
mod replace;
mod settings;
mod signal_flags;
mod sparse;
mod spec_flags;
mod values;
mod wording;

use std::io::{self, ErrorKind};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use commands::{Command, Outcome};
use settings::Settings;

/// Decodes interleaved Reed-Solomon codes, well past half the minimum distance.
///
/// Exit status: 0 if all is well or was corrected, 1 if something could not be corrected, 2 for a
/// usage, input or I/O error.
#[derive(Parser)]
#[command(name = "irs", version, max_term_width = 100, after_help = EXAMPLE)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    settings: Settings,
}

const EXAMPLE: &str = "Example:
  echo hello | irs encode --k 223 - -o sent.bin
  irs corrupt --k 223 --channel columns --at 9 sent.bin -o received.bin
  irs decode --k 223 received.bin -o hello.txt";

fn main() -> ExitCode {
    let Cli { command, settings } = Cli::parse();
    console::start_logging(settings.verbose, settings.quiet);
    match command.run(&settings, Cli::command) {
        Ok(Outcome::Good) if settings.strict && console::has_warned() => ExitCode::from(1),
        Ok(Outcome::Good) => ExitCode::SUCCESS,
        Ok(Outcome::Bad) => ExitCode::from(1),
        Err(error) => {
            // Whoever closed the pipe has what they wanted, and needs no message.
            let kind = error.root_cause().downcast_ref::<io::Error>().map(io::Error::kind);
            if kind != Some(ErrorKind::BrokenPipe) {
                console::complain(&error);
            }
            ExitCode::from(2)
        }
    }
}
