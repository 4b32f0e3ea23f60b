//! The [accidents](crate::receive::rivals) that the markers around a frame of soft values do not
//! rule out.

use super::marker::SoftMarker;
use super::reading::{Reading, SoftFit};
use super::rhythm::{PLACING_BITS, SEEN_BITS};
use super::{slip, turn};
use crate::error::Result;
use crate::receive::rivals::{Doubt, InputExcerpt, Probers, dropout, is_garbled};
use crate::receive::{Framing, Randomizer};
use crate::soft::SETTLING_BYTES;

/// With so much evidence, a marker counts as seen some bytes away from where it should be.
const SHIFTED_MARKER_BITS: f32 = 14.0;

/// The bytes that are cut out on either side of a frame. Unless its place is sure, they reach as
/// far as a slip after which it would still decode.
pub fn margin_bytes(framing: &Framing, place_is_sure: bool) -> usize {
    let shift = if place_is_sure { 0 } else { framing.most_shift() };
    let to_markers = framing.marker().len() + framing.header().max(framing.trailer());
    shift + to_markers.max(SETTLING_BYTES)
}

/// How a decoded frame fits its place. `received` gives the hard decisions in the frame and around
/// it, and `word` gives its decoded bytes. Both are as they were on the air.
pub fn fit(
    length: usize,
    received: impl Fn(i64) -> Option<u8>,
    word: impl Fn(usize) -> u8,
) -> SoftFit {
    let ends = [(0, length as i64), (length - 1, -1)].map(|(index, beyond)| {
        let distance = |at| received(at).map_or(8, |byte: u8| (byte ^ word(index)).count_ones());
        (distance(index as i64), distance(beyond))
    });
    if ends.iter().any(|&(own, beyond)| beyond < own && beyond <= 1) {
        SoftFit::Displaced
    } else if ends.iter().any(|&(own, beyond)| own > 0 || beyond <= 1) {
        SoftFit::Blurred
    } else {
        SoftFit::Exact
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

    /// The values of the frame alone.
    fn inside(&self) -> &[i8] {
        let size = self.framing.signal().coding().values_per_byte();
        &self.values_from(0)[..self.framing.code().frame_bytes() * size]
    }

    /// The bytes at which the frame's own marker begins, and the next one.
    fn marker_starts(&self) -> [i64; 2] {
        let own = -(self.framing.lead_bytes() as i64);
        [own, own + self.framing.record_bytes() as i64]
    }

    /// The hard decisions on the uncoded bytes.
    fn header_and_trailer(&self) -> [&[u8]; 2] {
        let (before, rest) = self.bytes.split_at(self.reading.margin);
        let after = &rest[self.framing.code().frame_bytes()..];
        [&before[before.len() - self.framing.header()..], &after[..self.framing.trailer()]]
    }

    /// For each of those two markers, the evidence for it and for its inverse.
    fn marker_evidence(&self) -> [[f32; 2]; 2] {
        self.marker_starts().map(|start| self.marker.evidence(self.values_from(start)))
    }

    /// Whether each of the two is seen, in the frame's polarity.
    pub fn seen_markers(&self) -> [bool; 2] {
        self.marker_evidence().map(|[upright, _]| upright >= SEEN_BITS)
    }

    pub fn fit(&self, frame: &[u8]) -> SoftFit {
        let received =
            |at: i64| self.bytes.get((self.reading.margin as i64 + at) as usize).copied();
        match fit(frame.len(), received, |index| frame[index] ^ self.framing.mask_at(index)) {
            // Counted back from the next marker, a frame fits even if that marker is named too
            // short.
            SoftFit::Exact if !self.reading.start_is_sure && !self.seen_markers()[0] => {
                SoftFit::Blurred
            }
            fit => fit,
        }
    }

    /// The hard decisions, up to where the input ends.
    pub fn excerpt(&self) -> InputExcerpt {
        let size = self.framing.signal().coding().values_per_byte();
        let unknown = self.values.iter().rev().take_while(|&&value| value == 0).count() / size;
        let end = self.bytes.len() - unknown.min(self.reading.margin);
        InputExcerpt::new(-(self.reading.margin as i64), self.bytes[..end].to_vec())
    }

    /// The accident that explains the values as well as this frame does, which has no randomiser.
    pub fn find_rival(&self, frame: &[u8], probers: &mut Probers) -> Result<Option<Doubt>> {
        if self.is_dropout(frame) {
            return Ok(Some(Doubt::Dropout));
        }
        let [own, next] = self.marker_evidence();
        let is_sure = self.reading.start_is_sure && self.reading.end_is_sure;
        let lock_is_sure = own[0].min(next[0]) >= SEEN_BITS;
        if is_sure && lock_is_sure {
            return Ok(None);
        }
        let mut word = frame.to_vec();
        self.framing.randomize(&mut word);
        let with_markers = self.values_from(self.marker_starts()[0]);
        let [header, trailer] = self.header_and_trailer();
        let whole = [header, &word, trailer].concat();
        if !lock_is_sure && turn::has_rival(self.framing, self.marker, with_markers, &whole) {
            return Ok(Some(Doubt::Flip));
        }
        if (!self.reading.end_is_sure || next[0] < SEEN_BITS) && self.has_garbled_marker_end() {
            return Ok(Some(Doubt::Slip));
        }
        let start_is_sure = self.reading.start_is_sure || own[0].max(own[1]) >= PLACING_BITS;
        let may_have_slipped = (!start_is_sure && self.may_slip_near_end(&word))
            || (!self.reading.end_is_sure && self.may_slip_near_start(&word, probers)?);
        Ok(may_have_slipped.then_some(Doubt::Slip))
    }

    /// Whether the last byte of the frame's marker has more wrong bits than scattered errors give.
    /// Behind a Viterbi decoder that says nothing, since its errors come in bursts.
    fn has_garbled_marker_end(&self) -> bool {
        let received = self.bytes[self.reading.margin - self.framing.header() - 1];
        let ends_garbled = |sent: &u8| is_garbled(sent ^ received);
        !self.framing.signal().coding().is_convolutional
            && self.framing.marker().last().is_some_and(ends_garbled)
    }

    /// Silence decodes to blank data, and a bare carrier to other data that repeats.
    fn is_dropout(&self, frame: &[u8]) -> bool {
        let (code, size) = (self.framing.code(), self.framing.signal().coding().values_per_byte());
        let values = self.inside();
        if self.framing.randomizer() == Randomizer::None
            && dropout::is_constant_on_air(self.framing, frame)
        {
            let unknown = values.iter().filter(|&&value| value == 0).count();
            return 2 * unknown >= code.parity_bytes() * size || !self.seen_markers()[0];
        }
        // Data that is mostly zeros is steady too, so every part of the frame must be.
        let is_steady = |part: &[i8]| {
            let changes = part.iter().zip(&part[2..]).filter(|&(a, b)| (a ^ b) < 0);
            16 * changes.count() <= part.len()
        };
        self.framing.randomizer() != Randomizer::None && values.chunks(8 * size).all(is_steady)
    }

    /// Whether values may have been added or lost near the start of a frame that only its own
    /// marker places.
    fn may_slip_near_start(&self, word: &[u8], probers: &mut Probers) -> Result<bool> {
        let (next, most) = (self.marker_starts()[1], self.framing.most_shift() as i64);
        let received = &self.bytes[self.reading.margin..][..word.len()];
        // If bytes were added near the start, about as many are wrong there.
        let begins_with_added = |count: i64| {
            let wrong = received.iter().zip(word).take(count as usize).filter(|(a, b)| a != b);
            2 * wrong.count() as i64 > count
        };
        Ok((next - most..next).any(|start| self.has_marker_at(start))
            || (1..=most).any(|count| begins_with_added(count) && self.has_marker_at(next + count))
            || slip::begins_shifted(self.framing, self.inside(), word, most as usize)
            || probers.frames()?.may_hide_slip(&self.excerpt(), 0, word, 0)?)
    }

    /// Whether they may have been near the end of a frame that only the next marker places.
    fn may_slip_near_end(&self, word: &[u8]) -> bool {
        const WITNESSES: usize = 3;
        let (own, most) = (self.marker_starts()[0], self.framing.most_shift() as i64);
        let received = &self.bytes[self.reading.margin..][..word.len()];
        received.iter().rev().take(WITNESSES).ne(word.iter().rev().take(WITNESSES))
            || (own - most..=own + most).any(|start| self.has_marker_at(start))
    }

    fn has_marker_at(&self, start: i64) -> bool {
        let [upright, inverted] = self.marker.evidence(self.values_from(start));
        upright.max(inverted) >= self.marker.noticed_bits().min(SHIFTED_MARKER_BITS)
    }
}
