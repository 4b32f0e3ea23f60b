//! A regular file that must not change while it is worked on.

use std::fs::{self, File, FileTimes, Metadata};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;
use irs_codec::protect;

use crate::console;
use crate::replace::Replacement;
use crate::settings::Settings;

pub struct Opened {
    pub file: File,
    pub name: String,
    /// With links resolved, so that a repair replaces the file and not a link to it.
    path: PathBuf,
    /// As it was at first.
    pub metadata: Metadata,
}

impl Opened {
    pub fn new(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        ensure!(path != "-", "a parity file stands beside its file, so standard input will not do");
        let cannot_open = || format!("cannot open {name}");
        // Opening a pipe would wait for its writer.
        let is_regular = fs::metadata(path).with_context(cannot_open)?.is_file();
        ensure!(is_regular, "{name} is not a regular file; put a folder into an archive first");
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
        Replacement::begin(&self.path, &self.file)
    }

    /// Gives the new file this one's times, puts it in place, and returns where this one is kept.
    pub fn replace_with(self, replacement: Replacement) -> Result<Option<PathBuf>> {
        let times = FileTimes::new().set_modified(self.metadata.modified()?);
        let times = self.metadata.accessed().map_or(times, |accessed| times.set_accessed(accessed));
        replacement
            .file()
            .set_times(times)
            .with_context(|| format!("cannot keep the times of {}", self.name))?;
        replacement.sync()?;
        self.check_unchanged()?;
        drop(self);
        replacement.commit()
    }
}

/// The library's settings, and the bar that shows its progress until it is dropped.
pub fn with_progress(settings: &Settings) -> (protect::Settings, ProgressBar) {
    let bar = console::byte_progress(settings, Some(0));
    let weak_bar = bar.downgrade();
    let show = move |done: u64, total: u64| {
        if let Some(bar) = weak_bar.upgrade() {
            bar.set_length(total);
            bar.set_position(done);
        }
    };
    let library =
        protect::Settings::default().threads(settings.threads()).backend(settings.backend);
    (library.progress(show), bar)
}
