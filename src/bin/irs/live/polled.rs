//! A live input on Unix, where a read can wait with a time limit.

use std::fs::File;
use std::io::{self, Read};
use std::sync::atomic::{AtomicBool, Ordering};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::SILENCE_MILLISECONDS;
use crate::interrupt;

const SILENCE: Timespec =
    Timespec { tv_sec: 0, tv_nsec: (SILENCE_MILLISECONDS as u32 * 1_000_000) as _ };

pub struct LiveReader {
    file: File,
    stop: &'static AtomicBool,
    /// Whether bytes have arrived since the last pause.
    is_flowing: bool,
    /// After a stop, the bytes that are still to be read.
    left: Option<u64>,
}

impl LiveReader {
    pub fn new(file: File) -> Self {
        Self { file, stop: interrupt::stop_gently(), is_flowing: false, left: None }
    }

    /// Lets the next read report a pause, even if the last one has.
    pub fn repeat_pause(&mut self) {
        self.is_flowing = true;
    }

    /// Whether a signal has ended the input.
    pub fn was_stopped(&self) -> bool {
        self.left.is_some()
    }
}

impl Read for LiveReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self { file, stop, is_flowing, left } = self;
        while !stop.load(Ordering::Relaxed) {
            if poll(&mut [PollFd::new(&*file, PollFlags::IN)], Some(&SILENCE))? > 0 {
                *is_flowing = true;
                return file.read(buffer);
            } else if std::mem::take(is_flowing) {
                return Err(io::ErrorKind::WouldBlock.into());
            }
        }
        let left = left.get_or_insert_with(|| rustix::io::ioctl_fionread(&*file).unwrap_or(0));
        let count = file.take(*left).read(buffer)?;
        *left -= count as u64;
        Ok(count)
    }
}
