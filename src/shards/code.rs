//! The shape of a shard set, and its code.

use super::Matrix;
use super::decoder::MOST_COLUMNS;
use crate::error::{Result, in_range};
use crate::kernel::Backend;

/// The code of a shard set: data shards, then parity shards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShardCode {
    pub(super) data: usize,
    pub(super) parity: usize,
    pub(super) matrix: Matrix,
    pub(super) backend: Backend,
    pub(super) skip: u64,
    pub(super) is_ragged: bool,
}

impl ShardCode {
    /// There must be some of each kind of shard, and at most 256 in all. A set of 256 must have at
    /// least two of each kind.
    pub fn new(data: usize, parity: usize, matrix: Matrix) -> Result<Self> {
        in_range("the number of data shards", data, 1..=MOST_COLUMNS - 1)?;
        let most_shards = if data == 1 { MOST_COLUMNS } else { MOST_COLUMNS + 1 };
        in_range(
            "the number of parity shards beside so much data",
            parity,
            1..=most_shards - data,
        )?;
        if matrix == Matrix::Raid6 {
            in_range("the number of parity shards, with the matrix raid6,", parity, 1..=2)?;
        }
        Ok(Self { data, parity, matrix, backend: Backend::Auto, skip: 0, is_ragged: false })
    }

    /// Chooses the instruction set.
    #[must_use]
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Says that each shard begins with this many bytes outside the code. They are left as they
    /// are, and cannot be rebuilt. Offsets and lengths still count them.
    #[must_use]
    pub fn skip(self, bytes: u64) -> Self {
        Self { skip: bytes, ..self }
    }

    /// Says whether a short data shard is whole, and counts as filled up with zeros, as in HDFS.
    #[must_use]
    pub fn ragged(self, is_ragged: bool) -> Self {
        Self { is_ragged, ..self }
    }

    pub(super) fn shards(&self) -> usize {
        self.data + self.parity
    }
}
