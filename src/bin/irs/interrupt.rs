//! What Ctrl-C and a request to terminate do. A hang-up is left alone, so that `nohup` works.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, Once, PoisonError};

static TEMPORARY_FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static STOPS_GENTLY: AtomicBool = AtomicBool::new(false);
static STOP_REQUESTED: AtomicBool = AtomicBool::new(false);
static WATCHING: Once = Once::new();

/// Removes this file if the process is interrupted.
pub fn remove_on_interrupt(path: PathBuf) {
    TEMPORARY_FILES.lock().unwrap_or_else(PoisonError::into_inner).push(path);
    WATCHING.call_once(watch_signals);
}

/// Lets the first interrupt set the returned flag, and only the second end the process.
pub fn stop_gently() -> &'static AtomicBool {
    STOPS_GENTLY.store(true, Ordering::Relaxed);
    WATCHING.call_once(watch_signals);
    &STOP_REQUESTED
}

#[cfg(unix)]
fn watch_signals() {
    use signal_hook::consts::{SIGINT, SIGTERM};

    // If this fails, an interrupt still ends the process.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else { return };
    std::thread::spawn(move || {
        for signal in &mut signals {
            if STOPS_GENTLY.load(Ordering::Relaxed) && !STOP_REQUESTED.swap(true, Ordering::Relaxed)
            {
                continue;
            }
            for path in TEMPORARY_FILES.lock().unwrap_or_else(PoisonError::into_inner).iter() {
                let _ = std::fs::remove_file(path);
            }
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

/// Elsewhere an interrupt ends the process at once.
#[cfg(not(unix))]
fn watch_signals() {}
