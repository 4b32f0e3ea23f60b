//! Reading whole records as soon as there are any.

use std::io::{ErrorKind, Read};

use super::StreamError;
use crate::receive::{Chunk, Supply};

/// Reads once. A reader says with [`ErrorKind::WouldBlock`] that its sender has fallen silent.
pub fn supply(input: &mut impl Read, buffer: &mut [u8]) -> Result<Supply, StreamError> {
    loop {
        return match input.read(buffer) {
            Ok(0) => Ok(Supply::End),
            Ok(count) => Ok(Supply::Bytes(count)),
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(Supply::Pause),
            Err(error) => Err(StreamError::Read(error)),
        };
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
        chunk.refill(self.length, &self.carried);
        self.carried.clear();
        while !self.ended && chunk.bytes().len() < self.record_bytes {
            let room = self.chunk_bytes - chunk.bytes().len();
            match chunk.fill(&mut |buffer| supply(&mut self.input, buffer), room)? {
                Supply::Pause => return Err(StreamError::Read(ErrorKind::WouldBlock.into())),
                supply => self.ended = supply == Supply::End,
            }
        }
        if !self.ended {
            let whole = chunk.bytes().len() - chunk.bytes().len() % self.record_bytes;
            self.carried.extend_from_slice(&chunk.bytes()[whole..]);
            chunk.truncate(whole);
        }
        self.length = chunk.end();
        Ok(!chunk.bytes().is_empty())
    }
}
