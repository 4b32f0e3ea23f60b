//! Finding a marker that can be believed, after the rhythm has been lost.

use std::ops::Range;

use super::inspector::{Inspector, Probe, STRONG_EVIDENCE};
use super::window::Halt;
use crate::receive::place::{Place, Trust};

/// Markers a period apart make an anchor once their evidence adds up to this many bits.
const CHAIN_EVIDENCE: u32 = 44;

/// The markers after the first that a chain may draw on.
const CHAIN_LENGTH: u64 = 8;

/// Noise has a marker with no more evidence than this in every few dozen bytes.
const WEAK_EVIDENCE: u32 = 8;

/// For this many bits after the last frame, even a weak marker at any bit offset is tested.
const THOROUGH_BITS: u64 = 8 * (64 << 10);

/// The state of a search, so that it can halt for more input and go on.
pub struct AnchorSearch {
    /// The bits in which a marker may begin.
    pub bits: Range<u64>,
    next_bit: u64,
    /// The first marker of a *chain*, which is a run of markers a period apart. Data that repeats
    /// in every frame can look like a chain. So a chain counts only if, within a period of it, no
    /// frame decodes and the old rhythm does not resume.
    chain: Option<Place>,
}

impl AnchorSearch {
    pub fn new(bits: Range<u64>) -> Self {
        Self { next_bit: bits.start, bits, chain: None }
    }

    /// The first believable marker. `rhythm` is the last frame if its rhythm may still go on.
    /// `last_frame` is the last frame in any case.
    pub fn run(
        &mut self,
        inspector: &mut Inspector,
        rhythm: Option<Place>,
        last_frame: Place,
    ) -> Result<Option<Place>, Halt> {
        loop {
            let limit = self.chain.map_or(self.bits.end, |chain| chain.bit + inspector.period);
            self.next_bit = inspector.skip_lone_markers(self.next_bit..limit, last_frame);
            let Some((place, wrong_bits)) = inspector.find_marker(&mut self.next_bit, limit)?
            else {
                return Ok(self.chain);
            };
            let evidence = inspector.marker.evidence(wrong_bits);
            let opens_input = place.bit == 0 && evidence >= STRONG_EVIDENCE;
            let in_rhythm = match rhythm {
                Some(last) if (place.bit - last.bit).is_multiple_of(inspector.period) => {
                    inspector.continues_rhythm(last, place, wrong_bits)?
                }
                _ => false,
            };
            if in_rhythm
                || opens_input
                || inspector.decoding_confirms(place, evidence, last_frame)?
            {
                return Ok(Some(place));
            }
            let reach = self.bits.end - self.bits.start;
            if self.chain.is_none() && inspector.begins_chain(place, evidence, reach)? {
                self.chain = Some(place);
            }
            self.next_bit += 1;
        }
    }
}

impl Inspector {
    /// The first of these bits at which a marker may matter. Noise is full of weak markers, and
    /// far from the last frame only those count that keep its bit offset or have a next marker.
    fn skip_lone_markers(&self, bits: Range<u64>, last: Place) -> u64 {
        if self.marker.bits > WEAK_EVIDENCE || bits.start < last.bit + THOROUGH_BITS {
            return bits.start;
        }
        let [bytes, later] =
            [0, self.period].map(|ahead| self.window.bytes_from(bits.start + ahead));
        let skipped = self.marker.bytes_before_pair(bytes, later, last.bit % 8) as u64;
        (8 * (bits.start / 8 + skipped)).min(bits.end).max(bits.start)
    }

    fn decoding_confirms(
        &mut self,
        place: Place,
        evidence: u32,
        last_frame: Place,
    ) -> Result<bool, Halt> {
        // Decoding is slow, so in noise only a few markers a period are worth it.
        if evidence < self.marker.bits.min(self.period.ilog2() - 2) {
            return Ok(false);
        }
        let is_weak = self.marker.bits <= WEAK_EVIDENCE && place.bit > 0;
        if is_weak && !self.is_worth_a_probe(place, last_frame)? {
            return Ok(false);
        }
        Ok(match self.probe(place)? {
            Probe::Fails | Probe::Blank => false,
            _ if evidence >= STRONG_EVIDENCE => true,
            probe => {
                let is_plain = probe == Probe::Decodes || place.bit == 0;
                self.begins_at_marker(place)? && is_plain
            }
        })
    }

    /// Picks out the few markers of one byte that are worth decoding a whole frame.
    fn is_worth_a_probe(&mut self, place: Place, last: Place) -> Result<bool, Halt> {
        self.window.reaches(place.bit + self.period + self.marker_bits())?;
        let next = self.good_marker_at(place.bit + self.period);
        let is_followed = next.is_some_and(|(next, _)| next.inverted == place.inverted);
        // One byte is too little to show that the polarity has changed.
        let is_likely = place.inverted == last.inverted
            && (place.bit % 8 == last.bit % 8 || place.bit < last.bit + THOROUGH_BITS);
        Ok((is_followed || is_likely) && self.first_row_decodes(place)?)
    }

    /// A short marker may be a false one, a byte or two from the true start of a frame.
    fn begins_at_marker(&mut self, place: Place) -> Result<bool, Halt> {
        let is_followed = self.await_next_marker(place)?;
        let excerpt = self.excerpt(place, self.framing.most_shift() as u64)?;
        let Some(word) = self.probers.frames()?.decode(&excerpt, 0)? else { return Ok(false) };
        Ok(is_followed || !self.may_be_misplaced(&excerpt, &word, true))
    }

    /// Whether a short marker that no other follows may be mere data, because it lies deep inside a
    /// frame that decodes. Decoding cannot tell, since a frame that is mostly zeros decodes from
    /// almost any of its bytes on.
    pub fn may_lie_inside(&mut self, place: Place, previous: Option<Place>) -> Result<bool, Halt> {
        let overlaps = |other: &Place| {
            place.bit + 8 * (self.framing.most_shift() as u64) < other.bit + self.period
        };
        let Some(previous) = previous.filter(overlaps) else { return Ok(false) };
        Ok(self.marker.bits < STRONG_EVIDENCE
            && !matches!(previous.trust, Trust::Doubtful(_))
            && !self.await_next_marker(place)?
            && self.decode(previous)?.is_some())
    }

    /// Whether a chain with enough evidence begins at this place. It looks ahead by at most `reach`
    /// bits, but at least to the next marker.
    fn begins_chain(&self, place: Place, mut evidence: u32, reach: u64) -> Result<bool, Halt> {
        let length = (reach / self.period).clamp(1, CHAIN_LENGTH);
        for periods in 1..=length {
            let bit = place.bit + periods * self.period;
            let at_most = evidence + (length + 1 - periods) as u32 * self.marker.bits;
            if evidence >= CHAIN_EVIDENCE
                || at_most < CHAIN_EVIDENCE
                || !self.window.reaches(bit + self.marker_bits())?
            {
                break;
            }
            match self.good_marker_at(bit) {
                Some((_, wrong_bits)) => evidence += self.marker.evidence(wrong_bits),
                None if periods == 1 && self.marker.bits <= WEAK_EVIDENCE => break,
                None => (),
            }
        }
        Ok(evidence >= CHAIN_EVIDENCE)
    }

    /// Whether a good marker right after the last frame can be believed as it is. A short marker
    /// may be the inverse by chance, so it shows a flip only if further markers follow it.
    pub fn continues_rhythm(
        &self,
        last: Place,
        place: Place,
        wrong_bits: u32,
    ) -> Result<bool, Halt> {
        Ok(place.inverted == last.inverted
            || self.marker.evidence(wrong_bits) > WEAK_EVIDENCE
            || self.await_next_marker(place)?)
    }
}
