//! What a pass over a shard set has found so far.

use std::ops::Range;

use super::diagnosis::Ranges;
use super::stretch::{MARGIN, Stretch};

/// Changes are counted in pieces of so many bytes.
const PIECE_BYTES: usize = 64;

/// So many changed bytes in a piece are no miscorrections.
const DENSE_BYTES: usize = 16;

/// Fewer changed bytes than this may be stray errors.
const TELLING_BYTES: u64 = 4;

/// A run of changes ends after so many bytes without one.
const RUN_GAP: u64 = 4;

#[derive(Clone, Default)]
pub struct ShardFindings {
    /// Where bytes were changed, and where that is right even if other offsets are beyond repair.
    pub damage: Ranges,
    pub certain_damage: Ranges,
    /// The number of bytes that were changed.
    pub changed_bytes: u64,
    /// Roughly, the number of bytes that were right and are not zero.
    pub confirmed_bytes: u64,
    /// The offset after the last byte that is not zero, where the shard has been restored.
    pub nonzero_end: u64,
    /// The number of bytes that were changed to match other shards which are all blank.
    blanked_bytes: u64,
    /// The latest run of changes, and whether an earlier one was all blanking.
    run: Run,
    had_blanking_run: bool,
}

/// Changed bytes that lie close together.
#[derive(Clone, Copy, Default)]
struct Run {
    end: u64,
    blanked_bytes: u64,
    other_bytes: u64,
}

impl Run {
    fn is_blanking(self) -> bool {
        self.blanked_bytes >= TELLING_BYTES && self.other_bytes < TELLING_BYTES
    }
}

impl ShardFindings {
    /// Whether, somewhere, the shard's only fault is to have data where the others have none.
    pub fn may_be_survivor(&self) -> bool {
        self.had_blanking_run || self.run.is_blanking()
    }

    /// Notes how a shard's `received` bytes differ from these rows of a stretch. They begin at
    /// `offset`.
    pub fn compare(
        &mut self,
        stretch: &Stretch,
        shard: usize,
        rows: Range<usize>,
        offset: u64,
        received: &[u8],
    ) {
        let restored = &stretch.column(shard)[rows.clone()];
        let pieces = received.chunks(PIECE_BYTES).zip(restored.chunks(PIECE_BYTES));
        for (start, (old, new)) in (0..).step_by(PIECE_BYTES).zip(pieces) {
            self.confirmed_bytes += count(old, new, |old, new| (old == new) & (old != 0)) as u64;
            let differs = || old.iter().zip(new).map(|(old, new)| old != new);
            let (Some(first), Some(last)) = (differs().position(|d| d), differs().rposition(|d| d))
            else {
                continue;
            };
            let (first_row, offset) = (rows.start + start, offset + start as u64);
            let (count, blanked_before) =
                (count(old, new, |old, new| old != new), self.blanked_bytes);
            self.follow_runs(stretch, first_row, offset, old, new);
            let range = offset + first as u64..offset + last as u64 + 1;
            self.damage.add(range.clone());
            self.changed_bytes += count as u64;

            // Near offsets that fail, others may be miscorrected, and so blame an intact shard.
            let margin = if count >= DENSE_BYTES { 0 } else { MARGIN };
            let nearby = first_row.saturating_sub(margin)..first_row + old.len() + margin;
            if !stretch.fails_in(&nearby) && self.blanked_bytes == blanked_before {
                self.certain_damage.add(range);
            }
        }
    }

    fn follow_runs(&mut self, stretch: &Stretch, row: usize, offset: u64, old: &[u8], new: &[u8]) {
        // A byte that was zero may have been wiped, and does not show that the shard holds noise.
        let is_telling = |old: u8, new: u8| (old != new) & (old != 0);
        let is_blanked =
            |index: usize| matches!(new[index], 0 | 0xff) && stretch.is_constant(row + index);
        let mut changes = (0..old.len()).filter(|&index| is_telling(old[index], new[index]));

        // In an overwritten shard nearly every piece is one run without a blanked byte.
        let telling = count(old, new, is_telling);
        let has_blanked = count(old, new, |_, new| new.wrapping_add(1) <= 1) > 0
            && (0..old.len()).any(is_blanked);
        if old.len() - telling < RUN_GAP as usize && !has_blanked {
            if let Some(first) = changes.next() {
                self.extend_run(offset + first as u64);
                self.run.end = offset + changes.next_back().unwrap_or(first) as u64 + 1;
            }
            self.run.other_bytes += telling as u64;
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

pub struct Findings {
    pub shards: Vec<ShardFindings>,
    pub lost: Ranges,
    /// At how many offsets the shards disagree beyond repair, and at how many they could at all.
    pub disagreeing: u64,
    pub telling: u64,
}

impl Findings {
    pub fn new(shards: usize) -> Self {
        let shards = vec![ShardFindings::default(); shards];
        Self { shards, lost: Ranges::default(), disagreeing: 0, telling: 0 }
    }

    /// Notes the failures in some rows of a stretch that begins at `start`.
    pub fn count_failures(&mut self, stretch: &Stretch, start: u64, rows: Range<usize>) {
        for &row in stretch.failed_rows.iter().filter(|row| rows.contains(row)) {
            self.lost.add(start + row as u64..start + row as u64 + 1);
            self.disagreeing += u64::from(stretch.has_check(row));
        }
        self.telling += stretch.count_nonzero(rows) as u64;
    }

    /// Whether no byte has been changed or lost so far.
    pub fn is_spotless(&self) -> bool {
        self.lost.is_empty() && self.shards.iter().all(|shard| shard.damage.is_empty())
    }

    pub fn disagrees_throughout(&self) -> bool {
        self.disagreeing > 0 && 4 * self.disagreeing >= 3 * self.telling
    }
}
