//! Consecutive frames, and all that is known about them.

use std::ops::Range;

use bitvec::prelude::*;

use super::chunk::{Chunk, Supply};
use super::framing::Uncoded;
use super::place::Place;
use super::rivals::{Doubt, FrameAnswer};
use super::soft::SoftPart;
use super::unmarked::Clue;
use super::{Erasures, Framing, Origin};
use crate::code::Code;
use crate::decode::{Originals, Report, Reports, Status};
use crate::error::Result;
use crate::soft::{Observation, SoftDecoder};

/// What the receiver noticed about a frame, beside the decoder's report.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrameNotes {
    /// Why the frame was refused, if it was.
    pub doubt: Option<Doubt>,
    /// It is good, but all zeros or all ones.
    pub is_blank: bool,
    /// It decodes to a blank frame, but was received with a run of other bytes at one end.
    pub has_remains: bool,
    /// It is good, but without a marker nothing shows whether the polarity flipped in it.
    pub may_hide_flip: bool,
    /// What it says about the rhythm of frames without markers.
    pub clue: Clue,
}

/// The unit of work that passes through the receiver's stages.
pub struct Batch {
    /// The frames, end to end and without their markers. Decoding corrects them in place, and
    /// removes the randomiser if it is still there.
    pub(super) chunk: Chunk,
    /// Where each frame was found. If there are places, the randomiser has been removed already. If
    /// there are none, the chunk is an exact copy of a part of the input.
    pub(super) places: Vec<Place>,
    /// The chunk is shorter than a frame, and is not decoded.
    pub(super) is_fragment: bool,
    /// How much of the input had been read when the batch was cut.
    pub(super) input_bytes: u64,
    /// Whether the input paused or ended after these bytes.
    pub(super) followed_by: Option<Supply>,
    /// A bit for each symbol of the codewords, or empty if there are no erasures.
    pub(super) erased: BitVec,
    pub(super) reports: Reports,
    pub(super) originals: Originals,
    pub(super) notes: Vec<FrameNotes>,
    /// The frames' data, end to end. It is empty if nobody wants it in one piece.
    pub(super) data: Vec<u8>,
    pub(super) soft: SoftPart,
    pub(super) code: Code,
    pub(super) uncoded: Uncoded,
    pub(super) origin: Origin,
}

impl Batch {
    pub fn new(framing: &Framing) -> Self {
        Self::empty(framing.code(), framing.uncoded(), framing.origin)
    }

    pub(super) fn empty(code: &Code, uncoded: Uncoded, origin: Origin) -> Self {
        Self {
            chunk: Chunk::default(),
            places: Vec::new(),
            is_fragment: false,
            input_bytes: 0,
            followed_by: None,
            erased: BitVec::new(),
            reports: Reports::new(code.layout()),
            originals: Originals::default(),
            notes: Vec::new(),
            data: Vec::new(),
            soft: SoftPart::default(),
            code: code.clone(),
            uncoded,
            origin,
        }
    }

    /// Starts over, with `bytes` that begin at `offset` in the input.
    pub(super) fn refill(&mut self, offset: u64, bytes: &[u8]) {
        self.chunk.refill(offset, bytes);
        (self.is_fragment, self.followed_by) = (false, None);
        self.places.clear();
        self.erased.clear();
        self.reports.reset(0);
        self.originals.clear();
        self.notes.clear();
        self.data.clear();
        self.soft.readings.clear();
    }

    /// Starts over, as a copy of some of the other's decoded frames.
    pub(super) fn copy_from(&mut self, other: &Self, frames: Range<usize>) {
        let bytes = other.byte_range(frames.clone());
        self.refill(other.chunk.offset + bytes.start as u64, &other.chunk.bytes()[bytes]);
        self.places.extend(other.places.get(frames.clone()).unwrap_or_default());
        self.reports.copy_from(&other.reports, frames.clone());
        let symbols = self.code.frame_symbols();
        let erased = other.erased.chunks(symbols).skip(frames.start).take(frames.len());
        erased.for_each(|erased| self.erased.extend_from_bitslice(erased));
        self.notes.extend(&other.notes[frames.clone()]);
        self.soft
            .readings
            .extend_from_slice(other.soft.readings.get(frames.clone()).unwrap_or_default());
        self.data.extend(other.data_of(frames.clone()));
        for (copy, index) in frames.enumerate() {
            if let Some(original) = other.originals.get(index, other.codeword(index).len()) {
                self.originals.keep(copy, original);
            }
        }
    }

    /// The number of decoded frames.
    #[inline]
    pub(super) fn count(&self) -> usize {
        self.notes.len()
    }

    /// The size of a whole frame.
    #[inline]
    pub(super) fn frame_bytes(&self) -> usize {
        self.code.frame_bytes() + self.uncoded.bytes()
    }

    #[inline]
    pub(super) fn byte_range(&self, frames: Range<usize>) -> Range<usize> {
        let size = self.frame_bytes();
        frames.start * size..self.chunk.bytes().len().min(frames.end * size)
    }

    /// A frame with its header and its trailer.
    #[inline]
    pub(super) fn frame(&self, index: usize) -> &[u8] {
        &self.chunk.bytes()[self.byte_range(index..index + 1)]
    }

    #[inline]
    pub(super) fn codeword_range(&self, index: usize) -> Range<usize> {
        let frame = self.byte_range(index..index + 1);
        let inside = self.uncoded.codeword_in(frame.len());
        frame.start + inside.start..frame.start + inside.end
    }

    #[inline]
    pub(super) fn codeword(&self, index: usize) -> &[u8] {
        &self.chunk.bytes()[self.codeword_range(index)]
    }

    pub(super) fn header_and_trailer(&self, index: usize) -> [&[u8]; 2] {
        let frame = self.frame(index);
        let codeword = self.uncoded.codeword_in(frame.len());
        [&frame[..codeword.start], &frame[codeword.end..]]
    }

    /// The data of these frames, if it was gathered.
    pub(super) fn data_of(&self, frames: Range<usize>) -> &[u8] {
        // What is too short to be a frame is passed on whole, so the last frame takes all the rest.
        let is_last = frames.end == self.count();
        let end = if is_last { self.data.len() } else { frames.end * self.code.data_bytes() };
        self.data.get(frames.start * self.code.data_bytes()..end).unwrap_or_default()
    }

    #[inline]
    pub(super) fn report(&self, index: usize) -> Report<'_> {
        self.reports.get(index).expect("a frame of the batch")
    }

    #[inline]
    pub(super) fn is_good(&self, index: usize) -> bool {
        self.report(index).status() != Status::Failed
    }

    pub(super) fn has_erasures(&self, index: usize) -> bool {
        let mut frames = self.erased.chunks(self.code.frame_symbols());
        frames.nth(index).is_some_and(|erased| erased.any())
    }

    /// A frame before and after decoding, both without the randomiser.
    #[inline]
    pub(super) fn answer(&self, index: usize) -> FrameAnswer<'_> {
        let decoded = self.codeword(index);
        FrameAnswer {
            received: self.originals.get(index, decoded.len()).unwrap_or(decoded),
            decoded,
        }
    }

    pub(super) fn place(&self, index: usize) -> Place {
        let end_to_end = self.chunk.offset + (index * self.frame_bytes()) as u64;
        self.places.get(index).copied().unwrap_or(Place::at_byte(end_to_end))
    }

    /// Undoes a frame's corrections, and reports it as failed.
    pub(super) fn refuse(&mut self, index: usize, doubt: Option<Doubt>) {
        let bytes = self.codeword_range(index);
        if let Some(original) = self.originals.get(index, bytes.len()) {
            self.chunk.bytes_mut()[bytes].copy_from_slice(original);
        }
        self.reports.fail_frame(index);
        self.notes[index] = FrameNotes { doubt, ..FrameNotes::default() };
    }

    pub(super) fn needs_soft_values(&self, decoder: &SoftDecoder, index: usize) -> bool {
        let FrameAnswer { received, decoded } = self.answer(index);
        decoder.is_needed(self.report(index), received, decoded)
    }

    /// Lets the soft decoder go on with a frame.
    pub(super) fn improve(
        &mut self,
        decoder: &mut SoftDecoder,
        index: usize,
        observation: Observation<'_>,
    ) -> Result<()> {
        let (received, bytes) = (self.answer(index).received.to_vec(), self.codeword_range(index));
        self.originals.keep(index, &received);
        decoder.improve(
            observation,
            &received,
            &mut self.chunk.bytes_mut()[bytes],
            (&mut self.reports, index),
        )
    }

    /// Puts the data of all the frames in one piece.
    pub(super) fn gather_data(&mut self) {
        let mut data = std::mem::take(&mut self.data);
        data.clear();
        if self.uncoded.bytes() == 0 {
            self.code.extract_data(self.chunk.bytes(), &mut data);
        } else {
            (0..self.count())
                .for_each(|index| self.code.extract_data(self.codeword(index), &mut data));
        }
        self.data = data;
    }

    /// Brings the data up to date after frames have changed, if it was gathered.
    pub(super) fn gather_data_again(&mut self) {
        if !self.data.is_empty() {
            self.gather_data();
        }
    }

    /// Appends the bytes that these frames had in the input.
    pub(super) fn append_received(
        &self,
        framing: &Framing,
        frames: Range<usize>,
        input: &mut Vec<u8>,
    ) {
        let start = input.len();
        for index in frames {
            let [header, trailer] = self.header_and_trailer(index);
            let parts = [header, self.answer(index).received, trailer];
            parts.into_iter().for_each(|part| input.extend_from_slice(part));
        }
        framing.frame_mask().apply(&mut input[start..]);
    }

    /// Marks the erasures in some bytes of the codewords, counted as if those lay end to end. The
    /// bytes begin at `first_bit` of the input.
    pub(super) fn mark_erasures(
        &mut self,
        erasures: &Erasures,
        first_bit: i64,
        bytes: Range<usize>,
    ) {
        let size = self.code.symbol_bytes();
        for erased in erased_bytes(erasures, first_bit, bytes.len()) {
            let last = (self.chunk.bytes().len() - 1) / self.frame_bytes();
            let symbols = (last * self.code.frame_bytes() + self.codeword_range(last).len()) / size;
            self.erased.resize(symbols, false);
            let end = (bytes.start + erased.end).div_ceil(size).min(symbols);
            self.erased[(bytes.start + erased.start) / size..end].fill(true);
        }
    }
}

/// Reading `count` bytes from `first_bit` on may not follow the input's byte boundaries. This gives
/// the ranges of those bytes that overlap an erased byte of the input.
pub(super) fn erased_bytes(
    erasures: &Erasures,
    first_bit: i64,
    count: usize,
) -> impl Iterator<Item = Range<usize>> {
    let end_bit = first_bit + 8 * count as i64;
    let bytes = first_bit.max(0) as u64 / 8..(end_bit.max(0) as u64).div_ceil(8);
    erasures.within(bytes).map(move |range| {
        let from = (8 * range.start as i64 - first_bit).max(0) as usize / 8;
        from..(((8 * range.end as i64).min(end_bit) - first_bit) as usize).div_ceil(8)
    })
}
