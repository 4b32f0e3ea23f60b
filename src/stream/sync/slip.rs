//! Frames that decode, but perhaps not to what was sent.
//!
//! Full-length codes are cyclic, and most contain the all-ones word. So if whole bytes slip, or the
//! polarity flips, near the start of a frame, the rest of it is a shifted or inverted codeword. The
//! decoder then "corrects" the start to match. Only the markers that follow can show this.

use std::io::Read;

use super::inspector::{Inspector, Probe};
use super::place::Place;
use crate::stream::StreamError;

/// How far past destroyed markers one looks for a good one: at most so many, and so many bits.
const MOST_MARKERS: u64 = 8;
const MOST_BITS: u64 = 8 * (2 << 20);

impl<R: Read> Inspector<R> {
    /// Whether the next marker has been read, and is good and of the same polarity.
    #[inline]
    pub fn is_followed_in_kind(&self, place: Place) -> bool {
        self.good_marker_at(place.bit + self.period)
            .is_some_and(|(next, _)| next.inverted == place.inverted)
    }

    /// Whether a whole frame may be such a one. Only a frame hit at an end waits for more input.
    pub fn may_decode_wrongly(&mut self, place: Place) -> Result<bool, StreamError> {
        if self.is_followed_in_kind(place) || !self.looks_hit_at_an_end(place)? {
            return Ok(false);
        }
        // A shift by more than the parity would not decode.
        let code = self.framing.code();
        let most_shift = 8 * (code.frame_bytes() - code.data_bytes()) as u64;
        for periods in 1..=(MOST_BITS / self.period).clamp(1, MOST_MARKERS) {
            let expected = place.bit + periods * self.period;
            if !self.window.reach(expected + self.marker_bits())? {
                // The end of the input counts as a marker.
                let end = self.window.end();
                return Ok(self.has_shifted_marker(expected, most_shift)
                    || (8..=most_shift).contains(&end.abs_diff(expected)));
            }
            if let Some((next, _)) = self.good_marker_at(expected) {
                return Ok(next.inverted != place.inverted);
            }
            self.window.reach(expected + most_shift + self.marker_bits())?;
            if self.has_shifted_marker(expected, most_shift) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A flip in the last bits of the marker leaves the whole frame inverted, and clean.
    fn looks_hit_at_an_end(&mut self, place: Place) -> Result<bool, StreamError> {
        let mut last_byte = [0];
        self.window.copy(place.bit + self.marker_bits() - 8, place.inverted, &mut last_byte);
        let last_bit_is_wrong =
            self.framing.marker().last().is_some_and(|sent| (sent ^ last_byte[0]) & 1 == 1);
        Ok(match self.probe(place)? {
            Probe::ChangesAnEnd => true,
            Probe::Decodes => last_bit_is_wrong,
            Probe::Fails | Probe::Blank => false,
        })
    }

    fn has_shifted_marker(&self, expected: u64, most_shift: u64) -> bool {
        (expected - most_shift..=expected + most_shift)
            .step_by(8)
            .any(|bit| self.good_marker_at(bit).is_some())
    }
}
