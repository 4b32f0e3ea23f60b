//! Matching the frames of two lists.
//!
//! Both stations count the same sender's bits, so their clocks differ by an *offset* that stays nearly
//! constant. A *pair* is a frame of each list with the same parity. Some frames are compared with all
//! of the other list, and the offset that most of them find is taken. From there the lists are walked
//! in step. Where the offset has jumped, the part that is left gets the same search.

use std::ops::Range;

use super::spool::{Entry, Sequence, Spool};
use crate::receive::Framing;
use crate::stream::StreamError;

/// The frames that are compared with all of the other list: so many at either end, where a short
/// overlap lies, and so many spread evenly.
const PROBES_AT_END: usize = 16;
const SPREAD_PROBES: usize = 96;

/// A search takes noise for a pair with a chance of about one in this.
const FALSE_PAIR_ODDS: f32 = 1e5;

/// Over a gap, two clocks drift apart by no more than a few positions, and one in this many.
const SLIP: i64 = 16;
const DRIFT: i64 = 2000;

/// So many pairs are tested for the same noise.
const TESTED_PAIRS: usize = 32;

type Result<T> = std::result::Result<T, StreamError>;
type Parts = [Range<usize>; 2];

/// The index of a frame in each list, and the first's position less the second's.
#[derive(Clone, Copy)]
struct Pair {
    indices: [usize; 2],
    offset: i64,
    position: i64,
    extent: i64,
}

pub struct Alignment<'a> {
    lists: [&'a mut Sequence; 2],
    spool: &'a mut Spool,
    stages: &'a Framing,
    merged: Sequence,
    /// The pairs that have been tested, and those of them that have the same noise.
    tested: usize,
    copied: usize,
}

impl<'a> Alignment<'a> {
    /// One list with each frame once, by the first's clock, and whether the second is a copy of a
    /// recording in the first. There is none if the lists have no frame in common.
    pub fn of(
        lists: [&'a mut Sequence; 2],
        spool: &'a mut Spool,
        stages: &'a Framing,
    ) -> Result<Option<(Sequence, bool)>> {
        let parts = [0..lists[0].len(), 0..lists[1].len()];
        let mut alignment =
            Self { lists, spool, stages, merged: Sequence::new()?, tested: 0, copied: 0 };
        let Some(pair) = alignment.search(&parts)? else { return Ok(None) };
        alignment.merge(parts, pair)?;
        Ok(Some((alignment.merged, 2 * alignment.copied > alignment.tested)))
    }

    /// Merges two parts. `near` is the pair whose offset is tried first.
    fn merge(&mut self, mut parts: Parts, mut near: Pair) -> Result<()> {
        while let Some(pair) = self
            .next_pair(&parts, near.offset)?
            .map_or_else(|| self.search(&parts), |pair| Ok(Some(pair)))?
        {
            let before = [0, 1].map(|list| parts[list].start..pair.indices[list]);
            // Between two pairs whose offsets agree, equal frames at other times are only repeats.
            let distance = pair.position - near.position;
            match distance > 0 && (pair.offset - near.offset).abs() <= SLIP + distance / DRIFT {
                true => self.merge_by_time(before, near.offset)?,
                false => self.merge(before, if distance > 0 { near } else { pair })?,
            }
            let [first, second] = self.entries(pair.indices)?;
            self.test_noise(&first, &second)?;
            self.merged.push(&first.joined(&second))?;
            (parts, near) = ([0, 1].map(|list| pair.indices[list] + 1..parts[list].end), pair);
        }
        self.merge_by_time(parts, near.offset)
    }

    /// The first pair that has about this offset.
    fn next_pair(&mut self, parts: &Parts, offset: i64) -> Result<Option<Pair>> {
        let mut indices = [parts[0].start, parts[1].start];
        while indices[0] < parts[0].end && indices[1] < parts[1].end {
            let [first, second] = self.entries(indices)?;
            if coincide(&first, &second, offset) && self.agreement(&first, &second).is_some() {
                return Ok(Some(Pair::of(indices, &first, &second)));
            }
            indices[usize::from(first.position > second.position + offset)] += 1;
        }
        Ok(None)
    }

    /// Frames that fade may show nothing of their parity. They are the same if they have the same time.
    fn merge_by_time(&mut self, mut parts: Parts, offset: i64) -> Result<()> {
        while !(parts[0].is_empty() && parts[1].is_empty()) {
            let mut head = |list: usize| {
                parts[list].clone().next().map(|index| self.lists[list].get(index)).transpose()
            };
            let (first, second) = (head(0)?, head(1)?);
            let (entry, taken) = match (first, second) {
                (Some(first), Some(second))
                    if coincide(&first, &second, offset) && !contradict(&first, &second) =>
                {
                    (first.joined(&second), [1, 1])
                }
                (Some(first), _)
                    if second.is_none_or(|second| first.position <= second.position + offset) =>
                {
                    (first, [1, 0])
                }
                (_, Some(mut second)) => {
                    second.position += offset;
                    (second, [0, 1])
                }
                _ => break,
            };
            self.merged.push(&entry)?;
            (0..2).for_each(|list| parts[list].start += taken[list]);
        }
        Ok(())
    }

    /// The middle one of the pairs with the offset that most probes find.
    fn search(&mut self, parts: &Parts) -> Result<Option<Pair>> {
        if parts.iter().any(Range::is_empty) {
            return Ok(None);
        }
        let mut pairs = self.probe(parts, 0)?;
        pairs.extend(self.probe(parts, 1)?);
        pairs.sort_by_key(|pair| pair.indices);
        pairs.dedup_by_key(|pair| pair.indices);
        let voters = |own: &Pair| {
            Vec::from_iter(
                pairs.iter().filter(|other| 2 * (other.offset - own.offset).abs() < own.extent),
            )
        };
        Ok(pairs.iter().map(voters).max_by_key(Vec::len).map(|voters| *voters[voters.len() / 2]))
    }

    /// For some frames of one list, the frame of the other that is most like it.
    fn probe(&mut self, parts: &Parts, list: usize) -> Result<Vec<Pair>> {
        let (own, others) = (parts[list].clone(), parts[1 - list].clone());
        let ends = own.clone().take(PROBES_AT_END).chain(own.clone().rev().take(PROBES_AT_END));
        let mut indices =
            Vec::from_iter(ends.chain(own.clone().step_by(own.len().div_ceil(SPREAD_PROBES))));
        indices.sort_unstable();
        indices.dedup();
        let probes =
            indices.iter().map(|&index| self.lists[list].get(index)).collect::<Result<Vec<_>>>()?;
        let needed =
            (2.0 * (FALSE_PAIR_ODDS * probes.len() as f32 * others.len() as f32).ln()).sqrt() - 0.5;
        let mut best = vec![(needed, None); probes.len()];
        for other_index in others {
            let other = self.lists[1 - list].get(other_index)?;
            for ((probe, &index), best) in probes.iter().zip(&indices).zip(&mut best) {
                if let Some(deviations) =
                    self.agreement(probe, &other).filter(|&found| found > best.0)
                {
                    let pair = match list {
                        0 => Pair::of([index, other_index], probe, &other),
                        _ => Pair::of([other_index, index], &other, probe),
                    };
                    *best = (deviations, Some(pair));
                }
            }
        }
        Ok(best.into_iter().filter_map(|(_, pair)| pair).collect())
    }

    /// If the two are the same frame, how far they agree, in standard deviations of noise.
    fn agreement(&self, one: &Entry, other: &Entry) -> Option<f32> {
        if one.word != 0 && other.word != 0 {
            return (one.word == other.word).then_some(f32::MAX);
        }
        let likeness = one.sketch().compare(&other.sketch(), self.stages);
        likeness.is_same_frame().then_some(likeness.deviations)
    }

    fn test_noise(&mut self, first: &Entry, second: &Entry) -> Result<()> {
        if self.tested < TESTED_PAIRS {
            let (earlier, new) = (self.spool.copies(first)?, self.spool.copies(second)?);
            self.copied += usize::from(earlier.iter().any(|copy| copy.has_noise_of(&new[0])));
            self.tested += 1;
        }
        Ok(())
    }

    fn entries(&mut self, [first, second]: [usize; 2]) -> Result<[Entry; 2]> {
        Ok([self.lists[0].get(first)?, self.lists[1].get(second)?])
    }
}

impl Pair {
    fn of(indices: [usize; 2], first: &Entry, second: &Entry) -> Self {
        let (position, extent) = (first.position, first.extent.min(second.extent));
        Self { indices, offset: position - second.position, position, extent }
    }
}

fn coincide(first: &Entry, second: &Entry, offset: i64) -> bool {
    2 * (first.position - second.position - offset).abs() < first.extent.min(second.extent)
}

fn contradict(one: &Entry, other: &Entry) -> bool {
    one.word != 0 && other.word != 0 && one.word != other.word
}
