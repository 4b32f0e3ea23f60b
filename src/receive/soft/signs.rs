//! Soft values as a source of bytes: their signs, eight to a byte.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::reader::ValueReader;
use crate::receive::batch::Batch;
use crate::receive::chunk::Supply;
use crate::receive::{Erasures, Signal};
use crate::soft::slice;

const BLOCK_VALUES: usize = 16 << 10;

/// The values of 6 MiB of bytes. The stages for bytes hold no frame back for longer.
const MOST_BLOCKS: usize = 8 * (6 << 20) / BLOCK_VALUES;

/// The latest values. Clones share all but the last block.
#[derive(Clone, Default)]
pub struct RecentValues {
    /// The position of the first value.
    start: u64,
    blocks: VecDeque<Arc<[i8]>>,
    rest: Vec<i8>,
}

impl RecentValues {
    fn append(&mut self, values: &[i8]) {
        self.rest.extend_from_slice(values);
        let (whole, _) = self.rest.as_chunks::<BLOCK_VALUES>();
        self.blocks.extend(whole.iter().map(|block| Arc::from(&block[..])));
        self.rest.drain(..whole.len() * BLOCK_VALUES);
        let surplus = self.blocks.len().saturating_sub(MOST_BLOCKS);
        self.blocks.drain(..surplus);
        self.start += (surplus * BLOCK_VALUES) as u64;
    }

    /// The values at these positions, with zeros for those that are not kept.
    pub fn get(&self, positions: Range<i64>) -> Vec<i8> {
        let length = (positions.end - positions.start) as usize;
        let mut values =
            vec![0; (self.start as i64 - positions.start).clamp(0, length as i64) as usize];
        let first = (positions.start - self.start as i64).max(0) as usize;
        let blocks = self.blocks.iter().map(|block| &block[..]).chain([&self.rest[..]]);
        let mut skipped = first % BLOCK_VALUES;
        for block in blocks.skip(first / BLOCK_VALUES).take(length / BLOCK_VALUES + 2) {
            let block = block.get(std::mem::take(&mut skipped)..).unwrap_or_default();
            values.extend_from_slice(&block[..block.len().min(length - values.len())]);
        }
        values.resize(length, 0);
        values
    }
}

pub struct Signs {
    reader: ValueReader,
    /// The values whose signs have not been passed on.
    waiting: Vec<i8>,
    recent_values: RecentValues,
    value_count: u64,
}

impl Signs {
    pub fn new(signal: Signal, erasures: &Erasures) -> Self {
        let reader = ValueReader::new(signal, erasures);
        Self { reader, waiting: Vec::new(), recent_values: RecentValues::default(), value_count: 0 }
    }

    /// Fills `buffer` with the signs of the next values, which it reads from `source`.
    pub fn supply<E>(
        &mut self,
        buffer: &mut [u8],
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
    ) -> Result<Supply, E> {
        const MOST_VALUES: usize = 1 << 20;
        while self.waiting.len() < 8 {
            let before = self.waiting.len();
            let supply =
                self.reader.read(source, MOST_VALUES.min(8 * buffer.len()), &mut self.waiting)?;
            self.recent_values.append(&self.waiting[before..]);
            self.value_count += (self.waiting.len() - before) as u64;
            if !matches!(supply, Supply::Bytes(_)) {
                return Ok(supply);
            }
        }
        let count = buffer
            .iter_mut()
            .zip(slice(&self.waiting))
            .map(|(target, byte)| *target = byte)
            .count();
        self.waiting.drain(..8 * count);
        Ok(Supply::Bytes(count))
    }

    /// Gives a batch the values that its frames, and those still held, came from.
    pub fn accompany(&self, batch: &mut Batch) {
        (batch.soft.recent_values, batch.soft.value_count) =
            (self.recent_values.clone(), self.value_count);
    }
}
