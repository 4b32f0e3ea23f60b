//! What surrounds a frame in a stream: a marker before it, and a randomiser over it.

use std::sync::Arc;

use super::Randomizer;
use crate::code::Code;
use crate::error::{Result, in_range};
use crate::kernel;

/// The attached sync marker of CCSDS 131.0-B.
pub const CCSDS_MARKER: [u8; 4] = [0x1a, 0xcf, 0xfc, 0x1d];

pub(crate) const MAX_MARKER_BYTES: usize = 16;

/// A code, and how its frames are sent.
#[derive(Clone, Debug)]
pub struct Framing {
    code: Code,
    marker: Vec<u8>,
    randomizer: Randomizer,
    sequence: Arc<[u8]>,
}

impl Framing {
    /// Frames of `code`, each behind `marker` and under `randomizer`. An empty marker means that
    /// the frames lie end to end. Fails if the marker has more than 16 bytes.
    pub fn new(code: Code, marker: &[u8], randomizer: Randomizer) -> Result<Self> {
        in_range("the size of the sync marker in bytes", marker.len(), 0..=MAX_MARKER_BYTES)?;
        Ok(Self {
            sequence: randomizer.sequence(code.frame_bytes()).into(),
            randomizer,
            marker: marker.to_vec(),
            code,
        })
    }

    /// CCSDS channel access data units: frames behind [`CCSDS_MARKER`], under the 255-bit
    /// randomiser.
    pub fn cadu(code: Code) -> Self {
        Self::new(code, &CCSDS_MARKER, Randomizer::Ccsds).expect("the marker has four bytes")
    }

    /// The code of the frames.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// The bytes before each frame. There may be none.
    pub fn marker(&self) -> &[u8] {
        &self.marker
    }

    /// The sequence that is XORed over each frame.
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
                        part.iter_mut().zip(&*self.sequence).for_each(|(byte, mask)| *byte ^= mask);
                    }
                }
            },
        );
    }

    /// What the randomiser XORs over this byte of a frame.
    #[inline]
    pub(super) fn mask(&self, byte: usize) -> u8 {
        match self.sequence.get(byte) {
            Some(&mask) => mask,
            None if self.sequence.is_empty() => 0,
            None => self.sequence[byte % self.sequence.len()],
        }
    }

    /// Fills `targets` with frames that lie a record apart in `input`, and applies
    /// [`Framing::randomize`] in the same pass.
    pub(super) fn copy_randomized(&self, input: &[u8], targets: &mut [u8]) {
        const RUN: usize = 64;
        let size = self.code.frame_bytes();
        let records = input.chunks(self.record_bytes());
        if !(RUN..=self.sequence.len()).contains(&size) {
            for (record, target) in records.zip(targets.chunks_exact_mut(size)) {
                target.copy_from_slice(&record[..size]);
            }
            return self.randomize(targets);
        }
        kernel::auto_vectorized(
            #[inline(always)]
            || {
                for (record, target) in records.zip(targets.chunks_exact_mut(size)) {
                    // The last run overlaps the one before it, so no bytes are left to do one by one.
                    for start in (0..size).step_by(RUN).map(|start| start.min(size - RUN)) {
                        let (bytes, masks) =
                            (&record[start..][..RUN], &self.sequence[start..][..RUN]);
                        let run: [u8; RUN] = std::array::from_fn(|i| bytes[i] ^ masks[i]);
                        target[start..][..RUN].copy_from_slice(&run);
                    }
                }
            },
        );
    }

    /// How many frames make a batch. With its output, it then fits in one core's cache.
    pub(crate) fn batch_frames(&self) -> usize {
        self.code.frames_in_batch(256 << 10)
    }

    /// A generous estimate of what one thread needs.
    #[cfg(feature = "cli")]
    pub(crate) fn worker_bytes(&self) -> usize {
        self.code.worker_bytes(self.batch_frames())
    }
}
