//! Following proposed locks through a span, for as long as they show signs of frames.

use std::collections::HashSet;

use super::CONFIRMING_BITS;
use super::inquiry::{Inquiry, Slot};
use crate::error::Result;
use crate::receive::lock::{Lock, NEAR};

/// So many locks are followed, beside those that a search has found.
const MOST_FURTHER_LOCKS: usize = 10;

/// Beyond the first, no lock is begun once the slots are so many, or have so many bytes.
const MOST_SLOTS: usize = 256;
const MOST_BYTES: usize = 6 << 20;

/// A lock is followed until so many of its sync words in a row are missing. From there on, or without
/// sync words, it is followed until so many frames in a row fail.
const MOST_MISSING: i64 = 4;
const MOST_FAILED: i64 = 12;
const MOST_FAILED_BESIDE_SYNC: i64 = 1;

impl Inquiry<'_> {
    /// Follows the believed lock, these others, and those that their frames suggest.
    pub fn follow_all(&mut self, seeds: Vec<Lock>) -> Result<()> {
        let (plan, case) = (self.shelf.plan, self.case);
        let mut followed = HashSet::new();
        for index in
            (0..case.clues.len()).filter(|&index| plan.sync.is_none() || case.clues[index].has_sync)
        {
            self.visit(plan.after(case.first, index), 1)?;
        }
        let is_at_origin = case.origin.unwrap_or_default() == case.first;
        let (mut queue, mut further) = (seeds, 0);
        queue.splice(0..0, is_at_origin.then_some(case.first));
        let mut next = 0;
        while let Some(&seed) = queue.get(next) {
            next += 1;
            let is_full = self.slots.len()
                > MOST_SLOTS.min(MOST_BYTES / plan.framing.record_bytes())
                && !seed.is_in_step(case.first, plan.period);
            if followed.contains(&seed) || (is_full && next > 2) {
                continue;
            }
            let locks = self.follow(seed)?;
            followed.extend(locks.iter().copied().chain([seed]));
            // The first frame of a new lock may belong to the old one, whose sync word is destroyed.
            if let Some(first) = locks.iter().find(|&&lock| self.word(lock).is_some()) {
                let believed = case.first.nearest_to(*first, plan.period);
                if believed.orientation == first.orientation
                    && (believed.start - first.start).abs() <= plan.costs().most_shift
                {
                    self.visit(believed, 1)?;
                }
            }
            // The waiting frames have been asked already, unless their sync words are missing.
            if plan.sync.is_none() && seed.is_in_step(case.first, plan.period) {
                continue;
            }
            // They come next, since a lock that a search has found often needs only a small correction.
            let mut place = next;
            for lock in [self.suggestions(&locks), self.between_accidents(&locks)].concat() {
                if !followed.contains(&lock)
                    && !queue[next..place].contains(&lock)
                    && further < MOST_FURTHER_LOCKS
                {
                    queue.insert(place, lock);
                    (place, further) = (place + 1, further + 1);
                }
            }
        }
        Ok(())
    }

    /// If a lock differs from the one just before it in both phase and orientation, those may be two
    /// accidents. This gives the locks that would lie between them.
    fn between_accidents(&self, locks: &[Lock]) -> Vec<Lock> {
        let period = self.shelf.plan.period;
        let Some(&later) = locks.iter().find(|&&lock| self.word(lock).is_some()) else {
            return Vec::new();
        };
        let is_earlier = |slot: &&Slot<'_>| {
            let (periods, shift) = slot.lock.periods_to(later, period);
            slot.sync_bits.is_some()
                && (0..=1).contains(&periods)
                && shift.abs() > NEAR / 2
                && slot.lock.orientation != later.orientation
        };
        let Some(earlier) = self.slots.iter().find(is_earlier).map(|slot| slot.lock) else {
            return Vec::new();
        };
        let start = later.nearest_to(earlier, period).start;
        vec![Lock { start, ..earlier }, Lock { start: earlier.start, ..later }]
    }

    /// Whether a frame decodes at a lock, or can be derived there from one of the believed lock.
    fn has_frame(&self, lock: Lock) -> bool {
        let plan = self.shelf.plan;
        let believed = self.case.first.nearest_to(lock, plan.period);
        let is_near =
            plan.sync.is_none() && (believed.start - lock.start).abs() <= plan.costs().most_shift;
        self.word(lock).is_some() || (is_near && !self.is_classic && self.word(believed).is_some())
    }

    /// Visits the slots on both sides of a seed while they show signs of frames, and returns them in
    /// order.
    fn follow(&mut self, seed: Lock) -> Result<Vec<Lock>> {
        let (plan, air) = (self.shelf.plan, self.shelf.air);
        let at = |index: i64| seed.moved(index * plan.period);
        let (mut ends, mut sync_bits) = ([0, 0], 0);
        if let Some(sync) = &plan.sync {
            sync_bits = sync.evidence(air, seed).unwrap_or(0);
            for (end, direction) in ends.iter_mut().zip([-1, 1]) {
                let mut index: i64 = direction;
                while (index - *end).abs() <= MOST_MISSING && self.is_in_span(at(index)) {
                    if let Some(bits) = sync.evidence(air, at(index)) {
                        (*end, sync_bits) = (index, sync_bits + bits);
                    }
                    index += direction;
                }
            }
        }
        self.visit(at(ends[0]), (ends[1] - ends[0] + 1) as usize)?;

        // Frames go on where sync words are destroyed. The first record of a lock may have lost its own.
        let patience = if plan.sync.is_some() { MOST_FAILED_BESIDE_SYNC } else { MOST_FAILED };
        for (end, direction) in ends.iter_mut().zip([-1, 1]) {
            let mut goes_on = plan.sync.is_none()
                || self.word(at(*end)).is_some()
                || (direction < 0 && sync_bits >= CONFIRMING_BITS);
            while goes_on && self.is_in_span(at(*end + direction)) {
                let first = (*end + direction).min(*end + direction * patience);
                self.visit(at(first), patience as usize)?;
                goes_on = (first..first + patience).any(|index| self.has_frame(at(index)));
                *end += direction * patience;
            }
        }
        let locks: Vec<Lock> =
            (ends[0]..=ends[1]).map(at).filter(|lock| self.slot(*lock).is_some()).collect();
        self.compare(&locks);
        Ok(locks)
    }
}
