//! Finding blocks that have moved, because bytes were added or lost before them.
//!
//! At spots all over the file, a window of one block's size slides along until it has the checksum
//! of some block. That gives an *anchor*: a block and its shift. Between two anchors with different
//! shifts, the blocks themselves show where the one gives way to the other.

use std::ops::Range;

use bitvec::prelude::*;

use super::Result;
use super::checksums::Checksums;
use super::view::{Segment, View, read_or_zero};

/// Bytes that have moved by themselves between two spots are missed. They are a small part of one
/// column, which the parity restores.
const MOST_SPOTS: u64 = 2048;

/// A search at one spot compares every place with every block. With fewer such pairs than this, a
/// matching checksum is hardly ever chance. With more, a neighbouring block must match too.
const FEW_PAIRS: usize = 1 << 20;

/// A block, counted from the first of its file, and its shift.
type Anchor = (usize, i64);

pub struct BlockFinder<'a> {
    view: &'a View<'a>,
    checksums: &'a Checksums,
    /// The numbers of this file's blocks.
    blocks: Range<usize>,
    buffer: Vec<u8>,
}

impl<'a> BlockFinder<'a> {
    pub fn new(
        view: &'a View<'a>,
        checksums: &'a Checksums,
        blocks: Range<usize>,
        block_bytes: usize,
    ) -> Self {
        Self { view, checksums, blocks, buffer: vec![0; block_bytes] }
    }

    /// The segments of the file as it is. Those of the view say where its blocks would be if
    /// nothing had moved, and `last_shift` where they are if only its end is in place.
    pub fn segments(mut self, last_shift: i64) -> Result<Vec<Segment>> {
        let size = self.buffer.len() as u64;
        let expected = self.view.segments.iter().map(|s| ((s.start / size) as usize, s.shift));
        let mut anchors: Vec<Anchor> = expected.collect();
        anchors.extend(self.anchors()?);
        anchors.sort_by_key(|&(block, _)| block);
        anchors.push((self.view.length.div_ceil(size) as usize, last_shift));

        let mut segments = vec![Segment { start: 0, shift: anchors[0].1 }];
        for pair in anchors.windows(2).filter(|pair| pair[0].1 != pair[1].1) {
            let [(first, old_shift), (last, shift)] = [pair[0], pair[1]];
            let mut block = first;
            while block < last && (!self.is_at(block, shift)? || self.is_at(block, old_shift)?) {
                block += 1;
            }
            segments.push(Segment { start: block as u64 * size, shift });
        }
        Ok(segments)
    }

    fn anchors(&mut self) -> Result<Vec<Anchor>> {
        let (size, length) = (self.buffer.len() as u64, self.view.file_length);
        let (mut anchors, mut index, mut shift) = (Vec::new(), None, self.view.segments[0].shift);
        for spot in
            (0..length).step_by(size.max(length / MOST_SPOTS).try_into().unwrap_or(usize::MAX))
        {
            let expected = ((spot as i64 - shift).max(0) as u64).div_ceil(size) as usize;
            let anchor = match self.is_at(expected, shift)? {
                true => Some((expected, shift)),
                false => {
                    let index = index.get_or_insert_with(|| {
                        ChecksumIndex::new(self.checksums, self.blocks.clone(), size as usize)
                    });
                    self.search(spot, expected, index)?
                }
            };
            shift = anchor.map_or(shift, |(_, shift)| shift);
            anchors.extend(anchor);
        }
        Ok(anchors)
    }

    /// A block that begins less than its size after `spot`. Of equal ones, the nearest to
    /// `expected`.
    fn search(
        &mut self,
        spot: u64,
        expected: usize,
        index: &ChecksumIndex,
    ) -> Result<Option<Anchor>> {
        let size = self.buffer.len();
        let mut bytes = vec![0; (self.view.file_length - spot).min(2 * size as u64 - 1) as usize];
        read_or_zero(self.view.file, spot, &mut bytes, &mut |_| ())?;
        let mut last_tried = None;
        for (at, checksum) in (spot..).zip(index.rolling.over(&bytes)) {
            let Some(block) = index.nearest(checksum, expected) else { continue };
            // In a run of zeros, every place has the same checksum.
            if last_tried.replace(checksum) == Some(checksum) {
                continue;
            }
            let shift = at as i64 - (block * size) as i64;
            if size * self.blocks.len() < FEW_PAIRS
                || self.is_at(block + 1, shift)?
                || (block > 0 && self.is_at(block - 1, shift)?)
            {
                return Ok(Some((block, shift)));
            }
        }
        Ok(None)
    }

    /// Whether a block that holds some of the file is intact at this shift.
    fn is_at(&mut self, block: usize, shift: i64) -> Result<bool> {
        let (offset, mut is_whole) = (block as u64 * self.buffer.len() as u64, true);
        if offset >= self.view.length {
            return Ok(false);
        }
        self.view.read_shifted(offset, shift, &mut self.buffer, &mut |_| is_whole = false)?;
        Ok(is_whole
            && self.checksums.matches(self.blocks.start + block, &self.buffer) == Some(true))
    }
}

/// From a checksum to the blocks that have it.
struct ChecksumIndex {
    rolling: RollingChecksum,
    /// Pairs of a checksum and a block, in rising order.
    pairs: Vec<(u32, u32)>,
    /// For each value of a checksum's low bits, whether some block has it.
    filter: BitVec,
}

impl ChecksumIndex {
    fn new(checksums: &Checksums, blocks: Range<usize>, block_bytes: usize) -> Self {
        let mut pairs = Vec::with_capacity(blocks.len());
        pairs.extend(
            blocks.zip(0..).filter_map(|(block, index)| Some((checksums.get(block)?, index))),
        );
        pairs.sort_unstable();
        let mut filter = bitvec![0; (32 * pairs.len()).next_power_of_two().min(1 << 26)];
        let mask = filter.len() - 1;
        pairs.iter().for_each(|&(checksum, _)| filter.set(checksum as usize & mask, true));
        Self { rolling: RollingChecksum::new(block_bytes), pairs, filter }
    }

    #[inline]
    fn nearest(&self, checksum: u32, expected: usize) -> Option<usize> {
        if !self.filter[checksum as usize & (self.filter.len() - 1)] {
            return None;
        }
        let next = self
            .pairs
            .partition_point(|&(other, block)| (other, block as usize) < (checksum, expected));
        let neighbours = self.pairs[next.saturating_sub(1)..].iter().take(2);
        let blocks = neighbours.filter(|pair| pair.0 == checksum).map(|pair| pair.1 as usize);
        blocks.min_by_key(|block| block.abs_diff(expected))
    }
}

/// The CRC-32 of a sliding window. But for a constant, a CRC is linear in its input, so the share
/// of the byte that leaves can be taken out.
struct RollingChecksum {
    size: usize,
    /// The checksum of a window of zeros, which is that constant.
    of_zeros: u32,
    /// The linear part for a last byte, and for one that stands just before the window.
    entering: [u32; 256],
    leaving: [u32; 256],
}

impl RollingChecksum {
    fn new(size: usize) -> Self {
        let shares = |zeros_after: usize| {
            let checksum =
                |first: u8| crc32fast::hash(&[vec![first], vec![0; zeros_after]].concat());
            let of_bits: [u32; 8] = std::array::from_fn(|bit| checksum(1 << bit) ^ checksum(0));
            std::array::from_fn(|byte| {
                (0..8).filter(|bit| byte >> bit & 1 == 1).fold(0, |sum, bit| sum ^ of_bits[bit])
            })
        };
        Self {
            size,
            of_zeros: crc32fast::hash(&vec![0; size]),
            entering: shares(0),
            leaving: shares(size),
        }
    }

    /// The checksum of each window of these bytes.
    fn over(&self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let first = bytes.get(..self.size).map(|window| crc32fast::hash(window) ^ self.of_zeros);
        let mut steps = bytes.iter().zip(bytes.iter().skip(self.size));
        let slide = move |&linear: &u32| {
            let (&leaves, &enters) = steps.next()?;
            let entered = linear >> 8 ^ self.entering[usize::from(linear as u8 ^ enters)];
            Some(entered ^ self.leaving[usize::from(leaves)])
        };
        std::iter::successors(first, slide).map(|linear| linear ^ self.of_zeros)
    }
}
