//! What a word says about locks a few bytes from its own, without decoding there.
//!
//! A cyclic shift of a codeword is a codeword. Read s bytes early, a frame has s foreign bytes at
//! its start and lacks its last s. The decoder "corrects" the foreign bytes to the missing ones,
//! which are the bytes that follow the frame in the input. Read late, the same happens at the other
//! end.

use super::ring::Ring;
use super::word::{Flaw, Measure, Word};
use crate::receive::choose::costs::GAP;
use crate::receive::lock::Lock;

/// The gain of a shift that is plainly wrong.
const HOPELESS: i32 = -1000;

/// For each shift, by how many bits the rotated word fits the input better.
#[derive(Clone, Default)]
pub struct ShiftGains {
    /// For a lock that is earlier by 1, 2, … bytes, and for one that is later.
    gains: [Vec<i32>; 2],
}

impl ShiftGains {
    pub fn of(word: &Word<'_>, measure: Measure) -> Self {
        let ring = Ring::new(&word.plan().framing, &word.bytes);
        Self {
            gains: [-1, 1].map(|direction| Shifter { word, ring: &ring, direction }.gains(measure)),
        }
    }

    /// The sums of all these gains, and the largest sums over words in a row. Such a run pays for
    /// the way back if it ends before the last word.
    pub fn sums(mut all: impl Iterator<Item = Self>) -> [Self; 2] {
        let mut total = all.next().unwrap_or_default();
        let (mut run, mut best_run) = (total.clone(), Self::default());
        for gains in all {
            best_run.merge(&run, |best, sum| best.max(sum - GAP));
            total.merge(&gains, |sum, gain| sum + gain);
            run.merge(&gains, |sum, gain| sum.max(0) + gain);
        }
        best_run.merge(&run, i32::max);
        [total, best_run]
    }

    /// The shifts in bytes with the highest gains, and those gains. Of equals, the smaller is first.
    pub fn best(&self, count: usize) -> Vec<(i64, i32)> {
        let signed = self.gains.iter().zip([-1, 1]).flat_map(|(gains, direction)| {
            (1..).zip(gains).map(move |(size, &gain)| (direction * size, gain))
        });
        let (mut all, order): (Vec<_>, _) =
            (signed.collect(), |&(shift, gain): &(i64, i32)| (-gain, shift.abs(), shift));
        if all.len() > count {
            all.select_nth_unstable_by_key(count, order);
            all.truncate(count);
        }
        all.sort_by_key(order);
        all
    }

    pub fn at(&self, shift: i64) -> i32 {
        self.gains[usize::from(shift > 0)]
            .get(shift.unsigned_abs() as usize - 1)
            .copied()
            .unwrap_or(HOPELESS)
    }

    fn merge(&mut self, other: &Self, combine: impl Fn(i32, i32) -> i32) {
        for (own, other) in self.gains.iter_mut().zip(&other.gains) {
            own.resize(own.len().max(other.len()), HOPELESS);
            let others = other.iter().copied().chain(std::iter::repeat(HOPELESS));
            own.iter_mut().zip(others).for_each(|(own, other)| *own = combine(*own, other));
        }
    }
}

/// Moves a word along its ring, a byte at each step. All places count from the codeword's start.
struct Shifter<'a> {
    word: &'a Word<'a>,
    ring: &'a Ring<'a>,
    direction: i64,
}

impl Shifter<'_> {
    /// The place of the byte that a step drops. This is its own inverse.
    fn dropped(&self, step: i64) -> i64 {
        if self.direction > 0 { step } else { self.word.bytes.len() as i64 - 1 - step }
    }

    /// The place of the byte that it takes in.
    fn taken(&self, step: i64) -> i64 {
        self.dropped(step) + self.direction * self.word.bytes.len() as i64
    }

    fn is_wrong(&self, at: i64) -> bool {
        self.word.heard.get(self.word.indices().start + at) != Some(self.ring.at(at))
    }

    /// The steps after which the input plainly does not go on as the ring does.
    fn reach(&self) -> i64 {
        const SPARE_ERRORS: i64 = 8;
        let (most, mut errors) = (self.word.plan().framing.most_shift() as i64, 0);
        let goes_on = |&step: &i64| {
            errors += i64::from(self.is_wrong(self.taken(step)));
            errors <= SPARE_ERRORS + step / 4
        };
        (0..most).take_while(goes_on).count() as i64
    }

    fn gains(&self, measure: Measure) -> Vec<i32> {
        /// Data that repeats from frame to frame is seldom longer than this.
        const REGULAR_STEPS: i64 = 64;
        let (word, reach) = (self.word, self.reach());
        // Only the distances of flaws matter, so a step serves as their index behind the sync word.
        let first = word.indices().start;
        let flaw = |step: i64, at: i64| {
            self.is_wrong(at).then(|| Flaw {
                index: first + step,
                bits: word.information(at),
                is_wrong: true,
            })
        };
        // The cost of the flaws that are left from each step on.
        let mut left = vec![0; reach as usize + 2];
        let outward = (0..=reach).rev().filter_map(|step| flaw(step, self.dropped(step)));
        measure
            .running_costs(outward)
            .for_each(|(index, sum)| left[(index - first) as usize] = sum);
        (0..=reach as usize).rev().for_each(|step| left[step] = left[step].max(left[step + 1]));

        let taken = (0..reach).filter_map(|step| flaw(step, self.taken(step)));
        let mut taken = measure.running_costs(taken).peekable();
        let parity = word.plan().code().parity_range(word.bytes.len());
        let (start, end, mut cost, mut parity_gain) =
            (parity.start as i64, parity.end as i64, 0, 0);
        let mut wrong = 0;
        let gain = |step: i64| {
            cost = taken.next_if(|&(index, _)| index == first + step).map_or(cost, |(_, sum)| sum);
            // The parity moves along, onto bytes that may have been cheap to describe anyway.
            if step < REGULAR_STEPS && !self.is_wrong(self.taken(step)) {
                parity_gain += match self.direction > 0 {
                    true => word.information(end + step) - word.information(start + step),
                    false => word.information(start - 1 - step) - word.information(end - 1 - step),
                };
            }
            wrong += i64::from(self.is_wrong(self.taken(step)));
            let gain = left[0] - left[step as usize + 1] - cost + parity_gain;
            match (step + 1) * word.plan().byte % word.plan().step {
                // To exchange errors at one end for cheaper ones at the other is no gain.
                0 if 2 * wrong > step + 1 => gain.min(0),
                0 => gain,
                _ => HOPELESS,
            }
        };
        (0..reach).map(gain).collect()
    }
}

/// Whether a lock that is whole bytes away, and near enough to decode the word's rotation, would find
/// more errors in that.
pub fn has_more_errors_at(word: &Word<'_>, other: Lock) -> bool {
    let (plan, distance) = (word.plan(), other.start - word.lock.start);
    let (ring, steps) = (Ring::new(&plan.framing, &word.bytes), 0..distance.abs() / plan.byte);
    let shifter = Shifter { word, ring: &ring, direction: distance.signum() };
    let wrong = |place: fn(&Shifter<'_>, i64) -> i64| {
        steps.clone().filter(|&step| shifter.is_wrong(place(&shifter, step))).count()
    };
    other == word.shifted(distance / plan.byte)
        && distance.abs() <= plan.costs().most_shift
        && wrong(|shifter, step| shifter.taken(step)) > wrong(|shifter, step| shifter.dropped(step))
}

/// The shifts in bytes after which the word's wrong bytes at one end are right, and about the bits
/// that each gains, the best first. A slip near that end leaves such bytes.
pub fn hidden_shifts(word: &Word<'_>, from_end: bool, measure: Measure) -> Vec<(i64, i32)> {
    const WITNESSES: usize = 12;
    const MOST_STEPS: i64 = 256;
    let (codeword, reach) = (word.indices(), word.plan().framing.most_shift() as i64);
    let wrong = word.wrong_indices(from_end, WITNESSES + word.plan().framing.marker().len());
    let wrong = wrong.into_iter().filter(|index| codeword.contains(index)).take(WITNESSES);
    let witnesses: Vec<_> =
        wrong.filter_map(|index| Some((index - codeword.start, word.heard.get(index)?))).collect();
    if witnesses.is_empty() {
        return Vec::new();
    }
    let (ring, length) = (Ring::new(&word.plan().framing, &word.bytes), word.bytes.len() as i64);
    let (around, mut matches) =
        (ring.window(-reach..length + reach), vec![0u8; 2 * reach as usize + 1]);
    for &(at, byte) in &witnesses {
        matches
            .iter_mut()
            .zip(&around[at as usize..])
            .for_each(|(count, &other)| *count += u8::from(other == byte));
    }

    let heard = |at: i64| word.heard.get(codeword.start + at);
    let place = |depth: i64| if from_end { length - 1 - depth } else { depth };
    let gain = |shift: i64| {
        // Up to the slip, the input has the shifted word.
        let (mut sum, mut best, mut was_right) = (0, 0, true);
        for at in (0..length.min(2 * reach)).map(place) {
            let [own, shifted] = [at, at + shift]
                .map(|at| around[(at + reach) as usize])
                .map(|byte| heard(at) == Some(byte));
            let bits = || word.information((at + shift).rem_euclid(length));
            sum += match (own, shifted) {
                (false, true) => bits() + if was_right { measure.burst() } else { 0 },
                (true, false) => -bits() - measure.burst(),
                _ => 0,
            };
            (best, was_right) = (best.max(sum), own);
            if sum < best - 2 * GAP || sum > 8 * GAP {
                break;
            }
        }
        // Added bytes push the rest of the word past the far end. Lost ones leave foreign bytes there.
        let (is_added, size) = ((shift > 0) != from_end, shift.abs().min(MOST_STEPS));
        let far =
            (0..size).map(|step| place(if is_added { length + step } else { length - 1 - step }));
        let far = far.filter(|&at| (heard(at) == Some(ring.at(at))) == is_added);
        let (agreeing, first_bits) =
            (far.clone().count() as i32, far.take(4).map(|at| word.information(at)));
        // Noise spoils a few of them.
        let against = 8 * (size as i32 - size as i32 / 8 - agreeing).max(0)
            - if agreeing > 0 { measure.burst() } else { 0 };
        best - against + if is_added { first_bits.sum() } else { 0 } - word.shift_bits(shift)
    };
    let most = matches.iter().copied().max().unwrap_or(0);
    let likely = (-reach..).zip(matches).filter(|&(_, count)| count > 0 && 2 * count >= most);
    let mut shifts: Vec<i64> = likely.map(|(shift, _)| shift).collect();
    shifts.sort_by_key(|shift| shift.abs());
    let mut found: Vec<_> =
        shifts.into_iter().take(4 * WITNESSES).map(|shift| (shift, gain(shift))).collect();
    found.sort_by_key(|&(_, bits)| -bits);
    found
}

/// If `later` is a rotation of `earlier`, the shift in bytes after which the two are equal. Frames
/// that are all alike decode in any lock, and only this shows that it has moved.
pub fn rotation(earlier: &Word<'_>, later: &Word<'_>) -> Option<i64> {
    let (reach, length) = (earlier.plan().framing.most_shift() as i64, later.bytes.len() as i64);
    if earlier.bytes == later.bytes || later.is_constant() {
        return None;
    }
    let ring = Ring::new(&later.plan().framing, &later.bytes);
    let samples = || (0..length).step_by((length as usize).div_ceil(32));
    let mut shifts = (1..=reach.min(1 << 10)).flat_map(|size| [-size, size]);
    shifts.find(|shift| {
        samples().all(|at| earlier.bytes.get(at as usize) == Some(&ring.at(at + shift)))
    })
}
