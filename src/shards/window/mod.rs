//! A *window* is the same few thousand offsets of every shard. It is decoded as one deep frame.

mod revision;

use std::ops::Range;

use bitvec::prelude::*;

use super::ShardCode;
use super::decoder::ShardDecoder;
use super::linear::FieldVector;
use super::rivals::Pair;
use super::source::{ReadShard, ShardSource};
use crate::error::Error;
use crate::kernel::AlignedBytes;

/// How many bytes around an offset tell which shards are bad there.
pub const MARGIN: usize = 64;

pub struct ShardWindow {
    code: ShardCode,
    /// The number of rows, each of which has one byte of every shard.
    depth: usize,
    decoder: ShardDecoder,
    frame: AlignedBytes,
    /// A bit for each byte of the frame, or empty if no shard is missing or short here.
    erased: BitVec,
    /// The frame before decoding. It is read only when it is needed, and is empty until then.
    received: Vec<u8>,
    /// The offset of the first row, and for each shard the number of rows that it holds.
    start: u64,
    held_rows: Vec<usize>,
    /// The shards in which bytes were changed.
    pub changed: Vec<bool>,
    pub failed_rows: Vec<usize>,
}

impl ShardWindow {
    pub fn new(code: &ShardCode, depth: usize) -> Result<Self, Error> {
        let mut frame = AlignedBytes::default();
        frame.resize(depth * code.shards());
        Ok(Self {
            code: *code,
            depth,
            decoder: ShardDecoder::new(code, depth)?,
            frame,
            erased: BitVec::new(),
            received: Vec::new(),
            start: 0,
            held_rows: Vec::new(),
            changed: vec![false; code.shards()],
            failed_rows: Vec::new(),
        })
    }

    pub fn column(&self, shard: usize) -> &[u8] {
        &self.frame[shard * self.depth..][..self.depth]
    }

    /// Decodes the offsets from `start` on. Rows past the end of the set are zeros, and so
    /// codewords.
    pub fn decode<E: From<Error>>(
        &mut self,
        start: u64,
        source: &mut ShardSource<impl ReadShard<E>>,
    ) -> Result<(), E> {
        source.load(start, &mut self.frame)?;
        self.start = start;
        self.received.clear();
        self.erase_absent(source.length, &source.held);
        self.changed.fill(false);
        let corrected = self.run_decoder()?;
        self.revise(corrected, source)
    }

    /// Reads the frame again as it was received, unless that has been done.
    pub fn load_received<E>(
        &mut self,
        source: &mut ShardSource<impl ReadShard<E>>,
    ) -> Result<(), E> {
        if self.received.is_empty() {
            self.received.resize(self.frame.len(), 0);
            source.load(self.start, &mut self.received)?;
        }
        Ok(())
    }

    /// A byte as it was received, once those have been loaded.
    pub fn received(&self, shard: usize, row: usize) -> u8 {
        self.received[self.position(row, shard)]
    }

    pub fn restored(&self, shard: usize, row: usize) -> u8 {
        self.frame[self.position(row, shard)]
    }

    /// For each shard, its bytes in these rows: [`Self::received`] or [`Self::restored`].
    pub fn gather(&self, rows: &[usize], byte: fn(&Self, usize, usize) -> u8) -> Vec<FieldVector> {
        let shard = |shard| rows.iter().map(|&row| byte(self, shard, row).into()).collect();
        (0..self.code.shards()).map(shard).collect()
    }

    /// The shards that have no byte in this row.
    pub fn absent_at(&self, row: usize) -> Vec<usize> {
        (0..self.code.shards()).filter(|&shard| self.held_rows[shard] <= row).collect()
    }

    /// The shards that have a byte in this row, and had it changed. The received bytes must be
    /// loaded.
    pub fn corrected_at(&self, row: usize) -> Vec<usize> {
        let is_corrected = |&shard: &usize| {
            self.changed[shard] && row < self.held_rows[shard] && self.is_changed(shard, row)
        };
        (0..self.code.shards()).filter(is_corrected).collect()
    }

    /// Whether more shards have this row than there are data shards.
    pub fn has_check(&self, row: usize) -> bool {
        self.held_rows.iter().filter(|&&held| held > row).count() > self.code.data
    }

    /// Whether the shards that have this row disagreed in it. The received bytes must be loaded.
    pub fn is_damaged(&self, row: usize) -> bool {
        let is_wrong = |shard: usize| {
            self.changed[shard] && row < self.held_rows[shard] && self.is_changed(shard, row)
        };
        (self.failed_rows.binary_search(&row).is_ok() && self.has_check(row))
            || (0..self.code.shards()).any(is_wrong)
    }

    /// Whether the decoder has made these swaps, one after the other, and corrected nothing else.
    /// The received bytes must be loaded.
    pub fn has_only_swapped(&self, swaps: &[Pair]) -> bool {
        let mut order: Vec<usize> = (0..self.code.shards()).collect();
        swaps.iter().for_each(|&(a, b)| order.swap(a, b));
        let is_moved = |(place, &from): (usize, &usize)| {
            let received = &self.received[from * self.depth..][..self.held_rows[from]];
            self.column(place).starts_with(received)
        };
        self.failed_rows.is_empty() && order.iter().enumerate().all(is_moved)
    }

    pub fn fails_in(&self, rows: &Range<usize>) -> bool {
        let first = self.failed_rows.partition_point(|&row| row < rows.start);
        self.failed_rows.get(first).is_some_and(|row| rows.contains(row))
    }

    /// Whether all shards, as restored, have the same byte in this row.
    pub fn is_constant(&self, row: usize) -> bool {
        (1..self.code.shards()).all(|shard| self.restored(shard, row) == self.restored(0, row))
    }

    /// How many of these rows are not all zeros, which agree under any code. Where all rows
    /// decoded, the first shard is a good enough guide.
    pub fn count_nonzero(&self, rows: Range<usize>) -> usize {
        if self.failed_rows.is_empty() {
            return count_nonzero(&self.column(0)[rows]);
        }
        rows.filter(|&row| (0..self.code.shards()).any(|shard| self.column(shard)[row] != 0))
            .count()
    }

    fn erase_absent(&mut self, length: u64, held: &[u64]) {
        let (start, depth) = (self.start, self.depth);
        let rows_before = |offset: u64| offset.saturating_sub(start).min(depth as u64) as usize;
        self.erased.clear();
        self.held_rows.clear();
        for (shard, &held) in held.iter().enumerate() {
            let is_short = rows_before(held) < rows_before(length);
            self.held_rows.push(if is_short { rows_before(held) } else { depth });
            if is_short {
                self.erased.resize(self.frame.len(), false);
                // Erasing the padding too keeps the column whole, and the frame on the vector path.
                self.erased[shard * depth..][rows_before(held)..depth].fill(true);
            }
        }
    }

    /// Returns the number of bytes that were changed.
    fn run_decoder(&mut self) -> Result<usize, Error> {
        let corrections = self.decoder.decode(&mut self.frame, &self.erased)?;
        corrections.changed.into_iter().for_each(|shard| self.changed[shard] = true);
        self.failed_rows = corrections.failed_rows;
        Ok(corrections.corrected)
    }

    fn position(&self, row: usize, shard: usize) -> usize {
        shard * self.depth + row
    }

    pub fn is_changed(&self, shard: usize, row: usize) -> bool {
        self.restored(shard, row) != self.received(shard, row)
    }
}

/// Sums in one byte let the compiler use vectors.
pub fn count_nonzero(bytes: &[u8]) -> usize {
    let count = |piece: &[u8]| piece.iter().fold(0u8, |count, &byte| count + u8::from(byte != 0));
    let (pieces, rest) = bytes.as_chunks::<128>();
    pieces.iter().map(|piece| usize::from(count(piece))).sum::<usize>() + usize::from(count(rest))
}
