//! From the chosen path to frames: which are certain by now, and which of those are good, get a
//! warning, or are lost.

use super::candidates::Offer;
use super::inquiry::Inquiry;
use super::vote::{MOST_VOTERS, Outcome, Vote};
use super::{CONFIRMING_BITS, Case, Ending, FADING_RECORDS};
use crate::error::Result;
use crate::receive::Doubt;
use crate::receive::batch::Batch;
use crate::receive::choose::Chosen;
use crate::receive::choose::costs::{LOST, SURE};
use crate::receive::evidence::Word;
use crate::receive::lock::Lock;
use crate::receive::plan::Plan;

/// An accident that is found earns the work for the next search: so much for each good byte.
const WORK_PER_BYTE: i64 = 4000;

pub struct Ruling {
    /// Each frame, with the record that follows it.
    pub frames: Vec<(Batch, Lock)>,
    /// If the rest of the span may hold an accident, the places of the frames that were chosen there.
    pub pending: Vec<Lock>,
    pub is_proven: bool,
}

/// The chosen path, and what holds for all of its frames.
struct Path<'a> {
    plan: &'a Plan,
    case: &'a Case<'a>,
    /// The input has arrived up to here.
    end: i64,
    offers: Vec<&'a Offer>,
    chosen: &'a [Chosen],
    outcome: Outcome,
    is_proven: bool,
}

impl Ruling {
    pub fn on(
        inquiry: &mut Inquiry<'_>,
        vote: &mut Vote,
        offers: &[Offer],
        chosen: &[Chosen],
    ) -> Result<Self> {
        let (plan, case, end) = (inquiry.shelf.plan, inquiry.case, inquiry.shelf.air.end());
        let offers: Vec<&Offer> = chosen.iter().map(|chosen| &offers[chosen.index]).collect();
        let outcome = vote.count(inquiry, case, &offers);
        let path = Path { plan, case, end, offers, chosen, outcome, is_proven: vote.is_proven() };
        let (count, least_lead, mut frames) =
            (path.certain_frames(), path.least_lead(), Vec::new());
        for (index, offer) in path.offers[..count].iter().enumerate() {
            let mut frame = offer.frame(inquiry)?;
            match (chosen[index].rival, outcome) {
                _ if !frame.is_good(0) => {
                    frame.notes[0].doubt = frame.notes[0].doubt.or(path.accident_after(index));
                }
                (_, Outcome::Refuted) => frame.refuse(0, Some(Doubt::Slip)),
                (Some((lead, doubt)), _) if lead < least_lead => frame.refuse(0, Some(doubt)),
                (Some((lead, doubt)), _) if lead < SURE => frame.notes[0].doubt = Some(doubt),
                _ => {
                    let doubt = path.doubt_without_rival(inquiry, index, frame.slip != 0);
                    frame.notes[0].doubt = doubt.or(frame.notes[0].doubt);
                }
            }
            frames.push((frame, offer.candidate.exit));
        }
        if !path.is_honest() {
            let good = frames.iter().filter(|(frame, _)| frame.is_good(0)).count();
            inquiry.work -= WORK_PER_BYTE * (good * plan.framing.record_bytes()) as i64;
        }
        Ok(Self { frames, pending: path.pending(count), is_proven: vote.is_proven() })
    }
}

impl Path<'_> {
    /// Whether it stays in the believed lock.
    fn is_honest(&self) -> bool {
        self.offers.iter().all(|offer| {
            [offer.candidate.entry, offer.candidate.exit].iter().all(|lock| {
                lock.is_in_step(self.case.first, self.plan.period)
                    || (offer.is_short && lock.start == self.end)
            })
        })
    }

    /// Whether it stays in the believed lock, and the input ends with a record of that.
    fn explains_the_end(&self) -> bool {
        let last = self.offers.last().map_or(self.case.first, |offer| offer.candidate.exit);
        self.case.ending == Ending::Ended
            && self.plan.costs().ends_in_step(last, self.end)
            && self.is_honest()
    }

    /// Until some sync word is seen, nothing shows the polarity, or that the right one was named.
    fn lacks_sync_words(&self) -> bool {
        self.plan.sync.is_some()
            && self.case.origin.is_none()
            && !self.offers.iter().any(|offer| offer.has_sync)
    }

    /// Whether there is no budget left to put a close call off.
    fn is_hurried(&self) -> bool {
        self.case.is_overdrawn && self.is_honest()
    }

    /// A frame that leads its best rival by less is lost.
    fn least_lead(&self) -> i32 {
        let (period, has_sync) = (self.plan.period, self.plan.sync.is_some());
        let is_accident = |pair: &&[&Offer]| {
            let (own, next) = (pair[0].candidate, pair[1].candidate);
            let is_gap = has_sync && pair[1].has_sync && next.entry.start > own.exit.start;
            !own.entry.is_in_step(own.exit, period)
                || !(is_gap || own.exit.is_in_step(next.entry, period))
        };
        match self.offers.windows(2).filter(is_accident).count() {
            // The honest reading loses no frame to a mere rival, unless its sync words have faded.
            _ if self.explains_the_end() || (self.is_honest() && !has_sync) => i32::MIN,
            0..=2 => LOST,
            // Where accidents are the rule, the flags are likelier to be wrong than a close call right.
            _ => SURE,
        }
    }

    /// How many of its frames no later input is going to change.
    fn certain_frames(&self) -> usize {
        let Self { plan, case, end, ref offers, .. } = *self;
        let ending_before = |position: i64| {
            offers.iter().take_while(|offer| offer.candidate.exit.start <= position).count()
        };
        let by_age = match case.ending {
            Ending::Ended => offers.len(),
            Ending::Paused if plan.sync.is_some() => ending_before(end + plan.byte - 1),
            _ if plan.sync.is_some() || case.is_full || self.is_hurried() => {
                ending_before(end - FADING_RECORDS as i64 * plan.period)
            }
            _ => 0,
        };
        let (mut support, mut confirmed) = (0, offers.len());
        while confirmed > 0 && support < CONFIRMING_BITS {
            confirmed -= 1;
            support +=
                if is_contested(&self.chosen[confirmed]) { 0 } else { offers[confirmed].support };
        }
        // The first frames are the only voters on the sync word, so one of them cannot decide alone.
        let has_few_voters = !self.is_proven
            && plan.sync.is_some()
            && case.origin.is_none()
            && offers.len() <= FADING_RECORDS;
        let count = if has_few_voters { by_age } else { confirmed.max(by_age) };
        let may_wait = case.ending == Ending::Open && !case.is_full && offers.len() < MOST_VOTERS;
        let awaits_vote = self.outcome == Outcome::Undecided && may_wait;
        let awaits_sync_word =
            self.lacks_sync_words() && !(self.explains_the_end() && count <= FADING_RECORDS);
        if awaits_vote || awaits_sync_word { 0 } else { count }
    }

    /// The accident between a frame and the next, if there is one.
    fn accident_after(&self, index: usize) -> Option<Doubt> {
        let (exit, next) =
            (self.offers[index].candidate.exit, self.offers.get(index + 1)?.candidate.entry);
        (next != exit).then_some(if next.start == exit.start { Doubt::Flip } else { Doubt::Slip })
    }

    /// Why a good frame gets a warning although no candidate rivals it.
    fn doubt_without_rival(
        &self,
        inquiry: &Inquiry<'_>,
        index: usize,
        has_slipped: bool,
    ) -> Option<Doubt> {
        let (offer, later, period) =
            (self.offers[index], &self.offers[index + 1..], self.plan.period);
        let (entry, exit, has_sync) =
            (offer.candidate.entry, offer.candidate.exit, self.plan.sync.is_some());
        let is_in_lock =
            |next: &&Offer| next.has_sync && next.candidate.entry.is_in_step(exit, period);
        let is_last_in_lock =
            entry.is_in_step(exit, period) && !later.iter().take(FADING_RECORDS).any(is_in_lock);
        match self.accident_after(index) {
            _ if self.outcome == Outcome::Undecided => Some(Doubt::Slip),
            // Under a weak code, the frame that an accident has hit may decode by chance.
            Some(accident) if offer.is_weak => Some(accident),
            // Only a frame that follows can show where an accident inside this one has led.
            _ if has_sync && has_slipped && later.is_empty() => Some(Doubt::Slip),
            _ if self.lacks_sync_words() => Some(Doubt::Flip),
            _ if has_sync && is_last_in_lock => {
                inquiry.word(entry).and_then(Word::doubt_at_junction)
            }
            _ => None,
        }
    }

    /// The places of the frames after the first `count`, unless those need no further look.
    fn pending(&self, count: usize) -> Vec<Lock> {
        let (period, (ruled, rest)) = (self.plan.period, self.offers.split_at(count));
        let lock = ruled.last().map_or(self.case.first, |offer| offer.candidate.exit);
        let places = rest
            .iter()
            .flat_map(|offer| [offer.candidate.entry, offer.candidate.exit.moved(-period)]);
        let is_open = !places.clone().all(|other| other.is_in_step(lock, period))
            || (self.chosen[count..].iter().any(is_contested) && !self.is_hurried());
        if is_open { places.collect() } else { Vec::new() }
    }
}

fn is_contested(chosen: &Chosen) -> bool {
    chosen.rival.is_some_and(|(lead, _)| lead < SURE)
}
