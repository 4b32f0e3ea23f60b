//! Reading whole records as soon as there are any.

use std::io::{ErrorKind, Read};

use super::StreamError;
use crate::kernel::AlignedBytes;

/// Bytes of the input, in a buffer that is used again and again.
#[derive(Default)]
pub struct Chunk {
    storage: AlignedBytes,
    length: usize,
    /// Where the bytes begin in the input.
    pub offset: u64,
}

impl Chunk {
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.storage[..self.length]
    }

    #[inline]
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.storage[..self.length]
    }

    pub fn clear(&mut self) {
        self.length = 0;
    }

    /// Grows by `count` bytes of any value, and returns them.
    #[inline]
    pub fn grow(&mut self, count: usize) -> &mut [u8] {
        self.length += count;
        self.storage.resize(self.storage.len().max(self.length));
        &mut self.storage[self.length - count..self.length]
    }

    /// Drops the first `count` bytes.
    pub fn advance(&mut self, count: usize) {
        self.storage.copy_within(count..self.length, 0);
        self.length -= count;
        self.offset += count as u64;
    }

    /// Appends what one read gives, at most `limit` bytes. Returns false at the end of the input.
    pub fn read_more(&mut self, input: &mut impl Read, limit: usize) -> Result<bool, StreamError> {
        let before = self.length;
        let room = self.grow(limit);
        let count = loop {
            match input.read(room) {
                Err(error) if error.kind() == ErrorKind::Interrupted => (),
                result => break result.map_err(StreamError::Read)?,
            }
        };
        self.length = before + count;
        Ok(count > 0)
    }
}

/// Cuts an input into chunks of whole records. Only the last chunk may end with a part of one.
pub struct Chunks<R> {
    input: R,
    record_bytes: usize,
    chunk_bytes: usize,
    /// The start of a record that came with the last chunk.
    carried: Vec<u8>,
    /// The number of bytes handed out.
    pub length: u64,
    ended: bool,
}

impl<R: Read> Chunks<R> {
    pub fn new(input: R, record_bytes: usize, records_at_once: usize) -> Self {
        let chunk_bytes = record_bytes * records_at_once;
        Self { input, record_bytes, chunk_bytes, carried: Vec::new(), length: 0, ended: false }
    }

    /// Fills `chunk`, and returns whether there was anything. It waits for one record and no more,
    /// so that a live pipe is served at once.
    pub fn next(&mut self, chunk: &mut Chunk) -> Result<bool, StreamError> {
        chunk.clear();
        chunk.offset = self.length;
        chunk.grow(self.carried.len()).copy_from_slice(&self.carried);
        self.carried.clear();
        while !self.ended && chunk.length < self.record_bytes {
            self.ended = !chunk.read_more(&mut self.input, self.chunk_bytes - chunk.length)?;
        }
        if !self.ended {
            let whole = chunk.length - chunk.length % self.record_bytes;
            self.carried.extend_from_slice(&chunk.bytes()[whole..]);
            chunk.length = whole;
        }
        self.length += chunk.length as u64;
        Ok(chunk.length > 0)
    }
}
