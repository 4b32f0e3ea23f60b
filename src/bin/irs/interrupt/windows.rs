//! Ctrl-C, Ctrl-Break and a closing console on Windows.

use windows_sys::Win32::Foundation::{STATUS_CONTROL_C_EXIT, TRUE};
use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::core::BOOL;

use super::{remove_temporary_files, request_stop};

#[allow(unsafe_code)]
pub fn watch_signals() {
    // If this fails, Ctrl-C still ends the process.
    // SAFETY: the handler has the type that the system expects, and lives as long as the process.
    unsafe { SetConsoleCtrlHandler(Some(handle), TRUE) };
}

/// The system calls this on a new thread.
extern "system" fn handle(event: u32) -> BOOL {
    let is_key = [CTRL_C_EVENT, CTRL_BREAK_EVENT].contains(&event);
    if request_stop(!is_key) {
        if is_key {
            return TRUE;
        }
        // A closing console ends the process when this returns, or after five seconds.
        std::thread::sleep(std::time::Duration::from_secs(4));
    }
    remove_temporary_files();
    std::process::exit(STATUS_CONTROL_C_EXIT)
}
