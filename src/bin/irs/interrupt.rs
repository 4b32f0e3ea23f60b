//! What signals do: they leave no temporary file, and some commands wind up instead of dying.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, Once, PoisonError};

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

#[cfg(unix)]
fn watch_signals() {
    use libc::{SIGHUP, SIGINT, SIGTERM};

    // `nohup` and a shell's background jobs rely on an ignored signal staying ignored.
    let watched = deadly_signals().filter(|&signal| !is_ignored(signal));
    // If this fails, a signal still ends the process.
    let Ok(mut signals) = signal_hook::iterator::Signals::new(watched) else { return };
    std::thread::spawn(move || {
        for signal in &mut signals {
            if STOPS_GENTLY.load(Ordering::Relaxed) && [SIGHUP, SIGINT, SIGTERM].contains(&signal) {
                // When a terminal closes, both the shell and the system send a hang-up.
                if !STOP_REQUESTED.swap(true, Ordering::Relaxed) || signal == SIGHUP {
                    continue;
                }
            }
            // The lock is kept, so that no new file appears.
            let files = TEMPORARY_FILES.lock().unwrap_or_else(PoisonError::into_inner);
            files.iter().for_each(|path| _ = std::fs::remove_file(path));
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            signal_hook::low_level::exit(128 + signal);
        }
    });
}

/// The signals that end a process, can be caught, and do not come from a fault in the program.
#[cfg(unix)]
fn deadly_signals() -> impl Iterator<Item = libc::c_int> {
    use libc::{SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGPROF, SIGQUIT, SIGSYS, SIGTERM, SIGTRAP};
    use libc::{SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU, SIGXFSZ};

    let requests = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGABRT, SIGSYS, SIGTRAP];
    let signals = requests.into_iter().chain([SIGALRM, SIGPROF, SIGVTALRM, SIGXCPU, SIGXFSZ]);
    #[cfg(target_os = "linux")]
    let signals = signals
        .chain([libc::SIGIO, libc::SIGPWR, libc::SIGSTKFLT])
        .chain(libc::SIGRTMIN()..=libc::SIGRTMAX());
    signals
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: the struct is plain data, for which all zeros are valid. With a null pointer for the
    // new action, the C function changes nothing, and only writes the present one into the struct.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Elsewhere an interrupt ends the process at once.
#[cfg(not(unix))]
fn watch_signals() {}
