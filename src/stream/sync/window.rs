//! A stretch of the input, addressed by bits.

use std::io::Read;

use crate::stream::StreamError;
use crate::stream::chunks::Chunk;

pub struct Window<R> {
    input: R,
    chunk: Chunk,
    /// A read fills the window up to this size, unless it must hold more.
    usual_bytes: usize,
    /// No bit before this one is needed again.
    keep_from: u64,
    ended: bool,
}

impl<R: Read> Window<R> {
    pub fn new(input: R, usual_bytes: usize) -> Self {
        Self { input, chunk: Chunk::default(), usual_bytes, keep_from: 0, ended: false }
    }

    /// The number of bits read so far.
    pub fn end(&self) -> u64 {
        8 * (self.chunk.offset + self.chunk.bytes().len() as u64)
    }

    pub fn release(&mut self, before: u64) {
        self.keep_from = self.keep_from.max(before);
    }

    /// Reads until there are `end` bits, and returns false if the input is shorter.
    pub fn reach(&mut self, end: u64) -> Result<bool, StreamError> {
        while self.end() < end && !self.ended {
            let spent = (self.keep_from.min(self.end()) / 8 - self.chunk.offset) as usize;
            if spent > 0 {
                self.chunk.advance(spent);
            }
            let room = self.usual_bytes.saturating_sub(self.chunk.bytes().len());
            self.ended = !self.chunk.read_more(&mut self.input, room.max(self.usual_bytes / 4))?;
        }
        Ok(self.end() >= end)
    }

    /// The bytes that have been read, from the one that holds `bit`.
    #[inline]
    pub fn bytes_from(&self, bit: u64) -> &[u8] {
        self.chunk.bytes().get((bit / 8 - self.chunk.offset) as usize..).unwrap_or_default()
    }

    /// Fills `target` from `bit` on.
    pub fn copy(&self, bit: u64, inverted: bool, target: &mut [u8]) {
        copy_bits(self.bytes_from(bit), bit % 8, inverted, target);
    }
}

/// Fills `target` from `shift` bits into `bytes`, most significant first. Past their end it gets
/// zeros.
pub fn copy_bits(bytes: &[u8], shift: u64, inverted: bool, target: &mut [u8]) {
    let count = target.len().min(bytes.len().saturating_sub(usize::from(shift > 0)));
    let (present, absent) = target.split_at_mut(count);
    if shift == 0 {
        present.copy_from_slice(&bytes[..count]);
    } else {
        for ((byte, &high), &low) in present.iter_mut().zip(bytes).zip(bytes.iter().skip(1)) {
            *byte = high << shift | low >> (8 - shift);
        }
    }
    if inverted {
        present.iter_mut().for_each(|byte| *byte = !*byte);
    }
    absent.fill(0);
}
