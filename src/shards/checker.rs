//! A quick test of shards that lie in memory: whether a part of them is intact. It reads them where
//! they are, and the decoder needs a copy.

use std::ops::Range;

use super::ShardCode;
use super::matrix::FIELD;
use crate::error::Result;
use crate::field::Field;
use crate::kernel::{BandedMatrix, Lanes, Vector, WithLanes};

/// With more parity shards, the decoder's own syndromes take fewer products.
const MOST_PARITY: usize = 16;

/// How far ahead each shard's bytes are asked for.
const LOOKAHEAD: usize = 512;

pub trait Checker {
    /// Whether the parity surely matches the data at these offsets, which every shard has.
    fn is_intact(&self, shards: &[&[u8]], offsets: Range<usize>) -> bool;
}

/// A checker, if one is of use for this code.
pub fn checker(code: &ShardCode) -> Result<Option<Box<dyn Checker>>> {
    if code.parity <= MOST_PARITY { code.backend.select(NewChecker(code)) } else { Ok(None) }
}

struct NewChecker<'a>(&'a ShardCode);

impl WithLanes for NewChecker<'_> {
    type Output = Box<dyn Checker>;

    fn with<L: Lanes>(self, lanes: L) -> Self::Output {
        let ShardCode { data, parity, matrix, .. } = *self.0;
        let factors = matrix.generator(data, parity);
        let generator = BandedMatrix::new(parity, data, |row, shard| {
            L::linear_map(|byte| FIELD.mul(byte.into(), factors[row][shard]) as u8)
        });
        Box::new(InLanes { lanes, data, generator })
    }
}

struct InLanes<L: Lanes> {
    lanes: L,
    data: usize,
    generator: BandedMatrix<L::Map>,
}

impl<L: Lanes> Checker for InLanes<L> {
    fn is_intact(&self, shards: &[&[u8]], offsets: Range<usize>) -> bool {
        if offsets.len() < L::WIDTH {
            return false;
        }
        let (lanes, last) = (self.lanes, offsets.end - L::WIDTH);
        let (data, parity) = shards.split_at(self.data);
        lanes.run(
            #[inline(always)]
            || {
                for offset in offsets.step_by(L::WIDTH).map(|offset| offset.min(last)) {
                    let mut differences = Vector::zero(lanes);
                    self.generator.multiply(
                        lanes,
                        |map| map,
                        #[inline(always)]
                        |shard| load(lanes, data[shard], offset),
                        #[inline(always)]
                        |row, sum| {
                            differences = differences | (sum + load(lanes, parity[row], offset))
                        },
                    );
                    if differences.nonzero_lanes() != 0 {
                        return false;
                    }
                }
                true
            },
        )
    }
}

#[inline(always)]
fn load<L: Lanes>(lanes: L, shard: &[u8], offset: usize) -> Vector<L> {
    lanes.prefetch(shard, offset + LOOKAHEAD);
    Vector::load(lanes, &shard[offset..offset + L::WIDTH])
}
