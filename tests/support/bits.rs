//! What a receiver does to a stream of bits.

use irs_codec::bitvec::prelude::*;
use rand::prelude::*;

use super::rng;

pub fn noise(bytes: usize, seed: u64) -> Vec<u8> {
    let mut noise = vec![0; bytes];
    rng(seed).fill_bytes(&mut noise);
    noise
}

pub fn inverted(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().map(|byte| !byte).collect()
}

pub fn flipped(bytes: &[u8], bits: std::ops::Range<usize>) -> Vec<u8> {
    let mut flipped = bytes.to_vec();
    let _ = !&mut flipped.view_bits_mut::<Msb0>()[bits];
    flipped
}

/// Drops `dropped` bits at bit `at`, adds `added` random ones there, and pads the end with zeros.
pub fn slipped(bytes: &[u8], at: usize, dropped: usize, added: usize) -> Vec<u8> {
    spliced(bytes, at, dropped, &noise(added, at as u64), added)
}

/// The same, with the first `added` bits of `foreign`.
pub fn spliced(bytes: &[u8], at: usize, dropped: usize, foreign: &[u8], added: usize) -> Vec<u8> {
    let mut bits = bytes.view_bits::<Msb0>()[..at].to_bitvec();
    bits.extend_from_bitslice(&foreign.view_bits::<Msb0>()[..added]);
    bits.extend_from_bitslice(&bytes.view_bits::<Msb0>()[at + dropped..]);
    bits.set_uninitialized(false);
    bits.into_vec()
}
