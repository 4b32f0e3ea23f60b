//! Removing a constant that the demodulator has added to its soft values.
//!
//! The offset is the point halfway between the two levels. That is the mean only if ones and zeros
//! are equally common. Otherwise the values are skewed, and for two levels the midpoint is
//! μ + κ₃ / 2κ₂, with their mean μ and their central moments κ.

use std::collections::VecDeque;

use super::Stage;
use crate::kernel::auto_vectorized;
use crate::receive::SignalFormat;
use crate::receive::chunk::{Chunk, Supply};

/// Each block of this many values gives an estimate. The median of the last few is removed.
const BLOCK_VALUES: usize = 1024;
const ESTIMATES: usize = 9;

/// Once there are that many estimates, one block in this many is measured.
const STRIDE: usize = 32;

/// An offset below this share of the values' deviation does no harm, and is taken for chance.
const HARMLESS_SHARE: f32 = 0.15;

/// κ₄ / κ₂² is 1 for two equally common levels, and 2.4 at the weakest signals that decode. It is
/// 3 ± 0.15 for a block of noise, and for a bare carrier with noise, whose level is no offset.
const MOST_KURTOSIS: f32 = 2.6;

pub struct OffsetRemover {
    format: SignalFormat,
    is_randomized: bool,
    /// The present block as far as it has come, if it is measured.
    block: Vec<u8>,
    /// The number of its bytes so far, and that of the blocks before it.
    filled: usize,
    blocks: usize,
    estimates: VecDeque<f32>,
    offset: f32,
    /// Bytes that wait for the rest of their value, or for the first estimate.
    held: Vec<u8>,
}

impl OffsetRemover {
    pub fn new(format: SignalFormat, is_randomized: bool) -> Self {
        let (block, estimates, held) = Default::default();
        Self { format, is_randomized, block, filled: 0, blocks: 0, estimates, offset: 0.0, held }
    }

    /// Removes the offset from the first bytes, and returns how many those are.
    fn remove(&mut self, bytes: &mut [u8], is_flushed: bool) -> usize {
        let (format, mut done) = (self.format, 0);
        let size = format.bits_per_value() as usize / 8;
        loop {
            let due = BLOCK_VALUES * size - self.filled;
            let count = due.min((bytes.len() - done) / size * size);
            let is_first = self.estimates.is_empty();
            if count == 0 || (is_first && count < due && !is_flushed) {
                return done;
            }
            // Later blocks get the offset of those before them, and so need not wait.
            let (part, earlier) = (&mut bytes[done..][..count], self.offset);
            if self.estimates.len() < ESTIMATES || self.blocks.is_multiple_of(STRIDE) {
                self.block.extend_from_slice(part);
            }
            self.filled += count;
            if count == due {
                self.finish_block();
            }
            subtract(format, part, if is_first { self.offset } else { earlier });
            done += count;
        }
    }

    fn finish_block(&mut self) {
        if !self.block.is_empty()
            && let Some(estimate) = self.estimate()
        {
            self.estimates.truncate(ESTIMATES - 1);
            self.estimates.push_front(estimate);
            let mut sorted = Vec::from(self.estimates.clone());
            sorted.sort_by(f32::total_cmp);
            self.offset = sorted[sorted.len() / 2];
        }
        self.block.clear();
        (self.filled, self.blocks) = (0, self.blocks + 1);
    }

    /// The offset of the present block, unless its values do not show it.
    fn estimate(&self) -> Option<f32> {
        let values = numbers(self.format, &self.block);
        // Scaled so that the powers stay in range.
        let mean = mean_of(&values, |value| value);
        let size = mean_of(&values, |value| (value - mean).abs());
        let moment = |power: fn(f32) -> f32| mean_of(&values, |value| power((value - mean) / size));
        let variance = moment(|x| x * x);
        let is_harmless = |offset: f32| offset.abs() < HARMLESS_SHARE * size * variance.sqrt();
        if moment(|x| x * x * x * x) >= MOST_KURTOSIS * variance * variance {
            return is_harmless(mean).then_some(0.0);
        }
        let skew = if self.is_randomized { 0.0 } else { moment(|x| x * x * x) };
        let offset = mean + size * skew / (2.0 * variance);
        (offset + variance).is_finite().then_some(if is_harmless(offset) { 0.0 } else { offset })
    }
}

impl Stage for OffsetRemover {
    fn rewrite(&mut self, chunk: &mut Chunk, fresh: usize, supply: Supply) {
        if !self.held.is_empty() {
            chunk.extend(&self.held);
            chunk.bytes_mut()[fresh..].rotate_right(self.held.len());
        }
        let end = fresh + self.remove(&mut chunk.bytes_mut()[fresh..], supply.is_silence());
        self.held.clear();
        self.held.extend_from_slice(&chunk.bytes()[end..]);
        chunk.truncate(end);
    }
}

/// The known values, with 0 in the middle of their range.
fn numbers(format: SignalFormat, bytes: &[u8]) -> Vec<f32> {
    match format {
        SignalFormat::S8 => bytes.iter().map(|&byte| f32::from(byte as i8)).collect(),
        SignalFormat::U8 => bytes.iter().map(|&byte| f32::from(byte) - 127.5).collect(),
        SignalFormat::S16 => {
            bytes.as_chunks().0.iter().map(|&bytes| f32::from(i16::from_le_bytes(bytes))).collect()
        }
        _ => {
            let values = bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
            values.filter(|value| value.is_finite()).collect()
        }
    }
}

/// The sums are kept side by side, so that they fill a vector.
#[inline(always)]
fn mean_of(values: &[f32], function: impl Fn(f32) -> f32) -> f32 {
    let (runs, mut sums) = (values.as_chunks::<16>().0, [0.0; 16]);
    for run in runs {
        sums.iter_mut().zip(run).for_each(|(sum, &value)| *sum += function(value));
    }
    sums.iter().sum::<f32>() / (16 * runs.len()) as f32
}

fn subtract(format: SignalFormat, bytes: &mut [u8], offset: f32) {
    if offset == 0.0 {
        return;
    }
    let step = offset.round();
    auto_vectorized(
        #[inline(always)]
        || match format {
            SignalFormat::S8 | SignalFormat::U8 => {
                let top = if format == SignalFormat::U8 { 0x80 } else { 0 };
                let shifted =
                    |byte: u8| ((byte ^ top) as i8).saturating_sub(step as i8) as u8 ^ top;
                bytes.iter_mut().for_each(|byte| *byte = shifted(*byte));
            }
            SignalFormat::S16 => bytes.as_chunks_mut().0.iter_mut().for_each(|bytes| {
                *bytes = i16::from_le_bytes(*bytes).saturating_sub(step as i16).to_le_bytes();
            }),
            _ => bytes.as_chunks_mut().0.iter_mut().for_each(|bytes| {
                *bytes = (f32::from_le_bytes(*bytes) - offset).to_le_bytes();
            }),
        },
    );
}
