//! Comparing a marker with the input, at all eight bit offsets at once.

use bitvec::prelude::*;

use crate::kernel::set_lanes;

pub struct Marker {
    /// The marker's length.
    pub bits: u32,
    /// Noise equals it with a chance of 2^−this.
    pub information: u32,
    /// For each byte of the input that the marker can touch, and each value of that byte: in byte s
    /// of the entry, how many of its bits differ from the marker shifted right by s bits.
    distances: Vec<[u64; 256]>,
}

/// A place at which the input is within the tolerance of the marker.
pub struct Match {
    pub bit: u64,
    pub wrong_bits: u32,
    pub is_inverted: bool,
}

impl Marker {
    pub fn new(bytes: &[u8]) -> Self {
        let marker = bytes.view_bits::<Msb0>();
        let differences = |index: usize, value: u8, shift: usize| {
            let expected = |bit: usize| marker.get((8 * index + bit).checked_sub(shift)?);
            let bits = value.view_bits::<Msb0>().iter().enumerate();
            bits.filter(|(bit, got)| expected(*bit).is_some_and(|wanted| *wanted != **got)).count()
                as u8
        };
        let table = |index| {
            std::array::from_fn(|value| {
                u64::from_le_bytes(std::array::from_fn(|shift| {
                    differences(index, value as u8, shift)
                }))
            })
        };
        let bits = marker.len() as u32;
        Self { bits, information: bits, distances: (0..=bytes.len()).map(table).collect() }
    }

    pub fn with_information(self, information: u32) -> Self {
        Self { information, ..self }
    }

    /// The most wrong bits with which a marker counts as seen: none of 8, and 4 of 32.
    pub fn tolerance(&self) -> u32 {
        self.information.saturating_sub(8) / 6
    }

    /// The number of wrong bits, and the nearer polarity, for a marker `shift` bits into `bytes`.
    #[inline]
    pub fn read(&self, bytes: &[u8], shift: u64) -> (u32, bool) {
        let distance = u32::from((self.distances_at(bytes) >> (8 * shift)) as u8);
        (distance.min(self.bits - distance), 2 * distance > self.bits)
    }

    /// The matches that begin within the first `count` bytes, in order.
    pub fn find(&self, bytes: &[u8], count: usize) -> Vec<Match> {
        // Eight distances are compared at once. None is above 128, so adding at most 127 to each
        // never carries, and the top bit of each sum is the result.
        const EACH: u64 = 0x0101_0101_0101_0101;
        let (near, far) = (self.tolerance(), self.bits - self.tolerance());
        let (over_near, from_far) = (u64::from(127 - near) * EACH, u64::from(128 - far) * EACH);
        let mut matches = Vec::new();
        for first in 0..count {
            let sums = self.distances_at(&bytes[first..]);
            for top_bit in set_lanes((!(sums + over_near) | (sums + from_far)) & (0x80 * EACH)) {
                let shift = top_bit as u64 / 8;
                let (wrong_bits, is_inverted) = self.read(&bytes[first..], shift);
                matches.push(Match { bit: 8 * first as u64 + shift, wrong_bits, is_inverted });
            }
        }
        matches
    }

    /// Roughly, in bits, how unlikely it is that noise comes this close to the marker.
    pub fn evidence(&self, wrong_bits: u32) -> u32 {
        self.information.saturating_sub(wrong_bits * self.bits.ilog2())
    }

    #[inline(always)]
    fn distances_at(&self, bytes: &[u8]) -> u64 {
        let part = |(table, &byte): (&[u64; 256], &u8)| table[usize::from(byte)];
        // The usual marker has four bytes. For a known length, the sum is unrolled.
        match (self.distances.as_array::<5>(), bytes.first_chunk::<5>()) {
            (Some(tables), Some(bytes)) => tables.iter().zip(bytes).map(part).sum(),
            _ => self.distances.iter().zip(bytes).map(part).sum(),
        }
    }
}
