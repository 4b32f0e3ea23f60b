//! A regular file that must not change while it is worked on.

use std::fs::{self, File, FileTimes, Metadata};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use irs_codec::protect;
use tracing::warn;

use crate::names;
use crate::permissions::{self, Relation};
use crate::replace::Replacement;

pub struct Opened {
    pub file: File,
    pub name: String,
    /// With links resolved, so that a repair replaces the file and not a link to it.
    pub path: PathBuf,
    /// As it was at first.
    pub metadata: Metadata,
}

impl Opened {
    pub fn new(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        ensure!(path != "-", "a parity file stands beside its file, so standard input will not do");
        let cannot_open = || format!("cannot open {name}");
        // Opening a pipe would wait for its writer.
        let kind = fs::metadata(path).with_context(cannot_open)?.file_type();
        ensure!(!kind.is_dir(), "{name} is not a regular file; give -r for the files in a folder");
        ensure!(kind.is_file(), "{name} is not a regular file");
        let file = File::open(path).with_context(cannot_open)?;
        let metadata = file.metadata().with_context(cannot_open)?;
        Ok(Self {
            path: dunce::canonicalize(path).with_context(cannot_open)?,
            file,
            metadata,
            name,
        })
    }

    /// Fails if the file has been written to, or its name given to another one.
    pub fn check_unchanged(&self) -> Result<()> {
        let stamp = |metadata: &Metadata| {
            #[cfg(unix)]
            let details = {
                use std::os::unix::fs::MetadataExt;
                (metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
            };
            #[cfg(not(unix))]
            let details = ();
            (metadata.len(), metadata.modified().ok(), details)
        };
        let is_same =
            fs::metadata(&self.path).is_ok_and(|now| stamp(&now) == stamp(&self.metadata));
        if is_same { Ok(()) } else { Err(protect::Error::Changed).context(self.name.clone()) }
    }

    /// A new file that is to take this one's place.
    pub fn begin_replacement(&self) -> Result<Replacement> {
        Replacement::begin(&self.path, &self.file, Relation::Successor)
    }

    /// Gives the new file this one's times, puts it in place, and returns where this one is kept.
    pub fn replace_with(self, replacement: Replacement) -> Result<Option<PathBuf>> {
        let times = FileTimes::new().set_modified(self.metadata.modified()?);
        let times = self.metadata.accessed().map_or(times, |accessed| times.set_accessed(accessed));
        set_times(&replacement, times, &self.name)?;
        let finished = replacement.finish()?;
        self.check_unchanged()?;
        drop(self);
        finished.commit(names::DAMAGED)
    }
}

pub fn set_times(new: &Replacement, times: FileTimes, name: &str) -> Result<()> {
    match new.file().set_times(times) {
        Err(error) if permissions::is_unsupported(&error) => {
            warn!("{name} loses its times: {error}")
        }
        result => result.with_context(|| format!("cannot keep the times of {name}"))?,
    }
    Ok(())
}
