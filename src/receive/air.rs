//! A view of what was received: bits, or soft values.

use std::borrow::Cow;
use std::ops::Range;

use super::Orientation;
use super::lock::Lock;
use crate::soft::{Nrzm, slice};

/// A stretch of the front stages' output. Whatever lies outside it reads as zeros.
#[derive(Clone, Copy)]
pub struct Air<'a> {
    /// Each holds eight bits with the first on top, or one soft value.
    bytes: &'a [u8],
    /// The number of bytes before these.
    offset: i64,
    is_soft: bool,
}

impl<'a> Air<'a> {
    pub fn new(bytes: &'a [u8], offset: u64, is_soft: bool) -> Self {
        Self { bytes, offset: offset as i64, is_soft }
    }

    #[cfg(feature = "cli")]
    pub fn of_values(values: &'a [i8]) -> Self {
        Self::new(bytemuck::cast_slice(values), 0, true)
    }

    pub fn start(self) -> i64 {
        self.offset * self.positions_per_byte()
    }

    pub fn end(self) -> i64 {
        (self.offset + self.bytes.len() as i64) * self.positions_per_byte()
    }

    fn positions_per_byte(self) -> i64 {
        if self.is_soft { 1 } else { 8 }
    }

    /// The part that holds these positions.
    pub fn within(self, positions: Range<i64>) -> Self {
        let size = self.positions_per_byte();
        let index = |byte: i64| (byte - self.offset).clamp(0, self.bytes.len() as i64) as usize;
        let first = index(positions.start.div_euclid(size));
        let end = index((positions.end + size - 1).div_euclid(size)).max(first);
        Self { bytes: &self.bytes[first..end], offset: self.offset + first as i64, ..self }
    }

    /// The stored bytes with these indices.
    #[inline]
    pub fn bytes(self, indices: Range<i64>) -> Cow<'a, [u8]> {
        let (first, end) = (indices.start - self.offset, indices.end - self.offset);
        if first >= 0 && end <= self.bytes.len() as i64 {
            return Cow::Borrowed(&self.bytes[first as usize..end as usize]);
        }
        let mut padded = vec![0; (end - first) as usize];
        let [from, to] = [first, end].map(|index| index.clamp(0, self.bytes.len() as i64));
        if from < to {
            let present = &self.bytes[from as usize..to as usize];
            padded[(from - first) as usize..][..present.len()].copy_from_slice(present);
        }
        Cow::Owned(padded)
    }

    /// The stored bytes from the one that holds a position on, unless they are soft values.
    pub fn stored_bits_from(self, position: i64) -> Option<&'a [u8]> {
        let first = usize::try_from(position.div_euclid(8) - self.offset).ok()?;
        self.bytes.get(first..).filter(|_| !self.is_soft)
    }

    /// The soft values at these positions.
    pub fn values(self, positions: Range<i64>) -> Cow<'a, [i8]> {
        match self.bytes(positions) {
            Cow::Borrowed(bytes) => Cow::Borrowed(bytemuck::cast_slice(bytes)),
            Cow::Owned(bytes) => Cow::Owned(bytemuck::cast_slice(&bytes).to_vec()),
        }
    }

    /// Fills `target` with the soft values from a lock's start on, as they were sent.
    pub fn copy_values(self, lock: Lock, target: &mut [i8]) {
        let end = lock.start + (target.len() + Orientation::REACH + 1) as i64;
        lock.orientation.undo(&self.values(lock.start - 1..end), target);
    }

    /// `count` bytes from a lock's start on, if there is no inner code. Soft values give their
    /// signs, from which `nrzm` is undone.
    #[inline]
    pub fn bits(self, lock: Lock, count: usize, nrzm: bool) -> Cow<'a, [u8]> {
        if self.is_soft {
            return Cow::Owned(self.signs(lock, count, nrzm));
        }
        let (first, shift) = (lock.start.div_euclid(8), lock.start.rem_euclid(8));
        let bytes = self.bytes(first..first + count as i64 + i64::from(shift > 0));
        if shift == 0 && !lock.orientation.is_inverted() {
            return bytes;
        }
        let mut target = vec![0; count];
        copy_bits(&bytes, shift as u64, lock.orientation.is_inverted(), &mut target);
        Cow::Owned(target)
    }

    fn signs(self, lock: Lock, count: usize, nrzm: bool) -> Vec<u8> {
        // The first bit depends on the level before it.
        let mut values = vec![0; 8 * (count + 1)];
        // The bits are inverted and not the values, so that a zero favours no orientation.
        let (orientation, inversion) = lock.orientation.order_and_inversion();
        self.copy_values(Lock { start: lock.start - 8, orientation }, &mut values);
        let mut bytes: Vec<u8> = slice(&values).map(|byte| byte ^ inversion).collect();
        if nrzm {
            Nrzm::default().decode(&mut bytes);
        }
        bytes.remove(0);
        bytes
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
