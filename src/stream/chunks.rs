//! Reading whole records as soon as there are any.

use std::io::ErrorKind;

use super::{Source, StreamError};
use crate::receive::{Chunk, Supply};

/// Cuts an input into chunks of whole records. Only the last chunk may end with a part of one, or
/// any chunk if the input has a record in each line.
pub struct Chunks<'a> {
    source: Source<'a>,
    record_bytes: usize,
    chunk_bytes: usize,
    /// The start of a record that came with the last chunk.
    carried: Vec<u8>,
    /// The number of bytes handed out, and the number of records.
    length: u64,
    pub records: u64,
    ended: bool,
}

impl<'a> Chunks<'a> {
    pub fn new(source: Source<'a>, record_bytes: usize, records_at_once: usize) -> Self {
        let (chunk_bytes, carried) = (record_bytes * records_at_once, Vec::new());
        Self { source, record_bytes, chunk_bytes, carried, length: 0, records: 0, ended: false }
    }

    /// Fills `chunk`, and returns whether there was anything. It waits for one record and no more,
    /// so that a live pipe is served at once.
    pub fn next(&mut self, chunk: &mut Chunk) -> Result<bool, StreamError> {
        chunk.refill(self.length, &self.carried);
        self.carried.clear();
        let least = if self.source.is_delimited { 1 } else { self.record_bytes };
        while !self.ended && chunk.bytes().len() < least {
            let room = self.chunk_bytes - chunk.bytes().len();
            match chunk.fill(&mut |buffer| self.source.supply(buffer), room)? {
                Supply::Pause => return Err(StreamError::Read(ErrorKind::WouldBlock.into())),
                supply => self.ended = supply == Supply::End,
            }
        }
        if self.ended {
            self.source.check_end()?;
        } else {
            let whole = chunk.bytes().len() - chunk.bytes().len() % least;
            self.carried.extend_from_slice(&chunk.bytes()[whole..]);
            chunk.truncate(whole);
        }
        self.length = chunk.end();
        self.records += chunk.bytes().len().div_ceil(self.record_bytes) as u64;
        Ok(!chunk.bytes().is_empty())
    }
}
