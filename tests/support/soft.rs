//! Soft values as a sender and a demodulator make them. The inner code is the `fec` crate's.

use irs_codec::bitvec::prelude::*;
use irs_codec::receive::{Inner, Signal, SignalFormat};
use rand::prelude::*;

/// The values on the air, each ±1. The second code bit is inverted, as the standard prescribes.
pub fn modulate(signal: Signal, sent: &[u8]) -> Vec<f32> {
    let mut bits = sent.view_bits::<Msb0>().to_bitvec();
    if signal.nrzm {
        let mut level = false;
        for mut bit in &mut bits {
            level ^= *bit;
            *bit = level;
        }
    }
    let sign = |bit: bool| if bit { 1.0 } else { -1.0 };
    if signal.inner == Inner::None {
        return bits.iter().by_vals().map(sign).collect();
    }
    let mut encoder = fec::ConvEncoder::new(2, 7, &[0x4f, 0x6d]);
    let mut encoded = vec![0; encoder.encode_len(sent.len()).div_ceil(8)];
    encoder.encode(bits.as_raw_slice(), &mut encoded).unwrap();
    let code_bits = encoded.view_bits::<Msb0>()[..16 * sent.len()].iter().by_vals().enumerate();
    let values: Vec<f32> = code_bits.map(|(index, bit)| sign(bit ^ (index % 2 == 1))).collect();
    if signal.inner == Inner::Meteor80k { interleave(&values) } else { values }
}

/// Meteor-M's interleaver and its markers, from the start to the last code bit's delay.
fn interleave(code_bits: &[f32]) -> Vec<f32> {
    const DELAY: usize = 36 * 2048;
    let mut values = Vec::new();
    for index in 0..(code_bits.len() + 35 * DELAY).next_multiple_of(72) {
        if index % 72 == 0 {
            values.extend([-1.0, -1.0, 1.0, -1.0, -1.0, 1.0, 1.0, 1.0]);
        }
        let source = index.checked_sub(index % 36 * DELAY);
        values.push(source.and_then(|source| code_bits.get(source)).copied().unwrap_or(0.0));
    }
    values
}

/// Adds Gaussian noise, by the method of Box and Muller.
pub fn add_noise(values: &mut [f32], es_n0_db: f32, rng: &mut SmallRng) {
    let deviation = (2.0 * 10f32.powf(es_n0_db / 10.0)).sqrt().recip();
    for pair in values.chunks_mut(2) {
        let radius = deviation * (-2.0 * (1.0 - rng.random::<f32>()).ln()).sqrt();
        let (sine, cosine) = (std::f32::consts::TAU * rng.random::<f32>()).sin_cos();
        pair.iter_mut().zip([sine, cosine]).for_each(|(value, part)| *value += radius * part);
    }
}

/// Es/N0 for this Eb/N0, with RS(255,223) and the inner code.
pub fn es_n0(eb_n0_db: f32) -> f32 {
    eb_n0_db + 10.0 * (0.5 * 223.0 / 255.0f32).log10()
}

/// The ways in which a demodulator can lock.
pub const TURNS: usize = 16;

/// Bit 0 of `turn` inverts I and bit 1 inverts Q. Bit 2 exchanges them, and bit 3 delays the
/// second.
pub fn turn(values: &mut [f32], turn: usize) {
    let mut delayed = 0.0;
    for pair in values.as_chunks_mut::<2>().0 {
        for (rail, value) in pair.iter_mut().enumerate() {
            *value *= if turn >> rail & 1 == 1 { -1.0 } else { 1.0 };
        }
        if turn & 4 != 0 {
            pair.swap(0, 1);
        }
        if turn & 8 != 0 {
            std::mem::swap(&mut pair[1], &mut delayed);
        }
    }
}

/// The values as a file, in which ±1 becomes ±`scale`.
pub fn store(values: &[f32], format: SignalFormat, scale: f32) -> Vec<u8> {
    let scaled = values.iter().map(|value| value * scale);
    match format {
        SignalFormat::S8 => scaled.map(|value| value.round() as i8 as u8).collect(),
        SignalFormat::U8 => scaled.map(|value| (value + 128.0) as u8).collect(),
        SignalFormat::F32 => scaled.flat_map(f32::to_le_bytes).collect(),
        _ => scaled.map(|value| value > 0.0).collect::<BitVec<u8, Msb0>>().into_vec(),
    }
}
