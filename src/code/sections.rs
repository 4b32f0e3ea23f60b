//! Keeping the parity of frames apart from the rest of them.

use crate::error::{Error, Result};

/// The sizes of the parts of a whole frame, in bytes. A short frame has less data.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sections {
    /// The bytes outside the code, which stay with the data.
    pub before: usize,
    pub after: usize,
    pub data: usize,
    pub parity: usize,
    pub parity_is_first: bool,
}

impl Sections {
    /// The size of a whole frame without its parity.
    pub fn kept(&self) -> usize {
        self.before + self.data + self.after
    }

    /// Where the parity belongs among the `kept` other bytes of a frame.
    pub fn parity_start(&self, kept: usize) -> usize {
        if self.parity_is_first { self.before.min(kept) } else { kept.saturating_sub(self.after) }
    }

    /// The size of the parity that goes with this many other bytes.
    pub fn parity_due(&self, kept: u64) -> u64 {
        kept.div_ceil(self.kept() as u64) * self.parity as u64
    }

    pub fn split(&self, frames: &[u8], kept: &mut Vec<u8>, parity: &mut Vec<u8>) -> Result<()> {
        let size = self.kept() + self.parity;
        if (1..=self.parity).contains(&(frames.len() % size)) {
            return Err(Error::Ragged { length: frames.len() as u64, unit: "frames", size });
        }
        for frame in frames.chunks(size) {
            let (before, rest) = frame.split_at(self.parity_start(frame.len() - self.parity));
            kept.extend_from_slice(before);
            parity.extend_from_slice(&rest[..self.parity]);
            kept.extend_from_slice(&rest[self.parity..]);
        }
        Ok(())
    }

    pub fn join(&self, kept: &[u8], parity: &[u8], frames: &mut Vec<u8>) -> Result<()> {
        let (given, due) = (parity.len() as u64, self.parity_due(kept.len() as u64));
        if given != due {
            return Err(Error::ParityLength { given, due });
        }
        for (kept, parity) in kept.chunks(self.kept()).zip(parity.chunks(self.parity)) {
            let (before, after) = kept.split_at(self.parity_start(kept.len()));
            [before, parity, after].into_iter().for_each(|part| frames.extend_from_slice(part));
        }
        Ok(())
    }
}
