//! A sliding window over the input, addressed by bits.

use crate::error::Error;
use crate::receive::chunk::{Chunk, Supply};

/// Why a step of the marker search did not finish.
pub enum Halt {
    /// It needs the input up to this bit, and must be taken again once that has arrived.
    Needs(u64),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub struct BitWindow {
    chunk: Chunk,
    /// A read fills the window up to this size, unless it must hold more.
    usual_bytes: usize,
    /// No bit before this one is needed again.
    pub keep_from: u64,
    pub has_ended: bool,
}

impl BitWindow {
    pub fn new(usual_bytes: usize) -> Self {
        Self { chunk: Chunk::default(), usual_bytes, keep_from: 0, has_ended: false }
    }

    /// The number of bits that have arrived.
    #[inline]
    pub fn end(&self) -> u64 {
        8 * self.chunk.end()
    }

    pub fn release(&mut self, before: u64) {
        self.keep_from = self.keep_from.max(before);
    }

    /// Whether the input has `end` bits. Halts if that is not known yet.
    #[inline]
    pub fn reaches(&self, end: u64) -> Result<bool, Halt> {
        if self.end() >= end || self.has_ended {
            Ok(self.end() >= end)
        } else {
            Err(Halt::Needs(end))
        }
    }

    /// Appends what one call of `source` gives.
    pub fn fill<E>(
        &mut self,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
    ) -> Result<Supply, E> {
        let spent = (self.keep_from.min(self.end()) / 8 - self.chunk.offset) as usize;
        if spent > 0 {
            self.chunk.advance(spent);
        }
        let room = self.usual_bytes.saturating_sub(self.chunk.bytes().len());
        let supply = self.chunk.fill(source, room.max(self.usual_bytes / 4))?;
        self.has_ended = supply == Supply::End;
        Ok(supply)
    }

    /// The bytes that have arrived, from the one that holds `bit`.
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
