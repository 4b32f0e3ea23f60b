//! Replacing a file or a shard, so that a kill at any moment loses nothing.
//!
//! The new file is written beside the old one and synced. The old one gets a second name. Then a
//! rename puts the new one in its place. So the file's name always holds a whole file, old or new.
//!
//! The caller must close the old file before that last step, since Windows does not replace an open
//! one.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, ensure};
use irs_codec::protect::WriteAt;
use tempfile::{NamedTempFile, TempPath};

use crate::file_id::FileId;
use crate::permissions::{self, Model, Relation};
use crate::{interrupt, names, sparse};

/// A new file that is being written.
pub struct Replacement {
    target: PathBuf,
    file: File,
    temporary: TempPath,
    has_holes: bool,
}

/// A new file that is whole, and is yet to be put in place.
pub struct Finished {
    target: PathBuf,
    temporary: TempPath,
    /// What tells the file from one that another run has put under its name.
    stamp: (FileId, u64, Option<SystemTime>),
}

impl Replacement {
    /// The new file has holes if the model has.
    pub fn begin(target: &Path, model: &File, relation: Relation) -> Result<Self> {
        // A fixed name, so that running again clears away what a killed run left.
        let path = names::with_suffix(target, names::UNFINISHED);
        let is_locked =
            |file: File| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock));
        let is_in_use = path.is_file() && File::open(&path).is_ok_and(is_locked);
        ensure!(!is_in_use, "another irs is writing {}", target.display());
        let _ = fs::remove_file(&path);
        let (has_holes, model) =
            (sparse::has_holes(model), Model { file: model, relation, name: target });
        let create = || {
            let file =
                interrupt::create_temporary(&path, || permissions::create(&path, Some(model)))?;
            // Some file systems have no locks. `Finished` has a check of its own.
            let _ = file.try_lock();
            let temporary = TempPath::try_from_path(&path)?;
            io::Result::Ok(Self { target: target.into(), file, temporary, has_holes })
        };
        create().with_context(|| cannot_write(target))
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Lets `write` fill the new file with about so many bytes. If they are many, the disk is kept
    /// busy meanwhile, so that the last sync is short.
    pub fn fill<T, E: Into<anyhow::Error>>(
        &self,
        bytes: u64,
        write: impl FnOnce(&dyn WriteAt) -> Result<T, E>,
    ) -> Result<T> {
        const PAUSE: Duration = Duration::from_millis(50);
        const MANY_BYTES: u64 = 1 << 20;
        let (working, ended) = mpsc::channel::<()>();
        let keep_syncing = move || {
            while ended.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) {
                self.file.sync_data()?;
            }
            io::Result::Ok(())
        };
        thread::scope(|scope| {
            let syncing = (bytes >= MANY_BYTES)
                .then(|| thread::Builder::new().spawn_scoped(scope, keep_syncing).ok());
            let result = sparse::fill(&self.file, self.has_holes, write);
            drop(working);
            // The system reports a failed write to only one sync, so this one's error must not be
            // lost.
            let synced = syncing.flatten().and_then(|thread| thread.join().ok()).unwrap_or(Ok(()));
            synced.and(result).with_context(|| cannot_write(&self.target))?.map_err(Into::into)
        })
    }

    /// Asks for room in one piece, for a file that will be written out of order. This is only a
    /// hint.
    pub fn reserve(&self, bytes: u64) {
        #[cfg(target_os = "linux")]
        if !self.has_holes {
            let _ =
                rustix::fs::fallocate(&self.file, rustix::fs::FallocateFlags::KEEP_SIZE, 0, bytes);
        }
        #[cfg(not(target_os = "linux"))]
        let _ = bytes;
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = if self.has_holes {
            sparse::append(&self.file, bytes)
        } else {
            self.file.write_all(bytes)
        };
        written.with_context(|| cannot_write(&self.target))
    }

    /// Waits until the file is on the disk, and closes it.
    pub fn finish(self) -> Result<Finished> {
        self.file.sync_all().with_context(|| cannot_write(&self.target))?;
        self.close()
    }

    fn close(self) -> Result<Finished> {
        let Self { target, file, temporary, .. } = self;
        // Some systems set the time only now.
        drop(file);
        let stamp = stamp_of(&temporary).with_context(|| cannot_write(&target))?;
        Ok(Finished { target, temporary, stamp })
    }
}

fn stamp_of(path: &Path) -> io::Result<(FileId, u64, Option<SystemTime>)> {
    let metadata = path.metadata()?;
    Ok((FileId::at(path)?, metadata.len(), metadata.modified().ok()))
}

impl Finished {
    /// Puts the new file in place, and keeps no old one.
    pub fn overwrite(self) -> Result<()> {
        let context = cannot_write(&self.target);
        self.put_in_place().and_then(|target| sync_folder(&target)).context(context)
    }

    /// Puts the new file in place. If there was an old one, that is kept under this suffix, and its
    /// new name is returned.
    pub fn commit(self, suffix: &str) -> Result<Option<PathBuf>> {
        let context = cannot_write(&self.target);
        let commit = || {
            let kept =
                self.target.exists().then(|| keep_original(&self.target, suffix)).transpose()?;
            sync_folder(&self.target)?;
            let permissions = fs::metadata(&self.target).map(|metadata| metadata.permissions());
            sync_folder(&self.put_in_place()?)?;
            // The rename has made a read-only original writable, under its second name too.
            if let (true, Some(kept), Ok(permissions)) = (cfg!(windows), &kept, permissions) {
                fs::set_permissions(kept, permissions)?;
            }
            Ok::<_, io::Error>(kept)
        };
        commit().context(context)
    }

    /// Returns the target.
    fn put_in_place(self) -> io::Result<PathBuf> {
        let Self { target, mut temporary, stamp } = self;
        // On Windows the stamp holds the file open, so it is used up here.
        if stamp_of(&temporary).map(move |now| now != stamp)? {
            temporary.disable_cleanup(true);
            return Err(io::Error::other("another irs is writing it too"));
        }
        rename(temporary, &target).map(|()| target)
    }
}

/// New files that overwrite their targets together. To sync a whole file system once takes far less
/// time than to sync thousands of small files.
#[derive(Default)]
pub struct Overwrites {
    waiting: Vec<Finished>,
    bytes: u64,
}

impl Overwrites {
    /// Ctrl-C loses the work for no more files than this, or for little more bytes.
    const MOST_WAITING: usize = 2048;
    const MOST_BYTES: u64 = 32 << 20;

    pub fn add(&mut self, replacement: Replacement) -> Result<()> {
        // Only Linux can sync one file system.
        if !cfg!(target_os = "linux") {
            return replacement.finish()?.overwrite();
        }
        self.bytes += replacement.file.metadata()?.len();
        self.waiting.push(replacement.close()?);
        if self.waiting.len() < Self::MOST_WAITING && self.bytes < Self::MOST_BYTES {
            Ok(())
        } else {
            self.flush()
        }
    }

    pub fn flush(&mut self) -> Result<()> {
        let Self { waiting, .. } = std::mem::take(self);
        let folders: BTreeSet<PathBuf> =
            waiting.iter().filter_map(|new| Some(new.target.parent()?.into())).collect();
        sync_file_systems(&folders)?;
        for new in waiting {
            let context = cannot_write(&new.target);
            new.put_in_place().context(context)?;
        }
        sync_file_systems(&folders)
    }
}

#[cfg(target_os = "linux")]
fn sync_file_systems(folders: &BTreeSet<PathBuf>) -> Result<()> {
    use std::os::unix::fs::MetadataExt;
    let mut devices = BTreeSet::new();
    for folder in folders {
        let mut sync = || match devices.insert(folder.metadata()?.dev()) {
            true => Ok(rustix::fs::syncfs(File::open(folder)?)?),
            false => io::Result::Ok(()),
        };
        sync().with_context(|| format!("cannot write to {}", folder.display()))?;
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn sync_file_systems(_: &BTreeSet<PathBuf>) -> Result<()> {
    Ok(())
}

/// Gives a temporary file its name, in place of any file that has it. On Windows, this process must
/// have closed that file.
pub fn rename(mut temporary: TempPath, target: &Path) -> io::Result<()> {
    // Windows does not replace a read-only file.
    let permissions = fs::metadata(target).map(|metadata| metadata.permissions()).ok();
    let read_only = permissions.filter(|permissions| cfg!(windows) && permissions.readonly());
    if let Some(mut writable) = read_only.clone() {
        #[allow(
            clippy::permissions_set_readonly_false,
            reason = "on Windows it grants nobody access"
        )]
        writable.set_readonly(false);
        fs::set_permissions(target, writable)?;
    }
    let renamed = fs::rename(&temporary, target);
    temporary.disable_cleanup(renamed.is_ok());
    if let (Err(_), Some(read_only)) = (&renamed, read_only) {
        let _ = fs::set_permissions(target, read_only);
    }
    renamed
}

fn cannot_write(target: &Path) -> String {
    format!("cannot write the new {}", target.display())
}

/// Gives the file the first free name of NAME.damaged, NAME.damaged.1 and so on, or the like.
fn keep_original(path: &Path, suffix: &str) -> io::Result<PathBuf> {
    let mut kept = names::kept(path, suffix, 0);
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
                kept = names::kept(path, suffix, number);
            }
            Err(error) => return Err(error),
        }
    }
    Ok(kept)
}

/// A new file with a random name in the target's folder. It may be meant to replace a file.
pub fn temporary_beside(target: &Path, replaced: Option<&File>) -> io::Result<NamedTempFile> {
    let model = replaced.map(|file| Model { file, relation: Relation::Successor, name: target });
    let create =
        |path: &Path| interrupt::create_temporary(path, || permissions::create(path, model));
    let folder = target.parent().unwrap_or(target);
    tempfile::Builder::new().prefix(names::TEMPORARY_PREFIX).make_in(folder, create)
}

/// For a file system without hard links.
fn copy_whole(from: &Path, to: &Path) -> io::Result<()> {
    let mut original = File::open(from)?;
    let mut copy = temporary_beside(to, Some(&original))?;
    io::copy(&mut original, copy.as_file_mut())?;
    copy.as_file().sync_all()?;
    copy.persist_noclobber(to)?;
    Ok(())
}

/// Makes the names in a file's folder last through a loss of power, where the system can.
fn sync_folder(path: &Path) -> io::Result<()> {
    let Some(folder) = path.parent().filter(|_| cfg!(unix)) else { return Ok(()) };
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if permissions::is_unsupported(&error) => Ok(()),
        result => result,
    }
}
