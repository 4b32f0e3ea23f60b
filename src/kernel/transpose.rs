//! Transposes records that lie one after another, so that each record has a lane of its own, and
//! back.
//!
//! In the transposed form, byte `position * WIDTH + lane` is byte `position` of record `lane`.

use std::ops::Range;

use super::lanes::{MAX_WIDTH, SEGMENT};
use super::{Lanes, Vector, first_lanes, set_lanes, unrolled};

/// Transposes the bytes at `positions` of the records that begin at `starts`, one for each of the
/// first lanes. The other lanes repeat the last record.
pub fn to_lanes<L: Lanes>(
    lanes: L,
    records: &[u8],
    starts: &[usize],
    positions: Range<usize>,
    transposed: &mut [u8],
) {
    let (mut filled, mut last) = ([0; MAX_WIDTH], 0);
    for (lane, start) in filled[..L::WIDTH].iter_mut().enumerate() {
        *start = starts[lane.min(starts.len() - 1)];
        last = last.max(*start);
    }
    let starts = filled;
    assert!(records[last..].len() >= positions.end);
    if positions.len() < SEGMENT {
        for position in positions {
            for lane in 0..L::WIDTH {
                transposed[position * L::WIDTH + lane] = records[starts[lane] + position];
            }
        }
        return;
    }
    lanes.run(
        #[inline(always)]
        || {
            for first in pieces(positions, SEGMENT) {
                let strip = &mut transposed[first * L::WIDTH..][..SEGMENT * L::WIDTH];
                transpose_strip(
                    lanes,
                    #[inline(always)]
                    // SAFETY: a strip ends within `positions`, up to whose end the last record
                    // was found to reach. Checking each of these small reads would double the time.
                    |lane| unsafe { &*records.as_ptr().add(first).add(starts[lane]).cast() },
                    #[inline(always)]
                    |position, vector| vector.store(&mut strip[position * L::WIDTH..]),
                );
            }
        },
    );
}

/// The inverse of [`to_lanes`], for the lanes whose bits are set in `chosen`.
pub fn from_lanes<L: Lanes>(
    lanes: L,
    transposed: &[u8],
    chosen: u64,
    starts: &[usize],
    positions: Range<usize>,
    records: &mut [u8],
) {
    if positions.len() < L::WIDTH {
        for lane in set_lanes(chosen) {
            for position in positions.clone() {
                records[starts[lane] + position] = transposed[position * L::WIDTH + lane];
            }
        }
        return;
    }
    // A lane that is not chosen needs no start.
    let mut filled = [0; MAX_WIDTH];
    let known = starts.len().min(L::WIDTH);
    filled[..known].copy_from_slice(&starts[..known]);
    assert!(chosen & !first_lanes(known) == 0);
    lanes.run(
        #[inline(always)]
        move || {
            for first in pieces(positions, L::WIDTH) {
                let square = transposed[first * L::WIDTH..][..L::WIDTH * L::WIDTH].as_chunks().0;
                let records = &mut records[first..];
                let last_start = records.len().checked_sub(L::WIDTH).expect("room for a piece");
                for part in 0..L::WIDTH / SEGMENT {
                    let chosen = chosen >> (part * SEGMENT);
                    transpose_strip(
                        lanes,
                        |position| &square[position * (L::WIDTH / SEGMENT) + part],
                        #[inline(always)]
                        |lane_in_part, vector| {
                            if chosen >> lane_in_part & 1 == 1 {
                                let start = filled[part * SEGMENT + lane_in_part];
                                assert!(start <= last_start);
                                vector.store(&mut records[start..]);
                            }
                        },
                    );
                }
            }
        },
    );
}

/// Where the pieces of this size begin that cover `positions`. The last overlaps the one before it.
#[inline(always)]
fn pieces(positions: Range<usize>, size: usize) -> impl Iterator<Item = usize> {
    let last = positions.end - size;
    positions.step_by(size).map(move |first| first.min(last))
}

/// Transposes as many rows as there are lanes, each one segment long. `write` takes each column.
#[inline(always)]
fn transpose_strip<'a, L: Lanes>(
    lanes: L,
    read: impl Fn(usize) -> &'a [u8; SEGMENT],
    mut write: impl FnMut(usize, Vector<L>),
) {
    let rows = unrolled!(row in 0..16 => {
        Vector::join(lanes, #[inline(always)] |segment| read(segment * SEGMENT + row))
    });
    // A byte's place has eight bits: four for its vector, and four for its index in the segment.
    // Each shuffle rotates those bits by one, so four shuffles swap vector and index.
    let columns = shuffle(shuffle(shuffle(shuffle(rows))));
    unrolled!(column in 0..16 => write(column, columns[column]));
}

#[inline(always)]
fn shuffle<L: Lanes>(vectors: [Vector<L>; SEGMENT]) -> [Vector<L>; SEGMENT] {
    let pairs = unrolled!(i in 0..8 => vectors[i].interleave(vectors[i + SEGMENT / 2]));
    unrolled!(i in 0..16 => pairs[i / 2][i % 2])
}

/// Hands `take` each lane, and its bytes of eight vectors as one word. The first is the lowest.
#[inline(always)]
pub fn for_lane_words<L: Lanes>(mut vectors: [Vector<L>; 8], mut take: impl FnMut(usize, u64)) {
    unrolled!(_round in 0..3 => {
        let pairs = unrolled!(i in 0..4 => vectors[i].interleave(vectors[i + 4]));
        vectors = unrolled!(i in 0..8 => pairs[i / 2][i % 2]);
    });
    // Each vector now has two lanes of every segment.
    let words = Vector::bytes(&vectors).as_chunks().0;
    for segment in 0..L::WIDTH / SEGMENT {
        unrolled!(place in 0..16 => {
            let word = words[place / 2 * (L::WIDTH / 8) + 2 * segment + place % 2];
            take(segment * SEGMENT + place, u64::from_le_bytes(word));
        });
    }
}

/// Transposes a square of 64 × 64 bits, by swapping ever smaller blocks across the diagonal.
#[inline(always)]
pub fn transpose_bits(square: &mut [u64; 64]) {
    swap_blocks::<32>(square);
    swap_blocks::<16>(square);
    swap_blocks::<8>(square);
    swap_blocks::<4>(square);
    swap_blocks::<2>(square);
    swap_blocks::<1>(square);
}

#[inline(always)]
fn swap_blocks<const SIZE: usize>(square: &mut [u64; 64]) {
    let low_blocks = u64::MAX / ((1 << SIZE) + 1);
    for [upper, lower] in square.as_chunks_mut::<SIZE>().0.as_chunks_mut().0 {
        for (upper, lower) in upper.iter_mut().zip(lower) {
            let difference = (*upper >> SIZE ^ *lower) & low_blocks;
            *upper ^= difference << SIZE;
            *lower ^= difference;
        }
    }
}

/// Writes a matrix column by column. It has at least 16 rows, and at least 16 columns.
pub fn transpose_bytes(matrix: &[u8], columns: usize, target: &mut [u8]) {
    type Square = [[u8; 16]; 16];
    /// Interleaves each row of the upper half with one of the lower. Four rounds transpose the square.
    #[inline(always)]
    fn shuffle(from: &Square, to: &mut Square) {
        for (row, pair) in to.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            for (column, bytes) in pair.as_flattened_mut().as_chunks_mut().0.iter_mut().enumerate()
            {
                *bytes = [from[row][column], from[row + 8][column]];
            }
        }
    }
    let (rows, [mut square, mut other]) = (matrix.len() / columns, [Square::default(); 2]);
    // The last square overlaps the one before it, so that none is partial.
    let starts = |count: usize| (0..count).step_by(16).map(move |start| start.min(count - 16));
    for row in starts(rows) {
        for column in starts(columns) {
            for (index, bytes) in square.iter_mut().enumerate() {
                bytes.copy_from_slice(&matrix[(row + index) * columns + column..][..16]);
            }
            for _ in 0..2 {
                shuffle(&square, &mut other);
                shuffle(&other, &mut square);
            }
            for (index, bytes) in square.iter().enumerate() {
                target[(column + index) * rows + row..][..16].copy_from_slice(bytes);
            }
        }
    }
}
