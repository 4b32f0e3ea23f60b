//! `irs shards encode`

use anyhow::{Result, bail};
use irs_codec::shards::ShardCode;

use super::SetFlags;
use super::set::ShardSet;
use crate::console;
use crate::replace::Replacement;
use crate::settings::Settings;

/// A header is copied this many bytes at a time.
const BLOCK_BYTES: u64 = 64 << 10;

/// Writes every parity shard in full before any takes its place.
pub fn write_parity(
    set: ShardSet,
    code: &ShardCode,
    flags: &SetFlags,
    force: bool,
    settings: &Settings,
) -> Result<()> {
    let lengths = set.lengths()?;
    let length = code.encoded_length(&lengths).map_err(|error| explain(error, flags))?;
    let parity = flags.data..set.len();
    if let Some(shard) = parity.clone().find(|&shard| lengths[shard].is_some() && !force) {
        bail!(
            "the parity shard {} exists; give --force to replace it",
            flags.files[shard].display()
        );
    }
    let begin = |shard: usize| {
        let mut replacement = Replacement::begin(set.path(shard), set.model(shard)?)?;
        for offset in (0..flags.skip).step_by(BLOCK_BYTES as usize) {
            let mut header = vec![0; (flags.skip - offset).min(BLOCK_BYTES) as usize];
            set.read(shard, offset, &mut header)?;
            replacement.write(&header)?;
        }
        Ok(replacement)
    };
    let mut replacements: Vec<Replacement> = parity.map(begin).collect::<Result<_>>()?;
    let progress = console::byte_progress(settings, Some(length * flags.parity as u64));
    code.encode_on_threads(
        settings.threads(),
        &lengths,
        |shard, offset, buffer| set.read(shard, offset, buffer),
        |shard, _, bytes| {
            progress.inc(bytes.len() as u64);
            replacements[shard - flags.data].write(bytes)
        },
    )?;
    replacements.iter().try_for_each(Replacement::sync)?;
    drop(set);
    replacements.into_iter().try_for_each(Replacement::overwrite)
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
