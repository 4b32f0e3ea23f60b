//! A *window* is the same few thousand offsets of every shard. It is decoded as one deep frame.

mod revision;

use std::ops::Range;

use bitvec::prelude::*;

use super::ShardCode;
use super::counting::{count_nonzero, differences, share_a_blank};
use super::decoder::{Corrections, ShardDecoder};
use super::linear::FieldVector;
use super::matrix::GeneratorMatrix;
use super::rivals::Pair;
use super::shortcut::Shortcut;
use crate::error::Error;
use crate::kernel::AlignedBytes;

/// How many bytes around an offset tell which shards are bad there.
pub const MARGIN: usize = 64;

/// Decodes one window after another. All have the same depth.
pub struct WindowDecoder {
    generator: GeneratorMatrix,
    shortcut: Shortcut,
    /// It is built for the first window that needs it.
    decoder: Option<ShardDecoder>,
    /// A bit for each byte of the frame, or empty if nothing is erased.
    erased: BitVec,
}

/// What decoding makes of a window.
#[derive(Default)]
pub struct Restoration {
    /// One shard after the other. Only those that are `in_frame` are there, and the others are as
    /// they were received.
    frame: AlignedBytes,
    in_frame: Vec<bool>,
    /// For each shard, the number of rows that it holds.
    held_rows: Vec<usize>,
    /// The shards in which bytes were changed.
    pub changed: Vec<bool>,
    pub failed_rows: Vec<usize>,
}

pub struct ShardWindow<'a> {
    code: ShardCode,
    /// The number of rows, each of which has one byte of every shard.
    depth: usize,
    /// Every shard's bytes. Those that it lacks, and those past the end of the set, are zeros.
    received: Vec<&'a [u8]>,
    pub result: &'a mut Restoration,
}

impl WindowDecoder {
    pub fn new(code: &ShardCode) -> Self {
        let generator = code.matrix.generator(code.data, code.parity);
        let shortcut = Shortcut::new(code, &generator);
        Self { generator, shortcut, decoder: None, erased: BitVec::new() }
    }
}

impl<'a> ShardWindow<'a> {
    pub fn new(code: &ShardCode, received: Vec<&'a [u8]>, result: &'a mut Restoration) -> Self {
        Self { code: *code, depth: received[0].len(), received, result }
    }

    /// A shard as it is restored.
    #[inline]
    pub fn column(&self, shard: usize) -> &[u8] {
        match self.result.in_frame[shard] {
            true => &self.result.frame[shard * self.depth..][..self.depth],
            false => self.received[shard],
        }
    }

    pub fn data_shards(&self) -> usize {
        self.code.data
    }

    pub fn received_column(&self, shard: usize) -> &[u8] {
        self.received[shard]
    }

    /// Decodes the window that begins at `start`, in a set of this `length` whose shards have
    /// `held` that many bytes. Rows past the end of the set are zeros, and so codewords.
    pub fn decode(
        &mut self,
        decoder: &mut WindowDecoder,
        start: u64,
        (length, held): (u64, &[u64]),
    ) -> Result<(), Error> {
        let (depth, shards) = (self.depth, self.code.shards());
        let rows_before = |offset: u64| offset.saturating_sub(start).min(depth as u64) as usize;
        // Erasing the padding too keeps a column whole, and the frame on the vector path.
        let held_rows = |&held| Some(rows_before(held)).filter(|&rows| rows < rows_before(length));
        let result = &mut *self.result;
        result.held_rows.clear();
        result.held_rows.extend(held.iter().map(|held| held_rows(held).unwrap_or(depth)));
        for flags in [&mut result.in_frame, &mut result.changed] {
            flags.clear();
            flags.resize(shards, false);
        }
        result.frame.resize(depth * shards);
        decoder.erased.clear();

        let absent = self.absent_at(0);
        let rebuilt = match self.has_end_of_shard() {
            true => None,
            false => decoder.shortcut.decode(&self.received, &absent, &mut self.result.frame)?,
        };
        let corrected = match rebuilt {
            Some(rebuilt) => {
                rebuilt.shards.iter().for_each(|&shard| self.result.in_frame[shard] = true);
                self.note(rebuilt.corrections)
            }
            None => self.run_decoder(decoder)?,
        };
        self.revise(decoder, corrected)
    }

    pub fn received(&self, shard: usize, row: usize) -> u8 {
        self.received[shard][row]
    }

    pub fn restored(&self, shard: usize, row: usize) -> u8 {
        self.column(shard)[row]
    }

    /// For each shard, its bytes in these rows: [`Self::received`] or [`Self::restored`].
    pub fn gather(&self, rows: &[usize], byte: fn(&Self, usize, usize) -> u8) -> Vec<FieldVector> {
        let shard = |shard| rows.iter().map(|&row| byte(self, shard, row).into()).collect();
        (0..self.code.shards()).map(shard).collect()
    }

    /// The shards that have no byte in this row.
    pub fn absent_at(&self, row: usize) -> Vec<usize> {
        (0..self.code.shards()).filter(|&shard| self.result.held_rows[shard] <= row).collect()
    }

    /// Their number. A shard that lacks one row lacks all later ones too.
    pub fn count_absent(&self, row: usize) -> usize {
        self.result.held_rows.iter().filter(|&&held| held <= row).count()
    }

    /// The shards that have a byte in this row, and had it changed.
    pub fn corrected_at(&self, row: usize) -> Vec<usize> {
        let is_corrected = |&shard: &usize| {
            self.result.changed[shard]
                && row < self.result.held_rows[shard]
                && self.is_changed(shard, row)
        };
        (0..self.code.shards()).filter(is_corrected).collect()
    }

    /// Whether more shards have this row than there are data shards.
    pub fn has_check(&self, row: usize) -> bool {
        self.count_absent(row) < self.code.parity
    }

    /// For each row, whether the shards that have it disagreed in it.
    pub fn damaged_rows(&self) -> Vec<bool> {
        let changed = (0..self.code.shards()).filter(|&shard| self.result.changed[shard]);
        let held = |shard: usize| {
            [&self.received[shard][..self.result.held_rows[shard]], self.column(shard)]
        };
        let differences = differences(&Vec::from_iter(changed.map(held)), self.depth);
        let mut are_damaged: Vec<bool> = differences.into_iter().map(|any| any != 0).collect();
        for &row in &self.result.failed_rows {
            are_damaged[row] |= self.has_check(row);
        }
        are_damaged
    }

    /// Whether the decoder has made these swaps, one after the other, and corrected nothing else.
    pub fn has_only_swapped(&self, swaps: &[Pair]) -> bool {
        let mut order: Vec<usize> = (0..self.code.shards()).collect();
        swaps.iter().for_each(|&(a, b)| order.swap(a, b));
        let is_moved = |(place, &from): (usize, &usize)| {
            let received = &self.received[from][..self.result.held_rows[from]];
            self.column(place).starts_with(received)
        };
        self.result.failed_rows.is_empty() && order.iter().enumerate().all(is_moved)
    }

    pub fn fails_in(&self, rows: &Range<usize>) -> bool {
        let first = self.result.failed_rows.partition_point(|&row| row < rows.start);
        self.result.failed_rows.get(first).is_some_and(|row| rows.contains(row))
    }

    /// Whether all shards, as restored, have the same byte in this row.
    pub fn is_constant(&self, row: usize) -> bool {
        (1..self.code.shards()).all(|shard| self.restored(shard, row) == self.restored(0, row))
    }

    /// Whether all shards may have zero in one of these rows, or all ones. A few shards tell.
    pub fn may_have_blank_row(&self, rows: Range<usize>) -> bool {
        share_a_blank([0, 1, self.code.shards() - 1].map(|shard| &self.column(shard)[rows.clone()]))
    }

    /// How many of these rows are not all zeros, which agree under any code. Where all rows
    /// decoded, the first shard is a good enough guide.
    pub fn count_nonzero(&self, rows: Range<usize>) -> usize {
        if self.result.failed_rows.is_empty() {
            return count_nonzero(&self.column(0)[rows]);
        }
        rows.filter(|&row| (0..self.code.shards()).any(|shard| self.column(shard)[row] != 0))
            .count()
    }

    fn has_end_of_shard(&self) -> bool {
        self.result.held_rows.iter().any(|held| (1..self.depth).contains(held))
    }

    /// Copies the shards into the frame that are not there yet.
    fn fill_frame(&mut self) {
        let Restoration { frame, in_frame, .. } = &mut *self.result;
        for ((column, is_there), received) in
            frame.chunks_mut(self.depth).zip(in_frame).zip(&self.received)
        {
            if !std::mem::replace(is_there, true) {
                column.copy_from_slice(received);
            }
        }
    }

    /// Returns the number of bytes that were changed.
    fn run_decoder(&mut self, decoder: &mut WindowDecoder) -> Result<usize, Error> {
        let WindowDecoder { decoder, erased, .. } = decoder;
        self.fill_frame();
        for (shard, &held) in
            self.result.held_rows.iter().enumerate().filter(|&(_, &held)| held < self.depth)
        {
            erased.resize(self.result.frame.len(), false);
            erased[shard * self.depth..][held..self.depth].fill(true);
        }
        let decoder = match decoder {
            Some(decoder) => decoder,
            None => decoder.insert(ShardDecoder::new(&self.code, self.depth)?),
        };
        let corrections = decoder.decode(&mut self.result.frame, erased)?;
        Ok(self.note(corrections))
    }

    fn note(&mut self, corrections: Corrections) -> usize {
        corrections.changed.into_iter().for_each(|shard| self.result.changed[shard] = true);
        self.result.failed_rows = corrections.failed_rows;
        corrections.corrected
    }

    fn position(&self, row: usize, shard: usize) -> usize {
        shard * self.depth + row
    }

    pub fn is_changed(&self, shard: usize, row: usize) -> bool {
        self.restored(shard, row) != self.received(shard, row)
    }
}
