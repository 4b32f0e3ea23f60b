//! Writing a file with *holes*: runs of zeros that take no room on the disk.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::sync::atomic::{AtomicU64, Ordering};

use irs_codec::protect::WriteAt;

/// File systems make holes of whole blocks, which mostly have this size.
const BLOCK_BYTES: u64 = 4096;

pub fn has_holes(file: &File) -> bool {
    #[cfg(target_os = "linux")]
    return file.metadata().is_ok_and(|metadata| {
        512 * std::os::unix::fs::MetadataExt::blocks(&metadata) + BLOCK_BYTES <= metadata.len()
    });
    #[cfg(not(target_os = "linux"))]
    return (file, false).1;
}

/// Lets `write` fill a file at any offsets. If `with_holes`, its zeros become holes.
pub fn fill<T>(
    file: &File,
    with_holes: bool,
    write: impl FnOnce(&dyn WriteAt) -> T,
) -> io::Result<T> {
    if !with_holes {
        return Ok(write(file));
    }
    let output = WithHoles { file, end: AtomicU64::new(file.metadata()?.len()) };
    let result = write(&output);
    // A hole at the end does not lengthen the file.
    file.set_len(output.end.into_inner()).map(|()| result)
}

/// Writes at the end of a file, with holes for its zeros.
pub fn append(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    let offset = file.seek(SeekFrom::End(0))?;
    fill(file, true, |output| output.write_at(offset, bytes))?
}

struct WithHoles<'a> {
    file: &'a File,
    end: AtomicU64,
}

impl WriteAt for WithHoles<'_> {
    fn write_at(&self, mut offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.end.fetch_max(offset + bytes.len() as u64, Ordering::Relaxed);
        let (first, others) =
            bytes.split_at(bytes.len().min((BLOCK_BYTES - offset % BLOCK_BYTES) as usize));
        let blocks = [first].into_iter().chain(others.chunks(BLOCK_BYTES as usize));
        let blocks: Vec<(bool, usize)> = blocks
            .map(|block| (block.iter().fold(0, |bits, byte| bits | byte) == 0, block.len()))
            .collect();
        let mut rest = bytes;
        for run in blocks.chunk_by(|a, b| a.0 == b.0) {
            let run_bytes;
            (run_bytes, rest) = rest.split_at(run.iter().map(|&(_, length)| length).sum());
            if !(run[0].0 && punch_hole(self.file, offset, run_bytes.len() as u64)) {
                self.file.write_at(offset, run_bytes)?;
            }
            offset += run_bytes.len() as u64;
        }
        Ok(())
    }
}

/// Returns whether the bytes now read as zeros. To skip them would not do, since an earlier pass may
/// have written others there.
#[cfg(target_os = "linux")]
fn punch_hole(file: &File, offset: u64, length: u64) -> bool {
    use rustix::fs::{FallocateFlags, fallocate};
    fallocate(file, FallocateFlags::PUNCH_HOLE | FallocateFlags::KEEP_SIZE, offset, length).is_ok()
}

#[cfg(not(target_os = "linux"))]
fn punch_hole(_: &File, _: u64, _: u64) -> bool {
    false
}
