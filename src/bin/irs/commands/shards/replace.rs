//! Replacing a shard, so that a kill at any moment loses nothing.
//!
//! The new shard is written beside the old one and synced. The old one gets a second name. Then a
//! rename puts the new one in its place. So the shard's name always holds a whole shard, old or
//! new.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::TempPath;

use crate::{interrupt, permissions};

pub struct Replacement {
    target: PathBuf,
    file: File,
    temporary: TempPath,
}

impl Replacement {
    pub fn begin(target: &Path, model: &File) -> Result<Self> {
        // A fixed name, so that running again clears away what a killed run left.
        let path = with_suffix(target, ".irs-repair");
        let _ = fs::remove_file(&path);
        let create = || {
            let file =
                interrupt::create_temporary(&path, || permissions::create(&path, Some(model)))?;
            let temporary = TempPath::try_from_path(&path)?;
            io::Result::Ok(Self { target: target.into(), file, temporary })
        };
        create().with_context(|| cannot_write(target))
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).with_context(|| cannot_write(&self.target))
    }

    pub fn sync(&self) -> Result<()> {
        self.file.sync_all().with_context(|| cannot_write(&self.target))
    }

    /// Puts the new shard in place, and keeps no old one.
    pub fn overwrite(self) -> Result<()> {
        let Self { target, temporary, .. } = self;
        let renamed = temporary.persist(&target).map_err(|error| error.error);
        renamed.and_then(|()| sync_folder(&target)).with_context(|| cannot_write(&target))
    }

    /// Puts the new shard in place, and returns where the original is kept, if there was one.
    pub fn commit(self) -> Result<Option<PathBuf>> {
        let Self { target, temporary, .. } = self;
        let commit = || {
            let kept = target.exists().then(|| keep_original(&target)).transpose()?;
            sync_folder(&target)?;
            temporary.persist(&target)?;
            sync_folder(&target).map(|()| kept)
        };
        commit().with_context(|| cannot_write(&target))
    }
}

fn cannot_write(target: &Path) -> String {
    format!("cannot write the new {}", target.display())
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Gives the file the first free name of NAME.damaged, NAME.damaged.1, and so on.
fn keep_original(path: &Path) -> io::Result<PathBuf> {
    let mut kept = with_suffix(path, ".damaged");
    for number in 1.. {
        let linked = fs::hard_link(path, &kept).or_else(|error| match error.kind() {
            ErrorKind::AlreadyExists => Err(error),
            _ => copy_whole(path, &kept),
        });
        match linked {
            Ok(()) => break,
            // A killed run got this far.
            Err(_)
                if same_file::is_same_file(path, &kept).unwrap_or(false) && !kept.is_symlink() =>
            {
                break;
            }
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                kept = with_suffix(path, &format!(".damaged.{number}"));
            }
            Err(error) => return Err(error),
        }
    }
    Ok(kept)
}

/// For a file system without hard links.
fn copy_whole(from: &Path, to: &Path) -> io::Result<()> {
    let mut original = File::open(from)?;
    let create = |path: &Path| {
        interrupt::create_temporary(path, || permissions::create(path, Some(&original)))
    };
    let mut copy =
        tempfile::Builder::new().prefix(".irs-").make_in(from.parent().unwrap_or(from), create)?;
    io::copy(&mut original, copy.as_file_mut())?;
    copy.as_file().sync_all()?;
    copy.persist_noclobber(to)?;
    Ok(())
}

/// Makes the names in a file's folder last through a loss of power, where the system can.
fn sync_folder(path: &Path) -> io::Result<()> {
    match path.parent() {
        Some(folder) if cfg!(unix) => File::open(folder)?.sync_all(),
        _ => Ok(()),
    }
}
