//! Frame synchronisation: markers at any bit offset and in either polarity, through noise and
//! slips.
//!
//! While each marker is where the last one says, frames are simply copied out. Otherwise the search
//! finds the next marker that can be believed, and the gap before it is filled from both sides.
//! Every decision depends only on the bits of the input, never on how they arrive.

mod anchor;
mod gap;
mod inspector;
mod marker;
mod place;
mod slip;
mod window;

use std::collections::VecDeque;
use std::io::Read;

use gap::Gap;
use inspector::{Inspector, Probe};
pub use marker::Marker;
pub use place::{Place, Trust};
use tracing::debug;
pub use window::copy_bits;

use super::chunks::Chunk;
use super::{Framing, StreamError};
use crate::decode::Options;
use crate::error::Error;

/// How much of the input is searched before the oldest half is given up, unless frames are larger.
const SEARCH_BITS: u64 = 8 * (4 << 20);

pub struct Synchronizer<R> {
    inspector: Inspector<R>,
    /// The frames that have been found, and not handed out yet.
    found: VecDeque<Place>,
    /// The last frame found, if its rhythm may go on.
    last: Option<Place>,
    /// Without a rhythm, the search begins here.
    floor: u64,
    /// The end of the last frame handed out.
    covered: u64,
    skipped_bits: u64,
    ended: bool,
}

impl<R: Read> Synchronizer<R> {
    pub fn new(input: R, framing: &Framing, options: Options) -> Result<Self, Error> {
        Ok(Self {
            inspector: Inspector::new(input, framing, options)?,
            found: VecDeque::new(),
            last: None,
            floor: 0,
            covered: 0,
            skipped_bits: 0,
            ended: false,
        })
    }

    /// Fills a batch with derandomised frames, and returns whether there were frames. It waits for
    /// input only while the batch is empty, so that a live pipe is served at once.
    pub fn next(
        &mut self,
        frames: &mut Chunk,
        places: &mut Vec<Place>,
    ) -> Result<bool, StreamError> {
        frames.clear();
        places.clear();
        let (limit, size) =
            (self.inspector.framing.batch_frames(), self.inspector.framing.code().frame_bytes());
        while places.len() < limit {
            if let Some(place) = self.found.pop_front().or_else(|| self.next_in_lock()) {
                self.inspector.copy_frame(place, frames.grow(size));
                self.skipped_bits += place.bit.saturating_sub(self.covered);
                self.covered = place.bit + self.inspector.period;
                places.push(place);
            } else if self.ended || !places.is_empty() {
                break;
            } else {
                self.search()?;
            }
        }
        Ok(!places.is_empty())
    }

    /// The number of bytes in the input, and of the bits that were in no frame, once it has ended.
    pub fn totals(&self) -> (u64, u64) {
        let end = self.inspector.window.end();
        (end / 8, self.skipped_bits + end.saturating_sub(self.covered))
    }

    /// The next frame, if good markers stand before and after it in what has been read.
    #[inline]
    fn next_in_lock(&mut self) -> Option<Place> {
        let (place, _) = self.inspector.good_marker_at(self.last?.bit + self.inspector.period)?;
        self.inspector.is_followed_in_kind(place).then(|| *self.last.insert(place))
    }

    /// Finds more frames, gives up on a stretch of the input, or reaches its end.
    fn search(&mut self) -> Result<(), StreamError> {
        let (period, marker_bits) = (self.inspector.period, self.inspector.marker_bits());
        // After bits were dropped, the next marker lies inside the last frame.
        let start = self.last.map_or(self.floor, |last| last.bit + marker_bits);
        self.inspector.window.release(start);
        if let Some(place) = self.next_in_rhythm()? {
            return self.accept(place);
        }

        let reach = SEARCH_BITS.max(4 * period);
        let after =
            self.inspector.find_anchor(start..start + reach, self.last.map(|last| last.bit))?;
        let ends_input =
            after.is_none() && !self.inspector.window.reach(start + reach + marker_bits)?;
        let end = match after {
            Some(anchor) => anchor.bit,
            None if ends_input => self.inspector.window.end(),
            None => start + reach / 2,
        };
        debug!(start, end, locked = after.is_some(), "searched for a marker");
        let frames =
            self.inspector.fill(&Gap { before: self.last, after, bits: start..end, ends_input })?;
        (self.last, self.floor, self.ended) = (frames.last().copied(), end, ends_input);
        self.found.extend(frames);
        after.map_or(Ok(()), |anchor| self.accept(anchor))
    }

    /// The next frame, if it is where the last one says.
    fn next_in_rhythm(&mut self) -> Result<Option<Place>, StreamError> {
        let (Some(last), inspector) = (self.last, &mut self.inspector) else { return Ok(None) };
        let next = Place { bit: last.bit + inspector.period, ..last }.with_trust(Trust::InRhythm);
        if !inspector.window.reach(next.bit + inspector.marker_bits())? {
            let mut stub = vec![0; (inspector.window.end().saturating_sub(next.bit) / 8) as usize];
            inspector.window.copy(next.bit, next.inverted, &mut stub);
            return Ok(
                (!stub.is_empty() && inspector.framing.marker().starts_with(&stub)).then_some(next)
            );
        }
        if let Some((place, _)) = inspector.good_marker_at(next.bit) {
            return Ok(Some(place));
        }
        let is_confirmed =
            inspector.resembles_marker(next) && inspector.probe(next)? == Probe::Decodes;
        Ok(is_confirmed.then_some(next))
    }

    fn accept(&mut self, mut place: Place) -> Result<(), StreamError> {
        if !self.inspector.window.reach(place.bit + self.inspector.period)? {
            place.trust = Trust::CutOff;
        } else if self.inspector.may_decode_wrongly(place)? {
            place.trust = Trust::Doubtful;
        }
        self.found.push_back(place);
        self.last = Some(place);
        Ok(())
    }
}
