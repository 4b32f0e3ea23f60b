//! A quick test of shards that lie in memory: whether a part of them is intact. It reads them where
//! they are, and the decoder needs a copy.

use std::ops::Range;

use super::ShardCode;
use super::matrix::FIELD;
use crate::error::Result;
use crate::field::Field;
use crate::kernel::{BlockedMatrix, Lanes, Slices, Vector, WithLanes};

/// With more parity shards, the decoder's own syndromes take fewer products.
const MOST_PARITY: usize = 16;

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
        let generator = BlockedMatrix::new(parity, data, |row, shard| {
            L::linear_map(|byte| FIELD.mul(byte.into(), factors[row][shard]) as u8)
        });
        Box::new(InLanes { lanes, generator })
    }
}

struct InLanes<L: Lanes> {
    lanes: L,
    generator: BlockedMatrix<L::Map>,
}

impl<L: Lanes> Checker for InLanes<L> {
    fn is_intact(&self, shards: &[&[u8]], offsets: Range<usize>) -> bool {
        if offsets.len() < 2 * L::WIDTH {
            return false;
        }
        let (lanes, last) = (self.lanes, offsets.end - 2 * L::WIDTH);
        let (data, parity) = shards.split_at(self.generator.width());
        let (data, parity) = (Slices::new(data), Slices::new(parity));
        lanes.run(
            #[inline(always)]
            || {
                for offset in offsets.step_by(2 * L::WIDTH).map(|offset| offset.min(last)) {
                    let (inputs, stored) =
                        (data.loader(lanes, offset), parity.loader(lanes, offset));
                    let mut differences = Vector::zero(lanes);
                    self.generator.multiply_several(
                        lanes,
                        |map| map,
                        self.generator.width(),
                        inputs,
                        #[inline(always)]
                        |row, [first, second]| {
                            let stored = stored(row);
                            differences = differences | (first + stored[0]) | (second + stored[1]);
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
