//! A view of what was received: bits, or soft values.

use std::borrow::Cow;
use std::ops::Range;

use super::Orientation;
use super::lock::Lock;
use crate::soft::{Nrzm, Puncturing, slice};

/// What the bytes of the front stages' output hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    /// Eight bits each, with the first on top.
    Bits,
    /// One soft value each.
    Values,
    /// The same, for only the code bits that were sent.
    Punctured(&'static Puncturing),
}

impl Storage {
    /// So many positions take so many bytes.
    #[inline]
    fn ratio(self) -> (i64, i64) {
        match self {
            Self::Bits => (8, 1),
            Self::Values => (1, 1),
            Self::Punctured(pattern) => (pattern.places as i64, pattern.sent.len() as i64),
        }
    }

    /// The index of the byte that holds a position. Under puncturing, it may be off by two.
    #[inline]
    pub fn byte_at(self, position: i64) -> i64 {
        let (positions, bytes) = self.ratio();
        (position * bytes).div_euclid(positions)
    }

    /// The number of bytes that hold the positions before this one.
    #[inline]
    pub fn bytes_until(self, position: i64) -> i64 {
        -self.byte_at(-position)
    }

    /// The number of positions that this many bytes hold.
    #[inline]
    pub fn positions_in(self, count: i64) -> i64 {
        let (positions, bytes) = self.ratio();
        (count * positions).div_euclid(bytes)
    }
}

/// A stretch of the front stages' output. Whatever lies outside it reads as zeros.
#[derive(Clone, Copy)]
pub struct Air<'a> {
    bytes: &'a [u8],
    /// The number of bytes before these.
    offset: i64,
    storage: Storage,
}

impl<'a> Air<'a> {
    pub fn new(bytes: &'a [u8], offset: u64, storage: Storage) -> Self {
        Self { bytes, offset: offset as i64, storage }
    }

    /// Soft values from the start of an input on.
    #[cfg(feature = "cli")]
    pub fn of_values(values: &'a [i8], inner: super::Inner) -> Self {
        let storage = inner.puncturing().map_or(Storage::Values, Storage::Punctured);
        Self::new(bytemuck::cast_slice(values), 0, storage)
    }

    pub fn storage(self) -> Storage {
        self.storage
    }

    pub fn start(self) -> i64 {
        -self.storage.positions_in(-self.offset)
    }

    pub fn end(self) -> i64 {
        self.storage.positions_in(self.offset + self.bytes.len() as i64)
    }

    /// The part that holds these positions.
    pub fn within(self, positions: Range<i64>) -> Self {
        let index = |byte: i64| (byte - self.offset).clamp(0, self.bytes.len() as i64) as usize;
        let first = index(self.storage.byte_at(positions.start));
        let end = index(self.storage.bytes_until(positions.end)).max(first);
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
        self.bytes.get(first..).filter(|_| self.storage == Storage::Bits)
    }

    /// The stored soft values with these indices.
    pub fn values(self, indices: Range<i64>) -> Cow<'a, [i8]> {
        match self.bytes(indices) {
            Cow::Borrowed(bytes) => Cow::Borrowed(bytemuck::cast_slice(bytes)),
            Cow::Owned(bytes) => Cow::Owned(bytemuck::cast_slice(&bytes).to_vec()),
        }
    }

    /// Fills `target` with the soft values from a lock's start on, as they were sent.
    pub fn copy_values(self, lock: Lock, target: &mut [i8]) {
        let Storage::Punctured(pattern) = self.storage else {
            return self.copy_oriented(lock.start, lock.orientation, target);
        };
        // Positions are counted so that they keep pace with the input, whatever the phase.
        let (phase, places) = (i64::from(lock.orientation.phase), pattern.places as i64);
        let place = lock.start - self.storage.positions_in(phase);
        let (first, skipped) = (place.div_euclid(places), place.rem_euclid(places) as usize);
        let periods = (skipped + target.len()).div_ceil(pattern.places);
        let mut sent = vec![0; periods * pattern.sent.len()];
        self.copy_oriented(first * pattern.sent.len() as i64 + phase, lock.orientation, &mut sent);
        target.copy_from_slice(&pattern.restore(&sent)[skipped..][..target.len()]);
    }

    fn copy_oriented(self, first: i64, orientation: Orientation, target: &mut [i8]) {
        let end = first + (target.len() + Orientation::REACH + 1) as i64;
        orientation.undo(&self.values(first - 1..end), target);
    }

    /// `count` bytes from a lock's start on, if there is no inner code. Soft values give their
    /// signs, from which `nrzm` is undone.
    #[inline]
    pub fn bits(self, lock: Lock, count: usize, nrzm: bool) -> Cow<'a, [u8]> {
        if self.storage != Storage::Bits {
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
