//! The bytes of an input that are known to be unreliable.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock};

/// A search skips to a block of this many ranges, and reads through it.
const RANGES_IN_BLOCK: usize = 32;

/// This many ranges are sorted at a time, which bounds the memory for those that are not yet
/// packed.
const RANGES_IN_RUN: usize = 1 << 18;

/// Ranges of byte offsets in the input that are known to be unreliable. Clones share their memory.
///
/// The ranges may come in any order, and may overlap:
///
/// ```
/// use irs_codec::receive::Erasures;
///
/// let erasures: Erasures = [500..520, 0..4, 510..530].into_iter().collect();
/// assert_eq!(erasures.within(0..u64::MAX).collect::<Vec<_>>(), [0..4, 500..530]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Erasures {
    listed: Arc<PackedRanges>,
    /// Present if the input itself names further ones as it is read. They are in rising order.
    found: Option<Arc<RwLock<VecDeque<Range<u64>>>>>,
}

impl Erasures {
    /// Whether no byte is erased.
    pub fn is_empty(&self) -> bool {
        self.listed.count == 0 && self.found.is_none()
    }

    /// The erased parts of a range of bytes, in rising order.
    pub fn within(&self, bytes: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let Range { start, end } = bytes;
        let block = self.listed.blocks.partition_point(|block| block.previous_end <= start);
        let listed = self.listed.starting_at(block.saturating_sub(1));
        let mut listed = listed
            .skip_while(move |range| range.end <= start)
            .take_while(move |range| range.start < end)
            .peekable();
        let mut found = self.found_within(start..end).into_iter().peekable();
        std::iter::from_fn(move || {
            let first = found.peek().map_or(u64::MAX, |range| range.start);
            let range = listed.next_if(|range| range.start <= first).or_else(|| found.next())?;
            Some(range.start.max(start)..range.end.min(end))
        })
    }

    fn found_within(&self, bytes: Range<u64>) -> Vec<Range<u64>> {
        let Some(found) = &self.found else { return Vec::new() };
        let found = found.read().unwrap_or_else(PoisonError::into_inner);
        let later = found.range(found.partition_point(|range| range.end <= bytes.start)..);
        later.take_while(|range| range.start < bytes.end).cloned().collect()
    }

    /// Other listed ranges, with the same ones that are found.
    pub(super) fn with_listed(&self, ranges: impl Iterator<Item = Range<u64>>) -> Self {
        Self { found: self.found.clone(), ..ranges.collect() }
    }
}

#[cfg(feature = "cli")]
impl Erasures {
    /// These erasures, to which [`Erasures::add_found`] can add for all their clones.
    pub(crate) fn growing(&self) -> Self {
        Self { found: Some(Arc::default()), ..self.clone() }
    }

    /// Adds ranges that follow all those found so far, and forgets those more than `reach` before
    /// them. They count in the bytes that the stages see.
    pub(crate) fn add_found(&self, ranges: &Self, reach: u64) {
        let Some(found) = &self.found else { return };
        let mut found = found.write().unwrap_or_else(PoisonError::into_inner);
        found.extend(ranges.within(0..u64::MAX));
        while found.pop_front_if(|range| range.end + reach < ranges.listed.end).is_some() {}
    }
}

impl FromIterator<Range<u64>> for Erasures {
    fn from_iter<I: IntoIterator<Item = Range<u64>>>(ranges: I) -> Self {
        let mut collector = ErasureCollector::default();
        ranges.into_iter().for_each(|range| collector.add(range));
        collector.finish()
    }
}

/// Sorts millions of ranges with a few bytes of memory for each. It is a merge sort whose runs are
/// kept packed.
#[derive(Default)]
pub struct ErasureCollector {
    unsorted: Vec<Range<u64>>,
    runs: Vec<PackedRanges>,
}

impl ErasureCollector {
    pub fn add(&mut self, range: Range<u64>) {
        self.unsorted.push(range);
        if self.unsorted.len() == RANGES_IN_RUN {
            self.pack_run();
        }
    }

    pub fn finish(mut self) -> Erasures {
        self.pack_run();
        let mut runs: Vec<_> = self.runs.iter().map(|run| run.starting_at(0)).collect();
        let mut next_of = |run: usize| runs[run].next().map(|r| Reverse((r.start, r.end, run)));
        let mut heads: BinaryHeap<_> = (0..self.runs.len()).filter_map(&mut next_of).collect();
        let sorted = std::iter::from_fn(|| {
            let Reverse((start, end, run)) = heads.pop()?;
            heads.extend(next_of(run));
            Some(start..end)
        });
        Erasures { listed: Arc::new(PackedRanges::new(sorted)), found: None }
    }

    fn pack_run(&mut self) {
        self.unsorted.sort_unstable_by_key(|range| range.start);
        self.runs.push(PackedRanges::new(self.unsorted.drain(..)));
    }
}

/// Ranges in rising order, with gaps between them. Each is stored as its distance from the one
/// before and its length, seven bits to a byte.
#[derive(Debug, Default)]
struct PackedRanges {
    bytes: Vec<u8>,
    blocks: Vec<BlockStart>,
    count: usize,
    end: u64,
}

#[derive(Clone, Copy, Debug, Default)]
struct BlockStart {
    first_byte: usize,
    /// Where the range before the block ends.
    previous_end: u64,
}

impl PackedRanges {
    /// The ranges must be sorted by their starts. Those that touch are merged.
    fn new(sorted: impl Iterator<Item = Range<u64>>) -> Self {
        let mut packed = Self::default();
        let mut ranges = sorted.filter(|range| !range.is_empty()).peekable();
        while let Some(mut range) = ranges.next() {
            while let Some(touching) = ranges.next_if(|next| next.start <= range.end) {
                range.end = range.end.max(touching.end);
            }
            packed.push(range);
        }
        packed.bytes.shrink_to_fit();
        packed
    }

    fn push(&mut self, range: Range<u64>) {
        if self.count.is_multiple_of(RANGES_IN_BLOCK) {
            self.blocks.push(BlockStart { first_byte: self.bytes.len(), previous_end: self.end });
        }
        for mut number in [range.start - self.end, range.end - range.start] {
            while number >= 0x80 {
                self.bytes.push(number as u8 | 0x80);
                number >>= 7;
            }
            self.bytes.push(number as u8);
        }
        (self.count, self.end) = (self.count + 1, range.end);
    }

    fn starting_at(&self, block: usize) -> impl Iterator<Item = Range<u64>> {
        let block = self.blocks.get(block).copied().unwrap_or_default();
        let (mut bytes, mut end) = (&self.bytes[block.first_byte..], block.previous_end);
        std::iter::from_fn(move || {
            let start = end + take_number(&mut bytes)?;
            end = start + take_number(&mut bytes)?;
            Some(start..end)
        })
    }
}

fn take_number(bytes: &mut &[u8]) -> Option<u64> {
    let length = 1 + bytes.iter().position(|&byte| byte < 0x80)?;
    let digits = bytes.split_off(..length)?;
    Some(digits.iter().rev().fold(0, |number, &digit| number << 7 | u64::from(digit & 0x7f)))
}

#[cfg(test)]
mod tests {
    use rand::prelude::*;

    use super::*;

    #[test]
    fn more_ranges_than_a_run_holds_agree_with_a_bitmap() {
        let mut rng = SmallRng::seed_from_u64(1);
        let mut erased = vec![false; 4_000_000];
        let mut random_range = || {
            let start = rng.random_range(0..3_999_000);
            start..start + rng.random_range(0..5)
        };
        let ranges: Vec<Range<u64>> = (0..2 * RANGES_IN_RUN + 9).map(|_| random_range()).collect();
        ranges.iter().cloned().flatten().for_each(|byte| erased[byte as usize] = true);
        let erasures: Erasures = ranges.into_iter().collect();
        for bytes in (0..4_000_000).step_by(1000).map(|start| start..start + 1000) {
            let expected = bytes.clone().filter(|&byte| erased[byte as usize]);
            assert!(erasures.within(bytes).flatten().eq(expected));
        }
    }
}
