//! Finding the markers of a piece, and decoding each packet as its header says. In a strong signal
//! that is all the work.

use std::ops::Range;

use super::header::Shape;
use super::lengths::is_blank;
use super::reader::PacketReader;
use crate::error::Result;
use crate::receive::air::Air;
use crate::receive::batch::Decoded;
use crate::receive::guards;
use crate::receive::plan::Plan;
use crate::receive::sync::Sighting;
use crate::soft::Moments;

/// A packet may cut off this many values of the one before it.
pub const OVERLAP: i64 = 255;

/// The search goes through a gap in windows that grow up to this many values.
const MOST_WINDOW: i64 = 4096;

/// Random data has a marker with this much evidence once in a thousand packets.
pub const CLEAR_BITS: f32 = 20.0;

/// A marker, and what the length that its header names has given.
pub struct Attempt {
    pub sighting: Sighting,
    pub named: Shape,
    /// The evidence of the marker and the header.
    pub bits: i32,
    /// Whether its values are likelier to be a header than noise.
    pub has_header: bool,
    pub frame: Decoded,
    pub moments: Moments,
}

impl Attempt {
    /// Whether the header asks for a coding that is not read.
    pub fn is_unread(&self) -> bool {
        self.has_header && !self.named.is_readable
    }
}

/// Whether a word has decoded, and shows something by that.
pub fn is_telling(word: &Decoded) -> bool {
    word.is_good() && !is_blank(&word.decoded)
}

impl PacketReader {
    /// The markers among some starts, and the attempts on those that are clear. Those inside a packet
    /// that decodes do not count, so the search leaps over each packet, and returns only if that fails.
    pub(super) fn attempt_clear(
        &mut self,
        plan: &Plan,
        air: Air<'_>,
        starts: Range<i64>,
    ) -> Result<(Vec<Sighting>, Vec<Attempt>)> {
        let (mut sightings, mut leaps) = (Vec::new(), Vec::new());
        let (mut position, mut window) = (starts.start, OVERLAP + 1);
        while position < starts.end {
            let end = starts.end.min(position + window);
            let found = self.marker.find(air, position..end);
            let first_clear = found.iter().position(|sighting| sighting.bits >= CLEAR_BITS);
            sightings.extend(&found[..first_clear.map_or(found.len(), |index| index + 1)]);
            let Some(clear) = first_clear.map(|index| found[index]) else {
                (position, window) = (end, MOST_WINDOW.min(2 * window));
                continue;
            };
            let header = self.geometry.read_header(&plan.framing, air, clear.lock);
            let exit = clear.lock.start + self.geometry.values(header.0.bytes) as i64;
            (position, window) =
                ((exit - OVERLAP).clamp(clear.lock.start + 1, starts.end), OVERLAP + 1);
            leaps.push(((clear, header), clear.lock.start + 1..position));
        }
        let mut attempts =
            self.decode(plan, air, &Vec::from_iter(leaps.iter().map(|(packet, _)| *packet)))?;
        let failed = attempts.iter().zip(leaps).filter(|(attempt, _)| !is_telling(&attempt.frame));
        let inside = Vec::from_iter(failed.flat_map(|(_, (_, leap))| self.marker.find(air, leap)));
        let clear =
            Vec::from_iter(inside.iter().copied().filter(|sighting| sighting.bits >= CLEAR_BITS));
        attempts.extend(self.attempt(plan, air, &clear)?);
        attempts.sort_by_key(|attempt| attempt.sighting.lock.start);
        sightings.extend(inside);
        sightings.sort_by_key(|sighting| sighting.lock.start);
        Ok((sightings, attempts))
    }

    pub(super) fn attempt(
        &mut self,
        plan: &Plan,
        air: Air<'_>,
        sightings: &[Sighting],
    ) -> Result<Vec<Attempt>> {
        let with_header =
            |&seen: &Sighting| (seen, self.geometry.read_header(&plan.framing, air, seen.lock));
        self.decode(plan, air, &Vec::from_iter(sightings.iter().map(with_header)))
    }

    /// Decodes all the packets in one batch, each as its header says.
    fn decode(
        &mut self,
        plan: &Plan,
        air: Air<'_>,
        packets: &[(Sighting, (Shape, f32))],
    ) -> Result<Vec<Attempt>> {
        let geometry = self.geometry;
        let tried = |named: Shape| match named.is_readable && geometry.has_length(named.bytes) {
            true => named,
            false => Shape { bytes: 0, ..named },
        };
        let shapes =
            Vec::from_iter(packets.iter().map(|&(_, (named, _))| tried(named)).enumerate());
        self.words
            .hear(air, shapes.iter().map(|&(index, shape)| (packets[index].0.lock, shape.bytes)));
        let frames = self.words.decode(plan, &shapes)?.into_iter().enumerate();
        let attempts = frames.map(|(index, frame)| {
            let (sighting, (named, header_bits)) = packets[index];
            let (values, moments) = self.words.values(index);
            let frame = guards::unless_dropout(plan, values, frame, named.is_masked);
            Attempt {
                sighting,
                named,
                bits: (sighting.bits + header_bits) as i32,
                has_header: header_bits > 0.0,
                frame,
                moments,
            }
        });
        Ok(attempts.collect())
    }
}
