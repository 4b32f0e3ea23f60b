//! Running the `irs` binary on large cached files.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use irs_codec::Backend;

use super::cases::Case;
pub use super::cases::flags;
use super::seconds;
use super::support::Transmission;

pub const FILE_BYTES: usize = 128 << 20;

pub fn irs(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_irs"));
    command.current_dir(folder).args(arguments.split_whitespace()).arg("-q");
    command
}

/// The speed of a run whose output goes to the null device.
pub fn timed(folder: &Path, arguments: &str, bytes: usize) -> f64 {
    let mut command = irs(folder, arguments);
    let elapsed =
        seconds(|| assert!(command.stdout(Stdio::null()).status().unwrap().code().unwrap() < 2));
    bytes as f64 / elapsed / 1e6
}

/// Writes the file `received`, checks that these back ends decode it, and returns the size of its
/// data.
pub fn prepare(folder: &Path, case: &Case, backends: &[Backend]) -> usize {
    let link =
        case.damage.apply(Transmission::new(&case.code, FILE_BYTES / case.code.frame_bytes(), 1));
    fs::write(folder.join("received"), &link.received).unwrap();
    for backend in backends {
        let choices = format!("--on-failure zero --backend {backend}");
        let arguments = format!("decode {} received {choices}", flags(&case.code));
        let decoded = irs(folder, &arguments).output().unwrap().stdout;
        let size = case.code.data_bytes();
        let frames = decoded.chunks(size).zip(link.data.chunks(size));
        let lost: Vec<_> = frames.filter(|(got, sent)| got != sent).collect();
        assert!(decoded.len() == link.data.len() && lost.len() <= link.frames() / 200);
        assert!(lost.iter().all(|(got, _)| got.iter().all(|&byte| byte == 0)));
    }
    link.data.len()
}
