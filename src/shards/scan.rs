//! Diagnosing a shard set: the checks that come first, then a pass over it, then the conclusion.

use super::identify::identify;
use super::pass::{ShardPass, WriteShard};
use super::rivals::Rival;
use super::source::{ReadShard, ShardSource};
use super::stretch::WINDOW_BYTES;
use super::tally::SetTally;
use super::{Diagnosis, Matrix, ShardCode, conclusion};
use crate::error::Error;

impl ShardCode {
    /// Diagnoses shards that need not fit in memory. [`LocateErrors`](super::LocateErrors) is
    /// simpler for those that do.
    ///
    /// - `lengths` has each shard's length, or `None` if it is missing.
    /// - `read(shard, offset, buffer)` must fill the buffer. It lies within the shard.
    /// - `write(shard, offset, bytes, differs)` gets all of every shard as it should be, in rising
    ///   order, and whether that differs from what was read. A ragged shard comes with the zeros
    ///   that fill it up, past its [`Diagnosis::length_of`].
    ///
    /// The bytes are right and complete only if the verdict turns out not to be
    /// [`Verdict::Unrecoverable`](super::Verdict::Unrecoverable).
    pub fn scan<E: From<Error>>(
        &self,
        lengths: &[Option<u64>],
        read: impl FnMut(usize, u64, &mut [u8]) -> Result<(), E>,
        write: impl FnMut(usize, u64, &[u8], bool) -> Result<(), E>,
    ) -> Result<Diagnosis, E> {
        self.scan_by(lengths, read, write, |pass, source, write| {
            pass.run(source, None, write, |_| false)
        })
    }

    /// The same, where `run` makes the main pass over the set.
    pub(super) fn scan_by<E: From<Error>, R: ReadShard<E>, W: WriteShard<E>>(
        &self,
        lengths: &[Option<u64>],
        read: R,
        mut write: W,
        run: impl FnOnce(&mut ShardPass, &mut ShardSource<R>, &mut W) -> Result<(), E>,
    ) -> Result<Diagnosis, E> {
        self.check_count(lengths.len())?;
        let (mut source, mut pass) = (ShardSource::new(self, lengths, read), ShardPass::new(*self));
        let headless: Vec<usize> =
            (0..self.shards()).filter(|&s| source.stored[s].is_none()).collect();
        pass.rival = match self.skip > 0 && !headless.is_empty() {
            true => Some(Rival::LostHeader(headless)),
            false => source.lost_length(self),
        };
        if pass.rival.is_none() && self.matrix == Matrix::Auto {
            match identify(self, &mut source)? {
                Ok(matrix) => pass.choose(matrix),
                Err(rival) => pass.rival = Some(rival),
            }
        }
        if pass.rival.is_none() {
            pass.rival = pass.code.ragged_rival(&mut source)?;
        }
        if pass.rival.is_none() && pass.try_sample(&mut source)? {
            self.copy_headers(&mut source, &mut write)?;
            run(&mut pass, &mut source, &mut write)?;
        }
        conclusion::conclude(pass, &mut source, lengths)
    }

    pub(super) fn check_count(&self, given: usize) -> Result<(), Error> {
        let Self { data, parity, .. } = *self;
        if given == self.shards() { Ok(()) } else { Err(Error::ShardCount { given, data, parity }) }
    }

    /// Whether the set needs no change to its short data shards, once they are filled with zeros.
    fn ragged_rival<E: From<Error>>(
        &self,
        source: &mut ShardSource<impl ReadShard<E>>,
    ) -> Result<Option<Rival>, E> {
        let short = source.shards_with(|shard, stored| shard < self.data && stored < source.length);
        let has_parity = source.held[self.data..].contains(&source.length);
        if self.is_ragged || short.is_empty() || !has_parity {
            return Ok(None);
        }
        let mut pass = ShardPass::new(self.ragged(true));
        let ends: Vec<(usize, u64)> =
            short.iter().map(|&shard| (shard, source.held[shard])).collect();
        let is_refuted = |tally: &SetTally| {
            let grows = |&(shard, end): &(usize, u64)| tally.shards[shard].nonzero_end > end;
            !tally.lost.is_empty() || ends.iter().any(grows)
        };
        source.set_ragged(&pass.code);
        let is_checked = source.absent_at(source.length - 1).len() < self.parity;
        if is_checked && pass.try_sample(source)? {
            pass.run(source, None, &mut |_, _, _: &[u8], _| Ok(()), is_refuted)?;
        }
        source.set_ragged(self);
        let fits = is_checked && pass.rival.is_none() && !is_refuted(&pass.tally);
        Ok(fits.then_some(Rival::Ragged(short)))
    }

    fn copy_headers<E>(
        &self,
        source: &mut ShardSource<impl ReadShard<E>>,
        write: &mut impl WriteShard<E>,
    ) -> Result<(), E> {
        for offset in (0..self.skip).step_by(WINDOW_BYTES) {
            let mut header = vec![0; (self.skip - offset).min(WINDOW_BYTES as u64) as usize];
            for shard in 0..self.shards() {
                source.read_header(shard, offset, &mut header)?;
                write(shard, offset, &header, false)?;
            }
        }
        Ok(())
    }
}
