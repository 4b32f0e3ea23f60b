//! The first stage: cutting the input into batches of frames.

use super::batch::Batch;
use super::chunk::Supply;
use super::marked::Synchronizer;
use super::unmarked::Slicer;
use super::{Erasures, Framing};
use crate::decode::Options;
use crate::error::Error;

pub enum Cutter {
    Marked(Box<Synchronizer>),
    Unmarked(Slicer),
}

impl Cutter {
    pub fn new(framing: &Framing, options: Options, erasures: &Erasures) -> Self {
        match framing.marker() {
            [] => Self::Unmarked(Slicer::new(framing)),
            _ => Self::Marked(Box::new(Synchronizer::new(framing, options, erasures))),
        }
    }

    /// Fills `batch`, and returns whether it is ready for the next stage. It asks `source` for
    /// bytes only while it has no frame, so that a live input is served at once.
    ///
    /// After [`Supply::Later`] it returns false, and must get the same batch again. After the
    /// batch that the end of the input follows, it returns false for good.
    ///
    /// `rhythm` is an offset at which a frame without a marker is thought to begin. A wrong one
    /// costs time, and changes no result.
    pub fn next<E: From<Error>>(
        &mut self,
        batch: &mut Batch,
        rhythm: u64,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
    ) -> Result<bool, E> {
        match self {
            Self::Marked(synchronizer) => synchronizer.next(batch, source),
            Self::Unmarked(slicer) => slicer.next(batch, rhythm, source),
        }
    }
}
