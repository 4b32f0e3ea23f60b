//! Shard sets in memory.

use std::ffi::c_char;

use irs_codec::shards::{Diagnosis, LocateErrors, ShardCode, Verdict};

use crate::boundary::{self, ErrorCode, Failure, Result, call, required, slice, slice_mut};

/// The shards of an erasure code, all of one length.
#[repr(C)]
pub struct ShardSet {
    /// A name that `irs shards --matrix` takes, such as "vandermonde" or "cauchy".
    pub matrix: *const c_char,
    /// The number of data shards.
    pub data_count: usize,
    /// The number of parity shards.
    pub parity_count: usize,
    /// A buffer for each shard, the data first. A missing shard needs one too.
    pub shards: *const *mut u8,
    /// The length of each buffer.
    pub shard_bytes: usize,
    /// For each shard, whether it is missing. This may be null if none is.
    pub is_missing: *const bool,
}

/// The state of a shard set.
#[repr(C)]
#[derive(Clone, Copy)]
pub enum ShardVerdict {
    /// Every shard is there and consistent.
    Clean = 0,
    /// Some shards are corrupt or missing, and all can be restored.
    Repairable = 1,
    /// They have been restored.
    Repaired = 2,
    /// There is too much damage, or the set seems to have another matrix or order. Nothing was changed.
    Unrecoverable = 3,
    /// Just enough shards are left to rebuild the others, and nothing shows whether they are right.
    Unverifiable = 4,
}

/// What a look at a shard set has shown.
#[repr(C)]
pub struct ShardFindings {
    /// The state of the set.
    pub verdict: ShardVerdict,
    /// The number of things that a repair has to take on trust. `irs shards verify` words them.
    pub caveats: u32,
    /// For each shard, whether it was found corrupt.
    pub is_corrupt: [bool; 256],
}

/// Each shard's buffer, and whether it is present.
type Shards<'a> = Vec<(&'a mut [u8], bool)>;

/// # Safety
///
/// Unless it is null, `set` must point to a set whose pointers are all valid.
unsafe fn open<'a>(set: *const ShardSet) -> Result<(ShardCode, Shards<'a>)> {
    // SAFETY: the caller vouches for the set and its name.
    let (set, name) = unsafe {
        let set = required(set.as_ref(), "set")?;
        (set, boundary::text(set.matrix, "matrix")?)
    };
    let matrix = name
        .parse()
        .map_err(|_| Failure(ErrorCode::Parameter, format!("there is no matrix '{name}'")))?;
    let code = ShardCode::new(set.data_count, set.parity_count, matrix)?;
    let count = set.data_count + set.parity_count;
    // SAFETY: the caller vouches that each list has an entry for each shard.
    let (starts, missing) = unsafe {
        (
            slice(set.shards, count, "shards")?,
            slice(set.is_missing, count, "is_missing").unwrap_or_default(),
        )
    };
    let mut addresses: Vec<usize> =
        starts.iter().map(|start| start.addr()).filter(|&address| address != 0).collect();
    addresses.sort_unstable();
    if addresses.windows(2).any(|pair| pair[1] - pair[0] < set.shard_bytes) {
        return Err(Failure(ErrorCode::Length, "the buffers of two shards overlap".into()));
    }
    let shard = |(index, &start): (usize, &*mut u8)| {
        // SAFETY: the caller vouches for each buffer, and no two overlap.
        let buffer = unsafe { slice_mut(start, set.shard_bytes, "a shard") }?;
        Ok((buffer, missing.get(index) != Some(&true)))
    };
    Ok((code, starts.iter().enumerate().map(shard).collect::<Result<_>>()?))
}

impl From<Diagnosis> for ShardFindings {
    fn from(diagnosis: Diagnosis) -> Self {
        let verdict = match diagnosis.verdict() {
            Verdict::Clean => ShardVerdict::Clean,
            Verdict::Repairable => ShardVerdict::Repairable,
            Verdict::Repaired => ShardVerdict::Repaired,
            Verdict::Unverifiable => ShardVerdict::Unverifiable,
            _ => ShardVerdict::Unrecoverable,
        };
        let corrupt = diagnosis.corrupt();
        let is_corrupt = std::array::from_fn(|shard| corrupt.contains(&shard));
        Self { verdict, caveats: diagnosis.caveats().len() as u32, is_corrupt }
    }
}

/// Computes the parity shards from the data shards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irs_shards_encode(set: *const ShardSet) -> ErrorCode {
    call(|| {
        // SAFETY: the caller vouches for the set.
        let (code, mut shards) = unsafe { open(set) }?;
        Ok(code.encode(&mut shards)?)
    })
}

/// Finds the corrupt shards, without checksums. With `repair`, restores them and the missing ones.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn irs_shards_check(
    set: *const ShardSet,
    repair: bool,
    findings: *mut ShardFindings,
) -> ErrorCode {
    call(|| {
        required((!findings.is_null()).then_some(()), "findings")?;
        // SAFETY: the caller vouches for the set.
        let (code, mut shards) = unsafe { open(set) }?;
        let diagnosis = if repair { code.repair(&mut shards) } else { code.locate(&shards) }?;
        // SAFETY: the caller vouches for the pointer, and it is not null.
        unsafe { findings.write(diagnosis.into()) };
        Ok(())
    })
}
