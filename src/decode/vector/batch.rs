//! The input and the output of the vector path.

use bitvec::prelude::*;

use crate::decode::ladder::{Ladder, ReceivedFrame};
use crate::decode::{Originals, Reports};

/// Whole frames, and where their results go.
pub struct FrameBatch<'a> {
    pub frames: &'a mut [u8],
    pub erased: Option<&'a BitSlice>,
    pub frame_bytes: usize,
    pub frame_symbols: usize,
    pub reports: &'a mut Reports,
    /// Where frames are copied before they are changed, if the caller wants that.
    pub originals: Option<&'a mut Originals>,
    /// The frames that were too few for the lanes, and have not been looked at.
    pub untried: &'a mut Vec<usize>,
    /// The frames that are left for the ladder.
    pub unfinished: &'a mut Vec<usize>,
}

impl<'a> FrameBatch<'a> {
    pub fn count(&self) -> usize {
        self.frames.len() / self.frame_bytes
    }

    /// The erasures of a frame, if it has any.
    #[inline]
    pub fn erasures(&self, index: usize) -> Option<&'a BitSlice> {
        let erased = &self.erased?[index * self.frame_symbols..][..self.frame_symbols];
        erased.any().then_some(erased)
    }

    /// Must be called before a frame is changed.
    #[inline]
    pub fn keep_original(&mut self, index: usize) {
        if let Some(originals) = &mut self.originals {
            originals.keep(index, &self.frames[index * self.frame_bytes..][..self.frame_bytes]);
        }
    }

    pub fn received(&self, index: usize) -> ReceivedFrame<'_> {
        let bytes = &self.frames[index * self.frame_bytes..][..self.frame_bytes];
        ReceivedFrame { bytes, erased: self.erasures(index), missing: 0 }
    }
}

/// The vector path for any instruction set and depth.
pub trait VectorDecoder: Send + Sync {
    fn decode(&mut self, batch: &mut FrameBatch<'_>, ladder: &mut Ladder);
}
