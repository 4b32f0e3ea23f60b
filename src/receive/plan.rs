//! What follows from a framing and the options. It is worked out once, and every stage reads it.

use std::ops::Range;

use super::air::{Air, Storage};
use super::choose::costs::Costs;
use super::chunk::Chunk;
use super::lock::Lock;
use super::sync::SyncWord;
use super::{Erasures, Framing, Wishes};
use crate::code::Code;
use crate::decode::Options;

/// How the frames are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// The user vouches that they lie one after another.
    Aligned,
    /// The input comes a record at a time.
    Delimited,
    /// The receiver keeps a lock on them.
    Tracked,
    /// Each stands by itself, and is found by its own sync word.
    Packets,
}

pub struct Plan {
    /// The framing of what the intake gives.
    pub framing: Framing,
    pub options: Options,
    pub placement: Placement,
    /// Whether answers are tested against accidents.
    pub is_guarded: bool,
    /// Present if the frames are tracked and have one.
    pub sync: Option<SyncWord>,
    pub is_soft: bool,
    pub storage: Storage,
    /// Whether each batch's data is gathered in one piece.
    pub gathers_data: bool,
    /// Whether each frame keeps its soft values.
    pub keeps_values: bool,
    /// The erased bytes of a hard signal. In a soft one, erased values are zeros instead.
    pub erasures: Erasures,
    /// The positions in one byte of a frame, and in a whole record.
    pub byte: i64,
    pub period: i64,
    /// Without a sync word, the frames are looked for at the multiples of this position.
    pub step: i64,
    /// The bytes on either side of a codeword that the decoders of soft values read with it.
    pub margin_bytes: usize,
    /// Reading a record takes this many positions before it, and after it.
    pub overhang: i64,
}

impl Plan {
    pub fn new(framing: Framing, options: Options, erasures: &Erasures, wishes: Wishes) -> Self {
        let (signal, code, is_soft) = (framing.signal(), framing.code(), framing.is_soft());
        let placement = match (framing.is_delimited, framing.is_aligned()) {
            _ if framing.has_packets() => Placement::Packets,
            (true, _) => Placement::Delimited,
            (false, true) => Placement::Aligned,
            (false, false) => Placement::Tracked,
        };
        let has_sync = placement == Placement::Tracked && !framing.marker().is_empty();
        let sync = has_sync.then(|| SyncWord::new(&framing));
        let byte = signal.coding().values_per_byte() as i64;
        let margin_bytes = if signal.is_soft() { framing.margin_bytes() } else { 0 };
        // One more byte holds the values that an orientation moves.
        let margin = (margin_bytes as i64 + i64::from(signal.is_soft())) * byte;
        Self {
            options,
            placement,
            is_guarded: !framing.is_aligned(),
            is_soft,
            storage: match signal.inner.puncturing() {
                Some(pattern) => Storage::Punctured(pattern),
                None if is_soft => Storage::Values,
                None => Storage::Bits,
            },
            gathers_data: wishes.gathers_data,
            keeps_values: wishes.keeps_values,
            erasures: if is_soft { Erasures::default() } else { erasures.clone() },
            byte,
            period: framing.record_values() as i64,
            // A part of a symbol would lie outside the field, unless the symbols fill their bytes.
            step: if code.symbols_fill_bytes() { byte } else { byte * code.symbol_bytes() as i64 },
            margin_bytes,
            overhang: margin.max(sync.as_ref().map_or(0, SyncWord::reach)),
            sync,
            framing,
        }
    }

    #[inline]
    pub fn code(&self) -> &Code {
        self.framing.code()
    }

    pub fn air<'a>(&self, chunk: &'a Chunk) -> Air<'a> {
        Air::new(chunk.bytes(), chunk.offset, self.storage)
    }

    /// The index of the stored byte that holds a position, or of the first if it lies before that.
    pub fn stored_byte(&self, position: i64) -> u64 {
        self.storage.byte_at(position.max(0)) as u64
    }

    pub fn costs(&self) -> Costs {
        let most_shift = self.framing.most_shift() as i64 * self.byte;
        Costs {
            period: self.period,
            byte: self.byte,
            most_shift,
            has_sync: self.sync.is_some(),
            has_gaps: false,
            is_periodic: self.placement != Placement::Packets,
            orientations: match self.storage {
                _ if self.placement == Placement::Packets => 2,
                Storage::Bits => 2,
                Storage::Values => 16,
                Storage::Punctured(pattern) => 8 * pattern.places as i64,
            },
        }
    }

    /// Whether the sync word is so short that noise has it in most records.
    pub fn has_weak_sync(&self) -> bool {
        self.sync.as_ref().is_some_and(|sync| sync.most_bits() < 24.0)
    }

    /// Whether the frames are the input as it is, and decoding leaves enough to restore that.
    pub fn decodes_in_place(&self) -> bool {
        !self.is_soft && self.framing.marker().is_empty() && !self.confines_symbols()
    }

    /// Whether a slip can bring bytes into a codeword that are no symbols: those of a marker, a
    /// header or a trailer, or those under a mask.
    pub fn confines_symbols(&self) -> bool {
        let has_other_bytes = self.framing.record_bytes() > self.code().frame_bytes()
            || !self.framing.frame_mask().is_empty();
        has_other_bytes && !self.code().symbols_fill_bytes()
    }

    /// The last byte of a whole codeword's data.
    pub fn last_data_byte(&self, codeword: &[u8]) -> Option<u8> {
        let code = self.code();
        (codeword.len() == code.frame_bytes())
            .then(|| codeword[code.roles_in(codeword.len()).last_data])
    }

    /// The record that lies this many periods after a lock's.
    #[inline]
    pub fn after(&self, lock: Lock, records: usize) -> Lock {
        lock.moved(records as i64 * self.period)
    }

    /// Where the codeword of a record begins.
    pub fn codeword_of(&self, lock: Lock) -> Lock {
        lock.moved(self.framing.lead_bytes() as i64 * self.byte)
    }

    /// How many records from a lock's on can be read, if the input has arrived up to `end`. After
    /// silence they do not wait for what follows them, or for the last few bits.
    pub fn records_before(&self, lock: Lock, end: i64, is_silent: bool) -> usize {
        let end = if is_silent { end + self.byte - 1 } else { end - self.overhang };
        ((end - lock.start) / self.period).max(0) as usize
    }

    /// Of `count` bytes from a position on, the ranges that are erased or lie outside `held`.
    pub fn unknown_bytes(
        &self,
        held: Range<i64>,
        start: i64,
        count: usize,
    ) -> impl Iterator<Item = Range<usize>> {
        let (byte, end) = (self.byte, start + self.byte * count as i64);
        let erased = self.erasures.within(self.stored_byte(start)..self.stored_byte(end + 7));
        let erased = erased.map(|range| 8 * range.start as i64..8 * range.end as i64);
        let ranges = [start..held.start, held.end..end].into_iter().chain(erased);
        let inside = ranges.map(move |range| range.start.max(start)..range.end.min(end));
        inside.filter(|range| !range.is_empty()).map(move |range| {
            ((range.start - start) / byte) as usize
                ..((range.end - start + byte - 1) / byte) as usize
        })
    }

    /// Whether a codeword that is read some bytes early or late decodes to a rotation of itself.
    /// In other layouts each row is rotated by itself.
    pub fn shifts_rotate(&self) -> bool {
        self.code().is_rectangle()
    }
}
