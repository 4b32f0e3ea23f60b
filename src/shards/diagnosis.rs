//! What is wrong with a shard set.

use std::ops::Range;

use strum::{Display, IntoStaticStr};

/// Wrong bytes this close together count as one range. An overwritten shard is right by chance in
/// one byte of 256.
const LEAST_GAP: u64 = 64;

/// Beyond so many ranges, wider gaps are closed.
const MOST_RANGES: usize = 1024;

/// The state of a shard set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// Every shard is there, whole and consistent.
    Clean,
    /// Some shards are corrupt or missing, and all can be restored.
    Repairable,
    /// They were, and have been restored.
    Repaired,
    /// There is too much damage somewhere. Nothing was changed.
    Unrecoverable,
    /// Somewhere just as many shards are left as there are data shards. The others can be rebuilt
    /// from them, and a repair does so, but nothing shows whether they are right.
    Unverifiable,
}

/// The result of looking at a shard set, or of repairing it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnosis {
    pub(super) verdict: Verdict,
    pub(super) length: u64,
    pub(super) missing: Vec<usize>,
    pub(super) damage: Vec<Ranges>,
    pub(super) lost: Ranges,
    /// At how many offsets the shards disagree beyond repair, and at how many they could at all.
    pub(super) disagreeing: u64,
    pub(super) telling: u64,
}

impl Diagnosis {
    /// The state of the set.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The number of bytes that every shard should have.
    pub fn shard_bytes(&self) -> u64 {
        self.length
    }

    /// The shards that are not there.
    pub fn missing(&self) -> &[usize] {
        &self.missing
    }

    /// The shards that are there, but have wrong bytes or a wrong length. In an unrecoverable set,
    /// more may be.
    pub fn corrupt(&self) -> Vec<usize> {
        (0..self.damage.len()).filter(|&shard| !self.damage(shard).is_empty()).collect()
    }

    /// Ranges that cover a corrupt shard's wrong, absent or surplus bytes. Wrong bytes that lie
    /// close together share a range.
    pub fn damage(&self, shard: usize) -> &[Range<u64>] {
        self.damage.get(shard).map_or(&[], |damage| &damage.ranges)
    }

    /// Ranges that cover the offsets at which the set cannot be restored.
    pub fn unrecoverable(&self) -> &[Range<u64>] {
        &self.lost.ranges
    }

    /// Whether the shards disagree nearly everywhere. A wrong count, order or matrix does that.
    pub fn disagrees_throughout(&self) -> bool {
        self.disagreeing > 0 && 4 * self.disagreeing >= 3 * self.telling
    }

    /// The diagnosis after the repair that it calls for.
    #[must_use]
    pub fn after_repair(self) -> Self {
        let verdict =
            if self.verdict == Verdict::Repairable { Verdict::Repaired } else { self.verdict };
        Self { verdict, ..self }
    }
}

/// A bounded number of ranges that cover all those added, in rising order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Ranges {
    ranges: Vec<Range<u64>>,
    gap: u64,
}

impl Default for Ranges {
    fn default() -> Self {
        Self { ranges: Vec::new(), gap: LEAST_GAP }
    }
}

impl Ranges {
    pub fn add(&mut self, range: Range<u64>) {
        match self.ranges.last_mut() {
            _ if range.is_empty() => (),
            Some(last) if range.start < last.end + self.gap => last.end = last.end.max(range.end),
            _ => self.ranges.push(range),
        }
        if self.ranges.len() > MOST_RANGES {
            self.gap *= 2;
            std::mem::take(&mut self.ranges).into_iter().for_each(|range| self.add(range));
        }
    }

    /// Adds the bytes in which two slices differ. They begin at `offset`.
    pub fn add_differences(&mut self, offset: u64, a: &[u8], b: &[u8]) {
        let pieces = a.chunks(LEAST_GAP as usize).zip(b.chunks(LEAST_GAP as usize));
        for (start, (a, b)) in
            (offset..).step_by(LEAST_GAP as usize).zip(pieces).filter(|(_, (a, b))| a != b)
        {
            let differs = || a.iter().zip(b).map(|(a, b)| a != b);
            if let (Some(first), Some(last)) =
                (differs().position(|d| d), differs().rposition(|d| d))
            {
                self.add(start + first as u64..start + last as u64 + 1);
            }
        }
    }
}
