//! The quick way through a window in which all damage lies in a few shards.
//!
//! Those shards are guessed, and rebuilt from the others. The guess stands if the checks that are
//! left hold throughout the window, and if the decoder is sure to give the same answer. So a guess
//! changes no result.

use super::ShardCode;
use super::counting::{count_differences, count_rows_that_differ};
use super::decoder::{CONVINCING_ROWS, Corrections, MOST_COLUMNS};
use super::linear::{FieldVector, Span, checks_without, syndromes};
use super::matrix::{FIELD, GeneratorMatrix};
use super::rebuilder::{FEWEST_BYTES, Rebuilder, rebuilder};
use crate::error::Result;
use crate::field::Field;

/// With more parity shards, the decoder's own syndromes take fewer products.
const MOST_PARITY: usize = 16;

/// Each row has at least one check of 8 bits to spare. One row for each corrupt shard pays for
/// naming it, and this many more give the 32 bits of evidence that the decoder asks for.
const ROWS_FOR_EVIDENCE: usize = 4;

pub struct Shortcut {
    code: ShardCode,
    generator: GeneratorMatrix,
    /// The shards that were absent or suspect in the latest window, and their rebuilder.
    guess: Option<(Vec<usize>, Box<dyn Rebuilder>)>,
}

/// The shards that have been rebuilt into the frame, and what that has changed.
pub struct Rebuilt {
    pub shards: Vec<usize>,
    pub corrections: Corrections,
}

impl Shortcut {
    pub fn new(code: &ShardCode, generator: &GeneratorMatrix) -> Self {
        Self { code: *code, generator: generator.clone(), guess: None }
    }

    /// Decodes a window in which these shards are `absent`, or returns `None` if that takes the
    /// decoder. `frame` has room for one shard after the other.
    pub fn decode(
        &mut self,
        received: &[&[u8]],
        absent: &[usize],
        frame: &mut [u8],
    ) -> Result<Option<Rebuilt>> {
        if self.code.parity > MOST_PARITY || absent.len() > self.code.parity {
            return Ok(None);
        }
        let covers = |(shards, _): &(Vec<usize>, _)| {
            absent.iter().all(|shard| shards.contains(shard))
                && shards.len() < self.code.parity.max(absent.len() + 1)
        };
        if !self.guess.as_ref().is_some_and(covers) {
            self.guess_shards(absent.to_vec())?;
        }
        if let Some(Err(offset)) = self.try_guess(received, frame) {
            let Some(suspects) = self.suspects(received, absent, offset) else { return Ok(None) };
            self.guess_shards(suspects)?;
            if self.try_guess(received, frame) != Some(Ok(())) {
                return Ok(None);
            }
        }
        Ok(self.guess.as_ref().and_then(|(shards, _)| self.judge(received, absent, shards, frame)))
    }

    fn try_guess(&self, received: &[&[u8]], frame: &mut [u8]) -> Option<Result<(), usize>> {
        let (shards, rebuilder) = self.guess.as_ref()?;
        let columns = frame.chunks_mut(received[0].len()).enumerate();
        let targets =
            columns.filter_map(|(shard, column)| shards.contains(&shard).then_some(column));
        Some(rebuilder.rebuild(received, &mut Vec::from_iter(targets)))
    }

    fn guess_shards(&mut self, shards: Vec<usize>) -> Result<()> {
        let rebuilder = rebuilder(&self.code, &self.generator, &shards)?;
        self.guess = rebuilder.map(|rebuilder| (shards, rebuilder));
        Ok(())
    }

    /// The absent shards, and those that seem corrupt from an offset on. The syndromes are sums of
    /// the corrupt shards' columns of the checks, so they span just those columns.
    fn suspects(&self, received: &[&[u8]], absent: &[usize], offset: usize) -> Option<Vec<usize>> {
        let checks = checks_without(&self.generator, absent);
        let widen = |shard: &&[u8]| {
            shard[offset..].iter().take(FEWEST_BYTES).map(|&byte| byte.into()).collect()
        };
        let by_check = syndromes(&checks, &received.iter().map(widen).collect::<Vec<_>>());
        let across = |vectors: &[FieldVector], index: usize| -> FieldVector {
            vectors.iter().map(|vector| vector[index]).collect()
        };
        let by_row = (0..by_check.first()?.len()).map(|row| across(&by_check, row));
        // Most rows add nothing to the span, so a few that are not zero will do.
        let damaged = by_row.filter(|row| row.iter().any(|&syndrome| syndrome != 0));
        let span = Span::of(&Vec::from_iter(damaged.take(checks.len() + ROWS_FOR_EVIDENCE)));
        let shards = (0..received.len()).filter(|&shard| span.contains(&across(&checks, shard)));
        let suspects: Vec<usize> = shards.collect();
        (span.rank() < checks.len() && suspects.len() == absent.len() + span.rank())
            .then_some(suspects)
    }

    /// The corrections, if the decoder would make the same.
    fn judge(
        &self,
        received: &[&[u8]],
        absent: &[usize],
        shards: &[usize],
        frame: &[u8],
    ) -> Option<Rebuilt> {
        let depth = received[0].len();
        let pair = |&shard: &usize| [received[shard], &frame[shard * depth..][..depth]];
        let (mut corrections, mut corrupt, mut errors) = (Corrections::default(), Vec::new(), 0);
        for shard in shards {
            let count = count_differences(pair(shard));
            corrections.corrected += count;
            corrections.changed.extend((count > 0).then_some(shard));
            if count > 0 && !absent.contains(shard) {
                corrupt.push(pair(shard));
                errors += count;
            }
        }
        // The decoder's rows agree on their columns if no more than one symbol in six is right there.
        let fill =
            |rows: usize| rows >= 2 * CONVINCING_ROWS && 7 * errors >= 6 * rows * corrupt.len();
        let fill_columns = || {
            fill(depth) || fill(count_rows_that_differ(&Vec::from_iter(shards.iter().map(pair))))
        };
        let is_sure = corrupt.is_empty()
            || (self.code.shards() <= MOST_COLUMNS
                && (2 * corrupt.len() + absent.len() <= self.code.parity
                    || (fill_columns() && errors_are_independent(&corrupt))));
        is_sure.then(|| Rebuilt { shards: shards.to_vec(), corrections })
    }
}

/// Whether the first rows that are wrong in all these shards locate them with enough evidence. They
/// do if their errors span all the shards, and none is a multiple of another.
fn errors_are_independent(corrupt: &[[&[u8]; 2]]) -> bool {
    let wanted = corrupt.len() + ROWS_FOR_EVIDENCE;
    let mut directions: Vec<FieldVector> = Vec::with_capacity(wanted);
    let error = |[old, new]: &[&[u8]; 2], row: usize| u16::from(old[row] ^ new[row]);
    let full =
        (0..corrupt[0][0].len()).filter(|&row| corrupt.iter().all(|pair| error(pair, row) != 0));
    for row in full.take(2 * wanted) {
        let scaled =
            corrupt.iter().map(|pair| FIELD.div(error(pair, row), error(&corrupt[0], row)));
        let direction = scaled.collect();
        if !directions.contains(&direction) {
            directions.push(direction);
        }
        if directions.len() == wanted {
            return Span::of(&directions).rank() == corrupt.len();
        }
    }
    false
}
