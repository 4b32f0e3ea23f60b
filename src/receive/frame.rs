//! Frames as the receiver hands them out.

use std::fmt;
use std::ops::Range;

use super::batch::Batch;
use super::{Doubt, Orientation};
use crate::decode::Report;

/// A frame that the [`Receiver`](super::Receiver) has finished with, good or lost.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub(super) batch: &'a Batch,
    pub(super) in_batch: usize,
    index: u64,
}

impl<'a> Frame<'a> {
    /// The number of frames before this one.
    pub fn index(&self) -> u64 {
        self.index
    }

    /// Whether the frame is clean or corrected. The bytes of any other frame must not be trusted.
    pub fn is_good(&self) -> bool {
        self.batch.is_good(self.in_batch)
    }

    /// The frame's data, without the parity and the randomiser.
    pub fn data(&self) -> &'a [u8] {
        self.batch.data_of(self.in_batch..self.in_batch + 1)
    }

    /// The uncoded bytes before the codeword and after it, as received but without the randomiser.
    pub fn header_and_trailer(&self) -> [&'a [u8]; 2] {
        self.batch.header_and_trailer(self.in_batch)
    }

    /// The frame with its parity, without the marker, the header, the trailer and the randomiser.
    pub fn codeword(&self) -> &'a [u8] {
        self.batch.codeword(self.in_batch)
    }

    /// The codeword as it was received, and the positions of its erased symbols.
    #[cfg(feature = "cli")]
    pub(crate) fn received(&self) -> (&'a [u8], Vec<usize>) {
        let erased = self.batch.erased.chunks(self.batch.code.frame_symbols()).nth(self.in_batch);
        (
            self.batch.answer(self.in_batch).received,
            erased.unwrap_or_default().iter_ones().collect(),
        )
    }

    /// If recordings are combined: those that gave the frame, and whether it took the sum of their
    /// values. This is for the binary, and is no part of the promised interface.
    #[doc(hidden)]
    pub fn sources(&self) -> Option<(Vec<usize>, bool)> {
        self.batch
            .sources
            .map(|(set, is_sum)| (crate::kernel::set_lanes(set.into()).collect(), is_sum))
    }

    /// What the decoder did to the frame.
    pub fn report(&self) -> Report<'a> {
        self.batch.report(self.in_batch)
    }

    /// The accident for which the frame was refused, whether or not it would have decoded.
    pub fn doubt(&self) -> Option<Doubt> {
        self.batch.notes[self.in_batch].doubt.filter(|_| !self.is_good())
    }

    /// If the frame is good: an accident that explains its bytes almost as well, and under which
    /// its data would be wrong. The summary then has a warning.
    pub fn rival(&self) -> Option<Doubt> {
        self.batch.notes[self.in_batch].doubt.filter(|_| self.is_good())
    }

    /// Where the frame begins in the input, at its marker if it has one. Behind an interleaver,
    /// it counts in the values as they are once that is undone.
    pub fn bit_offset(&self) -> u64 {
        self.batch.origin.input_bit(self.batch.lock(self.in_batch).start.max(0) as u64)
    }

    /// Whether the frame is a packet whose header asks for a coding that the receiver does not read.
    /// It counts as lost, and has no bytes.
    pub fn is_unread(&self) -> bool {
        self.batch.notes[self.in_batch].is_unread
    }

    /// Whether the frame arrived with its bits inverted.
    pub fn is_inverted(&self) -> bool {
        self.batch.first.orientation.is_inverted()
    }

    /// How the frame's values lay in the input, if they were soft.
    pub fn orientation(&self) -> Option<Orientation> {
        (!self.batch.moments.is_empty()).then_some(self.batch.first.orientation)
    }

    /// If the frame's values were soft: the energy of one over the density of the noise, in dB.
    /// It is estimated from their second and fourth moments, and kept between −10 and 30.
    pub fn es_n0_db(&self) -> Option<f64> {
        self.batch.moments.get(self.in_batch).map(|moments| moments.es_n0_db())
    }
}

impl fmt::Debug for Frame<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Frame")
            .field("index", &self.index)
            .field("bit_offset", &self.bit_offset())
            .field("doubt", &self.doubt())
            .field("report", &self.report())
            .finish_non_exhaustive()
    }
}

/// Consecutive finished frames of one batch.
#[derive(Clone)]
pub struct FrameRun<'a> {
    pub(super) batch: &'a Batch,
    pub(super) frames: Range<usize>,
    /// The number of frames before these in the input.
    pub(super) first_index: u64,
}

impl<'a> FrameRun<'a> {
    pub fn iter(&self) -> impl Iterator<Item = Frame<'a>> + use<'a> {
        let batch = self.batch;
        let indices = self.frames.clone().zip(self.first_index..);
        indices.map(move |(in_batch, index)| Frame { batch, in_batch, index })
    }

    /// The data of all the frames, if the frame decoder was told to gather it.
    #[cfg(feature = "cli")]
    pub fn data(&self) -> &'a [u8] {
        self.batch.data_of(self.frames.clone())
    }

    /// All the frames, each with its header and its trailer.
    #[cfg(feature = "cli")]
    pub fn bytes(&self) -> &'a [u8] {
        &self.batch.chunk.bytes()[self.batch.byte_range(self.frames.clone())]
    }
}

/// The frames that one call to a [`Receiver`](super::Receiver) has finished.
#[derive(Default)]
pub struct Frames {
    /// The first `used` batches hold the frames. The others are kept for their memory.
    batches: Vec<Batch>,
    used: usize,
    first_index: u64,
    count: usize,
}

impl Frames {
    /// The number of frames.
    pub fn len(&self) -> usize {
        self.count
    }

    /// Whether there are no frames.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The frames, in the order of the input.
    pub fn iter(&self) -> impl Iterator<Item = Frame<'_>> {
        let mut next_index = self.first_index;
        self.batches[..self.used].iter().flat_map(move |batch| {
            let run = FrameRun { batch, frames: 0..batch.count(), first_index: next_index };
            next_index += batch.count() as u64;
            run.iter()
        })
    }

    pub(super) fn clear(&mut self) {
        self.first_index += self.count as u64;
        (self.used, self.count) = (0, 0);
    }

    pub(super) fn append(&mut self, run: FrameRun<'_>) {
        if self.used == self.batches.len() {
            self.batches.push(run.batch.sibling());
        }
        self.count += run.frames.len();
        self.batches[self.used].copy_from(run.batch, run.frames);
        self.used += 1;
    }
}

impl fmt::Debug for Frames {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.iter()).finish()
    }
}
