//! From the bytes of the input to soft values from −127 to 127.

use super::interleaver::Deinterleaver;
use crate::kernel::auto_vectorized;
use crate::receive::chunk::{Chunk, Supply};
use crate::receive::{Erasures, Inner, Signal, SignalFormat};
use crate::soft::from_unsigned;

/// Floating-point values are scaled this many at a time.
const BLOCK_VALUES: usize = 512;

/// Their typical size becomes this. The gain then stays as it is while the size is in the range, so
/// that a fade is not mistaken for a strong signal.
const TYPICAL_SIZE: f64 = 24.0;
const STEADY_SIZES: std::ops::Range<f64> = 10.0..40.0;

/// The size of a hard bit.
const HARD_SIZE: i8 = 32;

pub struct ValueReader {
    format: SignalFormat,
    erasures: Erasures,
    /// The bytes that have been read, and not converted yet.
    raw: Chunk,
    gain: f64,
    deinterleaver: Option<Deinterleaver>,
    /// A pause or the end, which is passed on after the values before it.
    due: Option<Supply>,
}

impl ValueReader {
    pub fn new(signal: Signal, erasures: &Erasures) -> Self {
        Self {
            format: signal.format,
            erasures: erasures.clone(),
            raw: Chunk::default(),
            gain: 0.0,
            deinterleaver: (signal.inner == Inner::Meteor80k).then(Deinterleaver::new),
            due: None,
        }
    }

    /// Asks `source` once for about `wanted` values, and appends those that are ready. After
    /// [`Supply::Bytes`] there may be none. After any other answer, no value is held back.
    pub fn read<E>(
        &mut self,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
        wanted: usize,
        values: &mut Vec<i8>,
    ) -> Result<Supply, E> {
        if let Some(supply) = self.due.take() {
            return Ok(supply);
        }
        let bytes = (wanted * self.format.bits_per_value() as usize).div_ceil(8);
        let supply = self.raw.fill(source, bytes)?;
        let (is_flushed, before) = (matches!(supply, Supply::Pause | Supply::End), values.len());
        self.convert(is_flushed, values);
        if let Some(deinterleaver) = &mut self.deinterleaver {
            deinterleaver.replace(values, before, supply == Supply::End);
        }
        if is_flushed && values.len() > before {
            self.due = Some(supply);
            return Ok(Supply::Bytes(values.len() - before));
        }
        Ok(supply)
    }

    fn convert(&mut self, is_flushed: bool, values: &mut Vec<i8>) {
        let (start, bytes) = (values.len(), self.raw.bytes());
        let mut used = bytes.len();
        match self.format {
            SignalFormat::Binary | SignalFormat::Packed | SignalFormat::Bits => {
                let value =
                    |byte: u8, bit: u8| if byte << bit >= 0x80 { HARD_SIZE } else { -HARD_SIZE };
                values
                    .extend(bytes.iter().flat_map(|&byte| (0..8).map(move |bit| value(byte, bit))));
            }
            SignalFormat::S8 => append(values, bytes, |byte| (byte as i8).max(-127)),
            SignalFormat::U8 => append(values, bytes, from_unsigned),
            SignalFormat::F32 => {
                used -= used % if is_flushed { 4 } else { 4 * BLOCK_VALUES };
                for block in bytes[..used].as_chunks().0.chunks(BLOCK_VALUES) {
                    append_floats(values, block, &mut self.gain);
                }
            }
        }
        let (offset, bits) = (self.raw.offset, self.format.bits_per_value());
        for erased in self.erasures.within(offset..offset + used as u64) {
            let (first, end) =
                (8 * (erased.start - offset) / bits, (8 * (erased.end - offset)).div_ceil(bits));
            values[start..][first as usize..end as usize].fill(0);
        }
        self.raw.advance(used);
    }
}

#[inline(always)]
fn append(values: &mut Vec<i8>, bytes: &[u8], convert: impl Fn(u8) -> i8) {
    values.extend(bytes.iter().map(|&byte| convert(byte)));
}

fn append_floats(values: &mut Vec<i8>, block: &[[u8; 4]], gain: &mut f64) {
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
    let (start, gain) = (values.len(), *gain);
    values.resize(start + block.len(), 0);
    auto_vectorized(
        #[inline(always)]
        || {
            for (value, &bytes) in values[start..].iter_mut().zip(block) {
                let scaled = (gain * f64::from(f32::from_le_bytes(bytes))).clamp(-127.0, 127.0);
                // Adding 1.5 · 2^52 rounds a number, and leaves it in the lowest bits of the sum.
                let rounded = (scaled + 6_755_399_441_055_744.0).to_bits() as i8;
                *value = if scaled.is_nan() { 0 } else { rounded };
            }
        },
    );
}
