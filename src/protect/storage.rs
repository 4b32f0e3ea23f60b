//! Reading and writing at any offset, from several threads.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::sync::{Mutex, PoisonError};

/// An input.
pub trait ReadAt: Sync {
    /// Its length in bytes.
    fn length(&self) -> io::Result<u64>;
    /// Fills all of `buffer` from this offset. Past the end, that fails with
    /// [`ErrorKind::UnexpectedEof`].
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()>;
}

/// An output that is empty at first. Its parts are written in any order.
pub trait WriteAt: Sync {
    /// Writes all of `bytes` at this offset.
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()>;
}

impl ReadAt for Vec<u8> {
    fn length(&self) -> io::Result<u64> {
        self.as_slice().length()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.as_slice().read_at(offset, buffer)
    }
}

impl ReadAt for &[u8] {
    fn length(&self) -> io::Result<u64> {
        Ok(self.len() as u64)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let rest = usize::try_from(offset).ok().and_then(|offset| self.get(offset..));
        io::Read::read_exact(&mut rest.unwrap_or_default(), buffer)
    }
}

impl WriteAt for Mutex<Vec<u8>> {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let offset = usize::try_from(offset).map_err(|_| ErrorKind::OutOfMemory)?;
        let mut all = self.lock().unwrap_or_else(PoisonError::into_inner);
        let length = all.len().max(offset + bytes.len());
        all.resize(length, 0);
        all[offset..][..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }
}

#[cfg(any(unix, windows))]
impl ReadAt for File {
    fn length(&self) -> io::Result<u64> {
        Ok(self.metadata()?.len())
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        in_steps(buffer.len(), ErrorKind::UnexpectedEof, |done| {
            let (rest, offset) = (&mut buffer[done..], offset + done as u64);
            #[cfg(unix)]
            return std::os::unix::fs::FileExt::read_at(self, rest, offset);
            #[cfg(windows)]
            return std::os::windows::fs::FileExt::seek_read(self, rest, offset);
        })
    }
}

#[cfg(any(unix, windows))]
impl WriteAt for File {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        in_steps(bytes.len(), ErrorKind::WriteZero, |done| {
            let (rest, offset) = (&bytes[done..], offset + done as u64);
            #[cfg(unix)]
            return std::os::unix::fs::FileExt::write_at(self, rest, offset);
            #[cfg(windows)]
            return std::os::windows::fs::FileExt::seek_write(self, rest, offset);
        })
    }
}

/// Calls `step` with the number of bytes that are done, until they all are.
#[cfg(any(unix, windows))]
fn in_steps(
    length: usize,
    if_stuck: ErrorKind,
    mut step: impl FnMut(usize) -> io::Result<usize>,
) -> io::Result<()> {
    let mut done = 0;
    while done < length {
        match step(done) {
            Ok(0) => return Err(if_stuck.into()),
            Ok(count) => done += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => (),
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
