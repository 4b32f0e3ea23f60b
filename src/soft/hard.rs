//! From soft values to the likeliest bytes, as any receiver gets them.

use super::SETTLING_BYTES;
use super::coding::{Coding, Nrzm};
use super::reliability::Moments;
use super::viterbi::{NewViterbi, Viterbi};
use crate::error::Result;
use crate::kernel::{Backend, auto_vectorized};

/// A longer stretch would not keep its decisions in the cache.
const MOST_STRETCH_BYTES: usize = 176;

/// For the Viterbi decoder, the values are scaled to this root mean square, and clipped here. Its
/// metrics then have fine steps, and saturate only on paths that are far behind.
const SCALED_SIZE: f64 = 16.0;
const LARGEST_SIZE: i16 = 48;

/// Turns blocks of soft values into bytes, many blocks at a time.
///
/// For the Viterbi decoder, a block is cut into overlapping stretches. The cuts depend only on
/// that block, so its bytes depend neither on the other blocks nor on the number of lanes.
pub struct HardDecisions {
    coding: Coding,
    viterbi: Box<dyn Viterbi>,
    /// The bytes of a stretch that are used. It has [`SETTLING_BYTES`] more on either side.
    stretch_bytes: usize,
    /// How far a block's first and last stretches reach beyond it.
    outer_bytes: usize,
    scaled: Vec<u8>,
    /// For each stretch, where it begins in `scaled`.
    starts: Vec<usize>,
    decoded: Vec<u8>,
}

impl HardDecisions {
    /// Most blocks have `usual_bytes`. The length of a stretch is chosen so that such a block gives
    /// a power of two of them, which fills the lanes without waste.
    pub fn new(coding: Coding, usual_bytes: usize, backend: Backend) -> Result<Self> {
        let stretches = usual_bytes.div_ceil(MOST_STRETCH_BYTES).next_power_of_two();
        let backend = if backend == Backend::Plain { Backend::Portable } else { backend };
        Ok(Self {
            coding,
            viterbi: backend.select(NewViterbi)?.expect("only the plain back end has no lanes"),
            stretch_bytes: usual_bytes.div_ceil(stretches),
            outer_bytes: SETTLING_BYTES,
            scaled: Vec::new(),
            starts: Vec::new(),
            decoded: Vec::new(),
        })
    }

    /// The same for blocks in which the inner code begins and ends, so that nothing outside them helps.
    /// The shortest takes one stretch, unless the longest would then take more than three.
    pub fn for_packets(
        coding: Coding,
        [shortest, longest]: [usize; 2],
        backend: Backend,
    ) -> Result<Self> {
        let [shortest, longest] =
            [shortest, longest].map(|bytes| bytes.saturating_sub(2 * SETTLING_BYTES).max(1));
        Ok(Self {
            outer_bytes: 0,
            ..Self::new(coding, shortest.max(longest.div_ceil(3)), backend)?
        })
    }

    fn stretches_in(&self, bytes: usize) -> usize {
        (bytes + 2 * self.outer_bytes)
            .saturating_sub(2 * SETTLING_BYTES)
            .div_ceil(self.stretch_bytes)
            .max(1)
    }

    /// Replaces `bytes` by those of all the blocks, end to end. A block has whole bytes.
    pub fn decide<'a>(
        &mut self,
        blocks: impl Iterator<Item = (&'a [i8], Moments)> + Clone,
        bytes: &mut Vec<u8>,
    ) {
        bytes.clear();
        if self.coding.is_convolutional {
            self.run_viterbi(blocks.clone());
        }
        let mut stretches = self.decoded.chunks(self.stretch_bytes + 2 * SETTLING_BYTES);
        for (values, _) in blocks {
            let (start, length) = (bytes.len(), values.len() / self.coding.values_per_byte());
            if self.coding.is_convolutional {
                for (index, stretch) in
                    stretches.by_ref().take(self.stretches_in(length)).enumerate()
                {
                    // Where two stretches overlap, each gives the half that it has settled on.
                    let (dropped, skipped) = if index == 0 {
                        (0, self.outer_bytes)
                    } else {
                        (SETTLING_BYTES, SETTLING_BYTES)
                    };
                    bytes.truncate(bytes.len() - dropped);
                    bytes.extend_from_slice(&stretch[skipped..]);
                }
                bytes.truncate(start + length);
            } else {
                bytes.extend(slice(values));
            }
            if self.coding.nrzm {
                Nrzm::default().decode(&mut bytes[start..]);
            }
        }
    }

    fn run_viterbi<'a>(&mut self, blocks: impl Iterator<Item = (&'a [i8], Moments)>) {
        const UNKNOWN: u8 = 128;
        let (settling, stride) = (16 * SETTLING_BYTES, 16 * self.stretch_bytes);
        self.starts.clear();
        let mut start = 0;
        for (values, moments) in blocks {
            let used = self.stretches_in(values.len() / 16) * stride;
            let end = start + used + 2 * settling;
            self.scaled.resize(self.scaled.len().max(end), UNKNOWN);
            let (before, rest) = self.scaled[start..end].split_at_mut(16 * self.outer_bytes);
            let (scaled, after) = rest.split_at_mut(values.len());
            before.fill(UNKNOWN);
            scale(values, SCALED_SIZE / moments.root_mean_square(), scaled);
            after.fill(UNKNOWN);
            self.starts.extend((start..start + used).step_by(stride));
            start = end;
        }
        let bytes = self.stretch_bytes + 2 * SETTLING_BYTES;
        self.decoded.resize(self.starts.len() * bytes, 0);
        self.viterbi.decode(&self.scaled, &self.starts, bytes, &mut self.decoded);
    }
}

/// The signs of the values, eight to a byte and the first on top.
pub fn slice(values: &[i8]) -> impl Iterator<Item = u8> {
    let byte = |values: &[i8; 8]| values.iter().fold(0, |byte, &y| byte << 1 | u8::from(y > 0));
    values.as_chunks().0.iter().map(byte)
}

/// Multiplies the values by `gain`, rounds and clips them, and adds 128.
fn scale(values: &[i8], gain: f64, scaled: &mut [u8]) {
    // The gain has seven bits after the point. Clipping first keeps the product within 16 bits.
    let gain = (128.0 * gain).round().clamp(1.0, 4096.0) as i16;
    let largest = (128 * LARGEST_SIZE / gain).min(127) as i8;
    auto_vectorized(
        #[inline(always)]
        || {
            for (scaled, &value) in scaled.iter_mut().zip(values) {
                let product = i16::from(value.max(-largest).min(largest)).wrapping_mul(gain);
                *scaled = (product.wrapping_add(128 * 128 + 64) >> 7) as u8;
            }
        },
    );
}
