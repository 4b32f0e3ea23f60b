//! What Ctrl-C and a request to terminate do.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, Once, PoisonError};

/// The status of a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

static TEMPORARY_FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static STOPS_GENTLY: AtomicBool = AtomicBool::new(false);
static STOP_REQUESTED: AtomicBool = AtomicBool::new(false);

/// Removes this file if the process is interrupted.
pub fn remove_on_interrupt(path: PathBuf) {
    TEMPORARY_FILES.lock().unwrap_or_else(PoisonError::into_inner).push(path);
    install_handler();
}

/// Lets the first interrupt set the returned flag, and only the second end the process.
pub fn stop_gently() -> &'static AtomicBool {
    STOPS_GENTLY.store(true, Ordering::Relaxed);
    install_handler();
    &STOP_REQUESTED
}

fn install_handler() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        // Without the handler, an interrupt still ends the process.
        let _ = ctrlc::set_handler(|| {
            if STOPS_GENTLY.load(Ordering::Relaxed) && !STOP_REQUESTED.swap(true, Ordering::Relaxed)
            {
                return;
            }
            for path in TEMPORARY_FILES.lock().unwrap_or_else(PoisonError::into_inner).iter() {
                let _ = std::fs::remove_file(path);
            }
            std::process::exit(INTERRUPTED);
        });
    });
}
