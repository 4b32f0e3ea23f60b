//! A list of columns in every lane. Entry i has each lane's i-th column. Where a lane has no more,
//! all its bits are set.

use super::column_sets::ColumnSets;
use crate::code::lanes::NO_COLUMN;
use crate::kernel::{Elements, Lanes, MAX_WIDTH, Vector, set_lanes};

/// The mask of the lanes that have a column in this entry.
#[inline(always)]
pub fn is_column<L: Lanes, E: Elements<L>>(lanes: L, columns: E) -> Vector<L> {
    !(*columns.plane(0) & *columns.plane(E::PLANES - 1)).equals(Vector::splat(lanes, NO_COLUMN))
}

/// An entry in which no lane has a column.
#[inline(always)]
pub fn no_columns<L: Lanes, E: Elements<L>>(lanes: L) -> E {
    E::from_planes(
        #[inline(always)]
        |_| Vector::splat(lanes, NO_COLUMN),
    )
}

/// How many of each lane's columns do not directly follow another.
pub fn count_clusters<L: Lanes, E: Elements<L>>(lanes: L, list: &[E]) -> Vector<L> {
    lanes.run(
        #[inline(always)]
        || {
            let Some(&first) = list.first() else { return Vector::zero(lanes) };
            let mut count = Vector::zero(lanes).increment_where(is_column(lanes, first));
            for &[mut next, columns] in list.array_windows() {
                let mut carry = !Vector::zero(lanes);
                for index in 0..E::PLANES {
                    *next.plane_mut(index) = next.plane(index).increment_where(carry);
                    carry = next.plane(index).is_zero();
                }
                count =
                    count.increment_where(is_column(lanes, columns) & !(next + columns).zeros());
            }
            count
        },
    )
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
    ranks: Box<[Vector<L>; 256 / 8]>,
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

    /// The list ends when no lane has more columns, or at the limit.
    pub fn list<E: Elements<L>>(&mut self, sets: &ColumnSets<L>, limit: usize, list: &mut Vec<E>) {
        list.clear();
        if E::PLANES > 1 {
            return list_by_lanes(sets, limit, list);
        }
        sets.lanes.run(
            #[inline(always)]
            || {
                self.fill_queue(sets, limit);
                while list.len() < limit && self.queue[0].bits.nonzero_lanes() != 0 {
                    let columns = self.pop(sets.lanes, limit - list.len());
                    list.push(E::from_planes(|_| columns));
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

/// The same one lane at a time, for columns that do not fit a byte.
fn list_by_lanes<L: Lanes, E: Elements<L>>(sets: &ColumnSets<L>, limit: usize, list: &mut Vec<E>) {
    let mut counts = [0; MAX_WIDTH];
    sets.lanes.run(
        #[inline(always)]
        || {
            for (index, byte) in sets.bytes().iter().enumerate() {
                for lane in set_lanes(byte.nonzero_lanes()) {
                    for place in set_lanes(byte.lane(lane).into()).take(limit - counts[lane]) {
                        if counts[lane] == list.len() {
                            list.push(no_columns(sets.lanes));
                        }
                        list[counts[lane]].set_element(lane, (8 * index + place) as u16);
                        counts[lane] += 1;
                    }
                }
            }
        },
    );
}
