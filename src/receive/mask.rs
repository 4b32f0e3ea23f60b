//! What is XORed over a frame on the air: a randomiser's sequence, a repeating pattern, or both.

use std::ops::Range;
use std::sync::Arc;

use super::Randomizer;
use crate::kernel;

/// A pattern is repeated to about this size, for a long run of vector instructions.
const RUN_BYTES: usize = 4096;

/// The mask of a part of a frame.
#[derive(Clone, Debug)]
pub struct Mask {
    /// It repeats, if it is shorter than the part. It is empty if nothing is XORed.
    bytes: Arc<[u8]>,
    part_bytes: usize,
}

impl Mask {
    /// The mask of these bytes of a frame. Both sequences begin at the frame's first byte.
    pub fn new(randomizer: Randomizer, pattern: &[u8], part: Range<usize>) -> Self {
        let (sequence, part_bytes) = (randomizer.sequence(part.end), part.len());
        if pattern.is_empty() && (part.start == 0 || sequence.is_empty()) {
            return Self { bytes: sequence.into(), part_bytes };
        }
        let period = sequence.len().max(1).saturating_mul(pattern.len().max(1));
        let both = |index: usize| repeated(&sequence, index) ^ repeated(pattern, index);
        Self {
            bytes: part.take(period * RUN_BYTES.div_ceil(period)).map(both).collect(),
            part_bytes,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    #[inline]
    pub fn at(&self, index: usize) -> u8 {
        repeated(&self.bytes, index)
    }

    /// XORs the mask over each of these parts, which lie end to end. This also undoes it.
    pub fn apply(&self, parts: &mut [u8]) {
        if self.is_empty() {
            return;
        }
        kernel::auto_vectorized(
            #[inline(always)]
            || {
                for part in parts.chunks_mut(self.part_bytes) {
                    for run in part.chunks_mut(self.bytes.len()) {
                        run.iter_mut().zip(&*self.bytes).for_each(|(byte, mask)| *byte ^= mask);
                    }
                }
            },
        );
    }

    /// Fills `targets` with parts that lie `period` bytes apart in `input`, and applies the mask in
    /// the same pass.
    pub fn copy_applying(&self, input: &[u8], period: usize, targets: &mut [u8]) {
        const RUN: usize = 64;
        let (size, sources) = (self.part_bytes, input.chunks(period));
        if !(RUN..=self.bytes.len()).contains(&size) {
            for (source, target) in sources.zip(targets.chunks_exact_mut(size)) {
                target.copy_from_slice(&source[..size]);
            }
            return self.apply(targets);
        }
        kernel::auto_vectorized(
            #[inline(always)]
            || {
                for (source, target) in sources.zip(targets.chunks_exact_mut(size)) {
                    // The last run overlaps the one before it, so no bytes are left to do one by
                    // one.
                    for start in (0..size).step_by(RUN).map(|start| start.min(size - RUN)) {
                        let (bytes, masks) = (&source[start..][..RUN], &self.bytes[start..][..RUN]);
                        let run: [u8; RUN] = std::array::from_fn(|i| bytes[i] ^ masks[i]);
                        target[start..][..RUN].copy_from_slice(&run);
                    }
                }
            },
        );
    }
}

#[inline]
fn repeated(bytes: &[u8], index: usize) -> u8 {
    match bytes.get(index) {
        Some(&byte) => byte,
        None if bytes.is_empty() => 0,
        None => bytes[index % bytes.len()],
    }
}
