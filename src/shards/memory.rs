//! Shard sets in memory.

use reed_solomon_erasure::galois_8::ReedSolomon;

use super::{Diagnosis, Matrix, Shard, ShardCode, ShardMut, Verdict};
use crate::error::{Error, Result};

/// Locates and repairs corrupt shards. It extends `reed_solomon_erasure::galois_8::ReedSolomon`,
/// and serves a [`ShardCode`] for sets from other libraries.
pub trait LocateErrors {
    /// The code of the shards. Fails for the shapes that [`ShardCode::new`] refuses.
    fn shard_code(&self) -> Result<ShardCode>;

    /// Finds the corrupt shards and their byte ranges. The shards come in order, missing ones too.
    fn locate(&self, shards: &[impl Shard]) -> Result<Diagnosis> {
        scan_slices(&self.shard_code()?, shards, |_, _, _| ())
    }

    /// Restores the corrupt and the missing shards. If the verdict is [`Verdict::Unrecoverable`],
    /// or there is an error, nothing was changed. Until then, the restored parts are held in
    /// memory.
    fn repair(&self, shards: &mut [impl ShardMut]) -> Result<Diagnosis> {
        // The restored parts lie end to end in one buffer.
        let (mut patches, mut patch_bytes) = (Vec::new(), Vec::new());
        let diagnosis = scan_slices(&self.shard_code()?, shards, |shard, offset, bytes| {
            patches.push((shard, offset, patch_bytes.len()..patch_bytes.len() + bytes.len()));
            patch_bytes.extend_from_slice(bytes);
        })?;
        if diagnosis.verdict() == Verdict::Unrecoverable {
            return Ok(diagnosis);
        }
        let length_of = |shard: usize| diagnosis.length_of(shard) as usize;
        if let Some(shard) = (0..shards.len()).find(|&s| !shards[s].can_hold(length_of(s))) {
            return Err(Error::ShardBuffer { shard, length: length_of(shard) });
        }
        let mut restored: Vec<&mut [u8]> =
            (0..).zip(shards).map(|(index, shard)| shard.restore(length_of(index))).collect();
        for (shard, offset, range) in patches {
            let bytes = &patch_bytes[range];
            // The zeros that fill up a ragged shard are not stored.
            let target = restored[shard].get_mut(offset..).unwrap_or_default();
            let count = target.len().min(bytes.len());
            target[..count].copy_from_slice(&bytes[..count]);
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
    let read = |shard, offset, buffer: &mut [u8]| {
        let bytes = part(shard, offset, buffer.len()).expect("a part within the shard's length");
        buffer.copy_from_slice(bytes);
        Ok(())
    };
    let write = |shard, offset, bytes: &[u8], differs| {
        if differs {
            patch(shard, offset as usize, bytes);
        }
        Ok(())
    };
    code.scan_by(&lengths, read, write, |pass, source, write| {
        let shards: Vec<&[u8]> = shards.iter().map(|shard| without_header(code, shard)).collect();
        pass.run(source, Some(&shards), write, |_| false)
    })
}

fn without_header<'a>(code: &ShardCode, shard: &'a impl Shard) -> &'a [u8] {
    let skipped = usize::try_from(code.skip).unwrap_or(usize::MAX);
    shard.contents().and_then(|bytes| bytes.get(skipped..)).unwrap_or_default()
}
