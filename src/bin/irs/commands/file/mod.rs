//! `irs file`

mod check;
mod opened;
mod progress;
mod protect;
mod report;
mod selection;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use clap::{Args, Subcommand};
use irs_codec::text::ErasureFile;
use progress::Progress;
use report::FileStatus;
use selection::Selected;

use super::shared::{Outcome, TextFormat};
use crate::files::Files;
use crate::settings::Settings;
use crate::values::real;
use crate::wording::{Counted, joined};
use crate::{console, names};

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
        #[command(flatten)]
        sources: Sources,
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
struct Sources {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A FILE may be a folder, and then stands for every regular file below it
    #[arg(short, long)]
    recursive: bool,
}

#[derive(Args)]
struct Targets {
    #[command(flatten)]
    sources: Sources,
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
            Action::Protect { sources, parity, force } => {
                return sources.protect(protect::Job::new(parity, force), settings);
            }
            Action::Verify(targets) => (targets, false, None, None),
            Action::Repair { targets, erasures, output } => (targets, true, erasures, output),
        };
        for (flag, is_given) in [("--erasures", erasures.is_some()), ("-o", output.is_some())] {
            ensure!(
                !is_given || !targets.sources.recursive,
                "{flag} goes with only one FILE, and not with -r"
            );
            ensure!(
                !is_given || targets.sources.files.len() == 1,
                "{flag} goes with only one FILE"
            );
        }
        let erasures = erasures.map(|path| {
            let input = Files::default().open(&path)?;
            ErasureFile::read(input.file).context(input.name)
        });
        let (erasures, output) = (erasures.transpose()?, output.as_deref());
        targets.check(&check::Job { repairs, erasures, output }, settings)
    }
}

fn parity_path(path: &Path) -> PathBuf {
    names::with_suffix(path, names::PARITY)
}

impl Sources {
    fn protect(&self, mut job: protect::Job, settings: &Settings) -> Result<Outcome> {
        let errors = self.for_each(settings, |file, progress| {
            let said = progress.of_file(file.bytes, |library| job.run(file, library))?;
            said.into_iter().for_each(|line| progress.bar.suspend(|| console::say(settings, line)));
            Ok(())
        });
        let summary = job.finish()?;
        if self.recursive {
            console::say(settings, summary);
        }
        errors.map(|()| Outcome::Good)
    }

    /// An error with one file does not keep the others from their turn.
    fn for_each(
        &self,
        settings: &Settings,
        mut run: impl FnMut(&Selected, &Progress) -> Result<()>,
    ) -> Result<()> {
        let files = selection::select(&self.files, self.recursive);
        let progress = Progress::new(settings, files.iter().flatten().map(|file| file.bytes).sum());
        let (is_alone, mut errors) = (files.len() == 1, 0);
        for file in files {
            match file.and_then(|file| run(&file, &progress)) {
                Ok(()) => (),
                Err(error) if is_alone => return Err(error),
                Err(error) => {
                    progress.bar.suspend(|| console::complain(&error));
                    errors += 1;
                }
            }
        }
        if errors == 0 { Ok(()) } else { Err(anyhow!("{} had an error", Counted(errors, "file"))) }
    }
}

impl Targets {
    fn check(&self, job: &check::Job<'_>, settings: &Settings) -> Result<Outcome> {
        let mut counts = BTreeMap::<FileStatus, u64>::new();
        let errors = self.sources.for_each(settings, |file, progress| {
            let report = progress.of_file(file.bytes, |library| job.run(file, library))?;
            *counts.entry(report.status).or_default() += 1;
            // The summary stands for the clean files of a folder.
            if file.is_found
                && report.status == FileStatus::Clean
                && matches!(self.format, TextFormat::Text)
            {
                return Ok(());
            }
            let text = report.to_text(self.format);
            Ok(progress.bar.suspend(|| match job.output {
                Some(output) if output == "-" => io::stderr().write_all(text.as_bytes()),
                _ => io::stdout().write_all(text.as_bytes()),
            })?)
        });
        if self.sources.recursive {
            let parts =
                counts.iter().map(|(&status, count)| format!("{count} {}", <&str>::from(status)));
            match counts.values().sum() {
                0 => tracing::warn!("there is no file to check"),
                files => console::say(
                    settings,
                    format_args!("{}: {}", Counted(files, "file"), joined(parts, ", ")),
                ),
            }
        }
        let is_good =
            |status: &FileStatus| matches!(status, FileStatus::Clean | FileStatus::Repaired);
        errors.map(|()| Outcome::good_if(counts.keys().all(is_good)))
    }
}
