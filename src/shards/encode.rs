//! Making the parity shards of a set.

use super::pass::{ShardPass, WriteShard};
use super::source::ShardSource;
use super::{Matrix, ShardCode, ShardMut};
use crate::error::{Error, Result};

impl ShardCode {
    /// Computes the parity shards from the data shards. `shards` holds both kinds, in order.
    ///
    /// A parity shard gets the length of the data shards. With [`ShardCode::skip`] it must hold its
    /// header already, which stays. After an error nothing has been changed.
    ///
    /// ```
    /// use irs_codec::shards::{Matrix, ShardCode};
    ///
    /// let mut shards = [vec![1, 2], vec![4, 8], Vec::new()];
    /// ShardCode::new(2, 1, Matrix::Raid6)?.encode(&mut shards)?;
    /// assert_eq!(shards[2], [5, 10]);
    /// # Ok::<(), irs_codec::Error>(())
    /// ```
    pub fn encode(&self, shards: &mut [impl ShardMut]) -> Result<()> {
        let lengths: Vec<_> =
            shards.iter().map(|shard| Some(shard.contents()?.len() as u64)).collect();
        let length = self.encoded_length(&lengths)? as usize;
        let (data, parity) = shards.split_at_mut(self.data);
        if let Some(index) = parity.iter().position(|shard| !shard.can_hold(length)) {
            return Err(Error::ShardBuffer { shard: self.data + index, length });
        }
        let mut parity: Vec<&mut [u8]> =
            parity.iter_mut().map(|shard| shard.restore(length)).collect();
        let read = |shard: usize, offset: u64, buffer: &mut [u8]| {
            let contents = data[shard].contents().unwrap_or_default();
            buffer.copy_from_slice(&contents[offset as usize..][..buffer.len()]);
            Ok(())
        };
        self.encode_with(&lengths, read, |shard, offset, bytes| {
            parity[shard - self.data][offset as usize..][..bytes.len()].copy_from_slice(bytes);
            Ok(())
        })
    }

    /// The same for shards that need not fit in memory.
    ///
    /// `lengths` and `read` are as for [`ShardCode::scan`], but only data shards are read.
    /// `write(shard, offset, bytes)` gets all of every parity shard after its header, in rising
    /// order.
    pub fn encode_with<E: From<Error>>(
        &self,
        lengths: &[Option<u64>],
        read: impl FnMut(usize, u64, &mut [u8]) -> Result<(), E>,
        write: impl FnMut(usize, u64, &[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut source = self.source_without_parity(lengths, read)?;
        ShardPass::new(*self).run(&mut source, None, &mut self.only_parity(write), |_| false)
    }

    /// To encode is to rebuild every parity shard.
    pub(super) fn source_without_parity<R>(
        &self,
        lengths: &[Option<u64>],
        read: R,
    ) -> Result<ShardSource<R>> {
        self.encoded_length(lengths)?;
        let mut without_parity = lengths.to_vec();
        without_parity[self.data..].fill(None);
        Ok(ShardSource::new(self, &without_parity, read))
    }

    pub(super) fn only_parity<E>(
        &self,
        mut write: impl FnMut(usize, u64, &[u8]) -> Result<(), E>,
    ) -> impl WriteShard<E> {
        move |shard: usize, offset: u64, bytes: &[u8], _| {
            if shard < self.data { Ok(()) } else { write(shard, offset, bytes) }
        }
    }

    /// The length that the parity shards will have. Fails if shards of these lengths cannot be
    /// encoded.
    pub fn encoded_length(&self, lengths: &[Option<u64>]) -> Result<u64> {
        self.check_count(lengths.len())?;
        if self.matrix == Matrix::Auto {
            return Err(Error::Missing("for encoding, a matrix other than auto"));
        }
        let longest = lengths[..self.data].iter().flatten().copied().max().unwrap_or(0);
        for (shard, &length) in lengths.iter().enumerate() {
            let problem = match length {
                None if shard < self.data => "is missing",
                _ if length.unwrap_or(0) < self.skip => {
                    "lacks the header that is skipped, which cannot be made up"
                }
                Some(length) if shard < self.data && length < longest && !self.is_ragged => {
                    "is shorter than another data shard, and the set is not said to be ragged"
                }
                _ => continue,
            };
            return Err(Error::CannotEncode { shard, problem });
        }
        Ok(longest)
    }
}
