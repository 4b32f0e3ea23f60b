//! `irs file verify` and `irs file repair`, for one file.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use irs_codec::protect::{self, Condition, Findings, ParityFile};
use irs_codec::stream::Format;
use irs_codec::text::ErasureFile;
use tracing::warn;

use super::opened::{Opened, with_progress};
use super::parity_path;
use super::report::{FileReport, FileStatus};
use crate::commands::Outcome;
use crate::commands::shared::TextFormat;
use crate::console;
use crate::files::Files;
use crate::replace::Replacement;
use crate::settings::Settings;

pub struct Job<'a> {
    pub repairs: bool,
    pub erasures: Option<ErasureFile>,
    pub output: Option<&'a Path>,
    pub format: TextFormat,
    pub settings: &'a Settings,
}

impl Job<'_> {
    pub fn run(&self, path: &Path) -> Result<Outcome> {
        let (file, stored, earlier_warnings) =
            (Opened::new(path)?, open_parity(path)?, console::warnings().len());
        let (library, bar) = with_progress(self.settings);
        let (mut report, new_parity) = match ParityFile::open(&stored.file, &library) {
            Err(protect::Error::NotParity) => (FileReport::without_parity(&file), None),
            opened => {
                let parity = self.with_erasures(opened.context(stored.name.clone())?, &file)?;
                self.work(path, file, &stored, &parity)?
            }
        };
        if let Some(new_parity) = new_parity {
            report.kept.extend(stored.replace_with(new_parity)?);
        }
        bar.finish_and_clear();
        report.warnings = console::warnings().split_off(earlier_warnings);
        let text = report.to_text(self.format);
        match self.output {
            Some(output) if output == "-" => io::stderr().write_all(text.as_bytes())?,
            _ => io::stdout().write_all(text.as_bytes())?,
        }
        Ok(Outcome::good_if(matches!(report.status, FileStatus::Clean | FileStatus::Repaired)))
    }

    fn with_erasures<'a>(&self, parity: ParityFile<'a>, file: &Opened) -> Result<ParityFile<'a>> {
        let Some(map) = &self.erasures else { return Ok(parity) };
        map.missing_bytes(file.metadata.len().max(parity.length()))?;
        Ok(parity.with_erasures(map.erasures.clone()))
    }

    /// If the parity file needs a repair too, this returns the new one, which is yet to be put in
    /// place.
    fn work(
        &self,
        path: &Path,
        file: Opened,
        stored: &Opened,
        parity: &ParityFile<'_>,
    ) -> Result<(FileReport, Option<Replacement>)> {
        let name = || file.name.clone();
        let mut replacement = None;
        let findings = match self.output {
            Some(output) => restore_to(output, path, &file, parity)?,
            None if self.repairs && !parity.matches(&file.file).with_context(name)? => {
                let new = replacement.insert(file.begin_replacement()?);
                // The parity file's numbers alone must not fill the disk.
                new.reserve(parity.length().min(2 * file.metadata.len()));
                let restored = new.fill(|output| parity.restore(&file.file, output));
                restored.with_context(|| format!("cannot repair {}", file.name))?
            }
            None if self.repairs => Findings::intact(),
            None => parity.verify(&file.file).with_context(name)?,
        };
        file.check_unchanged()?;
        stored.check_unchanged()?;
        warn_of_edit(&file, parity, &findings, self.repairs && self.output.is_none());

        let mut report = FileReport::new(&file, parity, findings, self.repairs);
        report.output = self.output.map(Path::to_path_buf);
        if report.status != FileStatus::Repaired || self.output.is_some() {
            return Ok((report, None));
        }
        if let Some(replacement) = replacement {
            report.kept.extend(file.replace_with(replacement)?);
        }
        if parity.is_intact() {
            return Ok((report, None));
        }
        let (repaired, new) = (Opened::new(path)?, stored.begin_replacement()?);
        let rewritten = new.fill(|output| parity.rewrite(&repaired.file, output));
        rewritten.with_context(|| format!("cannot repair {}", stored.name))?;
        Ok((report, Some(new)))
    }
}

fn open_parity(path: &Path) -> Result<Opened> {
    let parity = parity_path(path);
    if parity.symlink_metadata().is_ok() {
        return Opened::new(&parity);
    } else if path.extension().is_some_and(|extension| extension == "irs") {
        bail!(
            "name the file itself, {}, and not its parity file",
            path.with_extension("").display()
        );
    }
    bail!("there is no {}; `irs file protect` writes it", parity.display())
}

/// Writes the file as it was, or what can be saved of it.
fn restore_to(
    output: &Path,
    path: &Path,
    file: &Opened,
    parity: &ParityFile<'_>,
) -> Result<Findings> {
    let mut files = Files::default();
    // The output must be neither of the inputs.
    files.open(path)?;
    files.open(&parity_path(path))?;
    let mut output = files.create_for(Some(output), Format::Binary)?;
    let findings = output.fill_in_any_order(|target| Ok(parity.restore(&file.file, target)?));
    let findings = findings.with_context(|| format!("cannot restore {}", file.name))?;
    file.check_unchanged()?;
    output.finish().map(|()| findings)
}

/// An edit looks like damage. Only the time of the last modification can tell the two apart.
fn warn_of_edit(file: &Opened, parity: &ParityFile<'_>, findings: &Findings, is_replacing: bool) {
    let times = file.metadata.modified().ok().zip(parity.modified());
    if findings.condition == Condition::Intact
        || findings.is_unrelated
        || times.is_none_or(|(now, then)| now <= then)
    {
        return;
    }
    let advice = match is_replacing && findings.condition == Condition::Repairable {
        true => {
            "if the edit was meant, take back the file that is kept, and protect it again with --force"
        }
        false => "if the edit was meant, protect it again with --force",
    };
    warn!(
        "{} was modified after it was protected, and a repair would undo that edit; {advice}",
        file.name
    );
}
