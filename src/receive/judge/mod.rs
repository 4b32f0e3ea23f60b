//! The one judge of where frames lie: for bytes and soft values, with a sync word and without.
//!
//! It is shown a span of the input that has wholly arrived, and takes four steps.
//!
//! 1. It collects [proposals](super::propose) of other locks, from a [`search`] and from the
//!    [`corrections`] of the frames. If there are none, the lock stands.
//! 2. It [`follow`]s each proposal. The [`inquiry`] decodes the frames there, and keeps them.
//! 3. Each of those frames gives some [`candidates`]: as it is, and with an accident inside it.
//! 4. It lets [`choose`] pick a path, and gives a [`ruling`] on the frames that enough others follow.

mod candidates;
mod corrections;
mod follow;
mod inquiry;
mod ruling;
mod search;
mod splices;
mod vote;

use candidates::Offers;
use inquiry::Inquiry;
pub use ruling::Ruling;
use search::Search;
use vote::Vote;

use super::air::Air;
use super::choose::costs::Costs;
use super::choose::{Span, choose};
use super::clue::{Clue, FRAME_BITS};
use super::lock::Lock;
use super::plan::Plan;
use super::store::Shelf;
use crate::error::Result;

/// A frame is confirmed if the records after it support its lock with this many bits: by one sync
/// word of four bytes, or by three frames.
pub const CONFIRMING_BITS: i32 = 3 * FRAME_BITS as i32;

/// A frame behind a sync word waits for no more than this many records to confirm it.
pub const FADING_RECORDS: usize = 3;

/// What follows a span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Open,
    Paused,
    Ended,
}

pub struct Case<'a> {
    /// Where the last frame that was released ended, unless there was none.
    pub origin: Option<Lock>,
    /// The records that wait, in the lock that is believed.
    pub first: Lock,
    pub clues: &'a [Clue],
    pub ending: Ending,
    /// Whether the input ends with a short frame that decodes in that lock.
    pub has_good_tail: bool,
    /// Whether they can wait no longer.
    pub is_full: bool,
    /// Whether the named sync word is known to stand right before the frames.
    pub is_proven: bool,
    /// The work that searches may take.
    pub allowance: i64,
    /// Whether earlier looks have taken so much work that a close call is not put off again.
    pub is_overdrawn: bool,
}

#[derive(Default)]
pub struct Judge {
    search: Search,
    /// The places of frames that were chosen, but could not be ruled on yet.
    pending: Vec<Lock>,
    /// Whether gaps between records have been the rule.
    has_gaps: bool,
    vote: Vote,
}

impl Judge {
    /// Returns the ruling, or none if nothing speaks against the lock, and the work that it took.
    pub fn examine(&mut self, shelf: Shelf<'_>, case: &Case<'_>) -> Result<(Option<Ruling>, i64)> {
        let (plan, mut inquiry) = (shelf.plan, Inquiry::new(shelf, case));
        let mut seeds = std::mem::take(&mut self.pending);
        let was_open = !seeds.is_empty();
        seeds.extend(self.search.propose(&mut inquiry, case)?);
        seeds.extend(inquiry.doubt_the_lock()?);
        // The watch can confirm the frames of its own lock, once they have sync words again.
        let is_rival = |lock: &Lock| !lock.is_in_step(case.first, plan.period);
        let is_last_chance = case.is_full || case.ending != Ending::Open;
        let needs_vote = !case.is_proven && case.clues.iter().any(|clue| clue.is_informative);
        let is_in_doubt = plan.sync.is_some() && inquiry.has_doubtful_junction();
        if !(was_open
            || is_in_doubt
            || seeds.iter().any(is_rival)
            || needs_vote
            || (is_last_chance && plan.sync.is_some()))
        {
            return Ok((None, inquiry.work));
        }
        // A sync word is searched for only once, so one whose frame cannot be decoded yet is kept.
        let is_early = |seed: &&Lock| {
            plan.sync.is_some() && case.ending == Ending::Open && !inquiry.has_arrived(**seed)
        };
        let early = Vec::from_iter(seeds.iter().filter(is_early).copied());
        inquiry.follow_all(seeds)?;
        let assembled = splices::assemble(&mut inquiry)?;
        inquiry.derive_words()?;
        inquiry.share_repetitions();

        // A first choice shows between which locks a frame may change, and how common gaps are.
        let span = Span {
            origin: case.origin,
            end: (case.ending == Ending::Ended).then(|| inquiry.shelf.air.end()),
        };
        let mut offers = Offers::plain(&inquiry, &assembled);
        let candidates = offers.candidates();
        let rough: Vec<_> = choose(&self.costs(plan), span, &candidates)
            .iter()
            .map(|chosen| candidates[chosen.index])
            .collect();
        let believed = (0..=case.clues.len()).map(|index| plan.after(case.first, index));
        let mut likely: Vec<Lock> =
            rough.iter().flat_map(|frame| [frame.entry, frame.exit]).chain(believed).collect();
        likely.sort_by_key(|lock| lock.start);
        offers.add_changes(&mut inquiry, &likely);
        if plan.sync.is_some() && rough.len() > 2 {
            let gaps = rough
                .windows(2)
                .filter(|pair| {
                    !pair[0].exit.is_in_step(pair[1].entry, plan.period)
                        && pair[0].exit.start < pair[1].entry.start
                })
                .count();
            self.has_gaps = gaps + usize::from(self.has_gaps) >= 2;
        }
        let candidates = offers.candidates();
        let path = choose(&self.costs(plan), span, &candidates);
        inquiry.work += 200 * candidates.len() as i64;
        let ruling = Ruling::on(&mut inquiry, &mut self.vote, &offers.list, &path)?;
        self.pending.clone_from(&ruling.pending);
        self.pending.extend(early.into_iter().filter(|seed| !ruling.pending.contains(seed)));
        Ok((Some(ruling), inquiry.work))
    }

    /// Whether the part of the input that has not been searched has a sync word. `first` is the first
    /// record that waits.
    pub fn scout(&mut self, plan: &Plan, air: Air<'_>, first: Lock) -> bool {
        !self.pending.is_empty() || self.search.scout(plan, air, first)
    }

    fn costs(&self, plan: &Plan) -> Costs {
        Costs { has_gaps: self.has_gaps, ..plan.costs() }
    }
}
