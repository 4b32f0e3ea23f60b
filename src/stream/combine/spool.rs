//! The temporary files that hold the frames of recordings, and lists of them.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use bytemuck::{Pod, Zeroable};

use super::MOST_RECORDINGS;
use crate::receive::Framing;
use crate::receive::combine::{FrameCopy, Sketch};
use crate::stream::StreamError;

/// A list is read and written this many entries at a time.
const BLOCK_ENTRIES: usize = 128;

/// The copies of frames, in any order.
pub struct Spool {
    file: File,
    length: u64,
}

/// A frame, and where the spool has its copies.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    /// Where it begins by the clock of its list, and the number of positions that it takes.
    pub position: i64,
    pub extent: i64,
    /// A hash of its codeword, or zero if no copy has decoded.
    pub word: u64,
    /// Zero if it may be nothing but noise.
    is_clear: u64,
    sketch: [[u64; 32]; 2],
    /// For each recording, the offset and the size of its copy. The size is zero if it has none.
    copies: [[u64; 2]; MOST_RECORDINGS],
}

/// A list of frames, in the order in which they were sent.
pub struct Sequence {
    file: File,
    /// The number of entries in the file, and those that follow them.
    written: usize,
    last: Vec<Entry>,
    /// Some entries of the file, and the index of the first.
    block: (usize, Vec<Entry>),
    pub has_clear_frames: bool,
}

impl Entry {
    pub fn new(stages: &Framing, copy: &FrameCopy, place: [u64; 2]) -> Self {
        let mut copies = [[0; 2]; MOST_RECORDINGS];
        copies[copy.recording] = place;
        Self {
            position: copy.position(),
            extent: copy.extent,
            word: copy.word().unwrap_or(0),
            is_clear: (!copy.is_faint()).into(),
            sketch: Sketch::of(stages, &copy.parity).0,
            copies,
        }
    }

    pub fn sketch(&self) -> Sketch {
        Sketch(self.sketch)
    }

    /// This frame with the other's copies too. It keeps the sketch that says more.
    pub fn joined(&self, other: &Self) -> Self {
        let worth = |entry: &Self| {
            (entry.word != 0, entry.is_clear, entry.sketch[1].iter().any(|&known| known != 0))
        };
        let copies = std::array::from_fn(|index| self.copies[index].max(other.copies[index]));
        Self {
            position: self.position,
            copies,
            ..*if worth(other) > worth(self) { other } else { self }
        }
    }
}

impl Spool {
    pub fn new() -> Result<Self, StreamError> {
        Ok(Self { file: tempfile::tempfile().map_err(StreamError::Spool)?, length: 0 })
    }

    /// Returns the copy's offset and its size.
    pub fn add(&mut self, copy: &FrameCopy) -> Result<[u64; 2], StreamError> {
        let bytes = postcard::to_allocvec(copy).map_err(malformed)?;
        write_at(&mut self.file, self.length, &bytes)?;
        self.length += bytes.len() as u64;
        Ok([self.length - bytes.len() as u64, bytes.len() as u64])
    }

    pub fn copies(&mut self, entry: &Entry) -> Result<Vec<FrameCopy>, StreamError> {
        let read = |&[offset, size]: &[u64; 2]| {
            let mut bytes = vec![0; size as usize];
            read_at(&mut self.file, offset, &mut bytes)?;
            postcard::from_bytes(&bytes).map_err(malformed)
        };
        entry.copies.iter().filter(|[_, size]| *size > 0).map(read).collect()
    }
}

impl Sequence {
    pub fn new() -> Result<Self, StreamError> {
        let file = tempfile::tempfile().map_err(StreamError::Spool)?;
        Ok(Self {
            file,
            written: 0,
            last: Vec::new(),
            block: (0, Vec::new()),
            has_clear_frames: false,
        })
    }

    pub fn len(&self) -> usize {
        self.written + self.last.len()
    }

    pub fn push(&mut self, entry: &Entry) -> Result<(), StreamError> {
        self.has_clear_frames |= entry.is_clear != 0;
        self.last.push(*entry);
        if self.last.len() == BLOCK_ENTRIES {
            write_at(&mut self.file, offset_of(self.written), bytemuck::cast_slice(&self.last))?;
            self.written += BLOCK_ENTRIES;
            self.last.clear();
        }
        Ok(())
    }

    pub fn get(&mut self, index: usize) -> Result<Entry, StreamError> {
        if index >= self.written {
            return Ok(self.last[index - self.written]);
        }
        let (first, (held, block)) = (index - index % BLOCK_ENTRIES, &mut self.block);
        if *held != first || block.is_empty() {
            block.resize(BLOCK_ENTRIES, Entry::zeroed());
            read_at(&mut self.file, offset_of(first), bytemuck::cast_slice_mut(block))?;
            *held = first;
        }
        Ok(block[index - first])
    }
}

fn offset_of(index: usize) -> u64 {
    index as u64 * size_of::<Entry>() as u64
}

fn write_at(file: &mut File, offset: u64, bytes: &[u8]) -> Result<(), StreamError> {
    file.seek(SeekFrom::Start(offset))
        .and_then(|_| file.write_all(bytes))
        .map_err(StreamError::Spool)
}

fn read_at(file: &mut File, offset: u64, bytes: &mut [u8]) -> Result<(), StreamError> {
    file.seek(SeekFrom::Start(offset))
        .and_then(|_| file.read_exact(bytes))
        .map_err(StreamError::Spool)
}

fn malformed(error: postcard::Error) -> StreamError {
    StreamError::Spool(io::Error::other(error.to_string()))
}
