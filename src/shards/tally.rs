//! The counts and ranges that a pass over a shard set keeps, for the whole set and for each shard.

use std::ops::Range;

use super::diagnosis::Ranges;
use super::window::{MARGIN, ShardWindow};
use crate::kernel::auto_vectorized;

/// Changes are counted in pieces of this many bytes.
const PIECE_BYTES: usize = 64;

/// If a piece has this many changed bytes, they are no miscorrections.
const DENSE_BYTES: usize = 16;

/// Fewer changed bytes than this may be stray errors.
const LEAST_RUN_BYTES: u64 = 4;

/// A run of changes ends after this many bytes without one.
const RUN_GAP: u64 = 4;

#[derive(Clone, Default)]
pub struct ShardTally {
    /// Where bytes were changed.
    pub damage: Ranges,
    /// The part of `damage` that is certain even if other offsets are beyond repair.
    pub certain_damage: Ranges,
    /// The number of bytes that were changed.
    pub changed_bytes: u64,
    /// Roughly, the number of bytes that were right and are not zero.
    pub confirmed_bytes: u64,
    /// The offset after the last byte that is not zero, where the shard has been restored.
    pub nonzero_end: u64,
    /// The number of bytes that were changed to match other shards which are all blank.
    blanked_bytes: u64,
    /// The latest run of changes.
    run: ChangeRun,
    /// Whether an earlier run did nothing but blank the shard.
    had_blanking_run: bool,
}

/// Changed bytes that lie close together.
#[derive(Clone, Copy, Default)]
struct ChangeRun {
    end: u64,
    blanked_bytes: u64,
    other_bytes: u64,
}

impl ChangeRun {
    /// Whether the run only replaces data with zeros or ones, where all other shards have those.
    fn is_blanking(self) -> bool {
        self.blanked_bytes >= LEAST_RUN_BYTES && self.other_bytes < LEAST_RUN_BYTES
    }
}

impl ShardTally {
    /// Whether, somewhere, the shard's only fault is to have data where the others have none.
    pub fn may_be_survivor(&self) -> bool {
        self.had_blanking_run || self.run.is_blanking()
    }

    /// Notes some bytes in which the decoder found nothing to change.
    pub fn confirm(&mut self, bytes: &[u8]) {
        if bytes.iter().any(|&byte| byte != 0) {
            self.confirmed_bytes += bytes.len() as u64;
        }
    }

    /// Notes how a shard's `received` bytes differ from these rows of a window. They begin at
    /// `offset`.
    pub fn compare(
        &mut self,
        window: &ShardWindow,
        shard: usize,
        rows: Range<usize>,
        offset: u64,
        received: &[u8],
    ) {
        let restored = &window.column(shard)[rows.clone()];
        let ((old, last_old), new) =
            (received.as_chunks::<PIECE_BYTES>(), restored.as_chunks::<PIECE_BYTES>().0);
        auto_vectorized(
            #[inline(always)]
            || {
                for (start, (old, new)) in (0..).step_by(PIECE_BYTES).zip(old.iter().zip(new)) {
                    self.compare_piece(window, rows.start + start, offset + start as u64, old, new);
                }
            },
        );
        let start = received.len() - last_old.len();
        let last_new = &restored[start..received.len()];
        self.compare_piece(window, rows.start + start, offset + start as u64, last_old, last_new);
    }

    #[inline(always)]
    fn compare_piece(
        &mut self,
        window: &ShardWindow,
        row: usize,
        offset: u64,
        old: &[u8],
        new: &[u8],
    ) {
        self.confirmed_bytes += count(old, new, |old, new| (old == new) & (old != 0)) as u64;
        let changed = count(old, new, |old, new| old != new);
        if changed == 0 {
            return;
        }
        let is_right = |&(old, new): &(&u8, &u8)| old == new;
        let first = old.iter().zip(new).take_while(is_right).count();
        let end = old.len() - old.iter().zip(new).rev().take_while(is_right).count();
        let blanked_before = self.blanked_bytes;
        self.follow_runs(window, row, offset, old, new);
        let range = offset + first as u64..offset + end as u64;
        self.damage.add(range.clone());
        self.changed_bytes += changed as u64;

        // Near offsets that fail, others may be miscorrected, and so blame an intact shard.
        let margin = if changed >= DENSE_BYTES { 0 } else { MARGIN };
        let nearby = row.saturating_sub(margin)..row + old.len() + margin;
        if !window.fails_in(&nearby) && self.blanked_bytes == blanked_before {
            self.certain_damage.add(range);
        }
    }

    /// Adds the changed bytes of a piece to the runs.
    #[inline(always)]
    fn follow_runs(
        &mut self,
        window: &ShardWindow,
        row: usize,
        offset: u64,
        old: &[u8],
        new: &[u8],
    ) {
        // A byte that was zero may have been wiped, and does not show that the shard holds noise.
        let is_informative = |old: u8, new: u8| (old != new) & (old != 0);
        let is_blanked =
            |index: usize| matches!(new[index], 0 | 0xff) && window.is_constant(row + index);
        let mut changes = (0..old.len()).filter(|&index| is_informative(old[index], new[index]));

        // In an overwritten shard nearly every piece is one run without a blanked byte.
        let informative = count(old, new, is_informative);
        let first_shard = &window.column(0)[row..][..new.len()];
        let may_be_blank = |first: u8, new: u8| (first == new) & (new.wrapping_add(1) <= 1);
        let has_blanked =
            count(first_shard, new, may_be_blank) > 0 && (0..old.len()).any(is_blanked);
        if old.len() - informative < RUN_GAP as usize && !has_blanked {
            if let Some(first) = changes.next() {
                self.extend_run(offset + first as u64);
                self.run.end = offset + changes.next_back().unwrap_or(first) as u64 + 1;
            }
            self.run.other_bytes += informative as u64;
            return;
        }
        for index in changes {
            self.extend_run(offset + index as u64);
            if is_blanked(index) {
                self.run.blanked_bytes += 1;
                self.blanked_bytes += 1;
            } else {
                self.run.other_bytes += 1;
            }
        }
    }

    /// Lets the latest run reach a changed byte, or begins a new one there.
    fn extend_run(&mut self, offset: u64) {
        if offset >= self.run.end + RUN_GAP {
            self.had_blanking_run |= std::mem::take(&mut self.run).is_blanking();
        }
        self.run.end = offset + 1;
    }
}

/// How many bytes of a piece pass a test. A sum in one byte lets the compiler use vectors.
#[inline(always)]
fn count(old: &[u8], new: &[u8], test: impl Fn(u8, u8) -> bool) -> usize {
    let passes = old.iter().zip(new).map(|(&old, &new)| u8::from(test(old, new)));
    passes.fold(0, u8::wrapping_add).into()
}

pub struct SetTally {
    pub shards: Vec<ShardTally>,
    pub lost: Ranges,
    /// The number of offsets at which the shards disagree beyond repair.
    pub disagreeing: u64,
    /// The number of offsets that could show a disagreement, because they are not all zeros.
    pub informative: u64,
}

impl SetTally {
    pub fn new(shards: usize) -> Self {
        let shards = vec![ShardTally::default(); shards];
        Self { shards, lost: Ranges::default(), disagreeing: 0, informative: 0 }
    }

    /// Notes the failures in some rows of a window that begins at `start`.
    pub fn count_failures(&mut self, window: &ShardWindow, start: u64, rows: Range<usize>) {
        for &row in window.failed_rows.iter().filter(|row| rows.contains(row)) {
            self.lost.add(start + row as u64..start + row as u64 + 1);
            self.disagreeing += u64::from(window.has_check(row));
        }
        self.informative += window.count_nonzero(rows) as u64;
    }

    /// Whether no byte has been changed or lost so far.
    pub fn is_spotless(&self) -> bool {
        self.lost.is_empty() && self.shards.iter().all(|shard| shard.damage.is_empty())
    }

    pub fn disagrees_throughout(&self) -> bool {
        self.disagreeing > 0 && 4 * self.disagreeing >= 3 * self.informative
    }
}
