//! The counts and ranges that a pass over a shard set keeps, for the whole set and for each shard.

use std::ops::Range;

use super::counting::count_in_piece;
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
        if bytes.chunks(PIECE_BYTES).any(|piece| piece.iter().fold(0, |any, byte| any | byte) != 0)
        {
            self.confirmed_bytes += bytes.len() as u64;
        }
    }

    /// Notes how a shard was changed in these rows of a window, which begin at `offset`. With
    /// `is_plain`, no row of the window has failed, and none of these is blank.
    pub fn compare(
        &mut self,
        window: &ShardWindow<'_>,
        shard: usize,
        rows: Range<usize>,
        offset: u64,
        is_plain: bool,
    ) {
        let (old, new) =
            (&window.received_column(shard)[rows.clone()], &window.column(shard)[rows.clone()]);
        let last = old.len().saturating_sub(PIECE_BYTES) / PIECE_BYTES * PIECE_BYTES;
        let compare_pieces = |tally: &mut Self, part: Range<usize>| {
            let (pieces, rest) = old[part.clone()].as_chunks::<PIECE_BYTES>();
            let starts = part.clone().step_by(PIECE_BYTES);
            auto_vectorized(
                #[inline(always)]
                || {
                    for ((start, old), new) in
                        starts.zip(pieces).zip(new[part.clone()].as_chunks::<PIECE_BYTES>().0)
                    {
                        tally.compare_piece(
                            window,
                            rows.start + start,
                            offset + start as u64,
                            old,
                            new,
                        );
                    }
                },
            );
            let start = part.end - rest.len();
            tally.compare_piece(
                window,
                rows.start + start,
                offset + start as u64,
                rest,
                &new[start..part.end],
            );
        };
        let middle = PIECE_BYTES..last;
        let is_long = is_plain && !middle.is_empty();
        let Some([right, confirmed]) =
            is_long.then(|| count_if_dense(&old[middle.clone()], &new[middle.clone()])).flatten()
        else {
            return compare_pieces(self, 0..old.len());
        };
        // The changes in the middle then form one range, and no run there does any blanking.
        compare_pieces(self, 0..middle.start);
        self.confirmed_bytes += confirmed as u64;
        self.changed_bytes += (middle.len() - right) as u64;
        let is_right = |&row: &usize| old[row] == new[row];
        let changed = middle.start + middle.clone().take_while(is_right).count()
            ..middle.end - middle.clone().rev().take_while(is_right).count();
        for ranges in [&mut self.damage, &mut self.certain_damage] {
            ranges.add(offset + changed.start as u64..offset + changed.end as u64);
        }
        compare_pieces(self, middle.end..old.len());
    }

    #[inline(always)]
    fn compare_piece(
        &mut self,
        window: &ShardWindow<'_>,
        row: usize,
        offset: u64,
        old: &[u8],
        new: &[u8],
    ) {
        self.confirmed_bytes +=
            count_in_piece(old, new, |old, new| (old == new) & (old != 0)) as u64;
        let changed = count_in_piece(old, new, |old, new| old != new);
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
        window: &ShardWindow<'_>,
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
        let informative = count_in_piece(old, new, is_informative);
        let first_shard = &window.column(0)[row..][..new.len()];
        let may_be_blank = |first: u8, new: u8| (first == new) & (new.wrapping_add(1) <= 1);
        let has_blanked =
            count_in_piece(first_shard, new, may_be_blank) > 0 && (0..old.len()).any(is_blanked);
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

/// How many bytes were right, and how many of those are not zero. The result is `None` unless they
/// are so few that no two changes are a piece apart.
fn count_if_dense(old: &[u8], new: &[u8]) -> Option<[usize; 2]> {
    const BYTES: usize = 224;
    let ((old, old_rest), (new, new_rest)) = (old.as_chunks::<BYTES>(), new.as_chunks::<BYTES>());
    let (mut totals, mut most) = ([0; 2], 0);
    auto_vectorized(
        #[inline(always)]
        || {
            for (old, new) in old.iter().zip(new) {
                add_right_bytes(old, new, &mut totals, &mut most);
            }
            add_right_bytes(old_rest, new_rest, &mut totals, &mut most);
        },
    );
    (most < PIECE_BYTES / 2).then_some(totals)
}

#[inline(always)]
fn add_right_bytes(old: &[u8], new: &[u8], totals: &mut [usize; 2], most: &mut usize) {
    let right = count_in_piece(old, new, |old, new| old == new);
    let confirmed = count_in_piece(old, new, |old, new| (old == new) & (old != 0));
    (*totals, *most) = ([totals[0] + right, totals[1] + confirmed], right.max(*most));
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
    pub fn count_failures(&mut self, window: &ShardWindow<'_>, start: u64, rows: Range<usize>) {
        for &row in window.result.failed_rows.iter().filter(|row| rows.contains(row)) {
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
