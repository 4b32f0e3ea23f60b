//! Reading from a sender that may fall silent, or go on until the user has had enough.

use std::fs::File;
use std::io::{self, Read};

/// A pipe, socket or terminal, or the device of a receiver.
///
/// When the sender falls silent, one read fails with [`io::ErrorKind::WouldBlock`]. A signal that
/// asks the program to stop ends the input, after the bytes that had already arrived.
pub struct LiveReader {
    file: File,
    #[cfg(unix)]
    state: unix::State,
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::FileTypeExt;
    use std::sync::atomic::{AtomicBool, Ordering};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    use super::{File, LiveReader, Read, io};
    use crate::interrupt;

    /// The sender counts as silent after this long. It is also how often a stop is looked for.
    const SILENCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 50_000_000 };

    pub struct State {
        stop: &'static AtomicBool,
        /// Whether bytes have arrived since the last pause.
        is_flowing: bool,
        /// After a stop, the bytes that are still to be read.
        left: Option<u64>,
    }

    impl LiveReader {
        /// Gives the file back if it is a regular one, or a disk.
        pub fn new(file: File) -> Result<Self, File> {
            let kind = file.metadata().map(|metadata| metadata.file_type());
            if !kind.is_ok_and(|kind| kind.is_fifo() || kind.is_socket() || kind.is_char_device()) {
                return Err(file);
            }
            let state = State { stop: interrupt::stop_gently(), is_flowing: false, left: None };
            Ok(Self { file, state })
        }

        /// Whether a signal has ended the input.
        pub fn was_stopped(&self) -> bool {
            self.state.left.is_some()
        }
    }

    impl Read for LiveReader {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let Self { file, state } = self;
            while !state.stop.load(Ordering::Relaxed) {
                if poll(&mut [PollFd::new(&*file, PollFlags::IN)], Some(&SILENCE))? > 0 {
                    state.is_flowing = true;
                    return file.read(buffer);
                } else if std::mem::take(&mut state.is_flowing) {
                    return Err(io::ErrorKind::WouldBlock.into());
                }
            }
            let left =
                state.left.get_or_insert_with(|| rustix::io::ioctl_fionread(&*file).unwrap_or(0));
            let count = file.take(*left).read(buffer)?;
            *left -= count as u64;
            Ok(count)
        }
    }
}

/// Elsewhere every input is read as a file is.
#[cfg(not(unix))]
impl LiveReader {
    pub fn new(file: File) -> Result<Self, File> {
        Err(file)
    }

    pub fn was_stopped(&self) -> bool {
        false
    }
}

#[cfg(not(unix))]
impl Read for LiveReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer)
    }
}
