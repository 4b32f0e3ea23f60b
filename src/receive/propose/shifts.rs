//! Finding the true lock from frames that decode in a wrong one.

use crate::receive::choose::costs::{GAP, PLACE, SURE};
use crate::receive::evidence::{Measure, ShiftGains, Word, hidden_shifts, rotation};
use crate::receive::lock::Lock;

/// So many shifts are proposed by each kind of evidence.
const MOST_SHIFTS: usize = 2;

/// The locks in which some of these words, all of one lock, fit better by at least `least` bits.
pub fn better_locks(words: &[&Word<'_>], measure: Measure, least: i32) -> Vec<Lock> {
    // Equal frames with equal damage are no further evidence.
    let mut words = words.to_vec();
    words.dedup_by(|a, b| a.bytes == b.bytes);
    let gains: Vec<ShiftGains> = words.iter().map(|word| ShiftGains::of(word, measure)).collect();
    let [_, best_runs] = ShiftGains::sums(gains.iter().cloned());
    let shifts = best_runs
        .best(MOST_SHIFTS)
        .into_iter()
        .filter(|&(shift, gain)| gain >= least + words[0].shift_bits(shift));
    let seed = |(shift, _): (i64, i32)| {
        let (word, _) = words.iter().zip(&gains).max_by_key(|(_, gains)| gains.at(shift))?;
        Some(word.shifted(shift))
    };
    shifts.filter_map(seed).collect()
}

/// The locks in which all of these words fit about as well. They matter if an accident has happened
/// just before the words, or may have.
pub fn equal_locks(words: &[&Word<'_>], measure: Measure) -> Vec<Lock> {
    let [totals, _] = ShiftGains::sums(words.iter().map(|word| ShiftGains::of(word, measure)));
    let shifts = totals.best(MOST_SHIFTS).into_iter().filter(|&(_, gain)| gain > -SURE / 2);
    shifts.filter_map(|(shift, _)| Some(words.first()?.shifted(shift))).collect()
}

/// The locks that the word's own corrections hint at, if a slip or a flip lies inside its frame. Each
/// comes with about the bits that it would gain. `is_enclosed` says for each side whether the lock is
/// confirmed there, so that a rival would have to pay for the way back too.
pub fn locks_inside(
    word: &Word<'_>,
    measure: Measure,
    is_enclosed: [bool; 2],
    may_flip: bool,
) -> Vec<(i32, Lock)> {
    let mut locks = Vec::new();
    for (from_end, is_enclosed) in [false, true].into_iter().zip(is_enclosed.into_iter().rev()) {
        let least = PLACE + if is_enclosed { GAP } else { 0 };
        let shifts = hidden_shifts(word, from_end, measure).into_iter().take(MOST_SHIFTS);
        // Either the word is a rotation of what was sent, or that end of it is.
        let shifts = shifts
            .filter(|&(_, gain)| gain >= least)
            .flat_map(|(shift, gain)| [(gain, shift), (gain, -shift)]);
        locks.extend(shifts.map(|(gain, shift)| (gain, word.shifted(shift))));
    }
    let (first, last) = (word.indices().start, word.indices().end - 1);
    let is_inverted = |index: i64| word.heard.get(index) == word.sent(index).map(|byte| !byte);
    let sync_bytes = word.plan().framing.marker().len() as i64;
    let wrong_bits = (0..sync_bytes)
        .filter_map(|index| Some((word.heard.get(index)? ^ word.sent(index)?).count_ones()));
    let has_inverted_sync = i64::from(wrong_bits.sum::<u32>()) > 4 * sync_bytes;
    let mut ends = [first, last].into_iter().zip(is_enclosed.into_iter().rev());
    if may_flip
        && (has_inverted_sync || ends.any(|(end, is_enclosed)| !is_enclosed && is_inverted(end)))
    {
        locks.push((i32::MAX, word.lock.opposite()));
    }
    locks
}

/// The lock in which a word equals the one before it.
pub fn lock_of_repetition(earlier: &Word<'_>, later: &Word<'_>) -> Option<Lock> {
    rotation(earlier, later).map(|shift| later.shifted(shift))
}

/// The most promising of some hints.
pub fn best_hints(mut hints: Vec<(i32, Lock)>) -> impl Iterator<Item = Lock> {
    hints.sort_by_key(|&(gain, _)| -gain);
    hints.into_iter().take(3 * MOST_SHIFTS).map(|(_, lock)| lock)
}
