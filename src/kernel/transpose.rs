//! Turns records that lie one after another into one record a lane, and back.
//!
//! In the transposed form, byte `position * WIDTH + lane` is byte `position` of record `lane`.

use std::ops::Range;

use super::lanes::{MAX_WIDTH, SEGMENT};
use super::{Lanes, Vector, set_lanes};

/// Transposes the bytes at `positions` of the records that begin at `starts`, one for each of the
/// first lanes. The other lanes repeat the last record.
pub fn to_lanes<L: Lanes>(
    lanes: L,
    records: &[u8],
    starts: &[usize],
    positions: Range<usize>,
    transposed: &mut [u8],
) {
    let start_of = |lane: usize| starts[lane.min(starts.len() - 1)];
    if positions.len() < L::WIDTH {
        for position in positions {
            for lane in 0..L::WIDTH {
                transposed[position * L::WIDTH + lane] = records[start_of(lane) + position];
            }
        }
        return;
    }
    lanes.run(
        #[inline(always)]
        || {
            let mut rows = [&[[0; SEGMENT]][..]; MAX_WIDTH];
            for first in squares::<L>(positions) {
                for (lane, row) in rows[..L::WIDTH].iter_mut().enumerate() {
                    *row = records[start_of(lane) + first..][..L::WIDTH].as_chunks().0;
                }
                let square = &mut transposed[first * L::WIDTH..][..L::WIDTH * L::WIDTH];
                transpose_square(
                    lanes,
                    |lane, part| &rows[lane][part],
                    #[inline(always)]
                    |position, vector| vector.store(&mut square[position * L::WIDTH..]),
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
    lanes.run(
        #[inline(always)]
        || {
            for first in squares::<L>(positions) {
                let square = transposed[first * L::WIDTH..][..L::WIDTH * L::WIDTH].as_chunks().0;
                transpose_square(
                    lanes,
                    |position, part| &square[position * (L::WIDTH / SEGMENT) + part],
                    #[inline(always)]
                    |lane, vector| {
                        if chosen >> lane & 1 == 1 {
                            vector.store(&mut records[starts[lane] + first..]);
                        }
                    },
                );
            }
        },
    );
}

/// Where the squares that cover `positions` begin. The last one overlaps the one before it.
#[inline(always)]
fn squares<L: Lanes>(positions: Range<usize>) -> impl Iterator<Item = usize> {
    let last = positions.end - L::WIDTH;
    positions.step_by(L::WIDTH).map(move |first| first.min(last))
}

/// Transposes a square of bytes. `read(row, part)` gives a segment of a row, and `write` takes each
/// column.
#[inline(always)]
fn transpose_square<'a, L: Lanes>(
    lanes: L,
    read: impl Fn(usize, usize) -> &'a [u8; SEGMENT],
    mut write: impl FnMut(usize, Vector<L>),
) {
    for part in 0..L::WIDTH / SEGMENT {
        let mut vectors = [Vector::zero(lanes); SEGMENT];
        for (row, vector) in vectors.iter_mut().enumerate() {
            *vector = Vector::join(lanes, |segment| read(segment * SEGMENT + row, part));
        }
        // A shuffle rotates the eight bits of (vector, byte in segment) by one. Four swap the two.
        let columns = shuffle(shuffle(shuffle(shuffle(vectors))));
        for (column, &vector) in columns.iter().enumerate() {
            write(part * SEGMENT + column, vector);
        }
    }
}

#[inline(always)]
fn shuffle<L: Lanes>(vectors: [Vector<L>; SEGMENT]) -> [Vector<L>; SEGMENT] {
    let mut shuffled = vectors;
    for i in 0..SEGMENT / 2 {
        [shuffled[2 * i], shuffled[2 * i + 1]] = vectors[i].interleave(vectors[i + SEGMENT / 2]);
    }
    shuffled
}
