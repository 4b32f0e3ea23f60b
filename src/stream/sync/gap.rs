//! Finding the frames whose markers are destroyed, between two that are known.

use std::io::Read;

use super::inspector::{Inspector, Probe};
use super::place::{Place, Trust};
use crate::stream::StreamError;

/// A stretch without good markers.
pub struct Gap {
    /// The frame before it, if its rhythm may go on.
    pub before: Option<Place>,
    /// The frame after it.
    pub after: Option<Place>,
    /// Its frames lie within these bits.
    pub bits: std::ops::Range<u64>,
    pub ends_input: bool,
}

impl<R: Read> Inspector<R> {
    /// The frames of a gap, in order.
    pub fn fill(&mut self, gap: &Gap) -> Result<Vec<Place>, StreamError> {
        let mut forward = self.in_rhythm_with(gap.before, gap);
        let mut backward = self.in_rhythm_with(gap.after, gap);
        match (gap.before, gap.after) {
            (Some(before), Some(after)) => {
                let same_phase = (after.bit - before.bit).is_multiple_of(self.period);
                if same_phase && before.inverted == after.inverted {
                    return self.doubt_blanks(forward);
                }
                if same_phase {
                    return forward.into_iter().map(|place| self.choose_polarity(place)).collect();
                }
            }
            // A rhythm that meets an end of the input exactly is no accident.
            (None, _) if backward.first().is_some_and(|first| first.bit == 0) => {
                return self.doubt_blanks(backward);
            }
            (_, None)
                if gap.ends_input
                    && forward
                        .last()
                        .is_some_and(|last| gap.bits.end - last.bit < self.period + 8) =>
            {
                return self.doubt_blanks(forward);
            }
            _ => (),
        }

        // There was a slip, or there is only one side. A rhythm holds as far as frames decode in
        // it.
        self.trim_unconfirmed(&mut forward)?;
        backward.reverse();
        self.trim_unconfirmed(&mut backward)?;
        while let (Some(last), Some(first)) = (forward.last_mut(), backward.last())
            && first.bit <= last.bit + self.period / 2
        {
            // Both rhythms claim one frame, and nothing tells which is right.
            last.trust = Trust::Doubtful;
            backward.pop();
        }
        forward.extend(backward.into_iter().rev());
        self.doubt_blanks(forward)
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
    fn trim_unconfirmed(&mut self, places: &mut Vec<Place>) -> Result<(), StreamError> {
        while let Some(&place) = places.last()
            && self.probe(place)? != Probe::Decodes
        {
            places.pop();
        }
        Ok(())
    }

    /// The polarity flips somewhere in the gap. In many codes an inverted codeword is a codeword
    /// too, and then only what is left of the marker can tell.
    fn choose_polarity(&mut self, place: Place) -> Result<Place, StreamError> {
        let choices = [false, true].map(|inverted| Place { inverted, ..place });
        let mut plausible = Vec::new();
        for choice in choices {
            let decodes = self.probe(choice)? == Probe::Decodes;
            plausible.extend(decodes.then_some(choice));
        }
        if plausible.len() > 1 {
            plausible.retain(|&choice| self.resembles_marker(choice));
        }
        Ok(plausible.pop().unwrap_or(place.with_trust(Trust::Doubtful)))
    }

    fn doubt_blanks(&mut self, mut places: Vec<Place>) -> Result<Vec<Place>, StreamError> {
        for place in &mut places {
            if self.probe(*place)? == Probe::Blank {
                place.trust = Trust::Doubtful;
            }
        }
        Ok(places)
    }
}
