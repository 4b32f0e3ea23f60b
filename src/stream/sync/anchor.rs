//! Finding a marker that can be believed, after the rhythm has been lost.

use std::io::Read;

use super::inspector::{Inspector, Probe};
use super::place::Place;
use crate::stream::StreamError;

/// Markers a period apart make an anchor once their evidence adds up to this many bits.
const CHAIN_EVIDENCE: u32 = 44;

/// The markers after the first that a chain may draw on.
const CHAIN_LENGTH: u64 = 8;

/// With this many bits, one marker needs little else.
const STRONG_EVIDENCE: u32 = 24;

impl<R: Read> Inspector<R> {
    /// The first believable marker in a range of bits. `rhythm` is a bit at which a frame began.
    pub fn find_anchor(
        &mut self,
        bits: std::ops::Range<u64>,
        rhythm: Option<u64>,
    ) -> Result<Option<Place>, StreamError> {
        let (mut bit, mut limit) = (bits.start, bits.end);
        // Data that repeats in every frame can look like a chain of markers. So a chain counts only
        // if no frame decodes, or the old rhythm resumes, within a period of it.
        let mut chain = None;
        while let Some((place, wrong_bits)) = self.find_marker(bit, limit)? {
            let in_rhythm =
                rhythm.is_some_and(|rhythm| (place.bit - rhythm).is_multiple_of(self.period));
            let evidence = self.marker.evidence(wrong_bits);
            let opens_input = place.bit == 0 && evidence >= STRONG_EVIDENCE;
            if in_rhythm || opens_input || self.decoding_confirms(place, evidence)? {
                return Ok(Some(place));
            }
            if chain.is_none() && self.begins_chain(place, evidence, bits.end - bits.start)? {
                (chain, limit) = (Some(place), place.bit + self.period);
            }
            bit = place.bit + 1;
        }
        Ok(chain)
    }

    fn decoding_confirms(&mut self, place: Place, evidence: u32) -> Result<bool, StreamError> {
        // Decoding is slow, so in noise only a few markers a period are worth it.
        if evidence < self.marker.bits.min(self.period.ilog2() - 2) {
            return Ok(false);
        }
        Ok(match self.probe(place)? {
            Probe::Fails | Probe::Blank => false,
            Probe::ChangesAnEnd => evidence >= STRONG_EVIDENCE || place.bit == 0,
            Probe::Decodes => true,
        })
    }

    /// Looks no further ahead than `reach` bits, but at least to the next marker.
    fn begins_chain(
        &mut self,
        place: Place,
        mut evidence: u32,
        reach: u64,
    ) -> Result<bool, StreamError> {
        for periods in 1..=(reach / self.period).clamp(1, CHAIN_LENGTH) {
            let bit = place.bit + periods * self.period;
            if evidence >= CHAIN_EVIDENCE || !self.window.reach(bit + self.marker_bits())? {
                break;
            }
            evidence +=
                self.good_marker_at(bit).map_or(0, |(_, wrong)| self.marker.evidence(wrong));
        }
        Ok(evidence >= CHAIN_EVIDENCE)
    }
}
