//! Offsets in the input, and in the bytes that the stages work on.

use std::ops::Range;

use crate::code::Sections;
use crate::error::{Result, in_range};
use crate::receive::{Erasures, Framing, SignalFormat};
use crate::soft::Puncturing;

/// With the parity apart, an erased range becomes one for each frame that it meets.
const MOST_RANGES: usize = 1 << 26;

/// Converts offsets between the input and the bytes that the stages see.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    skip: u64,
    /// The ratio of the two sizes: `input_bits` of the input become `received_bits` for the stages.
    input_bits: u64,
    received_bits: u64,
    is_unpacked: bool,
    puncturing: Option<&'static Puncturing>,
    /// Present if parity from elsewhere is put into each frame.
    pub parity: Option<Sections>,
}

impl Default for Origin {
    fn default() -> Self {
        Self {
            skip: 0,
            input_bits: 1,
            received_bits: 1,
            is_unpacked: false,
            puncturing: None,
            parity: None,
        }
    }
}

impl Origin {
    pub(super) fn new(framing: &Framing) -> Self {
        let (code, format) = (framing.code(), framing.signal().format);
        let (symbol_bits, stored_bits) =
            (code.field().degree().into(), 8 * code.symbol_bytes() as u64);
        let (input_bits, received_bits) = match format {
            SignalFormat::Packed => (symbol_bits, stored_bits),
            SignalFormat::Bits => (8 * symbol_bits, stored_bits),
            _ => (format.bits_per_value(), 1),
        };
        let (is_unpacked, puncturing) = (format.is_gapless(), framing.signal().inner.puncturing());
        Self {
            skip: framing.skip(),
            input_bits,
            received_bits,
            is_unpacked,
            puncturing,
            parity: None,
        }
    }

    /// The bits of the input that this many received bits take.
    pub fn input_length(&self, received_bits: u64) -> u64 {
        let sent = self.puncturing.map_or(received_bits, |pattern| {
            (received_bits * pattern.sent.len() as u64).div_ceil(pattern.places as u64)
        });
        sent * self.input_bits / self.received_bits
    }

    /// Where the record that begins at this received bit lies in the input.
    pub fn input_bit(&self, bit: u64) -> u64 {
        let parity_bits = self.parity.map_or(0, |sections| {
            let records = bit / 8 / (sections.kept() + sections.parity) as u64;
            8 * records * sections.parity as u64
        });
        8 * self.skip + self.input_length(bit - parity_bits)
    }

    /// The erasures of the input, as the stages must be given them.
    pub fn erasures(&self, erasures: &Erasures) -> Result<Erasures> {
        if self.skip == 0 && !self.is_unpacked && self.parity.is_none() {
            return Ok(erasures.clone());
        }
        let ranges = || erasures.within(self.skip..u64::MAX >> 8).map(|range| self.unpacked(range));
        let Some(sections) = self.parity else { return Ok(erasures.with_listed(ranges())) };
        let joined = || ranges().flat_map(move |range| around_parity(sections, range));
        let count = joined().take(MOST_RANGES + 1).count();
        in_range("the number of erased ranges, frame by frame,", count, 0..=MOST_RANGES)?;
        Ok(erasures.with_listed(joined()))
    }

    /// The bytes of all symbols that have a bit in this range of the input.
    fn unpacked(&self, range: Range<u64>) -> Range<u64> {
        let (start, end) = (range.start - self.skip, range.end - self.skip);
        if !self.is_unpacked {
            return start..end;
        }
        let symbol_bytes = self.received_bits / 8;
        8 * start / self.input_bits * symbol_bytes
            ..(8 * end).div_ceil(self.input_bits) * symbol_bytes
    }
}

/// Where a range of bytes lies once each frame has its parity.
fn around_parity(sections: Sections, range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    // The bytes from one frame's parity to the next one's all move by the same distance.
    let (size, first) = (sections.kept() as u64, sections.parity_start(sections.kept()) as u64);
    let parities_before = move |offset: u64| (offset + size - first) / size;
    (parities_before(range.start)..=parities_before(range.end - 1)).map(move |count| {
        let (end, distance) = (first + count * size, count * sections.parity as u64);
        range.start.max(end.saturating_sub(size)) + distance..range.end.min(end) + distance
    })
}
