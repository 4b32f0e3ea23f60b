//! What signals do: they leave no temporary file, and some commands wind up instead of dying.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, Once, PoisonError};

#[cfg(unix)]
use unix::watch_signals;
#[cfg(windows)]
use windows::watch_signals;

static TEMPORARY_FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static STOPS_GENTLY: AtomicBool = AtomicBool::new(false);
static STOP_REQUESTED: AtomicBool = AtomicBool::new(false);
static WATCHING: Once = Once::new();

/// Runs `create`, which makes the file at `path`. A signal that ends the process removes the file.
pub fn create_temporary<T>(path: &Path, create: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    WATCHING.call_once(watch_signals);
    // The lock holds back the clean-up until the file is on the list.
    let mut files = TEMPORARY_FILES.lock().unwrap_or_else(PoisonError::into_inner);
    create().inspect(|_| files.push(path.into()))
}

/// Lets the first Ctrl-C, request to terminate or hang-up set the returned flag. Only a second
/// Ctrl-C or request ends the process.
pub fn stop_gently() -> &'static AtomicBool {
    STOPS_GENTLY.store(true, Ordering::Relaxed);
    WATCHING.call_once(watch_signals);
    &STOP_REQUESTED
}

/// Asks the command to wind up, and returns whether the process may go on for that. It may not if
/// the command takes no such requests. Unless `may_repeat`, it may not after an earlier one either.
fn request_stop(may_repeat: bool) -> bool {
    STOPS_GENTLY.load(Ordering::Relaxed)
        && (!STOP_REQUESTED.swap(true, Ordering::Relaxed) || may_repeat)
}

/// The last step before a signal ends the process.
fn remove_temporary_files() {
    let files = TEMPORARY_FILES.lock().unwrap_or_else(PoisonError::into_inner);
    files.iter().for_each(|path| _ = std::fs::remove_file(path));
    // The lock is kept, so that no new file appears.
    std::mem::forget(files);
}

/// Elsewhere an interrupt ends the process at once.
#[cfg(not(any(unix, windows)))]
fn watch_signals() {}
