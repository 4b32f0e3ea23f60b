//! The rhythms that a review compares, and how decoded frames suggest them.

use std::collections::BTreeMap;
use std::ops::Range;

use super::held::HeldFrames;
use crate::receive::Framing;
use crate::receive::rivals::{Alignment, FrameEnd, Noise, Shift, TIE};

/// Another rhythm is compared if frames fit it by this many bits better, all together.
const SUGGESTING_BITS: i64 = 12;

/// A gain that no coincidence gives.
const SURE_BITS: i64 = 160;

/// There are at most this many suggested rhythms. The earliest frames' come first, because a review
/// rules on those.
const MOST_SUGGESTED: usize = 6;

/// A set of rhythms. Each is the remainder of its frames' offsets, divided by the size of a frame.
pub struct Rhythms {
    frame_bytes: i64,
    /// The least shift that keeps a frame's symbols inside the field.
    unit: i64,
    /// The present rhythm, and then those for which something speaks.
    suggested: Vec<i64>,
}

impl Rhythms {
    pub fn new(framing: &Framing, present: i64) -> Self {
        let (code, frame_bytes) = (framing.code(), framing.frame_bytes() as i64);
        let is_any_byte = code.field().degree() == 16 || framing.uncoded().bytes() % 2 == 1;
        let unit = if is_any_byte { 1 } else { code.symbol_bytes() as i64 };
        Self { frame_bytes, unit, suggested: vec![present % frame_bytes] }
    }

    /// Adds the rhythm of a frame at `offset`, if there is room.
    pub fn suggest(&mut self, offset: i64) {
        if self.suggested.len() <= MOST_SUGGESTED {
            self.insist_on(offset);
        }
    }

    /// Adds the rhythm of a frame at `offset`.
    pub fn insist_on(&mut self, offset: i64) {
        if offset % self.unit == 0 && !self.is_suggested(offset) {
            self.suggested.push(offset.rem_euclid(self.frame_bytes));
        }
    }

    pub fn is_suggested(&self, offset: i64) -> bool {
        self.suggested.contains(&offset.rem_euclid(self.frame_bytes))
    }

    /// The rhythms beside the present one.
    pub fn others(&self) -> &[i64] {
        &self.suggested[1..]
    }

    /// Whether there is a rhythm beside the present one.
    pub fn has_others(&self) -> bool {
        self.suggested.len() > 1
    }

    /// The offsets in a range that belong to a rhythm, or to one next to it. A rhythm is certain
    /// only if it beats those neighbours too.
    pub fn offsets(&self, range: Range<i64>) -> Vec<i64> {
        let rhythms = self.suggested.iter().flat_map(|&r| [r - self.unit, r, r + self.unit]);
        let firsts = rhythms.map(|r| range.start + (r - range.start).rem_euclid(self.frame_bytes));
        let mut offsets: Vec<i64> = firsts
            .flat_map(|first| (first..range.end).step_by(self.frame_bytes as usize))
            .collect();
        offsets.sort_unstable();
        offsets.dedup();
        offsets
    }

    /// An offset in the last frame before `end` that lies as far from every rhythm as can be. If
    /// all rhythms are followed up to there, then those near each other get equally many frames.
    pub fn fair_horizon(&self, end: i64) -> i64 {
        let offsets = self.offsets(end - self.frame_bytes..end + 1);
        let widest = offsets.windows(2).max_by_key(|pair| pair[1] - pair[0]);
        widest.map_or(end, |pair| pair[1] - (pair[1] - pair[0]) / 2)
    }
}

/// The best shifts of a frame: the nearest and the furthest of the best later ones, and then the
/// same for the earlier ones.
pub fn best_shifts(alignment: &Alignment<'_>) -> [Shift; 4] {
    let [[a, b], [c, d]] =
        [FrameEnd::First, FrameEnd::Last].map(|end| alignment.best_shifts_from(end));
    [a, b, c, d]
}

/// What the frames that decode in the present rhythm say about other rhythms.
pub struct Suggestions {
    pub noise: Noise,
    /// For each informative frame, its index and its best shifts.
    frames: Vec<(usize, [Shift; 4])>,
}

impl Suggestions {
    pub fn new(framing: &Framing, held: &HeldFrames) -> Self {
        let words = held.informative().map(|(index, word)| (held.start_of(index), word));
        let mut noise = Noise::estimate(framing, &held.excerpt, words);
        let shifts_of = |(index, word)| {
            let alignment = Alignment::new(&noise, &held.excerpt, held.start_of(index), word);
            // Frames that repeat fit every rhythm alike, wherever their errors lie.
            let is_silent = held.is_repeated(index)
                && !alignment.changes_an_end()
                && !alignment.is_out_of_sequence();
            let most = if is_silent { 0 } else { i64::MAX };
            (
                index,
                best_shifts(&alignment).map(|shift| Shift { gain: shift.gain.min(most), ..shift }),
            )
        };
        let frames: Vec<_> = held.informative().map(shifts_of).collect();

        // If the ends of frames are often hit, as by a dead column, then errors there say little.
        let has_wrong_end = |(index, word)| {
            Alignment::new(&noise, &held.excerpt, held.start_of(index), word).changes_an_end()
        };
        let asks_for_shift = |shifts: &[Shift; 4]| shifts.iter().any(|s| s.gain >= SUGGESTING_BITS);
        let both = held.informative().map(has_wrong_end).zip(&frames);
        let hit = both.filter(|(is_hit, (_, shifts))| *is_hit && !asks_for_shift(shifts)).count();
        if hit >= 3 {
            noise.burst_bits = noise.burst_bits.min((frames.len() / hit).ilog2() as i64 + 1);
        }
        Self { noise, frames }
    }

    pub fn add_to(&self, rhythms: &mut Rhythms, held: &HeldFrames) {
        let mut totals = BTreeMap::new();
        for shift in self.gains(held) {
            let total = totals.entry(shift.by).or_insert(0);
            *total += shift.gain;
            if *total >= SUGGESTING_BITS {
                rhythms.suggest(held.first + shift.by);
            }
        }
        // No later frame shows a slip in the last one that decodes, but its own bytes may.
        if let Some((index, word)) = held.informative().next_back() {
            let alignment = Alignment::new(&self.noise, &held.excerpt, held.start_of(index), word);
            let is_last = held.is_unconfirmed_end(index) && alignment.changes_an_end();
            let slip = is_last.then(|| alignment.hidden_slip()).flatten();
            if let Some(slip) = slip.filter(|slip| slip.gain >= SUGGESTING_BITS) {
                rhythms.insist_on(held.first + slip.by);
            }
        }
        if let Some(failure) = held.is_convincing.iter().position(|is_convincing| !is_convincing) {
            self.add_ties_after(failure, rhythms, held);
        }
    }

    /// Whether any frame fits some other rhythm better.
    pub fn has_gain(&self) -> bool {
        self.frames.iter().flat_map(|(_, shifts)| shifts).any(|shift| shift.gain > 0)
    }

    /// Whether the frames clearly ask for this many different shifts that no rhythm may last.
    pub fn are_unsteady(&self, held: &HeldFrames) -> bool {
        const UNSTEADY_SHIFTS: usize = 4;
        let strong = self.gains(held).filter(|shift| shift.gain >= SUGGESTING_BITS);
        let mut shifts: Vec<i64> = strong.map(|shift| shift.by).collect();
        shifts.sort_unstable();
        shifts.dedup();
        shifts.len() >= UNSTEADY_SHIFTS
    }

    /// Each frame's nearest best shifts, where they gain something.
    ///
    /// Two kinds of shift are left out. One is a shift that the next frame contradicts, which would
    /// need a slip and an equal slip back. A burst over a repeated header is likelier, so such a
    /// shift counts only between two failed frames, which may hold the slips. The other is a later
    /// start for the newest frame. A bad first column fits that too, as long as the bytes after the
    /// frame have not arrived.
    fn gains(&self, held: &HeldFrames) -> impl Iterator<Item = Shift> {
        let has_failed = |index: usize| held.is_convincing.get(index) == Some(&false);
        self.frames.iter().enumerate().flat_map(move |(rank, &(index, shifts))| {
            let is_between_failures = has_failed(index.wrapping_sub(1)) && has_failed(index + 1);
            let neighbours = [self.frames.get(rank.wrapping_sub(1)), self.frames.get(rank + 1)];
            let counts = move |side: &usize| {
                let gains = neighbours.map(|frame| frame.map(|(_, shifts)| shifts[*side].gain));
                let is_alone = gains[0].is_none_or(|gain| gain < SUGGESTING_BITS / 2)
                    && gains[1].is_some_and(|gain| gain < TIE);
                let is_premature = *side == 0 && !held.has_ended && index + 1 == held.words.len();
                let is_borne_out = !is_premature && (!is_alone || is_between_failures);
                shifts[*side].gain > 0 && (is_borne_out || shifts[*side].gain >= SURE_BITS)
            };
            [0, 2].into_iter().filter(counts).map(move |side| shifts[side])
        })
    }

    /// Some data fits several rhythms equally well, frame after frame: rows of zeros do, and frames
    /// that repeat. Then only the failed frame can show whether it held a slip.
    fn add_ties_after(&self, failure: usize, rhythms: &mut Rhythms, held: &HeldFrames) {
        let later = &self.frames[self.frames.partition_point(|&(index, _)| index < failure)..];
        let Some((_, first_shifts)) = later.first() else { return };
        let before = held.informative().take_while(|&(index, _)| index < failure).last();
        let after = held.informative().find(|&(index, _)| index > failure);
        if let Some(((_, before), (_, after))) = before.zip(after)
            && let Some(rotation) = rotation_between(before, after)
        {
            rhythms.suggest(held.first - rotation as i64);
        }
        for (side, shift) in first_shifts.iter().enumerate() {
            if later.len() > 1 && later.iter().all(|(_, shifts)| shifts[side].gain >= 0) {
                rhythms.suggest(held.first + shift.by);
            }
        }
    }
}

/// By how many bytes `before` must be rotated left to give `after`, if it can be.
fn rotation_between(before: &[u8], after: &[u8]) -> Option<usize> {
    // The last bytes are parity, and so the least likely to occur twice.
    const SOUGHT_BYTES: usize = 4;
    let start = before.len().checked_sub(SOUGHT_BYTES)?;
    let twice = after.repeat(2);
    let found = twice.windows(SOUGHT_BYTES).position(|bytes| *bytes == before[start..])?;
    let rotation = (start + before.len() - found) % before.len();
    (twice[before.len() - rotation..][..before.len()] == *before).then_some(rotation)
}
