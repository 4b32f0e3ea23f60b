//! A buffer for a part of the input.

use crate::kernel::AlignedBytes;

/// The answer of a source of bytes that was asked to fill a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supply {
    /// It filled this many bytes, and at least one.
    Bytes(usize),
    /// It has no more bytes at hand. Ask again later.
    Later,
    /// The sender has fallen silent, so frames should not wait for what follows them.
    Pause,
    /// The input has ended.
    End,
}

impl Supply {
    /// Whether no more bytes will come soon, so that nothing should wait for them.
    pub fn is_silence(self) -> bool {
        matches!(self, Self::Pause | Self::End)
    }
}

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

    /// Where the bytes end in the input.
    #[inline]
    pub fn end(&self) -> u64 {
        self.offset + self.length as u64
    }

    /// Starts over, with a copy of `bytes` that begin at `offset` in the input.
    pub fn refill(&mut self, offset: u64, bytes: &[u8]) {
        (self.offset, self.length) = (offset, 0);
        self.extend(bytes);
    }

    pub fn extend(&mut self, bytes: &[u8]) {
        self.grow(bytes.len()).copy_from_slice(bytes);
    }

    pub fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }

    /// Grows by `count` bytes of any value, and returns them.
    #[inline]
    pub fn grow(&mut self, count: usize) -> &mut [u8] {
        self.length += count;
        self.storage.resize(self.storage.len().max(self.length));
        &mut self.storage[self.length - count..self.length]
    }

    /// Lets the bytes grow as far as `end` in the input without being moved.
    pub fn make_room_until(&mut self, end: u64) {
        self.storage.resize(self.storage.len().max(end.saturating_sub(self.offset) as usize));
    }

    /// Drops the first `count` bytes.
    pub fn advance(&mut self, count: usize) {
        self.storage.copy_within(count..self.length, 0);
        self.length -= count;
        self.offset += count as u64;
    }

    /// Appends what one call of `source` gives, at most `limit` bytes.
    pub fn fill<E>(
        &mut self,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
        limit: usize,
    ) -> Result<Supply, E> {
        let before = self.length;
        let supply = source(self.grow(limit))?;
        self.length = before + if let Supply::Bytes(count) = supply { count } else { 0 };
        Ok(supply)
    }
}
