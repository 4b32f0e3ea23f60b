//! `irs file`

mod check;
mod opened;
mod protect;
mod report;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use check::Job;
use clap::{Args, Subcommand};
use irs_codec::text::ErasureFile;

use super::shared::{Outcome, TextFormat};
use crate::console;
use crate::files::Files;
use crate::replace::with_suffix;
use crate::settings::Settings;
use crate::values::real;
use crate::wording::Counted;

/// Protect a file against holes and bit rot, with a parity file beside it
#[derive(Args)]
#[command(after_help = "Example:
  seq 100000 > numbers; irs file protect numbers
  dd if=/dev/zero of=numbers bs=4096 seek=20 count=8 conv=notrunc
  irs file repair numbers")]
pub struct File {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Write FILE.irs beside each file, which is left as it is
    #[command(after_help = "Example:\n  seq 100000 > numbers; irs file protect numbers --parity 5")]
    Protect {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// The size of the parity, from 1 to 400 percent of the file's. A hole may be nearly as
        /// large
        #[arg(long, value_name = "PERCENT", default_value_t = 10.0, value_parser = percent)]
        parity: f64,
        /// Replace a parity file that exists
        #[arg(long)]
        force: bool,
    },
    /// Check each file and its FILE.irs; exit 0 only if both are intact
    #[command(
        after_help = "Example:\n  seq 100000 > numbers; irs file protect numbers; irs file verify numbers"
    )]
    Verify(Targets),
    /// Restore each file and its FILE.irs, and keep what was damaged as NAME.damaged
    #[command(
        after_help = "Example:\n  seq 100000 > numbers; irs file protect numbers; echo x >> numbers\n  irs file repair numbers"
    )]
    Repair {
        #[command(flatten)]
        targets: Targets,
        /// Unreliable bytes of the file: a GNU ddrescue mapfile, or lines of OFFSET or OFFSET
        /// LENGTH
        #[arg(long, value_name = "MAP")]
        erasures: Option<PathBuf>,
        /// Write the file here, or what could be saved of it, and change nothing else
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
    },
}

#[derive(Args)]
struct Targets {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// json: a line for each file
    #[arg(long, default_value = "text", ignore_case = true)]
    format: TextFormat,
}

fn percent(text: &str) -> Result<f64, &'static str> {
    let value = real(text.trim().trim_end_matches('%')).ok();
    value.filter(|value| (1.0..=400.0).contains(value)).ok_or("expected a number from 1 to 400")
}

impl File {
    pub fn run(self, settings: &Settings) -> Result<Outcome> {
        let (targets, repairs, erasures, output) = match self.action {
            Action::Protect { files, parity, force } => {
                return for_each(&files, |path| protect::run(path, parity, force, settings));
            }
            Action::Verify(targets) => (targets, false, None, None),
            Action::Repair { targets, erasures, output } => (targets, true, erasures, output),
        };
        for (flag, is_given) in [("--erasures", erasures.is_some()), ("-o", output.is_some())] {
            ensure!(!is_given || targets.files.len() == 1, "{flag} goes with only one FILE");
        }
        let erasures = erasures.map(|path| {
            let input = Files::default().open(&path)?;
            ErasureFile::read(input.file).context(input.name)
        });
        let (erasures, output) = (erasures.transpose()?, output.as_deref());
        let job = Job { repairs, erasures, output, format: targets.format, settings };
        for_each(&targets.files, |path| job.run(path))
    }
}

fn parity_path(path: &Path) -> PathBuf {
    with_suffix(path, ".irs")
}

/// An error with one file does not keep the others from their turn.
fn for_each(paths: &[PathBuf], run: impl Fn(&Path) -> Result<Outcome>) -> Result<Outcome> {
    if let [only] = paths {
        return run(only);
    }
    // A pattern such as * names the parity files too.
    let parity_paths: std::collections::HashSet<PathBuf> =
        paths.iter().map(|path| parity_path(path)).collect();
    let (mut errors, mut are_good) = (0, true);
    for path in paths.iter().filter(|&path| !parity_paths.contains(path)) {
        match run(path) {
            Ok(outcome) => are_good &= outcome == Outcome::Good,
            Err(error) => {
                console::complain(&error);
                errors += 1;
            }
        }
    }
    match errors {
        0 => Ok(Outcome::good_if(are_good)),
        _ => Err(anyhow!("{} had an error", Counted(errors, "file"))),
    }
}
