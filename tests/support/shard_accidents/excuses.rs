//! The wrong repairs that no decoder could avoid, because a plausible set with less damage gives
//! the same input. docs/shards.md lists them.

use irs_codec::shards::{Caveat, Diagnosis, LocateErrors, Verdict};

use super::{Accident, Contents, Scene};

/// Fewer offsets than this are stray ones.
const RUN_BYTES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Excuse {
    /// No shard was left to check the rebuild, and the verdict says so.
    Unverifiable,
    /// The set is nearer to its earlier version, and is now that.
    EarlierVersion,
    /// Only skipped headers are wrong, which lie outside the code.
    Header,
    /// Only lengths are wrong, and a caveat says that they may be.
    Length,
    /// Shards were wiped or padded with zeros, and no intact one has more than stray bytes there.
    Zeros,
    /// The checks that are left cannot see the wrong order.
    Order,
    /// The intact shards fit the named matrix as well as their own, and a caveat says so.
    OtherMatricesFit,
    /// The flags or the order are wrong, and a data shard of zeros makes the set fit all the same.
    BlankData,
    /// Two checks were left for errors that are multiples of each other, and pass for the errors of
    /// one other shard. Stale shards have such errors, and so have zeroed ones amid blank data.
    ProportionalErrors,
    /// Up to three offsets had too much damage, and fit a smaller error by chance.
    StrayOffsets,
}

/// Every shard's byte at an offset. Bytes past a shard's end count as zeros.
fn row(shards: &[Vec<u8>], offset: usize) -> Vec<u8> {
    shards.iter().map(|shard| shard.get(offset).copied().unwrap_or(0)).collect()
}

impl Scene {
    pub(super) fn excuse(&self, repaired: &[Vec<u8>], diagnosis: &Diagnosis) -> Option<Excuse> {
        let warns = |is_it: fn(&Caveat) -> bool| diagnosis.caveats().iter().any(is_it);
        let (skip, has_wrong_flags) = (self.flags.skip, self.had(Accident::WrongFlags));
        if diagnosis.verdict() == Verdict::Unverifiable {
            return Some(Excuse::Unverifiable);
        }
        if repaired.iter().zip(&self.original).all(|(a, b)| a.get(skip..) == b.get(skip..)) {
            return Some(Excuse::Header);
        }
        if has_wrong_flags && warns(|caveat| matches!(caveat, Caveat::OtherMatricesFit(_))) {
            return Some(Excuse::OtherMatricesFit);
        }
        if self.had(Accident::Swapped)
            && (warns(|caveat| matches!(caveat, Caveat::OrderUnchecked(..)))
                || self.has_symmetry(repaired))
        {
            return Some(Excuse::Order);
        }

        let length = repaired.iter().chain(&self.original).map(Vec::len).max().unwrap();
        let wrong = (skip..length).filter(|&at| row(repaired, at) != row(&self.original, at));
        let (earlier, mut invented): (Vec<usize>, Vec<usize>) =
            wrong.partition(|&at| row(repaired, at) == row(&self.earlier, at));
        invented.retain(|&at| row(repaired, at).iter().any(|&byte| byte != 0));
        if !invented.is_empty() {
            self.excuse_invented(repaired, &invented)
        } else if !earlier.is_empty() {
            Some(Excuse::EarlierVersion)
        } else if warns(|caveat| matches!(caveat, Caveat::SurplusCut(_) | Caveat::LengthUnknown(_)))
        {
            Some(Excuse::Length)
        } else {
            let is_spared = |shard: usize| self.is_spared(shard, &repaired[shard]);
            (0..repaired.len()).all(is_spared).then_some(Excuse::Zeros)
        }
    }

    /// The excuse for offsets at which the repair holds neither version of the set, nor zeros.
    fn excuse_invented(&self, repaired: &[Vec<u8>], offsets: &[usize]) -> Option<Excuse> {
        let is_blank =
            |shard: &Vec<u8>| offsets.iter().all(|&at| shard.get(at).is_none_or(|&b| b == 0));
        let mut data = self.original[..self.own_data].iter().chain(&repaired[..self.flags.data]);
        let had_one_check_to_spare = |&&at: &&usize| {
            let byte = |shard: usize| self.shards[shard].as_ref().and_then(|shard| shard.get(at));
            let new = (0..repaired.len()).filter(|&shard| byte(shard) != repaired[shard].get(at));
            new.count() + 1 == self.flags.parity
        };
        let may_be_proportional = self.had(Accident::Stale)
            || (self.had(Accident::Zeroed) && self.contents == Contents::Tarball);
        if offsets.len() < RUN_BYTES {
            Some(Excuse::StrayOffsets)
        } else if self.is_misdescribed() && data.any(is_blank) {
            Some(Excuse::BlankData)
        } else {
            let is_most = 2 * offsets.iter().filter(had_one_check_to_spare).count() > offsets.len();
            (may_be_proportional && is_most).then_some(Excuse::ProportionalErrors)
        }
    }

    /// Whether the original shards that are there pass the checks in their wrong order too, or the
    /// repair is only another order of them.
    fn has_symmetry(&self, repaired: &[Vec<u8>]) -> bool {
        let places = self.order.iter().flatten().zip(&self.shards);
        let reordered: Vec<_> =
            places.map(|(&from, shard)| shard.as_ref().and(Some(&self.original[from]))).collect();
        let diagnosis = self.flags.code().locate(&reordered).unwrap();
        self.original.iter().all(|shard| repaired.contains(shard))
            || (diagnosis.verdict() != Verdict::Unrecoverable && diagnosis.corrupt().is_empty())
    }

    /// Whether a repair has left a shard alone if it was intact, but for a few stray bytes.
    fn is_spared(&self, shard: usize, repaired: &[u8]) -> bool {
        let original = &self.original[shard];
        let changes: Vec<bool> = original.iter().zip(repaired).map(|(a, b)| a != b).collect();
        let has_run = changes.windows(RUN_BYTES).any(|run| !run.contains(&false));
        self.shards[shard].as_ref() != Some(original)
            || (repaired.len() == original.len() && !has_run)
    }

    /// Whether a shard is right, and could not be the odd one out either: in its version, or in its
    /// length if most shards have changed theirs.
    pub(super) fn is_intact(&self, shard: usize) -> bool {
        let own = &self.original[shard];
        let lengths = self.shards.iter().flatten().map(Vec::len);
        let other_lengths = lengths.filter(|&length| length != self.original[0].len()).count();
        self.shards[shard].as_ref() == Some(own)
            && !(self.had(Accident::Stale) && self.earlier[shard] != *own)
            && 2 * other_lengths <= self.shards.len()
    }

    pub(super) fn is_misdescribed(&self) -> bool {
        self.had(Accident::Swapped) || self.had(Accident::WrongFlags)
    }

    fn had(&self, accident: Accident) -> bool {
        self.accidents.contains(&accident)
    }
}
