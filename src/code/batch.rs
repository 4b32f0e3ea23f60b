//! How many frames to take at a time, and the memory that takes.

use super::Code;
use crate::kernel::MAX_WIDTH;

/// A batch may grow to this size in order to fill the lanes.
const MOST_BYTES: usize = 1 << 20;

/// Each frame has a report too, which for tiny frames is the larger part.
const MOST_FRAMES: usize = 4096;

impl Code {
    /// How many frames of this size make a batch of about `bytes`. For shallow frames, the number
    /// is rounded so that the widest vectors are full.
    pub(crate) fn frames_in_batch(&self, frame_bytes: usize, bytes: usize) -> usize {
        let frames = (bytes / frame_bytes).clamp(1, MOST_FRAMES);
        let in_full_lanes = (frames / MAX_WIDTH).max(1) * MAX_WIDTH;
        let fits = in_full_lanes * frame_bytes <= MOST_BYTES;
        if self.depth() < MAX_WIDTH && fits { in_full_lanes } else { frames }
    }

    /// A generous estimate of the memory for decoding this many frames at a time: the frames, the
    /// ladder's records of one, and tables.
    #[cfg(feature = "cli")]
    pub(crate) fn worker_bytes(&self, frames: usize) -> usize {
        let parity_symbols = self.parity_bytes() / self.symbol_bytes();
        let ladder = 24 * parity_symbols + 384 * self.depth();
        let gathered = if self.is_rectangle() { 0 } else { self.layout().frame_bytes() };
        self.held_bytes(frames) + frames * gathered + ladder + (1 << 20)
    }

    /// The same for the frames alone: a few copies of each, and its report.
    #[cfg(feature = "cli")]
    pub(crate) fn held_bytes(&self, frames: usize) -> usize {
        frames * (4 * self.frame_bytes() + 256)
    }
}
