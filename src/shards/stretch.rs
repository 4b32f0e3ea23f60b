//! One stretch of all the shards, decoded as one deep frame.

use std::ops::Range;

use bitvec::prelude::*;

use super::ShardCode;
use super::swap::find_swap;
use crate::code::Code;
use crate::decode::{Decoder, Options};
use crate::error::Error;
use crate::kernel::AlignedBytes;

/// How many bytes around an offset tell which shards are bad there.
pub const MARGIN: usize = 64;

/// A pattern counts once it shows in this many rows.
const CONVINCING_ROWS: usize = 16;

pub struct Stretch {
    code: Code,
    decoder: Decoder,
    frame: AlignedBytes,
    /// A bit for each byte of the frame, or empty if no shard is missing or short here.
    erased: BitVec,
    /// The frame before decoding. It is read only if a second attempt may be called for.
    received: Vec<u8>,
    /// The shards in which bytes were changed.
    pub changed: Vec<bool>,
    pub failed_rows: Vec<usize>,
}

impl Stretch {
    pub fn new(shards: &ShardCode, depth: usize) -> Result<Self, Error> {
        let code = shards.interleaved(depth)?;
        let mut frame = AlignedBytes::default();
        frame.resize(code.frame_bytes());
        Ok(Self {
            decoder: Decoder::with_options(&code, Options::default().backend(shards.backend))?,
            frame,
            erased: BitVec::new(),
            received: Vec::new(),
            changed: vec![false; code.n()],
            failed_rows: Vec::new(),
            code,
        })
    }

    pub fn column(&self, shard: usize) -> &[u8] {
        &self.frame[shard * self.code.depth()..][..self.code.depth()]
    }

    /// Decodes the start of a range of offsets. `held` is the number of bytes that each shard has.
    pub fn decode<E: From<Error>>(
        &mut self,
        offsets: Range<u64>,
        held: &[u64],
        read: &mut impl FnMut(usize, u64, &mut [u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        load(&mut self.frame, &offsets, held, read)?;
        self.erase_absent(&offsets, held);
        self.changed.fill(false);
        let corrected = self.run_decoder()?;
        // From 4 parity shards on, a swap is within the classic radius, and cannot be miscorrected.
        let may_hide_swap = self.code.classic_radius() < 2
            && corrected >= CONVINCING_ROWS
            && self.erased.is_empty();
        if self.failed_rows.is_empty() && !may_hide_swap {
            return Ok(());
        }
        self.received.resize(self.frame.len(), 0);
        load(&mut self.received, &offsets, held, read)?;
        if self.erased.is_empty() {
            self.undo_swap()?;
        }
        if self.erase_bad_shards_in_failed_rows() {
            self.run_decoder()?;
        }
        Ok(())
    }

    /// How many of these rows are not all zeros, which agree under any code. Where all rows
    /// decoded, the first shard is a good enough guide.
    pub fn count_nonzero(&self, rows: Range<usize>) -> usize {
        if self.failed_rows.is_empty() {
            let first = &self.column(0)[rows];
            return first.iter().fold(0u32, |count, &byte| count + u32::from(byte != 0)) as usize;
        }
        rows.filter(|&row| (0..self.code.n()).any(|shard| self.column(shard)[row] != 0)).count()
    }

    fn erase_absent(&mut self, offsets: &Range<u64>, held: &[u64]) {
        let depth = self.code.depth();
        let rows_before =
            |offset: u64| offset.saturating_sub(offsets.start).min(depth as u64) as usize;
        self.erased.clear();
        for (shard, &held) in held
            .iter()
            .enumerate()
            .filter(|&(_, &held)| rows_before(held) < rows_before(offsets.end))
        {
            self.erased.resize(self.frame.len(), false);
            // Erasing the padding too keeps the column whole, and the frame on the vector path.
            self.erased[shard * depth..][rows_before(held)..depth].fill(true);
        }
    }

    /// Returns the number of bytes that were changed.
    fn run_decoder(&mut self) -> Result<usize, Error> {
        let reports = self.decoder.decode_masked(&mut self.frame, &self.erased)?;
        self.failed_rows.clear();
        self.failed_rows.extend(reports.iter().flat_map(|report| report.failed_rows()));
        reports
            .iter()
            .flat_map(|report| report.columns())
            .for_each(|shard| self.changed[shard] = true);
        Ok(reports.iter().map(|report| report.symbols_corrected()).sum())
    }

    fn is_changed(&self, shard: usize, row: usize) -> bool {
        let position = self.code.layout().position(row, shard);
        self.frame[position] != self.received[position]
    }

    /// Two swapped shards give every row the same error pattern but for a factor. The rows then say
    /// no more together than one does alone, and with little parity all are miscorrected alike.
    fn undo_swap(&mut self) -> Result<(), Error> {
        let depth = self.code.depth();
        let is_damaged = |&row: &usize| {
            self.failed_rows.binary_search(&row).is_ok()
                || (0..self.code.n())
                    .any(|shard| self.changed[shard] && self.is_changed(shard, row))
        };
        let rows: Vec<usize> = (0..depth).filter(is_damaged).take(CONVINCING_ROWS).collect();
        let Some((a, b)) = find_swap(&self.code, &self.received, &rows) else { return Ok(()) };
        let is_explained = self.failed_rows.is_empty() && self.changed[a] && self.changed[b];
        if !is_explained {
            self.frame.copy_from_slice(&self.received);
            let (before, after) = self.frame.split_at_mut(b * depth);
            before[a * depth..][..depth].swap_with_slice(&mut after[..depth]);
            (self.changed[a], self.changed[b]) = (true, true);
            self.run_decoder()?;
        }
        Ok(())
    }

    /// A shard that is wrong in many of the rows around a failed one is as good as missing there.
    /// Returns whether that gives any failed row a new chance.
    fn erase_bad_shards_in_failed_rows(&mut self) -> bool {
        let (layout, depth) = (self.code.layout(), self.code.depth());
        let suspects: Vec<usize> =
            (0..self.code.n()).filter(|&shard| self.changed[shard]).collect();
        let mut positions = Vec::new();
        for (index, &row) in self.failed_rows.iter().enumerate() {
            let nearby = row.saturating_sub(MARGIN)..depth.min(row + MARGIN + 1);
            // Where many rows fail, those that did not may be miscorrected.
            if self.failed_rows.get(index + MARGIN / 2).is_some_and(|other| nearby.contains(other))
            {
                return false;
            }
            let is_bad = |&&shard: &&usize| {
                let wrong = nearby.clone().filter(|&other| self.is_changed(shard, other)).count();
                wrong >= CONVINCING_ROWS.max(nearby.len() / 3)
            };
            let is_erased =
                |shard: usize| self.erased.get(layout.position(row, shard)).is_some_and(|bit| *bit);
            let bad: Vec<usize> = suspects
                .iter()
                .filter(is_bad)
                .copied()
                .filter(|&shard| !is_erased(shard))
                .collect();
            // One check must be left, or the row would pass whatever it held.
            if bad.len() + (0..self.code.n()).filter(|&shard| is_erased(shard)).count()
                < layout.parity(row)
            {
                positions.extend(bad.iter().map(|&shard| layout.position(row, shard)));
            }
        }
        for &position in &positions {
            self.erased.resize(self.frame.len(), false);
            self.erased.set(position, true);
        }
        !positions.is_empty()
    }
}

/// Reads each shard's bytes into its column. Zeros fill the rest, and rows of zeros are codewords.
fn load<E>(
    frame: &mut [u8],
    offsets: &Range<u64>,
    held: &[u64],
    read: &mut impl FnMut(usize, u64, &mut [u8]) -> Result<(), E>,
) -> Result<(), E> {
    let depth = frame.len() / held.len();
    for (shard, column) in frame.chunks_mut(depth).enumerate() {
        let (present, absent) = column
            .split_at_mut(held[shard].saturating_sub(offsets.start).min(depth as u64) as usize);
        if !present.is_empty() {
            read(shard, offsets.start, present)?;
        }
        absent.fill(0);
    }
    Ok(())
}
