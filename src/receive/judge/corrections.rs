//! Which decoded frames are asked for other locks. [`shifts`] reads their corrections.

use super::inquiry::Inquiry;
use super::{Case, Ending};
use crate::error::Result;
use crate::receive::choose::costs::PLACE;
use crate::receive::clue::{Clue, FAILED, SHIFTED};
use crate::receive::evidence::Word;
use crate::receive::lock::Lock;
use crate::receive::plan::Plan;
use crate::receive::propose::shifts;

/// Of one lock, the words at each end of the span that are asked for further locks.
const WITNESSES: usize = 6;
const WITNESS_BYTES: usize = 256 << 10;

impl Inquiry<'_> {
    /// The locks that the corrections of the waiting frames suggest.
    pub fn doubt_the_lock(&mut self) -> Result<Vec<Lock>> {
        let (plan, &Case { clues, first, ending, .. }) = (self.shelf.plan, self.case);
        let is_good = |&index: &usize| clues[index].signs & FAILED == 0;
        let is_telling = |&index: &usize| clues[index].is_informative || clues[index].signs != 0;
        let good: Vec<usize> = (0..clues.len().saturating_sub(usize::from(ending == Ending::Open)))
            .filter(is_good)
            .filter(is_telling)
            .collect();
        let witnesses: Vec<Lock> =
            at_both_ends(&good, plan).map(|&index| plan.after(first, index)).collect();
        for &lock in &witnesses {
            self.visit(lock, 1)?;
        }
        self.compare(&witnesses);
        let (measure, words) = (self.measure(), self.words(&witnesses));
        // A frame that fails may have been hit by a slip, so the frames between two such count apart too.
        let index = |word: &Word<'_>| ((word.lock.start - first.start) / plan.period) as usize;
        let has_failed = |clues: &[Clue]| clues.iter().any(|clue| clue.signs & FAILED != 0);
        let runs = || words.chunk_by(|a, b| !has_failed(&clues[index(a)..index(b)]));
        // With less gain, a rival could not even cause a warning. At the start of the input it costs less.
        let (least, mut hints) =
            (if self.case.origin.is_some() { PLACE } else { PLACE * 2 / 3 }, Vec::new());
        let mut locks: Vec<Lock> = runs()
            .chain((runs().count() > 1).then_some(&words[..]))
            .flat_map(|run| shifts::better_locks(run, measure, least))
            .collect();
        let is_sound = |clue: &Clue| {
            clue.signs & FAILED == 0
                && (clue.has_sync || (plan.sync.is_none() && clue.is_informative))
        };
        for word in &words {
            let index = index(word);
            let is_enclosed = [
                index
                    .checked_sub(1)
                    .map_or(self.case.origin.is_some(), |before| is_sound(&clues[before]))
                    || clues[index].has_sync,
                clues
                    .get(index + 1)
                    .is_some_and(|next| is_sound(next) && next.signs & SHIFTED == 0)
                    || clues[index].next_sync_bits > 8,
            ];
            if clues[index].signs & SHIFTED != 0 {
                hints.extend(shifts::locks_inside(word, measure, is_enclosed, plan.sync.is_some()));
            }
        }
        if plan.sync.is_none() {
            locks.extend(self.locks_after_failure(&witnesses)?);
            // The input may end with a whole frame of another lock.
            let end = Lock { start: self.shelf.air.end() / plan.step * plan.step, ..first };
            let last = end.moved(-plan.period);
            if ending == Ending::Ended && self.case.has_good_tail {
                self.visit(last, 1)?;
            }
            let is_possible = !self.case.has_good_tail || self.word(last).is_some();
            locks.extend((ending == Ending::Ended && is_possible).then_some(last));
        }
        locks.extend(shifts::best_hints(hints));
        self.work += witnesses.len() as i64 * (3000 + 10 * plan.framing.most_shift() as i64);
        Ok(locks)
    }

    /// A frame that fails may have been hit by a slip which those after it do not show.
    fn locks_after_failure(&mut self, witnesses: &[Lock]) -> Result<Vec<Lock>> {
        let (plan, case, words) = (self.shelf.plan, self.case, self.words(witnesses));
        let Some(failed) = case.clues.iter().rposition(|clue| clue.signs & FAILED != 0) else {
            return Ok(Vec::new());
        };
        let failed = plan.after(case.first, failed).start;
        let (before, after) =
            words.split_at(words.partition_point(|word| word.lock.start < failed));
        let after: Vec<_> = after.iter().copied().filter(|word| !word.is_constant()).collect();
        let mut locks = shifts::equal_locks(&after, self.measure());
        let earlier = before
            .last()
            .map(|word| word.lock)
            .or(case.origin.map(|origin| origin.moved(-plan.period)));
        if let (Some(earlier), Some(later)) = (earlier, after.first().map(|word| word.lock)) {
            locks.extend(self.repetition(earlier, later)?);
        }
        Ok(locks)
    }

    /// Whether a frame that no sync word follows is damaged right behind its own.
    pub fn has_doubtful_junction(&self) -> bool {
        let (plan, case) = (self.shelf.plan, self.case);
        let last = case
            .clues
            .iter()
            .rposition(|clue| clue.has_sync)
            .map(|index| plan.after(case.first, index));
        last.is_some_and(|lock| {
            lock.start + plan.period < plan.after(case.first, case.clues.len()).start
        }) && last.and_then(|lock| self.word(lock)?.doubt_at_junction()).is_some()
    }

    fn repetition(&mut self, earlier: Lock, later: Lock) -> Result<Option<Lock>> {
        let (batch, index) = self.shelf.frame(earlier, 1)?;
        let Some(codeword) = batch.is_good(index).then(|| batch.codeword(index).to_vec()) else {
            return Ok(None);
        };
        let earlier = self.word_of(earlier, codeword);
        Ok(self.word(later).and_then(|later| shifts::lock_of_repetition(&earlier, later)))
    }

    /// What the frames of a rival lock suggest. It has paid for an accident, so any lock that fits as
    /// well is its equal.
    pub fn suggestions(&mut self, locks: &[Lock]) -> Vec<Lock> {
        let plan = self.shelf.plan;
        let mut words = self.words(locks);
        words.retain(|word| !word.is_constant());
        let mut words: Vec<_> = at_both_ends(&words, plan).copied().collect();
        let (measure, has_sync) = (self.measure(), plan.sync.is_some());
        let has_sync_word =
            |&lock: &Lock| self.slot(lock).is_some_and(|slot| slot.sync_bits.is_some());
        let is_believed = |lock: &Lock| lock.is_in_step(self.case.first, plan.period);
        let equals = if has_sync {
            Vec::new()
        } else {
            shifts::equal_locks(&words[words.len().saturating_sub(WITNESSES)..], measure)
        };
        // A lock that has no sync word, or whose frames lead straight back, is only a shadow of another.
        if (has_sync && !locks.iter().any(|lock| has_sync_word(lock) || is_believed(lock)))
            || equals.first().is_some_and(is_believed)
        {
            return Vec::new();
        }
        words
            .retain(|word| !has_sync_word(&word.lock) || !has_sync_word(&plan.after(word.lock, 1)));
        let (mut locks, mut hints) =
            ([equals, shifts::better_locks(&words, measure, PLACE)].concat(), Vec::new());
        let is_enclosed = |word: &Word<'_>, direction: i64| {
            let slot = self.slot(word.lock.moved(direction * plan.period));
            slot.is_some_and(
                |slot| if has_sync { slot.sync_bits.is_some() } else { slot.word.is_some() },
            )
        };
        for word in words.iter().filter(|word| !is_enclosed(word, 1) || !is_enclosed(word, -1)) {
            let sides = [has_sync_word(&word.lock) || is_enclosed(word, -1), is_enclosed(word, 1)];
            hints.extend(shifts::locks_inside(word, measure, sides, has_sync));
        }
        locks.extend(shifts::best_hints(hints));
        self.work += words.len() as i64 * (5000 + 20 * plan.framing.most_shift() as i64);
        locks
    }
}

/// The first few items and the last few, in order. They are fewer if the frames are large.
fn at_both_ends<'a, T>(items: &'a [T], plan: &Plan) -> impl Iterator<Item = &'a T> + use<'a, T> {
    let count = (WITNESS_BYTES / plan.framing.record_bytes()).clamp(1, WITNESSES);
    let (first, rest) = items.split_at(items.len().min(count));
    first.iter().chain(&rest[rest.len().saturating_sub(count)..])
}
