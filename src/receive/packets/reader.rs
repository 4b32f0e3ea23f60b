//! The second stage for packets: from the markers of a piece to their readings.
//!
//! A marker's readings depend only on the input around it, and not on how that is cut into pieces.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::Range;

use super::attempts::{Attempt, CLEAR_BITS, OVERLAP, is_telling};
use super::format::Geometry;
use super::header::{Header, Shape};
use super::lengths::{Family, Member, damage, is_blank};
use super::words::WordDecoder;
use crate::decode::Strategy;
use crate::error::Result;
use crate::receive::air::Air;
use crate::receive::batch::{Decoded, Notes};
use crate::receive::choose::Candidate;
use crate::receive::choose::costs::{SURE, WRONG_LENGTH};
use crate::receive::clue::decoding_bits;
use crate::receive::lock::Lock;
use crate::receive::plan::Plan;
use crate::receive::sync::{Sighting, UncodedMarker};
use crate::receive::{Doubt, guards};
use crate::soft::Moments;

/// No packet is this short. Of markers that lie nearer together only the best gets the costly steps,
/// so that no input is slow.
pub const CROWDED: i64 = 256;

/// A packet that fails is tried at all other lengths if its marker and its header have this much
/// evidence. The soft steps get the likeliest few that have it.
const MOST_LENGTHS: usize = 3;
const PROMISING_BITS: i32 = 14;

/// A candidate, and the frame that it stands for.
pub struct Reading {
    pub candidate: Candidate,
    pub frame: Decoded,
    pub notes: Notes,
    pub moments: Moments,
    /// The values of the longest packet at its place, if the plan keeps them.
    pub values: Vec<i8>,
}

pub struct PacketReader {
    pub(super) geometry: Geometry,
    pub(super) marker: UncodedMarker,
    pub(super) words: WordDecoder,
    /// Those of the last piece, in the order of their starts.
    pub readings: Vec<Reading>,
}

impl PacketReader {
    /// There is none if the frames are no packets.
    pub fn new(plan: &Plan) -> Result<Option<Self>> {
        let Some(geometry) = Geometry::of(&plan.framing) else { return Ok(None) };
        let (marker, words) = (geometry.marker(&plan.framing), WordDecoder::new(plan, geometry)?);
        Ok(Some(Self { geometry, marker, words, readings: Vec::new() }))
    }

    /// Reads the packets that begin among `starts`. While the sender pauses, those after them do not
    /// wait if they have arrived and decode.
    pub fn read(
        &mut self,
        plan: &Plan,
        air: Air<'_>,
        starts: Range<i64>,
        is_paused: bool,
    ) -> Result<()> {
        self.readings.clear();
        let end = if is_paused { air.end() } else { starts.end };
        let (mut sightings, mut attempts) =
            self.attempt_clear(plan, air, (starts.start - plan.period).max(0)..end + CROWDED)?;
        let decoded = attempts.iter().filter(|attempt| is_telling(&attempt.frame));
        let extents = Vec::from_iter(
            decoded.map(|good| good.sighting.lock.start..self.exit(good, good.named).start),
        );
        let is_inside = |start: i64, overlap: i64| {
            let before = extents.partition_point(|extent| extent.start < start);
            extents[..before].last().is_some_and(|extent| start < extent.end - overlap)
        };
        sightings.retain(|sighting| !is_inside(sighting.lock.start, OVERLAP));
        attempts.retain(|attempt| !is_inside(attempt.sighting.lock.start, OVERLAP));
        let is_open = |seen: &&Sighting| {
            seen.bits < CLEAR_BITS
                && (starts.start..end).contains(&seen.lock.start)
                && !is_inside(seen.lock.start, 0)
        };
        let faint = Vec::from_iter(sightings.iter().filter(is_open).copied());
        attempts.extend(self.attempt(plan, air, &faint)?);
        attempts.sort_by_key(|attempt| attempt.sighting.lock.start);

        for attempt in attempts {
            let (start, exit) =
                (attempt.sighting.lock.start, self.exit(&attempt, attempt.named).start);
            if !(starts.start..end).contains(&start) || (start >= starts.end && exit > air.end()) {
                continue;
            }
            match attempt.frame.decoded.last() {
                Some(1..) if attempt.frame.is_good() && !self.may_mistake_mask(&attempt) => {
                    self.add_plain(plan, air, attempt)
                }
                _ if attempt.frame.is_good() => self.examine(plan, air, attempt)?,
                _ if is_crowded(&sightings, attempt.sighting) => (),
                _ if attempt.bits >= PROMISING_BITS && !attempt.is_unread() => {
                    self.examine(plan, air, attempt)?
                }
                _ => self.add(plan, air, &attempt, attempt.named, (attempt.frame.clone(), 0), None),
            }
        }
        let is_early = |reading: &mut Reading| {
            reading.candidate.entry.start >= starts.end && reading.candidate.word.is_none()
        };
        while self.readings.pop_if(is_early).is_some() {}
        Ok(())
    }

    /// A word that does not end with a zero has no shorter length, and at a longer one it fits no better.
    fn add_plain(&mut self, plan: &Plan, air: Air<'_>, mut attempt: Attempt) {
        let frame = std::mem::take(&mut attempt.frame);
        let errors = frame.received.iter().zip(&frame.decoded).filter(|(a, b)| a != b).count();
        let gain = attempt.bits + saved_bits(plan, damage(frame.decoded.len(), errors));
        self.add(plan, air, &attempt, attempt.named, (frame, gain), None);
    }

    /// Finds the words at any length, and adds their readings. If there are none, the packet is lost.
    fn examine(&mut self, plan: &Plan, air: Air<'_>, mut attempt: Attempt) -> Result<()> {
        let (geometry, lock, named) = (self.geometry, attempt.sighting.lock, attempt.named);
        let mut values = vec![0; geometry.header.bits()];
        geometry.copy_header(air, lock, &mut values);
        let mut costs =
            geometry.header.costs(&values, Shape::usual(&plan.framing, geometry.longest));
        costs.retain(|(shape, _)| geometry.has_length(shape.bytes));
        let words = self.find_words(plan, air, &mut attempt, &costs)?;

        self.words.hear(air, [(lock, geometry.longest)].into_iter());
        // A weak signal needs all its values for a good estimate.
        let own_values = attempt.frame.received.len() * plan.byte as usize;
        if own_values > 0 {
            attempt.moments = Moments::of(&self.words.values(0).0[..own_values]);
        }
        let count = self.readings.len();
        for (shape, word) in &words {
            let received = self.words.received(0, Shape { bytes: geometry.longest, ..*shape });
            let alike =
                costs.iter().copied().filter(|(other, _)| other.is_masked == shape.is_masked);
            let family = Family::new(word, &received, alike);
            let members = match is_blank(&word.decoded) {
                true => Vec::from_iter(
                    family.member_of_zeros(named).filter(|_| shape.bytes == named.bytes),
                ),
                false => family.contenders(),
            };
            let least = members.first().copied().map_or(0, Member::damage);
            for member in members {
                let gain = attempt.bits + saved_bits(plan, least)
                    - (member.damage() - least)
                    - member.header_cost;
                let frame =
                    family.frame(member, named, plan.code().classic_radius() * plan.code().depth());
                self.add(plan, air, &attempt, member.shape, (frame, gain), None);
            }
        }
        if self.readings.len() == count {
            let received = std::mem::take(&mut attempt.frame.received);
            let frame = if words.is_empty() {
                Decoded { received, ..attempt.frame.clone() }
            } else {
                Decoded::failure(received, plan.code().depth())
            };
            let doubt = (!words.is_empty()).then_some(Doubt::Length);
            self.add(plan, air, &attempt, named, (frame, attempt.bits), doubt);
        }
        Ok(())
    }

    /// One word of each family that decodes. A word of zeros counts only if there is no other.
    fn find_words(
        &mut self,
        plan: &Plan,
        air: Air<'_>,
        attempt: &mut Attempt,
        costs: &[(Shape, i32)],
    ) -> Result<Vec<(Shape, Decoded)>> {
        let (lock, named) = (attempt.sighting.lock, attempt.named);
        let is_classic = plan.options.strategy == Strategy::Rows;
        if is_telling(&attempt.frame) && !self.may_mistake_mask(attempt) {
            return Ok(vec![(named, attempt.frame.clone())]);
        } else if is_classic && !attempt.frame.is_good() {
            return Ok(Vec::new());
        }
        self.words.hear(air, [(lock, self.geometry.longest)].into_iter());
        let shapes = Vec::from_iter(costs.iter().map(|&(shape, _)| (0, shape)));
        let mut words = Vec::<(Shape, Decoded)>::new();
        for (&(_, shape), word) in shapes.iter().zip(self.words.decode(plan, &shapes)?) {
            let values = &self.words.values(0).0[..shape.bytes * plan.byte as usize];
            let word = guards::unless_dropout(plan, values, word, shape.is_masked);
            let is_known = |(_, other): &(Shape, Decoded)| word.decoded.starts_with(&other.decoded);
            if is_telling(&word) && !words.iter().any(is_known) {
                words.push((shape, word));
            }
        }
        let mut likeliest = costs.to_vec();
        likeliest.retain(|&(_, cost)| cost < WRONG_LENGTH && attempt.bits - cost >= PROMISING_BITS);
        likeliest.sort_by_key(|&(shape, cost)| (shape != named, cost));
        for (shape, _) in likeliest.into_iter().take(MOST_LENGTHS) {
            if !words.is_empty() || (shape == named && attempt.frame.is_good()) {
                continue;
            }
            let word = self.words.improve(plan, air, lock, shape)?;
            let word = guards::unless_dropout(plan, self.words.values(0).0, word, shape.is_masked);
            if is_telling(&word) {
                words.push((shape, word));
            } else if shape == named {
                attempt.frame = word;
            }
        }
        if words.is_empty() && attempt.frame.is_good() {
            words.push((named, attempt.frame.clone()));
        }
        Ok(words)
    }

    /// A word of full length decodes with the randomiser and without, so only a header can tell.
    fn may_mistake_mask(&self, attempt: &Attempt) -> bool {
        let has_flags = matches!(self.geometry.header, Header::Golay { has_flags: true });
        has_flags && !attempt.has_header && attempt.named.bytes == self.geometry.longest
    }

    fn exit(&self, attempt: &Attempt, shape: Shape) -> Lock {
        attempt.sighting.lock.moved(self.geometry.values(shape.bytes) as i64)
    }

    fn add(
        &mut self,
        plan: &Plan,
        air: Air<'_>,
        attempt: &Attempt,
        shape: Shape,
        (mut frame, gain): (Decoded, i32),
        mut doubt: Option<Doubt>,
    ) {
        let (entry, exit) = (attempt.sighting.lock, self.exit(attempt, shape));
        if frame.is_good()
            && guards::may_be_rotated(
                plan,
                &frame,
                shape.is_masked,
                shape == attempt.named && attempt.has_header,
            )
        {
            (frame, doubt) =
                (Decoded::failure(frame.received, plan.code().depth()), Some(Doubt::Slip));
        }
        let is_good = frame.is_good();
        let word = is_good
            .then(|| BuildHasherDefault::<DefaultHasher>::default().hash_one(&frame.decoded));
        let gain = if is_good { gain } else { attempt.bits };
        let notes = Notes {
            doubt,
            is_blank: is_good && !shape.is_masked && is_blank(&frame.decoded),
            is_unread: attempt.is_unread(),
            is_cut_off: !is_good && exit.start > air.end(),
            ..Notes::default()
        };
        let mut values = vec![0; if plan.keeps_values { plan.period as usize } else { 0 }];
        air.copy_values(entry, &mut values);
        let candidate = Candidate { entry, exit, gain, word, is_blank: false };
        self.readings.push(Reading { candidate, frame, notes, moments: attempt.moments, values });
    }
}

/// The bits that a word with this damage saves. The decoder has asked for evidence, although the soft
/// steps may have corrected more errors than the parity would describe.
fn saved_bits(plan: &Plan, damage: i32) -> i32 {
    (8 * plan.code().parity_bytes() as i32 - damage).max(decoding_bits(plan.code()).min(2 * SURE))
}

/// Whether a better marker lies too near to this one. Of two that are as good, the later is taken.
fn is_crowded(sightings: &[Sighting], own: Sighting) -> bool {
    let index = sightings.partition_point(|other| other.lock.start < own.lock.start);
    let is_near = |other: &&Sighting| (other.lock.start - own.lock.start).abs() < CROWDED;
    sightings[..index].iter().rev().take_while(is_near).any(|other| other.bits > own.bits)
        || sightings[index + 1..].iter().take_while(is_near).any(|other| other.bits >= own.bits)
}
