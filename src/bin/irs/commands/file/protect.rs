//! `irs file protect`

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use irs_codec::protect;
use tracing::warn;

use super::opened::Opened;
use super::parity_path;
use super::selection::{Selected, exists, is_foreign};
use crate::files;
use crate::permissions::{self, Relation};
use crate::replace::{Overwrites, Replacement};
use crate::wording::Counted;

pub struct Job {
    percent: f64,
    force: bool,
    /// The parity files of those that were found in folders.
    overwrites: Overwrites,
    /// How many files got parity, how many bytes that took, and how many files had some already.
    protected: u64,
    bytes: u64,
    skipped: u64,
}

impl Job {
    pub fn new(percent: f64, force: bool) -> Self {
        Self {
            percent,
            force,
            overwrites: Overwrites::default(),
            protected: 0,
            bytes: 0,
            skipped: 0,
        }
    }

    /// For a file that was named, this returns what to say.
    pub fn run(
        &mut self,
        selected: &Selected,
        library: &protect::Settings,
    ) -> Result<Option<String>> {
        let (path, target) = (&selected.path, parity_path(&selected.path));
        if !exists(path) && exists(&target) {
            warn!("{} is missing, and its parity file stays as it is", path.display());
            return Ok(None);
        }
        let original = Opened::new(path)?;
        let modified = original.metadata.modified().ok();
        if selected.is_found && !self.force && exists(&target) {
            if modified > target.metadata().and_then(|metadata| metadata.modified()).ok() {
                warn!(
                    "{} is newer than its parity file; if it was edited, protect it again with --force",
                    original.name
                );
            }
            self.skipped += 1;
            return Ok(None);
        }
        ensure!(
            !(selected.is_found && is_foreign(&target)),
            "{} is no parity file, or nothing is left of it; to replace it, name {} by itself",
            target.display(),
            original.name
        );
        ensure!(
            self.force || !exists(&target),
            "{} exists; give --force to replace it, but only if {} is as it should be",
            target.display(),
            original.name
        );
        let cannot_protect = || format!("cannot protect {}", original.name);
        let parity = begin(&files::resolve(&target).with_context(cannot_protect)?, &original)?;
        let length = parity.fill(selected.bytes, |output| {
            protect::create(&original.file, output, self.percent, modified, library)
        });
        let length = length.with_context(cannot_protect)?;
        original.check_unchanged()?;
        (self.protected, self.bytes) = (self.protected + 1, self.bytes + length);
        if selected.is_found {
            return self.overwrites.add(parity).map(|()| None);
        }
        parity.finish()?.overwrite()?;
        Ok(Some(format!("wrote {}, {}", target.display(), Counted(length, "byte"))))
    }

    /// Returns the summary.
    pub fn finish(mut self) -> Result<String> {
        self.overwrites.flush()?;
        let (files, bytes) = (Counted(self.protected, "file"), Counted(self.bytes, "byte"));
        let skipped =
            (self.skipped > 0).then(|| format!("; {} had a parity file already", self.skipped));
        Ok(format!("protected {files} with {bytes} of parity{}", skipped.unwrap_or_default()))
    }
}

/// Parity gives its file away, so it is no more readable than that.
fn begin(target: &Path, original: &Opened) -> Result<Replacement> {
    if target.exists() {
        let is_other = target.is_file() && !same_file::is_same_file(target, &original.path)?;
        ensure!(
            is_other,
            "the parity file of {} leads to {}, which cannot hold it",
            original.name,
            target.display()
        );
    }
    let new = Replacement::begin(target, &original.file, Relation::Companion)?;
    if let Ok(old) = File::open(target) {
        permissions::copy_attributes(&old, new.file(), target);
    }
    Ok(new)
}
