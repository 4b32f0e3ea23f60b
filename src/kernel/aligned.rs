//! Buffers that begin on a cache line, so that no vector in them straddles two.

use std::ops::{Deref, DerefMut};

const LINE: usize = 64;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([u8; LINE]);

#[derive(Default)]
pub struct AlignedBytes {
    lines: Vec<Line>,
    /// At most the bytes of the lines.
    length: usize,
}

impl AlignedBytes {
    /// Keeps the bytes that there are. New ones have any value.
    #[inline]
    pub fn resize(&mut self, length: usize) {
        if length > self.lines.len() * LINE {
            self.lines.resize(length.div_ceil(LINE), Line([0; LINE]));
        }
        self.length = length;
    }
}

impl Deref for AlignedBytes {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        // SAFETY: a line is initialised bytes without padding, and the lines hold `length` of them.
        unsafe { std::slice::from_raw_parts(self.lines.as_ptr().cast(), self.length) }
    }
}

impl DerefMut for AlignedBytes {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: as for `deref`, and `self` is borrowed exclusively.
        unsafe { std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast(), self.length) }
    }
}
