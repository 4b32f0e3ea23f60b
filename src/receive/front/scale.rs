//! From the bytes of the input to soft values from −127 to 127.

use super::Stage;
use crate::kernel::auto_vectorized;
use crate::receive::chunk::{Chunk, Supply};
use crate::receive::{Erasures, SignalFormat};
use crate::soft::from_unsigned;

/// Values of more than a byte are scaled this many at a time.
const BLOCK_VALUES: usize = 512;

/// Their typical size becomes this. The gain then stays as it is while the size is in the range, so
/// that a fade is not mistaken for a strong signal.
const TYPICAL_SIZE: f64 = 24.0;
const STEADY_SIZES: std::ops::Range<f64> = 10.0..40.0;

/// The size of a hard bit.
const HARD_SIZE: i8 = 32;

/// Gives one value for each received bit. Erased values become zeros.
pub struct Scale {
    format: SignalFormat,
    erasures: Erasures,
    /// The number of bytes that have been converted.
    converted: u64,
    /// Bytes that wait to be converted, if that cannot be done in their place.
    waiting: Vec<u8>,
    gain: f64,
}

impl Scale {
    pub fn new(format: SignalFormat, erasures: &Erasures) -> Self {
        Self { format, erasures: erasures.clone(), converted: 0, waiting: Vec::new(), gain: 0.0 }
    }

    /// Replaces the bytes from `fresh` on by values, and returns the number of bytes used up.
    fn convert(&mut self, chunk: &mut Chunk, fresh: usize, is_flushed: bool) -> usize {
        let bytes = &mut chunk.bytes_mut()[fresh..];
        match self.format {
            SignalFormat::S8 => return map(bytes, |byte| (byte as i8).max(-127)),
            SignalFormat::U8 => return map(bytes, from_unsigned),
            _ => self.waiting.extend_from_slice(bytes),
        }
        chunk.truncate(fresh);
        let mut used = self.waiting.len();
        if self.format == SignalFormat::F32 {
            used -= used % if is_flushed { 4 } else { 4 * BLOCK_VALUES };
            for block in self.waiting[..used].as_chunks().0.chunks(BLOCK_VALUES) {
                scale_floats(
                    bytemuck::cast_slice_mut(chunk.grow(block.len())),
                    block,
                    &mut self.gain,
                );
            }
        } else if self.format == SignalFormat::S16 {
            used -= used % if is_flushed { 2 } else { 2 * BLOCK_VALUES };
            for block in self.waiting[..used].as_chunks().0.chunks(BLOCK_VALUES) {
                let as_float = |&bytes| f32::from(i16::from_le_bytes(bytes)).to_le_bytes();
                let floats = Vec::from_iter(block.iter().map(as_float));
                scale_floats(
                    bytemuck::cast_slice_mut(chunk.grow(block.len())),
                    &floats,
                    &mut self.gain,
                );
            }
        } else {
            let value = |byte: u8, bit| if byte << bit >= 0x80 { HARD_SIZE } else { -HARD_SIZE };
            for (values, &byte) in
                chunk.grow(8 * used).as_chunks_mut().0.iter_mut().zip(&self.waiting)
            {
                *values = std::array::from_fn::<_, 8, _>(|bit| value(byte, bit) as u8);
            }
        }
        self.waiting.drain(..used);
        used
    }
}

impl Stage for Scale {
    fn rewrite(&mut self, chunk: &mut Chunk, fresh: usize, supply: Supply) {
        let (offset, bits) = (self.converted, self.format.bits_per_value());
        self.converted += self.convert(chunk, fresh, supply.is_silence()) as u64;
        for erased in self.erasures.within(offset..self.converted) {
            let (first, end) =
                (8 * (erased.start - offset) / bits, (8 * (erased.end - offset)).div_ceil(bits));
            chunk.bytes_mut()[fresh..][first as usize..end as usize].fill(0);
        }
    }
}

#[inline(always)]
fn map(bytes: &mut [u8], convert: impl Fn(u8) -> i8) -> usize {
    bytes.iter_mut().for_each(|byte| *byte = convert(*byte) as u8);
    bytes.len()
}

fn scale_floats(values: &mut [i8], block: &[[u8; 4]], gain: &mut f64) {
    // The mean of the numbers' bits gives about their geometric mean, which no outlier moves far.
    let sizes = block.iter().map(|&bytes| u32::from_le_bytes(bytes) & !(1 << 31));
    let informative = sizes.filter(|size| (1..f32::INFINITY.to_bits()).contains(size));
    let (sum, count) =
        informative.fold((0, 0), |(sum, count), size| (sum + u64::from(size), count + 1));
    let typical = u64::checked_div(sum, count).map(|mean| f64::from(f32::from_bits(mean as u32)));
    match typical {
        Some(size) if !STEADY_SIZES.contains(&(size * *gain)) => *gain = TYPICAL_SIZE / size,
        None if *gain == 0.0 => *gain = 1.0,
        _ => (),
    }
    let gain = *gain;
    auto_vectorized(
        #[inline(always)]
        || {
            for (value, &bytes) in values.iter_mut().zip(block) {
                let scaled = (gain * f64::from(f32::from_le_bytes(bytes))).clamp(-127.0, 127.0);
                // Adding 1.5 · 2^52 rounds a number, and leaves it in the lowest bits of the sum.
                let rounded = (scaled + 6_755_399_441_055_744.0).to_bits() as i8;
                *value = if scaled.is_nan() { 0 } else { rounded };
            }
        },
    );
}
