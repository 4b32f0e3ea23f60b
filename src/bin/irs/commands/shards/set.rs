//! A shard set on disk.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use irs_codec::protect::ReadAt;
use irs_codec::shards::{Diagnosis, ShardCode};
use tracing::warn;

use crate::files::Files;
use crate::permissions::Relation;
use crate::replace::Replacement;
use crate::settings::Settings;
use crate::wording::joined;
use crate::{console, names};

/// Many systems let a process open only 256 files. So this many shards are kept open, and the others
/// are opened for each read. New shards are written in groups of half as many.
const MOST_OPEN: usize = 128;
pub const MOST_NEW: usize = MOST_OPEN / 2;

pub const CHANGED: &str = "the shards changed while they were read; no file was replaced";

pub struct ShardSet {
    /// With links resolved, so that a repair replaces the file and not a link to it.
    paths: Vec<PathBuf>,
    /// `None` for a missing shard.
    lengths: Vec<Option<u64>>,
    files: Vec<Option<File>>,
}

/// The listed files, without those that a pattern such as s* has caught beside their shards.
pub fn without_leftovers(
    listed: &[PathBuf],
    shards: usize,
    settings: &Settings,
) -> Result<Vec<PathBuf>> {
    let is_caught = |path: &PathBuf| {
        names::is_surely_leftover(path)
            || names::owner_of_leftover(path).is_some_and(|owner| listed.contains(&owner))
    };
    let (caught, paths): (Vec<PathBuf>, Vec<PathBuf>) = listed.iter().cloned().partition(is_caught);
    if !caught.is_empty() {
        let caught = joined(caught.iter().map(|path| path.display()), ", ");
        ensure!(
            paths.len() == shards,
            "irs has left {caught} behind, and without that {} of {shards} shards are listed; name each shard, missing ones too",
            paths.len()
        );
        console::say(settings, format_args!("passing over {caught}, which irs has left behind"));
    }
    for path in paths.iter().filter(|path| names::owner_of_leftover(path).is_some()) {
        warn!(
            "{} is taken for a shard, but is named like a file that irs has left behind",
            path.display()
        );
    }
    Ok(paths)
}

impl ShardSet {
    pub fn open(files: &mut Files, paths: &[PathBuf]) -> Result<Self> {
        let mut set = Self { paths: Vec::new(), lengths: Vec::new(), files: Vec::new() };
        for path in paths {
            let name = path.display();
            let (resolved, file) = match fs::metadata(path) {
                Ok(metadata) => {
                    ensure!(
                        metadata.is_file() && path != "-",
                        "the shard {name} is not a regular file"
                    );
                    (dunce::canonicalize(path)?, Some(files.open_once(path)?.file))
                }
                Err(error) if error.kind() == ErrorKind::NotFound => (files.reserve(path)?, None),
                Err(error) => bail!("cannot open {name}: {error}"),
            };
            set.paths.push(resolved);
            set.lengths.push(file.as_ref().map(File::length).transpose()?);
            set.files.push(file.filter(|_| set.paths.len() <= MOST_OPEN));
        }
        Ok(set)
    }

    /// Each shard's length, or `None` if it is missing.
    pub fn lengths(&self) -> &[Option<u64>] {
        &self.lengths
    }

    /// Fails if a shard has grown or shrunk since it was opened.
    pub fn check_lengths(&self) -> Result<()> {
        let lengths =
            self.paths.iter().map(|path| path.metadata().ok().map(|metadata| metadata.len()));
        ensure!(lengths.eq(self.lengths.iter().copied()), "{CHANGED}");
        Ok(())
    }

    /// A new file for a shard, with the owner and permissions of the old one, or else of another shard.
    pub fn begin_replacement(&self, shard: usize) -> Result<Replacement> {
        let model = [shard]
            .into_iter()
            .chain(0..self.paths.len())
            .find(|&model| self.lengths[model].is_some());
        let model = model.context("every shard is missing")?;
        let relation = if model == shard { Relation::Successor } else { Relation::Companion };
        Replacement::begin(&self.paths[shard], &File::open(&self.paths[model])?, relation)
    }

    pub fn read(&self, shard: usize, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let result = match &self.files[shard] {
            Some(file) => file.read_at(offset, buffer),
            None => File::open(&self.paths[shard]).and_then(|file| file.read_at(offset, buffer)),
        };
        result.with_context(|| {
            let name = self.paths[shard].display();
            format!("cannot read {name} at byte {offset}; move it away to have it rebuilt")
        })
    }

    /// `write` gets the bytes of every shard as it should be, in order, each with its offset.
    pub fn scan(
        &self,
        code: &ShardCode,
        settings: &Settings,
        mut write: impl FnMut(usize, u64, &[u8]) -> Result<()> + Send,
    ) -> Result<Diagnosis> {
        let lengths = self.lengths();
        let longest = lengths.iter().flatten().max();
        let progress =
            console::byte_progress(settings, longest.map(|bytes| bytes * lengths.len() as u64));
        code.scan_on_threads(
            settings.threads(),
            lengths,
            |shard, offset, buffer| self.read(shard, offset, buffer),
            |shard, offset, bytes, _| {
                progress.inc(bytes.len() as u64);
                write(shard, offset, bytes)
            },
        )
    }
}
