//! The one function that chooses among the frames that may lie in a span of the input.
//!
//! A *candidate* is a frame at a place, with the bits that it saves in describing the input there.
//! A *path* is a sequence of candidates. Its worth is the sum of their gains, less the [`costs`] of
//! the accidents that lead from each to the next. [`choose`] finds the best path by dynamic
//! programming. A second pass from the end gives the best path through each candidate, and so the
//! *lead* of each chosen frame over the best explanation under which other data was sent there.
//!
//! It knows nothing of bytes, sync words or soft values.

pub mod costs;
#[cfg(test)]
mod tests;

use costs::{Costs, PLACE};

use super::Doubt;
use super::lock::Lock;

#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    /// Where its record begins, and where the next one would. They differ by more than a period if
    /// an accident lies inside the frame.
    pub entry: Lock,
    pub exit: Lock,
    /// The bits that it saves, after paying for such an accident.
    pub gain: i32,
    /// A hash of its data. A frame that does not decode has none.
    pub word: Option<u64>,
    /// Whether its bytes are all alike, so that a slip anywhere in it gives the same input.
    pub is_blank: bool,
}

/// What is known of the two ends of the span.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// Where the frame before it ended, unless no frame came before.
    pub origin: Option<Lock>,
    /// Where the input ends, if it ends with the span.
    pub end: Option<i64>,
}

/// A candidate on the best path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chosen {
    pub index: usize,
    /// Its lead over its best rival, and the accident that tells them apart.
    pub rival: Option<(i32, Doubt)>,
}

/// The best path, in the order of the input. The candidates must be sorted by their start. Of two
/// paths of equal worth, the one through earlier candidates wins.
pub fn choose(costs: &Costs, span: Span, candidates: &[Candidate]) -> Vec<Chosen> {
    let step = |from: usize, to: usize| step_cost(costs, &candidates[from], &candidates[to]);
    let start = |index: usize| candidates[index].entry.start;
    let near = |index: usize| {
        let first_from =
            |position: i64| candidates.partition_point(|other| other.entry.start < position);
        first_from(start(index) - NEAR_PERIODS * costs.period)
            ..first_from(start(index) + NEAR_PERIODS * costs.period)
    };
    let closing = |exit: Lock| span.end.map_or(0, |end| costs.after_last(exit, end));

    // The worth of the best path that ends with each candidate, and the candidate before it there.
    let mut arrivals: Vec<(i32, Option<usize>)> = Vec::with_capacity(candidates.len());
    let (mut far, mut passed) = (BestOfEachLock::new(costs.period), 0);
    for (index, candidate) in candidates.iter().enumerate() {
        let first_near = near(index).start;
        (passed..first_near)
            .for_each(|from| far.offer(candidates[from].exit, arrivals[from].0, from));
        passed = first_near;
        let opening = match span.origin {
            Some(origin) if candidate.entry.start <= origin.start - costs.period + costs.byte => {
                BARRED
            }
            Some(origin) => costs.between(origin, candidate.entry),
            None => costs.before_first(candidate.entry),
        };
        let mut best =
            (-opening - proof_cost(costs, span.origin.unwrap_or_default(), candidate), None);
        for from in far.indices().chain(first_near..index) {
            let worth = arrivals[from].0 - step(from, index);
            best = if worth > best.0 { (worth, Some(from)) } else { best };
        }
        arrivals.push((best.0 + candidate.gain, best.1));
    }

    // The worth of the best way on from each candidate.
    let mut departures = vec![0; candidates.len()];
    let (mut far, mut passed) = (BestOfEachLock::new(costs.period), candidates.len());
    for index in (0..candidates.len()).rev() {
        let near_end = near(index).end;
        (near_end..passed).for_each(|to| {
            far.offer(candidates[to].entry, candidates[to].gain + departures[to], to)
        });
        passed = near_end;
        let onward = far
            .indices()
            .chain(index + 1..near_end)
            .map(|to| candidates[to].gain + departures[to] - step(index, to));
        departures[index] = onward.fold(-closing(candidates[index].exit), i32::max);
    }

    let mut best = (-closing(span.origin.unwrap_or_default()), None);
    for (index, candidate) in candidates.iter().enumerate() {
        let worth = arrivals[index].0 - closing(candidate.exit);
        best = if worth > best.0 { (worth, Some(index)) } else { best };
    }
    let with_rival = |index: usize| {
        let own = &candidates[index];
        let rivals = near(index).filter(|&other| contradicts(costs, own, &candidates[other]));
        let leads = rivals.map(|other| (best.0 - arrivals[other].0 - departures[other], other));
        Chosen {
            index,
            rival: leads
                .min()
                .map(|(lead, other)| (lead, difference(costs, own, &candidates[other]))),
        }
    };
    let mut path: Vec<Chosen> =
        std::iter::successors(best.1, |&index| arrivals[index].1).map(with_rival).collect();
    path.reverse();
    path
}

/// A step of more periods than this costs the same whatever its length, so of each lock only the best
/// candidate need be tried. That keeps the work linear in the length of the span.
const NEAR_PERIODS: i64 = 3;

struct BestOfEachLock {
    period: i64,
    /// A lock, a worth, and the index of its candidate.
    best: Vec<(Lock, i32, usize)>,
}

impl BestOfEachLock {
    fn new(period: i64) -> Self {
        Self { period, best: Vec::new() }
    }

    fn offer(&mut self, lock: Lock, worth: i32, index: usize) {
        match self.best.iter_mut().find(|(other, ..)| other.is_in_step(lock, self.period)) {
            Some(best) if worth > best.1 => *best = (lock, worth, index),
            Some(_) => (),
            None => self.best.push((lock, worth, index)),
        }
    }

    fn indices(&self) -> impl Iterator<Item = usize> {
        self.best.iter().map(|&(.., index)| index)
    }
}

/// The cost of a step that cannot be taken. Sums of a few of these do not overflow.
const BARRED: i32 = i32::MAX / 8;

fn step_cost(costs: &Costs, from: &Candidate, to: &Candidate) -> i32 {
    // Where bytes were lost, the next record begins inside this one. A frame that lacks half of
    // itself would not have decoded.
    let least_length =
        if from.word.is_some() { (from.exit.start - from.entry.start) / 2 } else { costs.byte };
    let cost = match to.entry.start - from.entry.start > least_length {
        true if from.is_blank && to.is_blank && !from.exit.is_in_step(to.entry, costs.period) => {
            costs.between(from.exit, to.entry) - PLACE
        }
        true if from.word.is_none() => costs.between(from.exit, to.entry),
        true => {
            costs.between(from.exit, to.entry)
                + costs.overlap(from.gain.max(to.gain), from.exit, to.entry)
        }
        false => return BARRED,
    };
    cost + proof_cost(costs, from.exit, to)
}

fn proof_cost(costs: &Costs, from: Lock, to: &Candidate) -> i32 {
    if to.word.is_none() { costs.unproven_lock(from, to.entry) } else { 0 }
}

/// Whether two candidates claim the same part of the input for different data.
fn contradicts(costs: &Costs, own: &Candidate, other: &Candidate) -> bool {
    let is_alternative = step_cost(costs, own, other).min(step_cost(costs, other, own)) == BARRED;
    own.word.is_some() && other.word.is_some() && own.word != other.word && is_alternative
}

fn difference(costs: &Costs, own: &Candidate, other: &Candidate) -> Doubt {
    let orientations =
        |candidate: &Candidate| [candidate.entry.orientation, candidate.exit.orientation];
    let is_in_place = (own.entry.start, own.exit.start) == (other.entry.start, other.exit.start);
    if is_in_place
        && (orientations(own) != orientations(other)
            || own.entry.orientation != own.exit.orientation)
    {
        Doubt::Flip
    } else if own.entry == other.entry && !costs.is_periodic {
        Doubt::Length
    } else {
        Doubt::Slip
    }
}
