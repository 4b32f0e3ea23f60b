//! What surrounds a frame in a stream: a marker before it, and a randomiser over it.

use std::sync::Arc;

use super::{Erasures, Inner, Randomizer, Signal};
use crate::code::Code;
use crate::decode::Options;
use crate::error::{Error, Result, in_range};
use crate::kernel;
use crate::soft::{self, SoftDecoder};

/// The attached sync marker of CCSDS 131.0-B.
pub const CCSDS_MARKER: [u8; 4] = [0x1a, 0xcf, 0xfc, 0x1d];

pub(crate) const MAX_MARKER_BYTES: usize = 16;

/// Without an inner code, a shorter marker is not looked for among the soft values themselves.
const LEAST_SOFT_MARKER_BYTES: usize = 4;

/// With its output, a batch of this size fits in one core's cache.
const BATCH_BYTES: usize = 256 << 10;

/// A code, and how its frames are sent.
#[derive(Clone, Debug)]
pub struct Framing {
    code: Code,
    marker: Vec<u8>,
    randomizer: Randomizer,
    sequence: Arc<[u8]>,
    signal: Signal,
    hard_batch_frames: usize,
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
            hard_batch_frames: code.frames_in_batch(BATCH_BYTES),
            code,
            signal: Signal::default(),
        })
    }

    /// CCSDS channel access data units: frames behind [`CCSDS_MARKER`], under the 255-bit
    /// randomiser.
    pub fn cadu(code: Code) -> Self {
        Self::new(code, &CCSDS_MARKER, Randomizer::Ccsds).expect("the marker has four bytes")
    }

    /// The same frames, in an input that holds this signal.
    ///
    /// Soft values need a code over GF(2^8), with frames of at most 64 KiB. An inner code needs a
    /// marker of at least two bytes.
    pub fn with_signal(self, signal: Signal) -> Result<Self> {
        if signal.is_soft() {
            soft::check_code(&self.code)?;
        }
        if signal.inner != Inner::None && self.marker.len() < 2 {
            return Err(Error::InnerCodeNeedsMarker);
        }
        Ok(Self { signal, ..self })
    }

    /// What the input holds.
    pub fn signal(&self) -> Signal {
        self.signal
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

    /// The number of received bits, hard or soft, in a frame with its marker.
    pub(crate) fn record_values(&self) -> usize {
        self.record_bytes() * self.signal.coding().values_per_byte()
    }

    /// A frame that is shifted by more bytes than this would not decode.
    pub(super) fn most_shift(&self) -> usize {
        self.code.parity_bytes().min(self.code.frame_bytes() / 2)
    }

    /// Whether the markers are looked for among soft values, and not among bytes.
    pub(crate) fn has_soft_markers(&self) -> bool {
        let is_long_enough = self.marker.len() >= LEAST_SOFT_MARKER_BYTES;
        self.signal.inner != Inner::None || (self.signal.is_soft() && is_long_enough)
    }

    /// The erasures for the stages that work on bytes. Erased soft values become zeros instead.
    pub(super) fn erasures_in_bytes(&self, erasures: &Erasures) -> Erasures {
        if self.signal.is_soft() { Erasures::default() } else { erasures.clone() }
    }

    pub(super) fn soft_decoder(&self, options: Options) -> SoftDecoder {
        let mask = (0..self.code.frame_bytes()).map(|byte| self.mask(byte)).collect();
        SoftDecoder::new(&self.code, self.signal.coding(), mask, options)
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

    /// How many frames make a batch.
    pub(crate) fn batch_frames(&self) -> usize {
        if self.has_soft_markers() {
            // A power of two fills the lanes of the Viterbi decoder.
            return 1 << ((48 << 10) / self.record_bytes()).max(1).ilog2();
        }
        self.hard_batch_frames
    }

    /// The same frames, in an input of known size. A short one then gets no large buffers.
    pub(crate) fn in_input_of(self, bytes: usize) -> Self {
        let frames = bytes / self.record_bytes() + 1;
        Self { hard_batch_frames: self.hard_batch_frames.min(frames), ..self }
    }

    /// A generous estimate of what one thread needs.
    #[cfg(feature = "cli")]
    pub(crate) fn worker_bytes(&self) -> usize {
        let for_bytes = self.code.worker_bytes(self.batch_frames());
        if !self.has_soft_markers() {
            return for_bytes;
        }
        // The values stand twice, with margins that may double them.
        let values = 4 * self.batch_frames() * (self.record_values() + 256);
        for_bytes + values + SoftDecoder::scratch_bytes(&self.code)
    }
}
