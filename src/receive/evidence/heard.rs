//! The received bytes around a record.

use std::borrow::Cow;
use std::ops::Range;

use crate::receive::air::Air;
use crate::receive::frame_decoder::FrameDecoder;
use crate::receive::lock::Lock;
use crate::receive::plan::Plan;

/// The bytes as one lock reads them. An index counts from the start of its record.
pub struct Heard<'a> {
    bytes: Cow<'a, [u8]>,
    first: i64,
    /// The ranges of `bytes` that are erased, or lie outside the input.
    unknown: Vec<Range<usize>>,
}

impl<'a> Heard<'a> {
    pub fn new(
        plan: &Plan,
        air: Air<'a>,
        decoder: &mut FrameDecoder,
        lock: Lock,
        indices: Range<i64>,
    ) -> Self {
        let (first, count) =
            (lock.moved(indices.start * plan.byte), (indices.end - indices.start) as usize);
        let mut unknown: Vec<_> =
            plan.unknown_bytes(air.start()..air.end(), first.start, count).collect();
        // Sorted, and with ends that never fall, they can be searched.
        unknown.sort_by_key(|range| range.start);
        let mut end = 0;
        for range in &mut unknown {
            end = range.end.max(end);
            range.end = end;
        }
        Self { bytes: decoder.read(plan, air, first, count), first: indices.start, unknown }
    }

    #[inline]
    pub fn get(&self, index: i64) -> Option<u8> {
        let at = (index - self.first) as usize;
        self.bytes.get(at).copied().filter(|_| self.is_known(at..at + 1))
    }

    /// The bytes from an index on, known or not.
    pub fn bytes_from(&self, index: i64) -> &[u8] {
        self.bytes.get((index - self.first) as usize..).unwrap_or_default()
    }

    /// The parts of these indices that are not known. The bytes must begin with the record.
    pub fn unknown_within(&self, indices: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let clipped = self
            .unknown
            .iter()
            .map(move |range| range.start.max(indices.start)..range.end.min(indices.end));
        clipped.filter(|range| !range.is_empty())
    }

    /// Whether these bytes, all known, stand at an index.
    #[inline]
    pub fn has(&self, index: i64, bytes: &[u8]) -> bool {
        let at = (index - self.first) as usize;
        self.bytes.get(at..at + bytes.len()) == Some(bytes) && self.is_known(at..at + bytes.len())
    }

    #[inline]
    fn is_known(&self, range: Range<usize>) -> bool {
        let next = self.unknown.partition_point(|unknown| unknown.end <= range.start);
        self.unknown.get(next).is_none_or(|unknown| unknown.start >= range.end)
    }
}
