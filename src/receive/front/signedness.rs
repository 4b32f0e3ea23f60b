//! Telling signed soft values from unsigned ones.
//!
//! The 256 bytes form a circle, which `s8` cuts between 127 and 128, and `u8` between 255 and 0. The
//! middle of each range is the other's cut. So the wrong format gives the right bits, inverted, but
//! takes the surest values for the least sure. A strong signal decodes either way.

use super::Stage;
use crate::receive::SignalFormat;
use crate::receive::chunk::{Chunk, Supply};

/// The values this near to a cut are counted.
const NEAR: usize = 8;

/// A [`SignednessFollower`] decides after each block of this many values.
const BLOCK_VALUES: usize = 4096;

/// The format that the counts of the bytes speak for. Clipping piles values up at both ends of
/// their range, and noise fills its middle.
pub fn likelier_signedness(counts: &[usize; 256]) -> Option<SignalFormat> {
    let [signed, unsigned] = [128, 0].map(|cut: usize| {
        let up: [usize; 2 * NEAR] = std::array::from_fn(|step| counts[cut + step]);
        let down = std::array::from_fn(|step| counts[(cut + 255 - step) % 256]);
        let [up, down] = [up, down].map(|side| {
            let most = |range: std::ops::Range<usize>| side[range].iter().fold(0, |a, &b| a.max(b));
            // Values of a small scale lie near the middle too, but none lie further out.
            let is_narrow = most(2..NEAR) > 4 * most(NEAR..2 * NEAR) + NEAR;
            let is_pile = most(0..2) > 2 * most(2..NEAR) + NEAR && !is_narrow;
            (is_pile, side[1..NEAR].iter().sum::<usize>())
        });
        (up.0 && down.0, up.1.min(down.1))
    });
    let is_fuller = |one: usize, other: usize| one > 2 * other + NEAR;
    match (signed, unsigned) {
        ((true, _), (false, _)) => Some(SignalFormat::S8),
        ((false, _), (true, _)) => Some(SignalFormat::U8),
        _ if is_fuller(unsigned.1, signed.1) => Some(SignalFormat::S8),
        _ if is_fuller(signed.1, unsigned.1) => Some(SignalFormat::U8),
        _ => None,
    }
}

/// For a format that was guessed from a strong signal. Once the values show that it is the other
/// one, this turns their sizes round, and keeps their signs.
pub struct SignednessFollower {
    format: SignalFormat,
    counts: [usize; 256],
    counted: usize,
    is_other: bool,
}

impl SignednessFollower {
    pub fn new(format: SignalFormat) -> Self {
        Self { format, counts: [0; 256], counted: 0, is_other: false }
    }
}

impl Stage for SignednessFollower {
    fn rewrite(&mut self, chunk: &mut Chunk, fresh: usize, _: Supply) {
        for byte in &mut chunk.bytes_mut()[fresh..] {
            self.counts[usize::from(*byte)] += 1;
            *byte ^= if self.is_other { 0x7f } else { 0 };
            self.counted += 1;
            if self.counted == BLOCK_VALUES {
                let likelier = likelier_signedness(&self.counts);
                let is_other = likelier.map_or(self.is_other, |format| format != self.format);
                *self = Self { is_other, ..Self::new(self.format) };
            }
        }
    }
}
