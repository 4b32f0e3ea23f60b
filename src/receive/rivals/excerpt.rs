//! A copy of a part of the input, against which explanations are compared.

use std::borrow::Cow;

use bitvec::prelude::*;

use super::TypicalData;
use crate::receive::Erasures;
use crate::receive::batch::erased_bytes;
use crate::receive::place::Slip;

/// Bytes as they were on the air, that is, under the randomiser.
pub struct InputExcerpt {
    /// The position of the first byte.
    pub start: i64,
    pub bytes: Vec<u8>,
    /// A bit for each byte, or empty if none is erased.
    erased: BitVec,
    pub typical_data: Option<TypicalData>,
}

impl InputExcerpt {
    pub fn new(start: i64, bytes: Vec<u8>) -> Self {
        Self { start, bytes, erased: BitVec::new(), typical_data: None }
    }

    /// Marks the erasures. The excerpt begins at `first_bit` of the input.
    pub fn with_erasures(mut self, erasures: &Erasures, first_bit: u64) -> Self {
        for range in erased_bytes(erasures, first_bit as i64, self.bytes.len()) {
            self.erased.resize(self.bytes.len(), false);
            self.erased[range].fill(true);
        }
        self
    }

    pub fn end(&self) -> i64 {
        self.start + self.bytes.len() as i64
    }

    /// The byte at a position, unless it is erased or outside the excerpt.
    #[inline]
    pub fn get(&self, position: i64) -> Option<u8> {
        let byte = self.bytes.get((position - self.start) as usize).copied();
        byte.filter(|_| !self.is_erased(position))
    }

    /// The bytes from `start` on. Where one is erased or outside the excerpt, that of `defaults`
    /// stands in.
    pub fn bytes_or(&self, start: i64, defaults: &[u8]) -> Cow<'_, [u8]> {
        let later = self.bytes.get((start - self.start) as usize..);
        match later.and_then(|later| later.get(..defaults.len())) {
            Some(bytes) if !self.has_erasures() => bytes.into(),
            _ => (start..).zip(defaults).map(|(at, &byte)| self.get(at).unwrap_or(byte)).collect(),
        }
    }

    #[inline]
    pub fn is_erased(&self, position: i64) -> bool {
        self.erased.get((position - self.start) as usize).is_some_and(|erased| *erased)
    }

    pub fn has_erasures(&self) -> bool {
        !self.erased.is_empty()
    }

    /// Copies the frame that begins at `start` and has this slip. Bytes outside the excerpt become
    /// zeros.
    pub fn copy_frame(&self, start: i64, slip: Slip, frame: &mut [u8]) {
        let (before, after) = frame.split_at_mut(slip.at as usize);
        self.copy(start, before);
        self.copy(start + i64::from(slip.at) + i64::from(slip.shift), after);
    }

    fn copy(&self, start: i64, target: &mut [u8]) {
        target.fill(0);
        let (from, to) = (start.max(self.start), self.end().min(start + target.len() as i64));
        if from < to {
            let present = &self.bytes[(from - self.start) as usize..(to - self.start) as usize];
            target[(from - start) as usize..][..present.len()].copy_from_slice(present);
        }
    }
}
