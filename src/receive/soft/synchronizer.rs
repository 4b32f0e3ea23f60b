//! Cutting frames out of soft values: in any orientation, through slips and fades, and in bursts.
//!
//! A step that needs more values halts, and is taken again when they have arrived. So every
//! decision depends only on the values, never on the pieces in which they come.

use std::collections::VecDeque;

use tracing::debug;

use super::marker::{NEAR, SoftMarker};
use super::reading::{Reading, Role};
use super::rhythm::{GOING_ON_BITS, PLACING_BITS, Rhythm, SEEN_BITS};
use super::search::{MarkerSearch, Spot};
use super::window::{Needs, ValueWindow};
use crate::receive::batch::Batch;
use crate::receive::chunk::Supply;
use crate::receive::place::{Place, Trust};
use crate::receive::{Erasures, Framing};

enum State {
    /// This frame is next, and the markers after it are still to be checked.
    Following(Spot),
    Searching(MarkerSearch),
    Ended,
}

pub struct SoftSynchronizer {
    framing: Framing,
    marker: SoftMarker,
    window: ValueWindow,
    /// The number of values from one marker to the next.
    period: i64,
    state: State,
    /// The next step cannot go on before this many values have arrived.
    needed: i64,
    /// The frames that have been found, and not handed out yet.
    found: VecDeque<Spot>,
    /// Whether the sender has fallen silent, and no batch has said so yet.
    is_pause_due: bool,
    /// Whether the batch that ends the input has been handed out.
    is_finished: bool,
}

impl SoftSynchronizer {
    pub fn new(framing: &Framing, erasures: &Erasures) -> Self {
        let marker = SoftMarker::new(framing.marker(), framing.signal().coding());
        Self {
            framing: framing.clone(),
            window: ValueWindow::new(framing.signal(), erasures),
            period: framing.record_values() as i64,
            state: State::Searching(MarkerSearch::new(&marker)),
            marker,
            needed: 0,
            found: VecDeque::new(),
            is_pause_due: false,
            is_finished: false,
        }
    }

    /// See [`Cutter::next`](crate::receive::cutter::Cutter::next).
    pub fn next<E>(
        &mut self,
        batch: &mut Batch,
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
    ) -> Result<bool, E> {
        batch.refill(0, &[]);
        let limit = self.framing.batch_frames();
        loop {
            let has_room =
                |spot: &Spot| batch.places.len() < limit || spot.role == Role::Alternative;
            let is_due = self.window.has_ended() || self.window.end() >= self.needed;
            match self.found.front().copied() {
                Some(spot) if !has_room(&spot) => break,
                Some(spot) if self.has_arrived(spot) => {
                    self.found.pop_front();
                    self.cut(spot, batch);
                    continue;
                }
                None if matches!(self.state, State::Ended) => {
                    if std::mem::replace(&mut self.is_finished, true) {
                        return Ok(false);
                    }
                    batch.followed_by = Some(Supply::End);
                    break;
                }
                None if is_due => {
                    self.needed = self.step().err().map_or(0, |Needs(end)| end);
                    continue;
                }
                _ if std::mem::take(&mut self.is_pause_due) => {
                    batch.followed_by = Some(Supply::Pause);
                    break;
                }
                _ if !batch.places.is_empty() => break,
                _ => (),
            }
            match self.window.fill(source, limit * self.period as usize)? {
                Supply::Later => return Ok(false),
                Supply::Pause => (self.needed, self.is_pause_due) = (0, true),
                Supply::Bytes(_) | Supply::End => (),
            }
        }
        batch.soft.value_count = self.window.end() as u64;
        Ok(true)
    }

    /// Takes a step, once all the frames of the last one have been handed out.
    fn step(&mut self) -> Result<(), Needs> {
        let rhythm = Rhythm { marker: &self.marker, window: &self.window, period: self.period };
        match &mut self.state {
            &mut State::Following(spot) => {
                let end = spot.marker.start + self.period;
                if !self.window.reaches(end)? && !self.window.has_ended() {
                    return Err(Needs(end));
                }
                let end_is_sure = rhythm.goes_on(spot.marker, GOING_ON_BITS)?;
                let (spot, next) = (Spot { end_is_sure, ..spot }, rhythm.look_from(spot.marker, 1));
                self.state = if end_is_sure || (next.bits >= SEEN_BITS && !rhythm.has_turned(next))
                {
                    self.found.push_back(spot);
                    let role = Role::by_evidence(end_is_sure || next.bits >= PLACING_BITS);
                    State::Following(Spot { start_is_sure: end_is_sure, ..Spot::new(next, role) })
                } else {
                    State::Searching(MarkerSearch::after(spot, self.period))
                };
                self.window.release(spot.marker.start - 3 * self.period);
            }
            State::Searching(search) => {
                let oldest = search.oldest(self.period);
                if let Some(anchor) = search.step(&rhythm, &mut self.found)? {
                    debug!(anchor.start, %anchor.orientation, anchor.bits, "found a marker");
                    self.state = State::Following(Spot::new(anchor, Role::Certain));
                } else if search.is_finished(&self.window) {
                    self.state = State::Ended;
                }
                self.window.release(oldest - 2 * self.period);
            }
            State::Ended => (),
        }
        Ok(())
    }

    /// The positions of a codeword's values with their margins, and the bytes in a margin.
    fn extent(&self, spot: Spot) -> (std::ops::Range<i64>, usize) {
        let is_sure = spot.start_is_sure && spot.end_is_sure;
        let margin = super::rivals::margin_bytes(&self.framing, is_sure);
        let values =
            |bytes: usize| (bytes * self.framing.signal().coding().values_per_byte()) as i64;
        let start = spot.marker.start + values(self.framing.lead_bytes());
        (start - values(margin)..start + values(self.framing.code().frame_bytes() + margin), margin)
    }

    /// Whether all of a frame's values that are going to arrive soon have done so.
    fn has_arrived(&self, spot: Spot) -> bool {
        let is_whole = self.window.end() >= spot.marker.start + self.period;
        let has_margin = self.window.reaches(self.extent(spot).0.end + NEAR);
        has_margin.is_ok() && (is_whole || self.window.has_ended())
    }

    fn cut(&self, spot: Spot, batch: &mut Batch) {
        let Spot { marker, role, start_is_sure, end_is_sure } = spot;
        let (positions, margin) = self.extent(spot);
        let start = batch.soft.readings.last().map_or(0, |last| last.values.end);
        let values = start..start + (positions.end - positions.start) as usize;
        batch.soft.values.resize(batch.soft.values.len().max(values.end), 0);
        self.window.copy(
            positions.start,
            marker.orientation,
            &mut batch.soft.values[values.clone()],
        );
        let orientation = marker.orientation;
        batch.soft.readings.push(Reading {
            orientation,
            role,
            start_is_sure,
            end_is_sure,
            values,
            margin,
            ..Reading::default()
        });

        // A frame that lacks a whole byte at its end may have lost it anywhere.
        let missing = marker.start + self.period - self.window.end();
        let is_cut_off = missing >= self.framing.signal().coding().values_per_byte() as i64;
        let place = Place::new(marker.start.max(0) as u64, orientation.inverted[0]);
        batch.places.push(place.with_trust(match role {
            _ if is_cut_off => Trust::CutOff,
            Role::Alternative => Trust::Restored,
            Role::Certain | Role::Tentative => Trust::Marked,
        }));
    }
}
