//! Received frames, from an input with or without markers.

use std::io::Read;

use bitvec::prelude::*;

use super::chunks::{Chunk, Chunks};
use super::sync::{Place, Synchronizer, Trust};
use super::{Erasures, Framing, StreamError};
use crate::decode::Options;
use crate::error::Error;

pub enum Source<R> {
    /// The frames lie end to end from the first byte.
    Aligned(Chunks<R>),
    Marked(Box<Synchronizer<R>>),
}

impl<R: Read> Source<R> {
    pub fn new(input: R, framing: &Framing, options: Options) -> Result<Self, Error> {
        Ok(match framing.marker() {
            [] => Self::Aligned(Chunks::new(input, framing.record_bytes(), framing.batch_frames())),
            _ => Self::Marked(Box::new(Synchronizer::new(input, framing, options)?)),
        })
    }

    /// Fills `frames`, and returns whether there were any.
    pub fn next(&mut self, frames: &mut Frames) -> Result<bool, StreamError> {
        match self {
            Self::Aligned(chunks) => chunks.next(&mut frames.chunk),
            Self::Marked(synchronizer) => synchronizer.next(&mut frames.chunk, &mut frames.places),
        }
    }

    /// The number of bytes in the input, and of the bits that were in no frame, once it has ended.
    pub fn totals(&self) -> (u64, u64) {
        match self {
            Self::Aligned(chunks) => (chunks.length, 0),
            Self::Marked(synchronizer) => synchronizer.totals(),
        }
    }
}

/// A batch of frames without their markers.
#[derive(Default)]
pub struct Frames {
    pub chunk: Chunk,
    /// Where each frame was found. Empty if the input has no markers.
    places: Vec<Place>,
    /// A bit a symbol, or empty if there are no erasures.
    pub erased: BitVec,
}

impl Frames {
    pub fn count(&self, framing: &Framing) -> usize {
        self.chunk.bytes().len().div_ceil(framing.code().frame_bytes())
    }

    pub fn place(&self, framing: &Framing, index: usize) -> Place {
        let aligned =
            || Place::new(8 * (self.chunk.offset + (index * framing.record_bytes()) as u64), false);
        self.places.get(index).copied().unwrap_or_else(aligned)
    }

    pub fn inverted(&self) -> usize {
        self.places.iter().filter(|place| place.inverted).count()
    }

    /// Whether the input ends inside the last frame, too early for it to be a short frame.
    pub fn is_cut_off(&self, framing: &Framing) -> bool {
        let layout = framing.code().layout();
        let rest = self.chunk.bytes().len() % layout.frame_bytes();
        (rest > 0 && layout.missing_symbols(rest).is_none())
            || self.places.last().is_some_and(|place| place.trust == Trust::CutOff)
    }

    /// Checks the symbols, marks the erasures, and removes the randomiser unless the synchronizer
    /// has.
    pub fn prepare(&mut self, framing: &Framing, erasures: &Erasures) -> Result<(), Error> {
        let (code, start) = (framing.code(), self.chunk.offset);
        self.erased.clear();
        if self.places.is_empty() {
            framing.randomize(self.chunk.bytes_mut());
            self.erase(framing, erasures, 8 * start, 0..self.chunk.bytes().len());
            return code.check_symbols(self.chunk.bytes(), start);
        }
        for index in 0..self.places.len() {
            let place = self.places[index];
            let first_bit = place.bit + 8 * framing.marker().len() as u64;
            let bytes = index * code.frame_bytes()..(index + 1) * code.frame_bytes();
            if place.trust != Trust::Marked {
                code.confine_symbols(&mut self.chunk.bytes_mut()[bytes.clone()]);
            }
            code.check_symbols(&self.chunk.bytes()[bytes.clone()], first_bit / 8)?;
            match place.trust {
                Trust::Marked | Trust::InRhythm => self.erase(framing, erasures, first_bit, bytes),
                // With every symbol erased, the frame fails and stays as it is.
                Trust::Doubtful | Trust::CutOff => self.mark(framing, bytes),
            }
        }
        Ok(())
    }

    /// Marks the erasures in these bytes of the batch, which begin at `first_bit` of the input.
    fn erase(
        &mut self,
        framing: &Framing,
        erasures: &Erasures,
        first_bit: u64,
        bytes: std::ops::Range<usize>,
    ) {
        let end_bit = first_bit + 8 * bytes.len() as u64;
        for range in erasures.within(first_bit / 8..end_bit.div_ceil(8)) {
            let from = (8 * range.start).saturating_sub(first_bit) / 8;
            let to = ((8 * range.end).min(end_bit) - first_bit).div_ceil(8);
            self.mark(framing, bytes.start + from as usize..bytes.start + to as usize);
        }
    }

    fn mark(&mut self, framing: &Framing, bytes: std::ops::Range<usize>) {
        let size = framing.code().symbol_bytes();
        let symbols = self.chunk.bytes().len() / size;
        self.erased.resize(symbols, false);
        self.erased[bytes.start / size..bytes.end.div_ceil(size).min(symbols)].fill(true);
    }
}
