//! A shard set on disk.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use irs_codec::protect::ReadAt;
use irs_codec::shards::{Diagnosis, ShardCode};

use crate::console;
use crate::files::Files;
use crate::settings::Settings;

pub struct ShardSet {
    /// With links resolved, so that a repair replaces the file and not a link to it.
    paths: Vec<PathBuf>,
    /// `None` for a missing shard.
    files: Vec<Option<File>>,
}

impl ShardSet {
    pub fn open(files: &mut Files, paths: &[PathBuf]) -> Result<Self> {
        let mut set = Self { paths: Vec::new(), files: Vec::new() };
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
            set.files.push(file);
        }
        Ok(set)
    }

    pub fn len(&self) -> usize {
        self.paths.len()
    }

    pub fn path(&self, shard: usize) -> &Path {
        &self.paths[shard]
    }

    /// The file whose owner and permissions a shard should have: its own, or else another shard's.
    pub fn model(&self, shard: usize) -> Result<&File> {
        let model = self.files[shard].iter().chain(self.files.iter().flatten()).next();
        model.context("every shard is missing")
    }

    /// Each shard's length, or `None` if it is missing.
    pub fn lengths(&self) -> Result<Vec<Option<u64>>> {
        let length =
            |file: &Option<File>| file.as_ref().map(|file| Ok(file.metadata()?.len())).transpose();
        self.files.iter().map(length).collect()
    }

    pub fn read(&self, shard: usize, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let file = self.files[shard].as_ref().context("a missing shard was read")?;
        file.read_at(offset, buffer).with_context(|| {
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
        let lengths = self.lengths()?;
        let longest = lengths.iter().flatten().max();
        let progress =
            console::byte_progress(settings, longest.map(|bytes| bytes * lengths.len() as u64));
        code.scan_on_threads(
            settings.threads(),
            &lengths,
            |shard, offset, buffer| self.read(shard, offset, buffer),
            |shard, offset, bytes, _| {
                progress.inc(bytes.len() as u64);
                write(shard, offset, bytes)
            },
        )
    }
}
