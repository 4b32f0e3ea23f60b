//! Comparing a marker with the input, at all eight bit offsets at once.

use bitvec::prelude::*;

pub struct Marker {
    /// The marker's length.
    pub bits: u32,
    /// For each byte of the input that the marker can touch, and each value of that byte: in byte s
    /// of the entry, how many of its bits differ from the marker shifted right by s bits.
    distances: Vec<[u64; 256]>,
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
        Self { bits: marker.len() as u32, distances: (0..=bytes.len()).map(table).collect() }
    }

    /// Whether one wrong byte can turn the marker into its inverse.
    pub fn is_weak(&self) -> bool {
        self.bits <= 8
    }

    /// The most wrong bits in a *good* marker, which is believed as it is: none of 8, and 4 of 32.
    pub fn tolerance(&self) -> u32 {
        (self.bits - 8) / 6
    }

    /// The number of wrong bits, and the nearer polarity, for a marker `shift` bits into `bytes`.
    #[inline]
    pub fn read(&self, bytes: &[u8], shift: u64) -> (u32, bool) {
        let distance = u32::from(self.distances_at(bytes)[shift as usize]);
        (distance.min(self.bits - distance), 2 * distance > self.bits)
    }

    /// The first bit at which a marker within the tolerance begins, from `shift` bits into `bytes`
    /// and within the first `count` bytes.
    pub fn find(&self, bytes: &[u8], shift: u64, count: usize) -> Option<u64> {
        // Eight distances are compared at once. None is above 128, so adding at most 127 to each
        // never carries, and the top bit of each sum is the result.
        const EACH: u64 = 0x0101_0101_0101_0101;
        const TOP: u64 = 0x80 * EACH;
        let (near, far) = (self.tolerance(), self.bits - self.tolerance());
        let (over_near, from_far) = (u64::from(127 - near) * EACH, u64::from(128 - far) * EACH);
        let mut allowed = TOP << (8 * shift);
        (0..count).find_map(|first| {
            let distances = u64::from_le_bytes(self.distances_at(&bytes[first..]));
            let found = (!(distances + over_near) | (distances + from_far)) & allowed;
            allowed = TOP;
            (found != 0).then(|| 8 * first as u64 + u64::from(found.trailing_zeros() / 8))
        })
    }

    /// For a marker of one byte: the number of `bytes` before the first marker that either begins
    /// `shift` bits into its byte, or has another at the same place in `later`.
    pub fn bytes_before_pair(&self, bytes: &[u8], later: &[u8], shift: u64) -> usize {
        // Each distance is from 0 to 8, and only 0 and 8 have their three lowest bits clear.
        const EACH: u64 = 0x0101_0101_0101_0101;
        let [first, second] = [&self.distances[0], &self.distances[1]];
        let misses = |pair: &[u8]| {
            let distances = first[usize::from(pair[0])] + second[usize::from(pair[1])];
            (distances | distances >> 1 | distances >> 2) & EACH
        };
        let others = EACH & !(1 << (8 * shift));
        let pairs = bytes.windows(2).zip(later.windows(2));
        pairs.take_while(|(own, next)| misses(own) | (misses(next) & others) == EACH).count()
    }

    /// Roughly, in bits, how unlikely it is that noise comes this close to the marker.
    pub fn evidence(&self, wrong_bits: u32) -> u32 {
        self.bits.saturating_sub(wrong_bits * self.bits.ilog2())
    }

    #[inline]
    fn distances_at(&self, bytes: &[u8]) -> [u8; 8] {
        let parts = self.distances.iter().zip(bytes);
        parts.map(|(table, &byte)| table[usize::from(byte)]).sum::<u64>().to_le_bytes()
    }
}
