//! What is wrong with a shard set.

use std::ops::Range;

use strum::{Display, IntoStaticStr};

use super::{Matrix, Rival};

/// Wrong bytes this close together count as one range. An overwritten shard is right by chance in
/// one byte of 256.
const LEAST_GAP: u64 = 64;

/// Beyond this many ranges, wider gaps are closed.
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
    /// There is too much damage somewhere, or a [`Rival`] explains the set. Nothing was changed.
    Unrecoverable,
    /// Somewhere just as many shards are left as there are data shards. The others can be rebuilt
    /// from them, and a repair does so, but nothing shows whether they are right.
    Unverifiable,
}

/// What a repair has to take on trust.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Caveat {
    /// The shards that are left fit these matrices too, which would rebuild the others differently.
    OtherMatricesFit(Vec<Matrix>),
    /// The one check that is left would not notice if these two shards had changed places. That may
    /// hold for further pairs too.
    OrderUnchecked(usize, usize),
    /// These shards are a little longer than all the others, and lose their surplus.
    SurplusCut(Vec<usize>),
    /// These ragged shards end with their last byte that is not zero. They may have been longer.
    LengthUnknown(Vec<usize>),
    /// These shards are wrong right after their skipped headers, which nothing can check.
    HeaderMayBeDamaged(Vec<usize>),
    /// Every shard is empty or all zeros. That fits any code, and a wiped set looks the same.
    Blank,
}

/// The result of looking at a shard set, or of repairing it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnosis {
    pub(super) verdict: Verdict,
    pub(super) matrix: Matrix,
    pub(super) length: u64,
    pub(super) lengths: Vec<u64>,
    pub(super) missing: Vec<usize>,
    pub(super) damage: Vec<Ranges>,
    pub(super) lost: Ranges,
    pub(super) disagrees_throughout: bool,
    pub(super) rival: Option<Rival>,
    pub(super) caveats: Vec<Caveat>,
}

impl Diagnosis {
    /// The state of the set.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The explanation other than corruption for which the set is refused, if there is one.
    pub fn rival(&self) -> Option<&Rival> {
        self.rival.as_ref()
    }

    /// What a repair of the set has to take on trust.
    pub fn caveats(&self) -> &[Caveat] {
        &self.caveats
    }

    /// The matrix that was used. It is [`Matrix::Auto`] only if none could be chosen.
    pub fn matrix(&self) -> Matrix {
        self.matrix
    }

    /// The number of bytes that a shard should have. Only a ragged one has fewer than the others.
    pub fn length_of(&self, shard: usize) -> u64 {
        self.lengths.get(shard).copied().unwrap_or(self.length)
    }

    /// The number of bytes that every shard should have, unless it is ragged.
    pub fn shard_bytes(&self) -> u64 {
        self.length
    }

    /// The shards that are not there.
    pub fn missing(&self) -> &[usize] {
        &self.missing
    }

    /// The shards that are there, and are known to have wrong bytes or a wrong length. In an
    /// unrecoverable set, more may be.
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
        self.disagrees_throughout
    }

    /// Whether the set is unrecoverable in a way that another layout or code would explain too: the
    /// shards disagree throughout, at a [stride](Diagnosis::stride), or in a few places for which no
    /// shard is to blame.
    pub fn suggests_other_layout(&self) -> bool {
        let lost: u64 = self.unrecoverable().iter().map(|range| range.end - range.start).sum();
        let is_unexplained = self.corrupt().is_empty()
            && self.missing.is_empty()
            && (1..self.length / 2).contains(&lost);
        self.rival.is_none()
            && (self.disagrees_throughout || is_unexplained || self.stride().is_some())
    }

    /// The distance between the unrecoverable ranges, if three or more lie evenly apart.
    pub fn stride(&self) -> Option<u64> {
        /// A range's first bytes may fit by chance.
        const SLACK: u64 = 4;
        let [first, .., last] = self.unrecoverable() else { return None };
        let steps = self.unrecoverable().len() as u64 - 1;
        let stride = (last.start - first.start + steps / 2) / steps;
        let is_regular =
            |pair: &[Range<u64>]| (pair[1].start - pair[0].start).abs_diff(stride) <= SLACK;
        (steps >= 2 && self.unrecoverable().windows(2).all(is_regular)).then_some(stride)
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

    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    pub fn first(&self) -> Option<Range<u64>> {
        self.ranges.first().cloned()
    }

    /// The end of the last range, or zero.
    pub fn end(&self) -> u64 {
        self.ranges.last().map_or(0, |range| range.end)
    }

    /// The same ranges, this many bytes later.
    pub fn shifted(&self, bytes: u64) -> Self {
        let ranges = self.ranges.iter().map(|range| range.start + bytes..range.end + bytes);
        Self { ranges: ranges.collect(), gap: self.gap }
    }
}
