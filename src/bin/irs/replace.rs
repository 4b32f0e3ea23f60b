//! Replacing a file or a shard, so that a kill at any moment loses nothing.
//!
//! The new file is written beside the old one and synced. The old one gets a second name. Then a
//! rename puts the new one in its place. So the file's name always holds a whole file, old or new.
//!
//! The caller must close the old file before that last step, since Windows does not replace an open
//! one.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use same_file::Handle;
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
        let is_locked =
            |file: File| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock));
        let is_in_use = path.is_file() && File::open(&path).is_ok_and(is_locked);
        ensure!(!is_in_use, "another irs is writing {}", target.display());
        let _ = fs::remove_file(&path);
        let create = || {
            let file =
                interrupt::create_temporary(&path, || permissions::create(&path, Some(model)))?;
            // Some file systems have no locks. `put_in_place` has a check of its own.
            let _ = file.try_lock();
            let temporary = TempPath::try_from_path(&path)?;
            io::Result::Ok(Self { target: target.into(), file, temporary })
        };
        create().with_context(|| cannot_write(target))
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Lets `write` fill the new file. Meanwhile the disk is kept busy, so that the last sync is
    /// short.
    pub fn fill<T, E: Into<anyhow::Error>>(
        &self,
        write: impl FnOnce(&File) -> Result<T, E>,
    ) -> Result<T> {
        const PAUSE: Duration = Duration::from_millis(50);
        let (working, ended) = mpsc::channel::<()>();
        let keep_syncing = move || {
            while ended.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) {
                self.file.sync_data()?;
            }
            io::Result::Ok(())
        };
        thread::scope(|scope| {
            let syncing = thread::Builder::new().spawn_scoped(scope, keep_syncing);
            let result = write(&self.file).map_err(Into::into);
            drop(working);
            // The system reports a failed write to only one sync, so this one's error must not be
            // lost.
            let synced = syncing.ok().and_then(|thread| thread.join().ok()).unwrap_or(Ok(()));
            synced.with_context(|| cannot_write(&self.target)).and(result)
        })
    }

    /// Asks for room in one piece, for a file that will be written out of order. This is only a
    /// hint.
    pub fn reserve(&self, bytes: u64) {
        #[cfg(target_os = "linux")]
        let _ = rustix::fs::fallocate(&self.file, rustix::fs::FallocateFlags::KEEP_SIZE, 0, bytes);
        #[cfg(not(target_os = "linux"))]
        let _ = bytes;
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).with_context(|| cannot_write(&self.target))
    }

    pub fn sync(&self) -> Result<()> {
        self.file.sync_all().with_context(|| cannot_write(&self.target))
    }

    /// Puts the new file in place, and keeps no old one.
    pub fn overwrite(self) -> Result<()> {
        let context = cannot_write(&self.target);
        self.put_in_place().context(context)
    }

    /// Puts the new file in place, and returns where the original is kept, if there was one.
    pub fn commit(self) -> Result<Option<PathBuf>> {
        let context = cannot_write(&self.target);
        let commit = || {
            let kept = self.target.exists().then(|| keep_original(&self.target)).transpose()?;
            sync_folder(&self.target)?;
            let permissions = fs::metadata(&self.target).map(|metadata| metadata.permissions());
            self.put_in_place()?;
            // The rename has made a read-only original writable, under its second name too.
            if let (true, Some(kept), Ok(permissions)) = (cfg!(windows), &kept, permissions) {
                fs::set_permissions(kept, permissions)?;
            }
            Ok::<_, io::Error>(kept)
        };
        commit().context(context)
    }

    fn put_in_place(self) -> io::Result<()> {
        let Self { target, file, mut temporary } = self;
        if Handle::from_file(file)? != Handle::from_path(&temporary)? {
            temporary.disable_cleanup(true);
            return Err(io::Error::other("another irs is writing it too"));
        }
        rename(temporary, &target)?;
        sync_folder(&target)
    }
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

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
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
