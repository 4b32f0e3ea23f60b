//! Signals on Unix.

use super::{remove_temporary_files, request_stop};

pub fn watch_signals() {
    use libc::{SIGHUP, SIGINT, SIGTERM};

    // `nohup` and a shell's background jobs rely on an ignored signal staying ignored.
    let watched = deadly_signals().filter(|&signal| !is_ignored(signal));
    // If this fails, a signal still ends the process.
    let Ok(mut signals) = signal_hook::iterator::Signals::new(watched) else { return };
    std::thread::spawn(move || {
        for signal in &mut signals {
            // When a terminal closes, both the shell and the system send a hang-up.
            if [SIGHUP, SIGINT, SIGTERM].contains(&signal) && request_stop(signal == SIGHUP) {
                continue;
            }
            remove_temporary_files();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            signal_hook::low_level::exit(128 + signal);
        }
    });
}

/// The signals that end a process, can be caught, and do not come from a fault in the program.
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
