//! A sliding window over the soft values.

use std::borrow::Cow;
use std::ops::Range;

use super::orientation::Orientation;
use super::reader::ValueReader;
use crate::receive::chunk::Supply;
use crate::receive::{Erasures, Signal};

pub struct ValueWindow {
    reader: ValueReader,
    values: Vec<i8>,
    /// The position of the first of them.
    start: i64,
    /// No value before this one is needed again.
    keep_from: i64,
    /// What the source did last.
    pub supply: Supply,
}

/// A step needs the values up to this position, and must be taken again once they have arrived.
pub struct Needs(pub i64);

impl ValueWindow {
    pub fn new(signal: Signal, erasures: &Erasures) -> Self {
        let reader = ValueReader::new(signal, erasures);
        Self { reader, values: Vec::new(), start: 0, keep_from: 0, supply: Supply::Later }
    }

    /// A window over all of an input.
    #[cfg(feature = "cli")]
    pub fn of(signal: Signal, mut input: &[u8]) -> Self {
        let mut window = Self::new(signal, &Erasures::default());
        let mut source = |buffer: &mut [u8]| {
            let count = std::io::Read::read(&mut input, buffer)?;
            Ok::<_, std::io::Error>(if count > 0 { Supply::Bytes(count) } else { Supply::End })
        };
        while matches!(window.fill(&mut source, 1 << 16), Ok(Supply::Bytes(_))) {}
        window
    }

    /// The number of values that have arrived.
    pub fn end(&self) -> i64 {
        self.start + self.values.len() as i64
    }

    pub fn has_ended(&self) -> bool {
        self.supply == Supply::End
    }

    /// Whether there are values up to `end`. Fails if they may yet arrive, unless the sender has
    /// fallen silent.
    pub fn reaches(&self, end: i64) -> Result<bool, Needs> {
        match self.supply {
            _ if self.end() >= end => Ok(true),
            Supply::End | Supply::Pause => Ok(false),
            Supply::Bytes(_) | Supply::Later => Err(Needs(end)),
        }
    }

    pub fn release(&mut self, before: i64) {
        self.keep_from = self.keep_from.max(before);
    }

    /// Appends what one call of `source` gives, about `wanted` values at most.
    pub fn fill<E>(
        &mut self,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
        wanted: usize,
    ) -> Result<Supply, E> {
        let spent = (self.keep_from.min(self.end()) - self.start) as usize;
        // Moving the rest is worth it only once at least as much is spent.
        if 2 * spent >= self.values.len() {
            self.values.drain(..spent);
            self.start += spent as i64;
        }
        self.supply = self.reader.read(source, wanted, &mut self.values)?;
        Ok(self.supply)
    }

    /// The values at these positions. Before the input and after it, they are zeros.
    pub fn get(&self, positions: Range<i64>) -> Cow<'_, [i8]> {
        assert!(positions.start >= self.keep_from || self.keep_from == 0, "values were let go");
        let index = |position: i64| (position.clamp(self.start, self.end()) - self.start) as usize;
        let present = &self.values[index(positions.start)..index(positions.end)];
        let length = (positions.end - positions.start) as usize;
        if present.len() == length {
            return Cow::Borrowed(present);
        }
        let mut padded = vec![0; (self.start - positions.start).clamp(0, length as i64) as usize];
        padded.extend_from_slice(present);
        padded.resize(length, 0);
        Cow::Owned(padded)
    }

    /// Fills `target` with the pairs from `start` on, as they were sent.
    pub fn copy(&self, start: i64, orientation: Orientation, target: &mut [i8]) {
        let end = start + (target.len() + Orientation::REACH + 1) as i64;
        orientation.undo(&self.get(start - 1..end), target);
    }
}
