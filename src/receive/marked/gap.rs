//! Finding the frames whose markers are destroyed, between two that are known.

use super::inspector::{Inspector, Probe, STRONG_EVIDENCE};
use super::votes::Fit;
use super::window::Halt;
use crate::receive::Doubt;
use crate::receive::place::{Place, Trust};
use crate::receive::rivals::{Alignment, FrameAnswer, Noise, dropout, flip};

/// A destroyed marker shows a flip if this many of its last bits are all wrong, and few others.
const LEAST_FLIPPED_BITS: u32 = 5;
const MOST_OTHER_WRONG_BITS: u32 = 6;

/// A part of the input without good markers.
pub struct Gap {
    /// The frame before it, if its rhythm may go on.
    pub before: Option<Place>,
    /// The frame after it.
    pub after: Option<Place>,
    /// Its frames lie within these bits.
    pub bits: std::ops::Range<u64>,
    pub ends_input: bool,
}

impl Inspector {
    /// The frames of a gap, in order.
    pub fn fill(&mut self, gap: &Gap) -> Result<Vec<Place>, Halt> {
        // The checks below change state that later frames depend on, so they must not halt midway.
        // All the input that they need is asked for first.
        self.window
            .reaches(gap.bits.end + self.marker_bits() + 8 * self.framing.most_shift() as u64)?;
        if self.marker.is_weak() {
            self.window.reaches(gap.bits.end + self.period + self.marker_bits())?;
        }
        let mut forward = self.in_rhythm_with(gap.before, gap);
        let mut backward = self.in_rhythm_with(gap.after, gap);
        if let Some(anchor) = gap.after.filter(|_| !backward.is_empty()) {
            self.votes = self.poll_frames(anchor)?;
        }
        if let (Some(before), Some(after)) = (gap.before, gap.after)
            && (after.bit - before.bit).is_multiple_of(self.period)
        {
            if before.inverted == after.inverted {
                // A short marker may be there by chance.
                let is_weak =
                    self.marker.bits < STRONG_EVIDENCE && !self.await_next_marker(after)?;
                if is_weak || !self.trusts_markers() {
                    self.doubt_positions(&mut forward)?;
                }
                return self.doubt_blanks_and_flips(forward);
            }
            return forward.into_iter().map(|place| self.choose_polarity(place)).collect();
        }

        // There was a slip, or the gap has a known frame on one side only. A rhythm is then
        // believed only as far as frames decode in it. The exception is one that meets an end of
        // the input exactly, which chance would hardly give.
        let is_new =
            |place: &Place| gap.before.is_none_or(|last| place.bit > last.bit + self.period / 2);
        backward.retain(is_new);
        backward.reverse();
        let is_last = |place: &Place| gap.bits.end - place.bit < self.period + 8;
        if !(gap.ends_input && forward.last().is_some_and(is_last)) {
            self.trim_unconfirmed(&mut forward)?;
        }
        if gap.before.is_some() || backward.last().is_none_or(|first| first.bit > 0) {
            self.trim_unconfirmed(&mut backward)?;
        }
        self.doubt_polarity(gap.before, &mut forward)?;
        self.doubt_polarity(None, &mut backward)?;
        if gap.after.is_some_and(|after| self.is_weak_and_contradicted(after))
            && flip::is_possible(self.framing.code())
        {
            backward.iter_mut().for_each(|place| *place = place.doubted(Doubt::Flip));
        }
        while let (Some(last), Some(first)) = (forward.last_mut(), backward.last())
            && first.bit <= last.bit + self.period / 2
        {
            // Both rhythms claim one frame, and nothing tells which is right.
            *last = last.doubted(Doubt::Slip);
            backward.pop();
        }
        forward.extend(backward.into_iter().rev());
        self.doubt_positions(&mut forward)?;
        self.doubt_blanks_and_flips(forward)
    }

    fn doubt_positions(&mut self, places: &mut [Place]) -> Result<(), Halt> {
        for place in places {
            *place = self.doubt_position(*place)?.map_or(*place, |doubt| place.doubted(doubt));
        }
        Ok(())
    }

    /// Checks a frame that has no marker, and a known one on one side only.
    fn doubt_position(&mut self, place: Place) -> Result<Option<Doubt>, Halt> {
        let excerpt = self.excerpt(place, self.framing.most_shift() as u64)?;
        let Some(word) = self.probers.frames()?.decode(&excerpt, 0)? else { return Ok(None) };
        let noise = Noise::estimate(&self.framing, &excerpt, [(0, &word.bytes[..])]);
        let alignment = Alignment::new(&noise, &excerpt, 0, &word.bytes);
        let fits_elsewhere_by_chance = !alignment.changes_an_end() && alignment.gain_nearby() >= 0;
        let sequence_test = self.test_for_sequence(&excerpt)?;
        self.note_sequence_test(sequence_test);
        Ok(if sequence_test == Some(true) {
            Some(Doubt::Randomizer)
        } else {
            let is_misplaced = self.may_be_misplaced(&excerpt, &word, false);
            let is_unmarked = !self.resembles_marker(place);
            let rests_on_period = (is_unmarked || self.marker.is_weak())
                && Fit::of(&excerpt, 0, &word.bytes) != Fit::Exact;
            let is_guess = (is_unmarked && fits_elsewhere_by_chance)
                || self.votes.has_false_period()
                || (rests_on_period && !self.votes.has_true_period);
            (is_misplaced || (is_guess && !dropout::is_blank(&word.bytes))).then_some(Doubt::Slip)
        })
    }

    /// Goes through places whose polarity is known on one side only, starting from that side. After
    /// a frame that may hold a flip, the frames are doubted until a marker confirms the polarity
    /// again.
    fn doubt_polarity(&mut self, known: Option<Place>, places: &mut [Place]) -> Result<(), Halt> {
        /// A marker confirms a polarity if it has this many more right bits than wrong ones.
        const LEAST_LEAD: i64 = 8;
        if places.is_empty() || !flip::is_possible(self.framing.code()) {
            return Ok(());
        }
        let mut is_unsure = known.map(|known| self.may_hold_flip(known)).transpose()? == Some(true);
        for place in places {
            let lead = self.marker_bits() as i64 - 2 * i64::from(self.wrong_bits(*place));
            is_unsure = (is_unsure && lead < LEAST_LEAD) || lead <= -2 * LEAST_LEAD;
            let may_hold_flip = self.may_hold_flip(*place)?;
            if is_unsure && self.decode(*place)?.is_some() {
                *place = place.doubted(Doubt::Flip);
            }
            is_unsure |= may_hold_flip;
        }
        Ok(())
    }

    /// Whether a frame fails, or has a run of inverted bits at an end.
    fn may_hold_flip(&mut self, place: Place) -> Result<bool, Halt> {
        let Some((received, word)) = self.decode(place)? else { return Ok(true) };
        Ok(flip::Runs::of(FrameAnswer { received: &received, decoded: &word.bytes })
            .may_be_a_flip())
    }

    /// The places in the gap that are whole periods away from a known one.
    fn in_rhythm_with(&self, known: Option<Place>, gap: &Gap) -> Vec<Place> {
        let Some(known) = known else { return Vec::new() };
        let first = gap.bits.start
            + (known.bit % self.period + self.period - gap.bits.start % self.period) % self.period;
        let bits = (first..)
            .step_by(self.period as usize)
            .take_while(|bit| bit + self.period <= gap.bits.end);
        bits.map(|bit| Place { bit, ..known }.with_trust(Trust::InRhythm)).collect()
    }

    /// Drops places from the end of the list, up to one that decoding confirms.
    fn trim_unconfirmed(&mut self, places: &mut Vec<Place>) -> Result<(), Halt> {
        while let Some(&place) = places.last()
            && self.probe(place)? != Probe::Decodes
        {
            places.pop();
        }
        Ok(())
    }

    /// The polarity flips somewhere in the gap. In many codes an inverted codeword is a codeword
    /// too, and then only what is left of the marker can tell.
    fn choose_polarity(&mut self, place: Place) -> Result<Place, Halt> {
        let choices = [false, true].map(|inverted| Place { inverted, ..place });
        let mut plausible = Vec::new();
        for choice in choices {
            let decodes = self.probe(choice)? == Probe::Decodes;
            plausible.extend(decodes.then_some(choice));
        }
        if plausible.len() > 1 {
            plausible.retain(|&choice| self.resembles_marker(choice) && !self.marker.is_weak());
        }
        Ok(plausible.pop().unwrap_or(place.doubted(Doubt::Flip)))
    }

    /// With no marker to show that something was sent, even a blank frame is taken for a dropout.
    fn doubt_blanks_and_flips(&mut self, mut places: Vec<Place>) -> Result<Vec<Place>, Halt> {
        let mut may_be_inverted = false;
        for place in &mut places {
            let probe = self.probe(*place)?;
            may_be_inverted = self.may_flip_in_marker(*place, probe)
                || (may_be_inverted && !self.resembles_marker(*place));
            if probe == Probe::Blank {
                *place = place.doubted(Doubt::Dropout);
            } else if may_be_inverted {
                *place = place.doubted(Doubt::Flip);
            }
        }
        Ok(places)
    }

    /// Whether a damaged marker ends inverted, and the polarity may have stayed so for its frame.
    pub fn may_flip_in_marker(&self, place: Place, probe: Probe) -> bool {
        let flipped = self.wrong_bits_at_end(place);
        let next = self.good_marker_at(place.bit + self.period);
        let is_followed = next.is_some_and(|(next, _)| next.inverted == place.inverted);
        let ends_inverted = flipped >= LEAST_FLIPPED_BITS
            && self.wrong_bits(place) - flipped <= MOST_OTHER_WRONG_BITS;
        // Noise on the marker's last byte can hide the end of the run.
        let shows_flip = ends_inverted || (next.is_none() && self.has_inverted_byte(place));
        shows_flip
            && !(is_followed && probe == Probe::Decodes)
            && flip::is_possible(self.framing.code())
    }
}
