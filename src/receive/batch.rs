//! Consecutive frames, and all that is known about them.

use std::ops::Range;

use bitvec::prelude::*;

use super::chunk::Chunk;
use super::framing::Uncoded;
use super::lock::Lock;
use super::plan::Plan;
use super::{Doubt, Framing, Origin};
use crate::code::Code;
use crate::decode::{Originals, Report, Reports, Status, Verdict};
use crate::soft::Moments;

/// What the receiver noticed about a frame, beside the decoder's report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub struct Notes {
    /// The accident for which the frame was refused, or else for which it gets a warning.
    pub doubt: Option<Doubt>,
    /// It is good, but all zeros or all ones.
    pub is_blank: bool,
    /// It decodes to a blank frame, but was received with a run of other bytes at one end.
    pub has_remains: bool,
    /// It was received with a symbol outside the field, whose surplus bits were cleared.
    pub was_confined: bool,
    /// It has failed or was refused, but the classic decoder would have passed it.
    pub passes_classic: bool,
    /// The input ends inside it.
    pub is_cut_off: bool,
    /// It is a packet whose header asks for a coding that is not read. It has no bytes.
    pub is_unread: bool,
    /// It is a lost packet whose marker may be noise. It is released only for the sake of its values.
    pub is_faint: bool,
}

/// One frame apart from any batch, before and after decoding. It may be short.
#[derive(Clone, Default)]
#[cfg_attr(feature = "cli", derive(serde::Serialize, serde::Deserialize))]
pub struct Decoded {
    pub received: Vec<u8>,
    pub decoded: Vec<u8>,
    pub verdict: Verdict,
}

impl Decoded {
    pub fn failure(received: Vec<u8>, depth: usize) -> Self {
        Self { decoded: received.clone(), received, verdict: Verdict::failure(depth) }
    }

    pub fn is_good(&self) -> bool {
        self.verdict.failed_rows.is_empty()
    }
}

/// A codeword before and after decoding, both without the randomiser.
#[derive(Clone, Copy)]
pub struct Answer<'a> {
    pub received: &'a [u8],
    pub decoded: &'a [u8],
}

impl Answer<'_> {
    /// The bits that were corrected in one byte.
    #[inline]
    pub fn error(&self, byte: usize) -> u8 {
        self.received[byte] ^ self.decoded[byte]
    }

    /// For each byte, the bits that were corrected.
    pub fn errors(&self) -> impl DoubleEndedIterator<Item = u8> + ExactSizeIterator + Clone {
        self.received.iter().zip(self.decoded).map(|(received, decoded)| received ^ decoded)
    }

    /// Whether one of the first two bytes was corrected, or one of the last two.
    #[inline]
    pub fn changes_an_end(&self) -> bool {
        match (self.received, self.decoded) {
            ([a, b, .., y, z], [c, d, .., w, x]) => (a ^ c) | (b ^ d) | (y ^ w) | (z ^ x) != 0,
            (received, decoded) => received != decoded,
        }
    }
}

/// Frames that follow each other in one lock. Only the last can be short.
pub struct Batch {
    /// The frames, end to end, without their markers and their randomiser.
    pub(super) chunk: Chunk,
    /// Where the first frame's record begins.
    pub(super) first: Lock,
    /// The positions by which a slip inside the last frame has lengthened it.
    pub(super) slip: i64,
    /// A bit for each symbol of the codewords, or empty if there are no erasures.
    pub(super) erased: BitVec,
    pub(super) reports: Reports,
    pub(super) originals: Originals,
    pub(super) notes: Vec<Notes>,
    /// For each frame of a soft signal, what its values say about their noise.
    pub(super) moments: Vec<Moments>,
    /// The soft values of each frame, in the sender's orientation, if the plan keeps them.
    pub(super) values: Vec<Vec<i8>>,
    /// The positions that a packet takes. It is the only frame of its batch.
    pub(super) extent: Option<i64>,
    /// If it comes from several recordings: a bit for each that gave it, and whether it took their sum.
    pub(super) sources: Option<(u32, bool)>,
    /// The frames' data, end to end. It is empty if nobody wants it in one piece.
    pub(super) data: Vec<u8>,
    pub(super) code: Code,
    pub(super) uncoded: Uncoded,
    pub(super) origin: Origin,
    period: i64,
}

impl Batch {
    pub fn new(plan: &Plan) -> Self {
        Self::empty(plan.code(), plan.framing.uncoded(), plan.framing.origin, plan.period)
    }

    /// Frames of zeros that stand for some that were not kept.
    pub(super) fn of_lost_frames(plan: &Plan, first: Lock, count: usize) -> Self {
        let mut batch = Self::new(plan);
        batch.first = first;
        batch.chunk.grow(count * plan.framing.frame_bytes()).fill(0);
        batch.reports.reset(count);
        (0..count).for_each(|index| batch.reports.fail_frame(index));
        batch.notes.resize(count, Notes::default());
        batch.moments.resize(if plan.is_soft { count } else { 0 }, Moments::default());
        if plan.gathers_data {
            batch.gather_data();
        }
        batch
    }

    /// An empty batch for the same frames.
    pub(super) fn sibling(&self) -> Self {
        Self::empty(&self.code, self.uncoded, self.origin, self.period)
    }

    fn empty(code: &Code, uncoded: Uncoded, origin: Origin, period: i64) -> Self {
        Self {
            chunk: Chunk::default(),
            first: Lock::default(),
            slip: 0,
            erased: BitVec::new(),
            reports: Reports::new(code.layout()),
            originals: Originals::default(),
            notes: Vec::new(),
            moments: Vec::new(),
            values: Vec::new(),
            extent: None,
            sources: None,
            data: Vec::new(),
            code: code.clone(),
            uncoded,
            origin,
            period,
        }
    }

    /// Starts over, with no frames.
    pub(super) fn clear(&mut self, first: Lock) {
        (self.first, self.slip, self.extent) = (first, 0, None);
        self.chunk.truncate(0);
        self.erased.clear();
        self.reports.reset(0);
        self.originals.clear();
        self.notes.clear();
        self.moments.clear();
        self.values.clear();
        self.data.clear();
    }

    /// Starts over, as a copy of some of the other's frames.
    pub(super) fn copy_from(&mut self, other: &Self, frames: Range<usize>) {
        self.clear(other.lock(frames.start));
        self.slip = if frames.end == other.count() { other.slip } else { 0 };
        self.chunk.extend(&other.chunk.bytes()[other.byte_range(frames.clone())]);
        self.reports.copy_from(&other.reports, frames.clone());
        let symbols = self.code.frame_symbols();
        let erased = other.erased.chunks(symbols).skip(frames.start).take(frames.len());
        erased.for_each(|erased| self.erased.extend_from_bitslice(erased));
        self.notes.extend(&other.notes[frames.clone()]);
        self.moments.extend(other.moments.get(frames.clone()).unwrap_or_default());
        self.values.extend_from_slice(other.values.get(frames.clone()).unwrap_or_default());
        self.data.extend(other.data_of(frames.clone()));
        (self.extent, self.sources) = (other.extent, other.sources);
        for (copy, index) in frames.enumerate() {
            if let Some(original) = other.originals.get(index, other.codeword(index).len()) {
                self.originals.keep(copy, original);
            }
        }
    }

    /// Starts over, with one frame. Its data is not gathered yet.
    pub(super) fn hold(&mut self, lock: Lock, frame: &Decoded, notes: Notes) {
        self.clear(lock);
        self.chunk.extend(&frame.decoded);
        self.notes.push(notes);
        self.reports.reset(1);
        let inside = self.uncoded.codeword_in(frame.decoded.len());
        let [received, decoded] =
            [&frame.received, &frame.decoded].map(|bytes| &bytes[inside.clone()]);
        if received == decoded {
            return self.reports.restate(0, &frame.verdict, std::iter::empty());
        }
        self.originals.keep(0, received);
        let missing = self.code.frame_bytes() - decoded.len();
        let [received, decoded] = [received, decoded]
            .map(|bytes| if missing == 0 { self.code.to_rectangle(bytes) } else { bytes.into() });
        let changed = (0..decoded.len()).filter(|&at| received[at] != decoded[at]);
        self.reports.restate(0, &frame.verdict, changed.map(|at| missing + at));
    }

    /// The frame that [`Batch::hold`] would take.
    #[cfg(feature = "cli")]
    pub(super) fn decoded(&self, index: usize) -> Decoded {
        let [header, trailer] = self.header_and_trailer(index);
        Decoded {
            received: [header, self.answer(index).received, trailer].concat(),
            decoded: self.frame(index).into(),
            verdict: Verdict::of(self.report(index)),
        }
    }

    /// A copy of one frame.
    pub(super) fn single(&self, index: usize) -> Self {
        let mut copy = self.sibling();
        copy.copy_from(self, index..index + 1);
        copy
    }

    /// The number of decoded frames.
    #[inline]
    pub(super) fn count(&self) -> usize {
        self.notes.len()
    }

    /// Where a frame's record begins.
    #[inline]
    pub(super) fn lock(&self, index: usize) -> Lock {
        self.first.moved(index as i64 * self.period)
    }

    /// The index of the frame whose record begins there, if the batch has it.
    pub(super) fn index_of(&self, lock: Lock) -> Option<usize> {
        let is_inside = (self.first.start..self.lock(self.count()).start).contains(&lock.start);
        (is_inside && self.first.is_in_step(lock, self.period))
            .then(|| ((lock.start - self.first.start) / self.period) as usize)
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

    #[inline]
    pub(super) fn answer(&self, index: usize) -> Answer<'_> {
        let decoded = self.codeword(index);
        Answer { received: self.originals.get(index, decoded.len()).unwrap_or(decoded), decoded }
    }

    /// Undoes a frame's corrections, and reports it as failed.
    pub(super) fn refuse(&mut self, index: usize, doubt: Option<Doubt>) {
        let bytes = self.codeword_range(index);
        if let Some(original) = self.originals.get(index, bytes.len()) {
            self.chunk.bytes_mut()[bytes].copy_from_slice(original);
        }
        let is_classic = self.is_good(index) && !self.report(index).beyond_classic();
        let passes_classic = is_classic || self.notes[index].passes_classic;
        self.reports.fail_frame(index);
        self.notes[index] = Notes { doubt, passes_classic, ..Notes::default() };
        if !self.data.is_empty() {
            self.gather_data();
        }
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

    /// Appends the bytes that these frames had in the input.
    pub(super) fn append_received(
        &self,
        framing: &Framing,
        frames: Range<usize>,
        input: &mut Chunk,
    ) {
        let start = input.bytes().len();
        for index in frames {
            let [header, trailer] = self.header_and_trailer(index);
            let parts = [header, self.answer(index).received, trailer];
            parts.into_iter().for_each(|part| input.extend(part));
        }
        framing.frame_mask().apply(&mut input.bytes_mut()[start..]);
    }

    /// Marks some bytes of a frame's codeword as erased. The frames must all be there.
    pub(super) fn erase(&mut self, index: usize, bytes: Range<usize>) {
        let (size, last) =
            (self.code.symbol_bytes(), (self.chunk.bytes().len() - 1) / self.frame_bytes());
        let symbols = (last * self.code.frame_bytes() + self.codeword_range(last).len()) / size;
        self.erased.resize(symbols, false);
        let first = index * self.code.frame_bytes();
        let end = (first + bytes.end).div_ceil(size).min(symbols);
        self.erased[end.min((first + bytes.start) / size)..end].fill(true);
    }
}
