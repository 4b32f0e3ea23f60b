//! Shard sets in memory.

use reed_solomon_erasure::galois_8::ReedSolomon;

use super::{Diagnosis, Matrix, Shard, ShardCode, ShardMut, Verdict};
use crate::error::{Error, Result};

/// Locates and repairs corrupt shards. It extends `reed_solomon_erasure::galois_8::ReedSolomon`,
/// and serves a [`ShardCode`] for sets from other libraries.
pub trait LocateErrors {
    /// The code of the shards. Fails for more than 255 of them.
    fn shard_code(&self) -> Result<ShardCode>;

    /// Finds the corrupt shards and their byte ranges. The shards come in order, missing ones too.
    fn locate(&self, shards: &[impl Shard]) -> Result<Diagnosis> {
        scan_slices(&self.shard_code()?, shards, |_, _, _| ())
    }

    /// Restores the corrupt and the missing shards. If the verdict is [`Verdict::Unrecoverable`],
    /// or there is an error, nothing was changed. Until then, the restored parts are held in
    /// memory.
    fn repair(&self, shards: &mut [impl ShardMut]) -> Result<Diagnosis> {
        let mut patches = Vec::new();
        let diagnosis = scan_slices(&self.shard_code()?, shards, |shard, offset, bytes| {
            patches.push((shard, offset, bytes.to_vec()));
        })?;
        if diagnosis.verdict() == Verdict::Unrecoverable {
            return Ok(diagnosis);
        }
        let length = diagnosis.shard_bytes() as usize;
        if let Some(shard) = shards.iter().position(|shard| !shard.can_hold(length)) {
            return Err(Error::ShardBuffer { shard, length });
        }
        let mut restored: Vec<&mut [u8]> =
            shards.iter_mut().map(|shard| shard.restore(length)).collect();
        for (shard, offset, bytes) in patches {
            restored[shard][offset..][..bytes.len()].copy_from_slice(&bytes);
        }
        Ok(diagnosis.after_repair())
    }
}

impl LocateErrors for ShardCode {
    fn shard_code(&self) -> Result<ShardCode> {
        Ok(*self)
    }
}

impl LocateErrors for ReedSolomon {
    fn shard_code(&self) -> Result<ShardCode> {
        ShardCode::new(self.data_shard_count(), self.parity_shard_count(), Matrix::Vandermonde)
    }
}

/// `patch` gets each restored part of a shard that differs from what the shard holds.
fn scan_slices(
    code: &ShardCode,
    shards: &[impl Shard],
    mut patch: impl FnMut(usize, usize, &[u8]),
) -> Result<Diagnosis> {
    let lengths: Vec<_> = shards.iter().map(|shard| Some(shard.contents()?.len() as u64)).collect();
    let part = |shard: usize, offset: u64, length: usize| {
        shards[shard].contents()?.get(offset as usize..)?.get(..length)
    };
    code.scan(
        &lengths,
        |shard, offset, buffer| {
            buffer.copy_from_slice(
                part(shard, offset, buffer.len()).expect("a part within the shard's length"),
            );
            Ok(())
        },
        |shard, offset, bytes, differs| {
            if differs {
                patch(shard, offset as usize, bytes);
            }
            Ok(())
        },
    )
}
