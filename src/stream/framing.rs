//! What surrounds a frame in a stream: a marker before it, and a randomiser over it.

use super::Randomizer;
use crate::code::Code;
use crate::error::{Result, in_range};
use crate::kernel;

/// The attached sync marker of CCSDS 131.0-B.
pub const CCSDS_MARKER: [u8; 4] = [0x1a, 0xcf, 0xfc, 0x1d];

pub(super) const MAX_MARKER_BYTES: usize = 16;

/// A code, and how its frames are sent.
#[derive(Clone, Debug)]
pub struct Framing {
    code: Code,
    marker: Vec<u8>,
    randomizer: Randomizer,
    sequence: Vec<u8>,
}

impl Framing {
    /// An empty marker is none.
    pub fn new(code: Code, marker: &[u8], randomizer: Randomizer) -> Result<Self> {
        in_range("the size of the sync marker in bytes", marker.len(), 0..=MAX_MARKER_BYTES)?;
        Ok(Self {
            sequence: randomizer.sequence(code.frame_bytes()),
            randomizer,
            marker: marker.to_vec(),
            code,
        })
    }

    pub fn code(&self) -> &Code {
        &self.code
    }

    pub fn marker(&self) -> &[u8] {
        &self.marker
    }

    pub fn randomizer(&self) -> Randomizer {
        self.randomizer
    }

    /// The size of a frame with its marker.
    pub fn record_bytes(&self) -> usize {
        self.marker.len() + self.code.frame_bytes()
    }

    /// XORs the randomiser over each of the frames, which have no markers. This also undoes it.
    pub(crate) fn randomize(&self, frames: &mut [u8]) {
        if self.sequence.is_empty() {
            return;
        }
        kernel::auto_vectorized(
            #[inline(always)]
            || {
                for frame in frames.chunks_mut(self.code.frame_bytes()) {
                    for part in frame.chunks_mut(self.sequence.len()) {
                        part.iter_mut().zip(&self.sequence).for_each(|(byte, mask)| *byte ^= mask);
                    }
                }
            },
        );
    }

    /// Copies one frame and applies [`Framing::randomize`], in a single pass.
    pub(super) fn copy_randomized(&self, frame: &[u8], target: &mut [u8]) {
        const RUN: usize = 64;
        if !(RUN..=self.sequence.len()).contains(&frame.len()) {
            target.copy_from_slice(frame);
            return self.randomize(target);
        }
        kernel::auto_vectorized(
            #[inline(always)]
            || {
                // The last run overlaps the one before it, so no bytes are left to do one by one.
                for start in (0..frame.len()).step_by(RUN).map(|start| start.min(frame.len() - RUN))
                {
                    let (bytes, masks) = (&frame[start..][..RUN], &self.sequence[start..][..RUN]);
                    let run: [u8; RUN] = std::array::from_fn(|i| bytes[i] ^ masks[i]);
                    target[start..][..RUN].copy_from_slice(&run);
                }
            },
        );
    }

    /// How many frames make a batch. With its output, it then fits in one core's cache.
    pub(super) fn batch_frames(&self) -> usize {
        self.code.frames_in_batch(256 << 10)
    }

    /// A generous estimate of what one thread needs.
    pub(super) fn worker_bytes(&self) -> usize {
        self.code.worker_bytes(self.batch_frames())
    }
}
