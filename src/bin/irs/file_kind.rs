//! Whether an open file is a regular one, or has a sender at its other end.

use std::fs::File;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    Regular,
    /// A pipe, a socket, a terminal or a character device.
    Live,
    /// A folder or a disk.
    Other,
}

impl FileKind {
    pub fn of(file: &File) -> Self {
        if is_live(file) {
            Self::Live
        } else if file.metadata().is_ok_and(|metadata| metadata.is_file()) {
            Self::Regular
        } else {
            Self::Other
        }
    }
}

#[cfg(unix)]
fn is_live(file: &File) -> bool {
    use std::os::unix::fs::FileTypeExt;

    let kind = file.metadata().map(|metadata| metadata.file_type());
    kind.is_ok_and(|kind| kind.is_fifo() || kind.is_socket() || kind.is_char_device())
}

/// On Windows, the metadata of a pipe or a console is either an error or that of a regular file.
#[cfg(windows)]
fn is_live(file: &File) -> bool {
    winapi_util::file::typ(file).is_ok_and(|kind| kind.is_pipe() || kind.is_char())
}

#[cfg(not(any(unix, windows)))]
fn is_live(_: &File) -> bool {
    false
}
