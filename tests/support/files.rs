//! What happens to stored files.

use std::ops::Range;

use rand::prelude::*;

use super::bits::noise;

/// Overwrites a share of the bytes with zeros or with garbage, and returns where.
pub fn hole(bytes: &mut [u8], share: f64, rng: &mut SmallRng) -> Range<usize> {
    let size = (share * bytes.len() as f64) as usize;
    let start = rng.random_range(0..=bytes.len() - size);
    let filling = if rng.random() { vec![0; size] } else { noise(size, rng.random()) };
    bytes[start..][..size].copy_from_slice(&filling);
    start..start + size
}

pub fn flip_bits(bytes: &mut [u8], share: f64, rng: &mut SmallRng) {
    for _ in 0..(share * 8.0 * bytes.len() as f64).ceil() as usize {
        bytes[rng.random_range(0..bytes.len())] ^= 1 << rng.random_range(0..8);
    }
}

/// In each of this many places, adds or removes up to `most` bytes.
pub fn move_bytes(bytes: &mut Vec<u8>, places: usize, most: usize, rng: &mut SmallRng) {
    for _ in 0..places {
        let (at, size) = (rng.random_range(0..bytes.len() - most), rng.random_range(1..=most));
        match rng.random() {
            true => drop(bytes.drain(at..at + size)),
            false => drop(bytes.splice(at..at, noise(size, rng.random()))),
        }
    }
}
