//! The [accidents](crate::receive::rivals) that the markers around a frame of soft values do not
//! rule out.

use super::marker::SoftMarker;
use super::reading::{Fit, Reading};
use super::search::SEEN_BITS;
use crate::error::Result;
use crate::receive::rivals::{Doubt, Probers, Stretch, dropout, flip};
use crate::receive::{Framing, Randomizer};
use crate::soft::{Reliability, SETTLING_BYTES};

/// The cost of a flip of the polarity at one given place, and the lead that an answer needs over
/// its inverse, both in bits.
const FLIP_BITS: f64 = 16.0;
const LEAD_OVER_INVERSE: f64 = 8.0;

/// With so much evidence, a frame's own marker shows where it begins.
const PLACING_BITS: f32 = 12.0;

/// The bytes that are cut out on either side of a frame. Unless its place is sure, they reach as
/// far as a slip after which it would still decode.
pub fn margin_bytes(framing: &Framing, place_is_sure: bool) -> usize {
    let shift = if place_is_sure { 0 } else { most_shift(framing) };
    shift + framing.marker().len().max(SETTLING_BYTES)
}

fn most_shift(framing: &Framing) -> usize {
    framing.code().parity_bytes().min(framing.code().frame_bytes() / 2)
}

/// `received` gives the hard decisions in the frame and around it, and `word` its decoded bytes,
/// both as they were on the air.
pub fn fit(length: usize, received: impl Fn(i64) -> Option<u8>, word: impl Fn(usize) -> u8) -> Fit {
    let ends = [(0, length as i64), (length - 1, -1)].map(|(index, beyond)| {
        let distance = |at| received(at).map_or(8, |byte: u8| (byte ^ word(index)).count_ones());
        (distance(index as i64), distance(beyond))
    });
    if ends.iter().any(|&(own, beyond)| beyond < own && beyond <= 1) {
        Fit::Displaced
    } else if ends.iter().any(|&(own, beyond)| own > 0 || beyond <= 1) {
        Fit::Blurred
    } else {
        Fit::Exact
    }
}

/// A reading's values and hard decisions, both with their margins.
pub struct Surroundings<'a> {
    pub framing: &'a Framing,
    pub marker: &'a SoftMarker,
    pub reading: &'a Reading,
    pub values: &'a [i8],
    pub bytes: &'a [u8],
}

impl Surroundings<'_> {
    /// The values from a byte on, which is counted from the start of the frame.
    fn values_from(&self, byte: i64) -> &[i8] {
        let size = self.framing.signal().coding().values_per_byte();
        &self.values[(self.reading.margin as i64 + byte) as usize * size..]
    }

    /// The bytes at which the frame's own marker begins, and the next one.
    fn marker_starts(&self) -> [i64; 2] {
        [-(self.framing.marker().len() as i64), self.framing.code().frame_bytes() as i64]
    }

    /// For each of those two markers, the evidence for it and for its inverse.
    fn marker_evidence(&self) -> [[f32; 2]; 2] {
        self.marker_starts().map(|start| self.marker.evidence(self.values_from(start)))
    }

    /// Whether each of the two is seen, in the frame's polarity.
    pub fn seen_markers(&self) -> [bool; 2] {
        self.marker_evidence().map(|[upright, _]| upright >= SEEN_BITS)
    }

    pub fn fit(&self, frame: &[u8]) -> Fit {
        let received =
            |at: i64| self.bytes.get((self.reading.margin as i64 + at) as usize).copied();
        fit(frame.len(), received, |index| frame[index] ^ self.framing.mask(index))
    }

    /// The hard decisions, up to where the input ends.
    pub fn stretch(&self) -> Stretch {
        let size = self.framing.signal().coding().values_per_byte();
        let unknown = self.values.iter().rev().take_while(|&&value| value == 0).count() / size;
        let end = self.bytes.len() - unknown.min(self.reading.margin);
        Stretch::new(-(self.reading.margin as i64), self.bytes[..end].to_vec())
    }

    /// The accident that explains the values as well as this frame does, which has no randomiser.
    pub fn find_rival(&self, frame: &[u8], probers: &mut Probers) -> Result<Option<Doubt>> {
        if self.is_dropout(frame) {
            return Ok(Some(Doubt::Dropout));
        }
        let [own, next] = self.marker_evidence();
        let is_sure = self.reading.start_is_sure && self.reading.end_is_sure;
        let polarity_is_sure = self.framing.signal().nrzm || own[0].min(next[0]) >= SEEN_BITS;
        if is_sure && polarity_is_sure {
            return Ok(None);
        }
        let mut word = frame.to_vec();
        self.framing.randomize(&mut word);
        if !polarity_is_sure
            && flip::is_possible(self.framing.code())
            && self.may_be_inverted(&word)
        {
            return Ok(Some(Doubt::Flip));
        }
        let start_is_sure = self.reading.start_is_sure || own[0].max(own[1]) >= PLACING_BITS;
        let may_have_slipped = (!start_is_sure && self.may_slip_near_end(&word))
            || (!self.reading.end_is_sure && self.may_slip_near_start(&word, probers)?);
        Ok(may_have_slipped.then_some(Doubt::Slip))
    }

    /// Silence decodes to blank data, and a bare carrier to other data that repeats.
    fn is_dropout(&self, frame: &[u8]) -> bool {
        let (code, size) = (self.framing.code(), self.framing.signal().coding().values_per_byte());
        let values = &self.values_from(0)[..frame.len() * size];
        if self.framing.randomizer() == Randomizer::None && dropout::is_blank(frame) {
            let unknown = values.iter().filter(|&&value| value == 0).count();
            return 2 * unknown >= code.parity_bytes() * size || !self.seen_markers()[0];
        }
        // Data that is mostly zeros is steady too, so every part of the frame must be.
        let is_steady = |part: &[i8]| {
            let changes = part.iter().zip(&part[2..]).filter(|(a, b)| a.signum() != b.signum());
            16 * changes.count() <= part.len()
        };
        self.framing.randomizer() != Randomizer::None && values.chunks(32 * size).all(is_steady)
    }

    /// Whether the word's inverse, with one flip near an end, explains the values about as well.
    /// The markers that are seen, in either polarity, are a part of the comparison.
    fn may_be_inverted(&self, word: &[u8]) -> bool {
        let (coding, marker) = (self.framing.signal().coding(), self.framing.marker());
        let size = coding.values_per_byte();
        let bits =
            Reliability::estimate(coding, &self.values_from(0)[..word.len() * size], word).bits();
        let [has_own, has_next] = self.marker_evidence().map(|[a, b]| a.max(b) >= SEEN_BITS);
        let start = if has_own { coding.unsettled_values() } else { marker.len() * size };
        let end = (marker.len() + word.len() + if has_next { marker.len() } else { 0 }) * size;
        let values = &self.values_from(self.marker_starts()[0])[start..end];

        let log_likelihood = |word: &[u8]| {
            let sent = coding.encode(&[marker, word, marker].concat());
            let terms =
                values.iter().zip(&sent[start..]).map(|(&value, &sign)| bits(value * sign) / 2.0);
            let total: f64 = terms.clone().sum();
            let (mut before, mut best) = (0.0, total.abs());
            for term in terms {
                before += term;
                best = best.max((total - 2.0 * before).abs() - FLIP_BITS);
            }
            best
        };
        let inverse: Vec<u8> = word.iter().map(|byte| !byte).collect();
        log_likelihood(word) < log_likelihood(&inverse) + LEAD_OVER_INVERSE
    }

    /// For a frame that only its own marker places.
    fn may_slip_near_start(&self, word: &[u8], probers: &mut Probers) -> Result<bool> {
        let (next, most) = (self.marker_starts()[1], most_shift(self.framing) as i64);
        Ok(self.has_marker_among(next - most..next)
            || probers.frames()?.may_hide_slip(&self.stretch(), 0, word, 0)?)
    }

    /// For a frame that only the next marker places.
    fn may_slip_near_end(&self, word: &[u8]) -> bool {
        const WITNESSES: usize = 3;
        let (own, most) = (self.marker_starts()[0], most_shift(self.framing) as i64);
        let received = &self.bytes[self.reading.margin..][..word.len()];
        received.iter().rev().take(WITNESSES).ne(word.iter().rev().take(WITNESSES))
            || self.has_marker_among(own - most..own + most + 1)
    }

    fn has_marker_among(&self, mut starts: std::ops::Range<i64>) -> bool {
        starts.any(|start| {
            let [upright, inverted] = self.marker.evidence(self.values_from(start));
            upright.max(inverted) >= self.marker.noticed_bits()
        })
    }
}
