//! Going through a shard set, a stretch at a time.

use std::cmp::Reverse;

use super::diagnosis::Ranges;
use super::stretch::{MARGIN, Stretch};
use super::{Diagnosis, ShardCode, Verdict};
use crate::error::Error;

/// The bytes of each shard that are settled at a time. A small set takes fewer.
const STRETCH_BYTES: usize = 8 << 10;

impl ShardCode {
    /// Diagnoses shards that need not fit in memory. [`LocateErrors`](super::LocateErrors) is
    /// simpler for those that do.
    ///
    /// - `lengths` has each shard's length, or `None` if it is missing.
    /// - `read(shard, offset, buffer)` must fill the buffer. It lies within the shard.
    /// - `write(shard, offset, bytes, differs)` gets all of every shard as it should be, in rising
    ///   order, and whether that differs from what was read. The bytes are right only if the verdict
    ///   turns out not to be [`Verdict::Unrecoverable`].
    pub fn scan<E: From<Error>>(
        &self,
        lengths: &[Option<u64>],
        mut read: impl FnMut(usize, u64, &mut [u8]) -> Result<(), E>,
        mut write: impl FnMut(usize, u64, &[u8], bool) -> Result<(), E>,
    ) -> Result<Diagnosis, E> {
        let mut diagnosis = self.begin(lengths)?;
        let length = diagnosis.length;
        let held: Vec<u64> = lengths.iter().map(|held| held.unwrap_or(0).min(length)).collect();
        let core = length.min(STRETCH_BYTES as u64) as usize;
        let mut stretch = Stretch::new(self, (core + 2 * MARGIN).next_multiple_of(MARGIN))?;
        let mut received = vec![0; core];

        for offset in (0..length).step_by(STRETCH_BYTES) {
            // With the margins, a stretch knows as much at its ends as in its middle.
            let start = offset.saturating_sub(MARGIN as u64);
            let skipped = (offset - start) as usize;
            let rows = skipped..skipped + (length - offset).min(core as u64) as usize;
            stretch.decode(start..length, &held, &mut read)?;
            for &row in stretch.failed_rows.iter().filter(|row| rows.contains(row)) {
                let at = start + row as u64;
                diagnosis.lost.add(at..at + 1);
                diagnosis.disagreeing +=
                    u64::from(held.iter().filter(|&&held| held > at).count() > self.data);
            }
            diagnosis.telling += stretch.count_nonzero(rows.clone()) as u64;

            for (shard, &held) in held.iter().enumerate() {
                let restored = &stretch.column(shard)[rows.clone()];
                let received =
                    &mut received[..held.saturating_sub(offset).min(rows.len() as u64) as usize];
                let mut differs = received.len() < rows.len();
                if stretch.changed[shard] && !received.is_empty() {
                    read(shard, offset, received)?;
                    diagnosis.damage[shard].add_differences(
                        offset,
                        received,
                        &restored[..received.len()],
                    );
                    differs |= *received != restored[..received.len()];
                }
                write(shard, offset, restored, differs)?;
            }
        }
        self.conclude(lengths, &mut diagnosis);
        Ok(diagnosis)
    }

    fn begin(&self, lengths: &[Option<u64>]) -> Result<Diagnosis, Error> {
        if lengths.len() != self.shards() {
            return Err(Error::ShardCount {
                given: lengths.len(),
                data: self.data,
                parity: self.parity,
            });
        }
        Ok(Diagnosis {
            verdict: Verdict::Clean,
            length: self.true_length(lengths),
            missing: (0..lengths.len()).filter(|&shard| lengths[shard].is_none()).collect(),
            damage: vec![Ranges::default(); lengths.len()],
            lost: Ranges::default(),
            disagreeing: 0,
            telling: 0,
        })
    }

    /// The longest length, unless so few shards are too long that they count as ordinary errors.
    fn true_length(&self, lengths: &[Option<u64>]) -> u64 {
        let mut sorted = lengths.to_vec();
        sorted.sort_by_key(|&length| Reverse(length));
        let supported = sorted[self.data - 1];
        let longer = sorted.iter().filter(|&&length| length > supported).count();
        let shorter = sorted.iter().filter(|&&length| length < supported).count();
        let is_outvoted = supported.is_some() && 2 * longer + shorter <= self.parity;
        (if is_outvoted { supported } else { sorted[0] }).unwrap_or(0)
    }

    fn conclude(&self, lengths: &[Option<u64>], diagnosis: &mut Diagnosis) {
        let length = diagnosis.length;
        for (damage, held) in diagnosis.damage.iter_mut().zip(lengths) {
            damage.add(held.map_or(0..0, |held| held.min(length)..held.max(length)));
        }
        let whole = lengths.iter().flatten().filter(|&&held| held >= length).count();
        diagnosis.verdict = if whole < self.data || !diagnosis.unrecoverable().is_empty() {
            Verdict::Unrecoverable
        } else if whole == self.data {
            Verdict::Unverifiable
        } else if diagnosis.missing.is_empty() && diagnosis.corrupt().is_empty() {
            Verdict::Clean
        } else {
            Verdict::Repairable
        };
    }
}
