//! Noticing a correction that is the same in every frame. Noise does not do that. Some program has
//! changed those bytes after encoding, and the decoder undoes what may have been meant.

use super::Warning;
use crate::receive::batch::Batch;

/// So many of the first frame's corrections are followed.
const MOST_BYTES: usize = 256;

/// The later frames must agree in so many bits.
const LEAST_BITS: u64 = 40;

#[derive(Default)]
pub struct CommonCorrections {
    frames: u64,
    /// The place of a byte, its correction, and the number of frames that did not have it.
    bytes: Vec<(usize, u8, u64)>,
}

impl CommonCorrections {
    /// Whether further frames can change the outcome.
    pub fn is_open(&self) -> bool {
        self.frames == 0 || !self.bytes.is_empty()
    }

    /// Takes a good frame.
    pub fn add(&mut self, batch: &Batch, index: usize) {
        let answer = batch.answer(index);
        if self.frames == 0 && answer.received != answer.decoded {
            let corrected = answer.errors().enumerate().filter(|&(_, error)| error != 0);
            self.bytes.extend(corrected.take(MOST_BYTES).map(|(at, error)| (at, error, 0)));
        }
        self.frames += 1;
        // Noise may hit the same byte now and then.
        self.bytes.retain_mut(|(at, error, misses)| {
            *misses += u64::from(*at >= answer.decoded.len() || answer.error(*at) != *error);
            *misses <= 1 + self.frames / 8
        });
    }

    pub fn warning(&self, symbol_bits: u32) -> Option<Warning> {
        let common = || self.bytes.iter().filter(|&&(.., misses)| 8 * misses <= self.frames);
        let agreements: u64 = common().map(|&(.., misses)| self.frames - 1 - misses).sum();
        (agreements * u64::from(symbol_bits.min(8)) >= LEAST_BITS)
            .then(|| Warning::SameCorrection { bytes: common().count() as u64 })
    }
}
