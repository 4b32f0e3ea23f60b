//! Markers that follow each other a frame apart, and how much evidence they need.

use super::marker::{NEAR, Sighting, SoftMarker};
use super::window::{Needs, ValueWindow};

/// Where a marker is expected, it counts as seen with this many bits of evidence.
pub const SEEN_BITS: f32 = 8.0;

/// A marker with this many bits shows that a frame begins there, even if the frame is lost.
pub const PLACING_BITS: f32 = 12.0;

/// A rhythm goes on if its next markers have this many bits together. A new one must have more,
/// since it is picked from many places.
pub const GOING_ON_BITS: f32 = 20.0;
pub const NEW_RHYTHM_BITS: f32 = 40.0;

/// A marker that is missing counts against a rhythm with at most this many bits.
const MISSING_BITS: f32 = 4.0;

/// The markers of a stream, a period apart.
pub struct Rhythm<'a> {
    pub marker: &'a SoftMarker,
    pub window: &'a ValueWindow,
    pub period: i64,
}

impl Rhythm<'_> {
    /// The evidence for a marker this many periods from another, in the same orientation.
    pub fn look_from(&self, other: Sighting, periods: i64) -> Sighting {
        self.marker.look(self.window, other.start + periods * self.period, other.orientation)
    }

    /// Whether the markers after this one soon have so much evidence together.
    pub fn goes_on(&self, first: Sighting, needed_bits: f32) -> Result<bool, Needs> {
        let most_markers = if self.marker.most_bits() < 32.0 { 8 } else { 4 };
        let mut bits = 0.0;
        for periods in 1..=most_markers {
            if !self.window.reaches(first.start + periods * self.period + self.marker.reach())? {
                // The end of the input may lie within the reach of a marker that is whole.
                bits += self.look_from(first, periods).bits;
                return Ok(bits >= needed_bits);
            }
            let next = self.look_from(first, periods);
            if self.has_turned(next) {
                return Ok(false);
            }
            bits += next.bits.max(-MISSING_BITS);
            if bits >= needed_bits {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether an expected marker is there in another orientation. In the old one, half of its
    /// values may still be right, so it need not seem to be missing.
    pub fn has_turned(&self, expected: Sighting) -> bool {
        const LEAD_BITS: f32 = 6.0;
        let is_better = |other: &Sighting| other.bits >= expected.bits + LEAD_BITS;
        let nearby = expected.start - 1..expected.start + 2;
        expected.bits < 0.7 * self.marker.most_bits()
            && self.marker.find(self.window, nearby).iter().any(is_better)
    }

    /// How many periods lie between two markers, if they are in one rhythm but for a small slip.
    pub fn periods_between(&self, first: Sighting, second: Sighting) -> Option<i64> {
        let periods = (second.start - first.start + self.period / 2) / self.period;
        let slip = second.start - first.start - periods * self.period;
        (periods > 0 && slip.abs() <= NEAR).then_some(periods)
    }
}
