//! Frames behind markers: at any bit offset and in either polarity, through noise and slips.
//!
//! The *period* is the distance from one marker to the next, and the *rhythm* is the set of places
//! that lie whole periods from the last marker. While each marker is in the rhythm, frames are
//! simply copied out. Otherwise a search finds the *anchor*, which is the next marker that can be
//! believed. The gap before the anchor is then filled from both sides.
//!
//! A step that needs more input halts, and is taken again when that has arrived. So every decision
//! depends only on the bits of the input, never on the pieces in which they come.

mod anchor;
mod follower;
mod gap;
mod inspector;
mod marker;
mod votes;
mod window;

use std::collections::VecDeque;

use anchor::AnchorSearch;
use gap::Gap;
use inspector::{Inspector, Probe, SEQUENCE_TESTS};
#[cfg(feature = "cli")]
pub use marker::Marker;
use tracing::debug;
use window::Halt;
#[cfg(feature = "cli")]
pub use window::copy_bits;

use super::batch::Batch;
use super::chunk::Supply;
use super::place::{Place, Trust};
use super::{Doubt, Erasures, Framing};
use crate::decode::Options;
use crate::error::Error;

/// How much of the input is searched before the oldest half is given up, unless frames are larger.
const SEARCH_BITS: u64 = 8 * (4 << 20);

/// What the synchronizer does next.
enum State {
    /// It looks for a marker where the last frame says.
    Following,
    Searching(AnchorSearch),
    /// It has found this frame, and checks that the marker is the right one.
    Polling(Place),
    /// It checks the frame against what follows, for a slip or a flip.
    Weighing(Place),
    Ended,
}

pub struct ByteSynchronizer {
    inspector: Inspector,
    state: State,
    /// The next step cannot go on before this many bits have arrived.
    needed: u64,
    /// The frames that have been found, and not handed out yet.
    found: VecDeque<Place>,
    /// The last frame found, if its rhythm may go on.
    last: Option<Place>,
    /// The next search begins here. That is right after the last marker, if there is a rhythm,
    /// because after bits were dropped the next marker lies inside the last frame.
    search_start: u64,
    /// The last frame found, however long ago.
    last_frame: Place,
    /// The last frame that needed a closer look, with the outcome.
    last_weighed: Option<Place>,
    /// Whether the sender is silent, and frames may still be waiting for what follows them.
    is_paused: bool,
    /// Whether the batch that ends the input has been handed out.
    is_finished: bool,
}

impl ByteSynchronizer {
    pub fn new(framing: &Framing, options: Options, erasures: &Erasures) -> Self {
        Self {
            inspector: Inspector::new(framing, options, erasures),
            state: State::Following,
            needed: 0,
            found: VecDeque::new(),
            last: None,
            search_start: 0,
            last_frame: Place::new(0, false),
            last_weighed: None,
            is_paused: false,
            is_finished: false,
        }
    }

    /// See [`Cutter::next`](super::cutter::Cutter::next).
    pub fn next<E: From<Error>>(
        &mut self,
        batch: &mut Batch,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
    ) -> Result<bool, E> {
        batch.refill(0, &[]);
        let (limit, size) = (self.inspector.framing.batch_frames(), batch.frame_bytes());
        while batch.places.len() < limit {
            let window = &self.inspector.window;
            let can_step = window.has_ended || window.end() >= self.needed;
            if let Some(place) = self.found.pop_front() {
                self.inspector.copy_frames(place, batch.chunk.grow(size));
                batch.places.push(place);
            } else if let Some(first) = self.next_in_lock() {
                self.take_in_lock(first, batch, limit);
            } else if matches!(self.state, State::Ended) {
                if std::mem::replace(&mut self.is_finished, true) {
                    return Ok(false);
                }
                break;
            } else if can_step {
                let outcome = self.step();
                self.note_halt(outcome)?;
            } else if std::mem::take(&mut self.is_paused) {
                let outcome = self.step_without_waiting().map(|moved| self.is_paused = moved);
                self.note_halt(outcome)?;
            } else if !batch.places.is_empty() {
                break;
            } else {
                match self.inspector.window.fill(source)? {
                    Supply::Later => return Ok(false),
                    Supply::Pause => self.is_paused = true,
                    Supply::Bytes(_) | Supply::End => (),
                }
            }
        }
        batch.input_bytes = self.inspector.window.end() / 8;
        Ok(true)
    }

    fn note_halt(&mut self, outcome: Result<(), Halt>) -> Result<(), Error> {
        self.needed = match outcome {
            Ok(()) => 0,
            Err(Halt::Needs(bits)) => bits,
            Err(Halt::Failed(error)) => return Err(error),
        };
        Ok(())
    }

    /// The next frame, if good markers stand before and after it in what has arrived.
    fn next_in_lock(&self) -> Option<Place> {
        let trusts_markers = self.inspector.trusts_markers();
        let last =
            self.last.filter(|_| matches!(self.state, State::Following) && trusts_markers)?;
        let (place, _) = self.inspector.good_marker_at(last.bit + self.inspector.period)?;
        self.inspector.next_marker_matches(place).then_some(place)
    }

    /// Copies out `first`, and the frames after it whose markers repeat its own.
    fn take_in_lock(&mut self, first: Place, batch: &mut Batch, limit: usize) {
        let inspector = &self.inspector;
        let count = 1 + inspector.count_followed_frames(first, limit - batch.places.len() - 1);
        let nth =
            |index: usize| Place { bit: first.bit + index as u64 * inspector.period, ..first };
        batch.places.extend((0..count).map(nth));
        inspector.copy_frames(first, batch.chunk.grow(count * batch.frame_bytes()));
        let last = nth(count - 1);
        (self.last, self.search_start) = (Some(last), last.bit + inspector.marker_bits());
    }

    fn step(&mut self) -> Result<(), Halt> {
        match &mut self.state {
            State::Following => self.follow(),
            State::Searching(search) => {
                let anchor = search.run(&mut self.inspector, self.last, self.last_frame)?;
                let bits = search.bits.clone();
                self.close_gap(bits, anchor)
            }
            &mut State::Polling(place) => {
                self.inspector.votes = self.inspector.poll_frames(place)?;
                self.state = State::Weighing(place);
                Ok(())
            }
            &mut State::Weighing(place) => {
                let is_whole = self.inspector.window.reaches(place.bit + self.inspector.period)?;
                let place = match place.trust {
                    _ if !is_whole => place.with_trust(Trust::CutOff),
                    Trust::Doubtful(_) => place,
                    _ if self.inspector.may_lie_inside(place, self.last_weighed)? => {
                        place.doubted(Doubt::Slip)
                    }
                    _ => self.inspector.weigh(place, self.last)?,
                };
                self.accept(place);
                Ok(())
            }
            State::Ended => Ok(()),
        }
    }

    /// Takes the next frame if it is where the last one says, and otherwise begins a search.
    fn follow(&mut self) -> Result<(), Halt> {
        let start = self.search_start;
        self.inspector.window.release(start);
        self.last_frame = self.last.unwrap_or(self.last_frame);
        self.state = match self.next_in_rhythm()? {
            Some(place) => State::Polling(place),
            None => {
                let reach = SEARCH_BITS.max(4 * self.inspector.period);
                State::Searching(AnchorSearch::new(start..start + reach))
            }
        };
        Ok(())
    }

    /// The next frame, if it is where the last one says.
    fn next_in_rhythm(&mut self) -> Result<Option<Place>, Halt> {
        let (Some(last), inspector) = (self.last, &mut self.inspector) else { return Ok(None) };
        let next =
            Place::new(last.bit + inspector.period, last.inverted).with_trust(Trust::InRhythm);
        if !inspector.window.reaches(next.bit + inspector.marker_bits())? {
            let mut stub = vec![0; (inspector.window.end().saturating_sub(next.bit) / 8) as usize];
            inspector.window.copy(next.bit, next.inverted, &mut stub);
            return Ok(
                (!stub.is_empty() && inspector.framing.marker().starts_with(&stub)).then_some(next)
            );
        }
        if let Some((place, wrong_bits)) = inspector.good_marker_at(next.bit) {
            return Ok(inspector.continues_rhythm(last, place, wrong_bits)?.then_some(place));
        }
        if !inspector.resembles_marker(next) || inspector.probe(next)? != Probe::Decodes {
            return Ok(None);
        }
        inspector.window.reaches(next.bit + inspector.period + inspector.marker_bits())?;
        let may_be_inverted = inspector.may_flip_in_marker(next, Probe::Decodes);
        Ok(Some(if may_be_inverted { next.doubted(Doubt::Flip) } else { next }))
    }

    /// Finds the frames in the bits that were searched, up to the anchor if there is one.
    fn close_gap(
        &mut self,
        searched: std::ops::Range<u64>,
        after: Option<Place>,
    ) -> Result<(), Halt> {
        let (start, window) = (searched.start, &self.inspector.window);
        let ends_input =
            after.is_none() && !window.reaches(searched.end + self.inspector.marker_bits())?;
        let end = match after {
            Some(anchor) => anchor.bit,
            None if ends_input => window.end(),
            None => start.midpoint(searched.end),
        };
        debug!(start, end, locked = after.is_some(), "searched for a marker");
        let gap = Gap { before: self.last, after, bits: start..end, ends_input };
        let frames = self.inspector.fill(&gap)?;
        let is_same_rhythm = |anchor: Place| {
            self.last
                .is_some_and(|last| (anchor.bit - last.bit).is_multiple_of(self.inspector.period))
        };
        let is_new_rhythm = after.is_some_and(|anchor| !is_same_rhythm(anchor));
        self.state = match after {
            Some(anchor) => State::Polling(anchor),
            None if ends_input => State::Ended,
            None => State::Following,
        };
        self.last = frames.last().copied();
        self.search_start = self.last.map_or(end, |last| last.bit + self.inspector.marker_bits());
        frames.into_iter().for_each(|place| self.hand_out(place));
        if is_new_rhythm {
            self.inspector.votes.reopen();
            self.inspector.sequence_tests_due = SEQUENCE_TESTS;
        }
        Ok(())
    }

    /// Takes a step for which a silent sender has not sent enough, and returns whether it could.
    fn step_without_waiting(&mut self) -> Result<bool, Halt> {
        let inspector = &mut self.inspector;
        match self.state {
            State::Polling(place) | State::Weighing(place)
                if inspector.window.end() < place.bit + inspector.period =>
            {
                return Ok(false);
            }
            // Only the frames that have arrived vote.
            State::Polling(place) => {
                inspector.window.has_ended = true;
                let votes = inspector.poll_frames(place);
                inspector.window.has_ended = false;
                (inspector.votes, self.state) = (votes?, State::Weighing(place));
            }
            // The frame goes without its next marker, if nothing in it points to a slip or a flip.
            State::Weighing(place)
                if inspector.wrong_bits_at_end(place) == 0
                    && !inspector.votes.is_refuted()
                    && inspector.probe(place)? != Probe::ChangesAnEnd
                    && inspector.test_for_sequence(&inspector.excerpt(place, 0)?)?
                        != Some(true) =>
            {
                self.accept(place);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn accept(&mut self, place: Place) {
        self.hand_out(place);
        // After a slip that was undone, the rhythm goes on from the frame's end.
        self.last = Some(Place::new(place.end(0), place.inverted));
        self.search_start = place.bit + self.inspector.marker_bits();
        self.state = State::Following;
    }

    fn hand_out(&mut self, place: Place) {
        self.last_weighed = Some(place);
        let is_misplaced = self.inspector.votes.is_refuted() && place.trust != Trust::CutOff;
        self.found.push_back(if is_misplaced { place.doubted(Doubt::Slip) } else { place });
    }
}
