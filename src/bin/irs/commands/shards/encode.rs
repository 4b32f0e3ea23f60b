//! `irs shards encode`

use std::path::PathBuf;

use anyhow::{Result, bail};
use irs_codec::shards::{Matrix, Rival, ShardCode, Verdict};

use super::SetFlags;
use super::set::{MOST_NEW, ShardSet};
use crate::replace::{Finished, Replacement};
use crate::settings::Settings;
use crate::{console, names};

/// A header is copied this many bytes at a time.
const BLOCK_BYTES: u64 = 64 << 10;

/// Writes every parity shard in full before any takes its place. Returns where the old ones are kept.
pub fn write_parity(
    set: ShardSet,
    code: &ShardCode,
    flags: &SetFlags,
    force: bool,
    settings: &Settings,
) -> Result<Vec<PathBuf>> {
    let lengths = set.lengths().to_vec();
    let length = code.encoded_length(&lengths).map_err(|error| explain(error, flags))?;
    let parity: Vec<usize> = (flags.data..lengths.len()).collect();
    if let Some(&shard) = parity.iter().find(|&&shard| lengths[shard].is_some()) {
        if let Some(data) = other_data_count(&set, flags, settings)? {
            bail!(
                "these files are a set with --data {data} --parity {} already, which this would destroy; to encode \
                 them anew, move the old parity shards away",
                lengths.len() - data
            );
        } else if !force {
            bail!(
                "the parity shard {} exists; give --force to replace it",
                flags.files[shard].display()
            );
        }
    }
    let (progress, mut finished) =
        (console::byte_progress(settings, Some(length * flags.parity as u64)), Vec::new());
    for group in parity.chunks(MOST_NEW) {
        let mut replacements: Vec<_> = group
            .iter()
            .map(|&shard| with_header(&set, shard, flags.skip))
            .collect::<Result<_>>()?;
        code.encode_on_threads(
            settings.threads(),
            &lengths,
            |shard, offset, buffer| set.read(shard, offset, buffer),
            |shard, _, bytes| {
                let Ok(index) = group.binary_search(&shard) else { return Ok(()) };
                progress.inc(bytes.len() as u64);
                replacements[index].write(bytes)
            },
        )?;
        for replacement in replacements {
            finished.push(replacement.finish()?);
        }
    }
    set.check_lengths()?;
    drop(set);
    // A file that had only its header loses nothing.
    let commit = |(new, shard): (Finished, usize)| match lengths[shard] > Some(flags.skip) {
        true => new.commit(names::REPLACED),
        false => new.overwrite().map(|()| None),
    };
    finished.into_iter().zip(parity).filter_map(|new| commit(new).transpose()).collect()
}

fn with_header(set: &ShardSet, shard: usize, bytes: u64) -> Result<Replacement> {
    let mut replacement = set.begin_replacement(shard)?;
    for offset in (0..bytes).step_by(BLOCK_BYTES as usize) {
        let mut header = vec![0; (bytes - offset).min(BLOCK_BYTES) as usize];
        set.read(shard, offset, &mut header)?;
        replacement.write(&header)?;
    }
    Ok(replacement)
}

/// The number of data shards with which the files are a set, if they are none with the given number.
fn other_data_count(
    set: &ShardSet,
    flags: &SetFlags,
    settings: &Settings,
) -> Result<Option<usize>> {
    /// Up to so many parity shards are tried under every matrix. More are found only in a clean set.
    const MOST_PARITY: usize = 8;
    const SAMPLE_BYTES: u64 = 1 << 20;
    let sample: Vec<_> = set
        .lengths()
        .iter()
        .map(|length| length.map(|bytes| bytes.min(flags.skip + SAMPLE_BYTES)))
        .collect();
    let scan = |data: usize, matrix: Matrix| {
        let code = ShardCode::new(data, sample.len() - data, matrix).ok()?;
        let code = code.backend(settings.backend).skip(flags.skip).ragged(flags.ragged);
        Some(code.scan(
            &sample,
            |shard, offset, buffer| set.read(shard, offset, buffer),
            |_, _, _, _| Ok(()),
        ))
    };
    let given = scan(flags.data, flags.matrix).transpose()?;
    match given.as_ref().map(|given| (given.verdict(), given.rival())) {
        Some((_, Some(&Rival::OtherDataCount(data)))) => return Ok(Some(data)),
        Some((Verdict::Unrecoverable, None | Some(Rival::Dependent(_) | Rival::Swapped(_)))) => (),
        _ => return Ok(None),
    }
    for data in (sample.len().saturating_sub(MOST_PARITY).max(1)..sample.len())
        .filter(|&data| data != flags.data)
    {
        let Some(other) = scan(data, Matrix::Auto).transpose()? else { continue };
        if matches!(other.verdict(), Verdict::Clean | Verdict::Repairable) {
            return Ok(Some(data));
        }
    }
    Ok(None)
}

/// Adds the flag that would help.
fn explain(error: irs_codec::Error, flags: &SetFlags) -> anyhow::Error {
    let irs_codec::Error::CannotEncode { shard, .. } = error else { return error.into() };
    let (name, is_there) = (flags.files[shard].display(), flags.files[shard].exists());
    match shard < flags.data {
        true if is_there && !flags.ragged => anyhow::anyhow!("{error}: {name}; see --ragged"),
        true => anyhow::anyhow!("{error}: {name}"),
        false => anyhow::anyhow!(
            "{error}: with --skip, write the header to {name} first, and give --force"
        ),
    }
}
