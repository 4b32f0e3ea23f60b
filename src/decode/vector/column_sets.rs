//! A set of columns in every lane.

use crate::code::lanes::NO_COLUMN;
use crate::kernel::{Elements, Lanes, Vector, set_lanes, unrolled};

/// A row over GF(2^8) has fewer columns than this many bytes have bits.
const LEAST_BYTES: usize = 32;

/// 2^(j mod 8) at index j.
const BITS: [u8; 256] = {
    let (mut bits, mut column) = ([0; 256], 0);
    while column < bits.len() {
        bits[column] = 1 << (column % 8);
        column += 1;
    }
    bits
};

/// The same for only j < 8, with zeros after them.
const FIRST_BITS: [u8; 256] = {
    let mut bits = [0; 256];
    *bits.first_chunk_mut::<8>().unwrap() = *BITS.first_chunk().unwrap();
    bits
};

/// Bit j % 8 of vector j / 8 tells whether a lane's set has column j.
#[derive(Clone)]
pub struct ColumnSets<L: Lanes> {
    pub lanes: L,
    /// Only the first `used` of these hold columns. There is room for [`NO_COLUMN`] too.
    bytes: Box<[Vector<L>]>,
    used: usize,
}

impl<L: Lanes> ColumnSets<L> {
    /// Empty sets, for rows of `n` columns.
    pub fn new(lanes: L, n: usize) -> Self {
        let used = n.div_ceil(8);
        Self { lanes, bytes: vec![Vector::zero(lanes); used.max(LEAST_BYTES)].into(), used }
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[Vector<L>] {
        &self.bytes[..self.used]
    }

    #[inline(always)]
    fn bytes_mut(&mut self) -> &mut [Vector<L>] {
        &mut self.bytes[..self.used]
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        let zero = Vector::zero(self.lanes);
        self.bytes_mut().fill(zero);
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.bytes_mut().copy_from_slice(other.bytes());
    }

    /// Adds a column in the lanes of the mask.
    #[inline(always)]
    pub fn insert(&mut self, column: usize, mask: Vector<L>) {
        let byte = &mut self.bytes[column / 8];
        *byte = *byte | mask & Vector::splat(self.lanes, BITS[column % 256]);
    }

    /// The mask of the lanes that have a column.
    #[inline(always)]
    pub fn lanes_with(&self, column: usize) -> Vector<L> {
        !(self.bytes[column / 8] & Vector::splat(self.lanes, BITS[column % 256])).is_zero()
    }

    /// Removes a column in the lanes of the mask.
    #[inline(always)]
    pub fn remove(&mut self, column: usize, mask: Vector<L>) {
        let byte = &mut self.bytes[column / 8];
        *byte = *byte & !(mask & Vector::splat(self.lanes, BITS[column % 256]));
    }

    /// Empties the sets in all but the lanes of the mask.
    #[inline(always)]
    pub fn keep_lanes(&mut self, mask: Vector<L>) {
        for byte in self.bytes_mut() {
            *byte = *byte & mask;
        }
    }

    /// Becomes the same set in all lanes.
    pub fn set_in_every_lane(&mut self, columns: &[usize]) {
        self.lanes.run(
            #[inline(always)]
            || {
                self.clear();
                for &column in columns {
                    self.insert(column, !Vector::zero(self.lanes));
                }
            },
        );
    }

    /// Adds each lane's column, or removes it if it is there. A lane may have [`NO_COLUMN`].
    #[inline(always)]
    pub fn toggle(&mut self, columns: Vector<L>) {
        let lanes = self.lanes;
        let splat = |byte| Vector::splat(lanes, byte);
        let bit = (columns & splat(7)).look_up(&FIRST_BITS, 8) & !columns.equals(splat(NO_COLUMN));
        let mut distance = columns & splat(!7);
        for byte in self.bytes_mut() {
            *byte += bit & distance.is_zero();
            distance = distance.minus(splat(8));
        }
    }

    /// Adds the other sets in the lanes of the mask.
    #[inline(always)]
    pub fn include(&mut self, other: &Self, mask: Vector<L>) {
        for (byte, &other) in self.bytes_mut().iter_mut().zip(&other.bytes) {
            *byte = *byte | other & mask;
        }
    }

    /// Removes the other sets' columns.
    #[inline(always)]
    pub fn exclude(&mut self, other: &Self) {
        for (byte, &other) in self.bytes_mut().iter_mut().zip(&other.bytes) {
            *byte = *byte & !other;
        }
    }

    /// Whether one lane has a column.
    #[inline]
    pub fn contains(&self, lane: usize, column: usize) -> bool {
        self.bytes[column / 8].lane(lane) >> (column % 8) & 1 == 1
    }

    /// Removes one entry of a list of columns from these lanes.
    #[inline]
    pub fn remove_listed(&mut self, columns: &impl Elements<L>, lanes: u64) {
        for lane in set_lanes(lanes) {
            let column = usize::from(columns.element(lane));
            let byte = &mut self.bytes[column / 8];
            byte.set_lane(lane, byte.lane(lane) & !(1 << (column % 8)));
        }
    }

    /// The lanes that have a column which the other set has too.
    #[inline(always)]
    pub fn lanes_meeting(&self, other: &Self) -> u64 {
        let mut common = Vector::zero(self.lanes);
        for (&byte, &other) in self.bytes().iter().zip(&other.bytes) {
            common = common | byte & other;
        }
        common.nonzero_lanes()
    }

    /// The lanes that have a column which the other set lacks.
    #[inline(always)]
    pub fn lanes_outside(&self, other: &Self) -> u64 {
        let mut outside = Vector::zero(self.lanes);
        for (&byte, &other) in self.bytes().iter().zip(&other.bytes) {
            outside = outside | byte & !other;
        }
        outside.nonzero_lanes()
    }

    /// How many columns one lane has.
    #[inline]
    pub fn count(&self, lane: usize) -> usize {
        self.bytes().iter().map(|byte| byte.lane(lane).count_ones() as usize).sum()
    }

    /// Starts over with each of the `n` columns in the lanes of its mask.
    #[inline(always)]
    pub fn fill(&mut self, n: usize, mut mask_of: impl FnMut(usize) -> Vector<L>) {
        let zero = Vector::zero(self.lanes);
        for (index, byte) in self.bytes[..n / 8].iter_mut().enumerate() {
            let mut bits = zero;
            unrolled!(place in 0..8 => {
                bits = bits.plus(bits).increment_where(mask_of(8 * index + 7 - place));
            });
            *byte = bits;
        }
        self.bytes_mut()[n / 8..].fill(zero);
        for column in n - n % 8..n {
            self.insert(column, mask_of(column));
        }
    }
}
