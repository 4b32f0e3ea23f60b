//! `irs file verify` and `irs file repair`, for one file.

use std::fs::FileTimes;
use std::path::Path;

use anyhow::{Context, Result, bail};
use irs_codec::protect::{self, Condition, Findings, ParityFile, ReadAt};
use irs_codec::stream::Format;
use irs_codec::text::ErasureFile;
use tracing::warn;

use super::opened::{Opened, set_times};
use super::parity_path;
use super::report::{FileReport, FileStatus};
use super::selection::{Selected, exists};
use crate::files::{self, Files};
use crate::permissions::Relation;
use crate::replace::Replacement;
use crate::{console, names, sparse};

/// What is left of a missing file.
const NOTHING: &dyn ReadAt = &(&[] as &[u8]);

pub struct Job<'a> {
    pub repairs: bool,
    pub erasures: Option<ErasureFile>,
    pub output: Option<&'a Path>,
}

impl Job<'_> {
    pub fn run(&self, selected: &Selected, library: &protect::Settings) -> Result<FileReport> {
        let (path, has_parity) = (&*selected.path, exists(&parity_path(&selected.path)));
        console::take_warnings();
        if selected.is_found && !has_parity {
            return Ok(FileReport::unexamined(path, Some(selected.bytes), FileStatus::Unprotected));
        }
        let is_missing = has_parity && path.try_exists().is_ok_and(|is_there| !is_there);
        let (file, stored) =
            ((!is_missing).then(|| Opened::new(path)).transpose()?, open_parity(path)?);
        let (mut report, new_parity) = match ParityFile::open(&stored.file, library) {
            Err(protect::Error::NotParity) => {
                let status =
                    if is_missing { FileStatus::Missing } else { FileStatus::Unrecoverable };
                (FileReport::unexamined(path, file.map(|file| file.metadata.len()), status), None)
            }
            opened => {
                let parity = opened.context(stored.name.clone())?;
                let parity = self.with_erasures(parity, selected.bytes)?;
                let report = match file {
                    Some(file) => self.check(path, file, &stored, &parity)?,
                    None => self.bring_back(path, &stored, &parity)?,
                };
                let is_due = report.status == FileStatus::Repaired
                    && self.output.is_none()
                    && !parity.is_intact();
                (report, is_due.then(|| rewrite_parity(path, &stored, &parity)).transpose()?)
            }
        };
        if let Some(new_parity) = new_parity {
            report.kept.extend(stored.replace_with(new_parity)?);
        }
        (report.output, report.warnings) =
            (self.output.map(Path::to_path_buf), console::take_warnings());
        Ok(report)
    }

    fn with_erasures<'a>(&self, parity: ParityFile<'a>, length: u64) -> Result<ParityFile<'a>> {
        let Some(map) = &self.erasures else { return Ok(parity) };
        map.missing_bytes(length.max(parity.length()))?;
        Ok(parity.with_erasures(map.erasures.clone()))
    }

    fn check(
        &self,
        path: &Path,
        file: Opened,
        stored: &Opened,
        parity: &ParityFile<'_>,
    ) -> Result<FileReport> {
        let name = || file.name.clone();
        let mut replacement = None;
        let findings = match self.output {
            Some(output) => restore_to(output, path, Some(&file), parity)?,
            None if self.repairs && !parity.matches(&file.file).with_context(name)? => {
                let new = replacement.insert(file.begin_replacement()?);
                // The parity file's numbers alone must not fill the disk.
                new.reserve(parity.length().min(2 * file.metadata.len()));
                let restored =
                    new.fill(parity.length(), |output| parity.restore(&file.file, output));
                restored.with_context(|| format!("cannot repair {}", file.name))?
            }
            None if self.repairs => Findings::intact(),
            None => parity.verify(&file.file).with_context(name)?,
        };
        file.check_unchanged()?;
        stored.check_unchanged()?;
        warn_of_edit(&file, parity, &findings, self.repairs && self.output.is_none());

        let mut report =
            FileReport::new(path, Some(file.metadata.len()), parity, findings, self.repairs);
        if let Some(replacement) = replacement.filter(|_| report.status == FileStatus::Repaired) {
            report.kept.extend(file.replace_with(replacement)?);
        }
        Ok(report)
    }

    /// The same for a file that is missing.
    fn bring_back(
        &self,
        path: &Path,
        stored: &Opened,
        parity: &ParityFile<'_>,
    ) -> Result<FileReport> {
        let name = path.display().to_string();
        let findings = match self.output {
            Some(output) => restore_to(output, path, None, parity)?,
            None => parity.verify(NOTHING).with_context(|| name.clone())?,
        };
        let report = FileReport::new(path, None, parity, findings, self.repairs);
        if report.status == FileStatus::Repaired && self.output.is_none() {
            let cannot_repair = || format!("cannot repair {name}");
            let target = files::resolve(path).with_context(cannot_repair)?;
            let new = Replacement::begin(&target, &stored.file, Relation::Companion)?;
            let restored = new.fill(parity.length(), |output| parity.restore(NOTHING, output));
            if restored.with_context(cannot_repair)?.condition == Condition::Unrecoverable {
                return Err(protect::Error::Changed).context(stored.name.clone());
            }
            if let Some(time) = parity.modified() {
                set_times(&new, FileTimes::new().set_modified(time), &name)?;
            }
            new.finish()?.commit(names::DAMAGED)?;
        }
        Ok(report)
    }
}

/// A new parity file for a file that is intact. It is yet to be put in place.
fn rewrite_parity(path: &Path, stored: &Opened, parity: &ParityFile<'_>) -> Result<Replacement> {
    let (repaired, new) = (Opened::new(path)?, stored.begin_replacement()?);
    let rewritten = new.fill(parity.length(), |output| parity.rewrite(&repaired.file, output));
    rewritten.with_context(|| format!("cannot repair {}", stored.name)).map(|()| new)
}

fn open_parity(path: &Path) -> Result<Opened> {
    let parity = parity_path(path);
    if exists(&parity) {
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
    file: Option<&Opened>,
    parity: &ParityFile<'_>,
) -> Result<Findings> {
    let mut files = Files::default();
    // The output must be neither of the inputs.
    file.map(|_| files.open(path)).transpose()?;
    files.open(&parity_path(path))?;
    let mut output = files.create_for(Some(output), Format::Binary)?;
    let (input, has_holes) =
        file.map_or((NOTHING, false), |file| (&file.file, sparse::has_holes(&file.file)));
    let findings = output.fill_in_any_order(has_holes, |target| Ok(parity.restore(input, target)?));
    let findings = findings.with_context(|| format!("cannot restore {}", path.display()))?;
    file.map(Opened::check_unchanged).transpose()?;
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
