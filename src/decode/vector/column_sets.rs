//! A set of columns in every lane.

use crate::code::lanes::NO_COLUMN;
use crate::kernel::{Lanes, Vector, unrolled};

/// A row over GF(2^8) has fewer columns than this many bytes have bits.
pub const MOST_BYTES: usize = 32;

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
    lanes: L,
    /// Only the first `used` of these hold columns. There is room for every column that a byte can
    /// name, so that an index needs no check.
    bytes: [Vector<L>; MOST_BYTES],
    used: usize,
}

impl<L: Lanes> ColumnSets<L> {
    /// Empty sets, for rows of `n` columns.
    pub fn new(lanes: L, n: usize) -> Self {
        Self { lanes, bytes: [Vector::zero(lanes); _], used: n.div_ceil(8) }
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
        *byte = *byte | mask & Vector::splat(self.lanes, BITS[column]);
    }

    /// The mask of the lanes that have a column.
    #[inline(always)]
    pub fn lanes_with(&self, column: usize) -> Vector<L> {
        !(self.bytes[column / 8] & Vector::splat(self.lanes, BITS[column])).is_zero()
    }

    /// Removes a column in the lanes of the mask.
    #[inline(always)]
    pub fn remove(&mut self, column: usize, mask: Vector<L>) {
        let byte = &mut self.bytes[column / 8];
        *byte = *byte & !(mask & Vector::splat(self.lanes, BITS[column]));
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

    /// Takes over the other sets in the lanes of the mask.
    #[inline(always)]
    pub fn replace(&mut self, mask: Vector<L>, other: &Self) {
        for (byte, &other) in self.bytes_mut().iter_mut().zip(&other.bytes) {
            *byte = mask.select(other, *byte);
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

    /// The columns of one lane, 64 to a word.
    #[inline]
    pub fn words(&self, lane: usize) -> [u64; MOST_BYTES / 8] {
        let word =
            |index: usize| std::array::from_fn(|byte| self.bytes[8 * index + byte].lane(lane));
        std::array::from_fn(|index| u64::from_le_bytes(word(index)))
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

/// Some columns of each lane, all from one byte of its set.
#[derive(Clone, Copy)]
struct SetByte<L: Lanes> {
    /// The column of the lowest bit.
    first: Vector<L>,
    bits: Vector<L>,
}

/// Turns sets into lists, so that work is done for a lane's few columns and not for all n.
pub struct ColumnLister<L: Lanes> {
    /// From 2^i to i.
    place_of_bit: L::Map,
    /// For each byte of the sets, how many before it are not zero.
    ranks: Box<[Vector<L>; MOST_BYTES]>,
    /// Each lane's bytes that are not zero, in order, and then an empty one.
    queue: Vec<SetByte<L>>,
}

impl<L: Lanes> ColumnLister<L> {
    pub fn new(lanes: L) -> Self {
        let sum_of_places = |byte: u8| (0..8).filter(|i| byte >> i & 1 == 1).fold(0, |a, b| a ^ b);
        Self {
            place_of_bit: L::linear_map(sum_of_places),
            ranks: Box::new([Vector::zero(lanes); _]),
            queue: Vec::new(),
        }
    }

    /// Vector i of the list gets each lane's i-th column, or [`NO_COLUMN`] if it has no more. The
    /// list ends when no lane has more, or at the limit.
    pub fn list(&mut self, sets: &ColumnSets<L>, limit: usize, list: &mut Vec<Vector<L>>) {
        sets.lanes.run(
            #[inline(always)]
            || {
                self.fill_queue(sets, limit);
                list.clear();
                while list.len() < limit && self.queue[0].bits.nonzero_lanes() != 0 {
                    list.push(self.pop(sets.lanes, limit - list.len()));
                }
            },
        );
    }

    #[inline(always)]
    fn fill_queue(&mut self, sets: &ColumnSets<L>, limit: usize) {
        let (zero, eight) = (Vector::zero(sets.lanes), Vector::splat(sets.lanes, 8));
        let mut total = zero;
        for (rank, byte) in self.ranks.iter_mut().zip(sets.bytes()) {
            *rank = total;
            total = total.increment_where(!byte.is_zero());
        }
        self.queue.clear();
        let mut first = zero.minus(eight);
        for index in 0..limit {
            let wanted = Vector::splat(sets.lanes, index as u8);
            if (!total.at_most(wanted)).bits() == 0 {
                break;
            }
            // The bytes of this rank are some zeros, and then the one that is wanted.
            let (mut bits, mut passed) = (zero, zero);
            for (&byte, rank) in sets.bytes()[index..].iter().zip(&self.ranks[index..]) {
                let has_rank = rank.equals(wanted);
                (bits, passed) = (bits + (byte & has_rank), passed.increment_where(has_rank));
            }
            for _ in 0..3 {
                passed = passed.plus(passed);
            }
            first = first.plus(passed);
            self.queue.push(SetByte { first, bits });
        }
        self.queue.push(SetByte { first: zero, bits: zero });
    }

    /// Removes each lane's first column. With this one, at most `wanted` are still to be taken.
    #[inline(always)]
    fn pop(&mut self, lanes: L, wanted: usize) -> Vector<L> {
        let SetByte { first, bits } = self.queue[0];
        let lowest = bits & Vector::zero(lanes).minus(bits);
        let mut current = SetByte { first, bits: bits + lowest };
        let is_used_up = current.bits.is_zero();
        let reach = wanted.min(self.queue.len());
        let queue = &mut self.queue[..reach];
        for index in 1..reach {
            let next = queue[index];
            queue[index - 1] = SetByte {
                first: is_used_up.select(next.first, current.first),
                bits: is_used_up.select(next.bits, current.bits),
            };
            current = next;
        }
        // In a lane without bits, the mask is NO_COLUMN.
        first.plus(lowest.map(&self.place_of_bit)) | bits.is_zero()
    }
}
