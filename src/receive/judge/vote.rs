//! The vote on whether the sync word that the user has named stands right before the frames.
//!
//! If it is only a part of the true one, or runs on into the frames, it is still found in every
//! record, and each frame decodes to a rotation of itself. So until the sync word is proven, the
//! codewords alone say whether a lock a few bytes away fits better.

use super::Case;
use super::candidates::Offer;
use super::inquiry::Inquiry;
use crate::receive::choose::costs::{LOST, PLACE, RIVAL_END, WRONG_SYNC_WORD};
use crate::receive::evidence::ShiftGains;

/// No frame waits for more than so many others to vote.
pub const MOST_VOTERS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Nothing speaks against the sync word.
    Believed,
    Undecided,
    Refuted,
}

#[derive(Default)]
pub struct Vote {
    /// By how many bits the best other lock has led so far.
    against: i32,
}

impl Vote {
    /// One frame that fits exactly is enough: any other lock has an error at its end.
    pub fn is_proven(&self) -> bool {
        self.against <= -(PLACE + 8)
    }

    /// Lets the chosen frames vote, as far as they stand behind the sync word.
    pub fn count(&mut self, inquiry: &Inquiry<'_>, case: &Case<'_>, chosen: &[&Offer]) -> Outcome {
        let (plan, measure) = (inquiry.shelf.plan, inquiry.measure());
        let is_new = |offer: &&Offer| !offer.candidate.entry.is_in_step(case.first, plan.period);
        if case.is_proven {
            // Noise has a short sync word at many places, so each new lock must prove itself.
            self.against = if plan.has_weak_sync() && chosen.iter().any(is_new) {
                0
            } else {
                -WRONG_SYNC_WORD
            };
        }
        let slots = chosen.iter().filter_map(|offer| inquiry.slot(offer.candidate.entry));
        let words = slots
            .filter(|slot| slot.sync_bits.is_some() && !self.is_proven())
            .filter_map(|slot| slot.word.as_ref());
        let words: Vec<_> = words.filter(|word| !word.is_constant()).take(MOST_VOTERS).collect();
        let [totals, _] = ShiftGains::sums(words.iter().map(|word| ShiftGains::of(word, measure)));
        if let Some(&(_, gain)) = totals.best(1).first() {
            let against = self.against + gain - RIVAL_END * words.len() as i32;
            self.against = against.clamp(-WRONG_SYNC_WORD, 4 * WRONG_SYNC_WORD);
        }
        match self.against {
            // Uncoded bytes beside the codeword may equal its ends, which then proves nothing.
            WRONG_SYNC_WORD.. if plan.framing.uncoded().bytes() == 0 => Outcome::Refuted,
            LOST.. => Outcome::Undecided,
            _ => Outcome::Believed,
        }
    }
}
