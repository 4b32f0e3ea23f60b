//! Looking for the next marker that can be believed, and for the frames in the gap before it.

use std::collections::VecDeque;

use super::marker::{NEAR, Sighting, SoftMarker};
use super::reading::Role;
use super::rhythm::{GOING_ON_BITS, NEW_RHYTHM_BITS, PLACING_BITS, Rhythm, SEEN_BITS};
use super::window::{Needs, ValueWindow};

/// A rhythm is remembered through a fade of this many values, or of four frames if that is more.
const LONGEST_FADE: i64 = 8 << 20;

/// A *lone* marker is one that no other follows. At most this many are tried in each period.
const MOST_LONE_MARKERS: usize = 2;

/// A place at which to read a frame.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub marker: Sighting,
    pub role: Role,
    pub start_is_sure: bool,
    pub end_is_sure: bool,
}

impl Spot {
    pub fn new(marker: Sighting, role: Role) -> Self {
        Self { marker, role, start_is_sure: false, end_is_sure: false }
    }
}

pub struct MarkerSearch {
    /// The markers before this position have been looked at.
    position: i64,
    /// The last frame of a rhythm that may return after a fade.
    faded: Option<Sighting>,
    /// The last frame, while another reading of it may still turn up.
    pending: Option<Spot>,
    /// Markers that nothing follows, and that are too weak to be believed alone.
    lone: VecDeque<Sighting>,
    /// No frame is read that begins before this position.
    earliest_start: i64,
}

impl MarkerSearch {
    /// A search from the start of the input.
    pub fn new(marker: &SoftMarker) -> Self {
        let earliest_start = -(marker.values() as i64) - NEAR;
        Self {
            position: earliest_start,
            faded: None,
            pending: None,
            lone: VecDeque::new(),
            earliest_start,
        }
    }

    /// A search after a frame that no marker follows in step. If values were lost, the next marker
    /// lies inside that frame. Leaving out its first eighth bounds the work on a run of markers.
    pub fn after(last: Spot, period: i64) -> Self {
        Self {
            position: last.marker.start + (period / 8).max(NEAR + 1),
            faded: last.start_is_sure.then_some(last.marker),
            pending: Some(last),
            lone: VecDeque::new(),
            earliest_start: last.marker.start - period / 2,
        }
    }

    /// No value before this position is needed for a marker.
    pub fn oldest(&self, period: i64) -> i64 {
        let held = [self.faded, self.pending.map(|spot| spot.marker), self.lone.front().copied()];
        held.iter().flatten().fold(self.earliest_start, |oldest, marker| oldest.min(marker.start))
            - period
    }

    /// Whether all of an input that has ended has been searched.
    pub fn is_finished(&self, window: &ValueWindow) -> bool {
        window.has_ended() && self.position >= window.end()
    }

    /// Searches one more period. Appends the frames that are settled to `found`, and returns the
    /// marker that begins a rhythm, if there is one.
    pub fn step(
        &mut self,
        rhythm: &Rhythm<'_>,
        found: &mut VecDeque<Spot>,
    ) -> Result<Option<Sighting>, Needs> {
        let Rhythm { marker, window, period } = *rhythm;
        let mut end = self.position + period;
        let is_paused = !window.reaches(end + marker.reach())? && !window.has_ended();
        if is_paused {
            end = window.end() - marker.reach();
            if end <= self.position {
                self.hand_out(window.end() - period + 1, found);
                return Err(Needs(window.end() + 1));
            }
        }
        let mut sightings = marker.find(window, self.position..end);
        let anchor = self.choose_anchor(rhythm, &sightings)?;

        // Noise resembles a short marker too often for each case to be tried.
        let is_lone = |lone: &Sighting| {
            marker.most_bits() >= 32.0 && anchor.is_none_or(|a| lone.start < a.start)
        };
        sightings.retain(is_lone);
        sightings.sort_by(|a, b| b.bits.total_cmp(&a.bits));
        sightings.truncate(MOST_LONE_MARKERS);
        sightings.sort_by_key(|sighting| sighting.start);
        self.lone.extend(sightings);
        self.position = end;

        if let Some(anchor) = anchor {
            self.close_gap(rhythm, anchor, found);
        } else if self.is_finished(window) {
            self.faded = None;
            self.hand_out(i64::MAX, found);
        } else {
            let longest_fade = LONGEST_FADE.max(4 * period);
            self.faded = self.faded.filter(|last| end - last.start < longest_fade);
            self.hand_out(end - 3 * period, found);
        }
        Ok(anchor)
    }

    /// The marker that resumes the old rhythm, or else the best one that can be believed.
    fn choose_anchor(
        &self,
        rhythm: &Rhythm<'_>,
        sightings: &[Sighting],
    ) -> Result<Option<Sighting>, Needs> {
        let believed_alone = (0.8 * rhythm.marker.most_bits()).clamp(24.0, 32.0);
        let mut best: Option<Sighting> = None;
        for &sighting in sightings {
            let resumes =
                self.faded.is_some_and(|last| rhythm.periods_between(last, sighting).is_some());
            // A marker in the old rhythm is picked from few places, and so needs less.
            let needed_bits = if resumes { GOING_ON_BITS + SEEN_BITS } else { NEW_RHYTHM_BITS };
            if sighting.bits >= believed_alone.min(needed_bits)
                || rhythm.goes_on(sighting, needed_bits - sighting.bits)?
            {
                if resumes {
                    return Ok(Some(sighting));
                }
                best = best.filter(|best| best.bits >= sighting.bits).or(Some(sighting));
            }
        }
        Ok(best)
    }

    /// Hands out the frames that begin before `end`, and gives up looking for others there. Lone
    /// markers wait while the old rhythm may return.
    fn hand_out(&mut self, end: i64, found: &mut VecDeque<Spot>) {
        let first = found.len();
        found.extend(self.pending.take_if(|last| last.marker.start < end));
        while self.faded.is_none()
            && let Some(lone) = self.lone.pop_front_if(|lone| lone.start < end)
        {
            found.push_back(Spot::new(lone, Role::Tentative));
        }
        let handed_out = found.iter().skip(first).map(|spot| spot.marker.start + NEAR + 1);
        self.earliest_start =
            handed_out.fold(self.earliest_start.max(end.min(self.position)), i64::max);
    }

    fn close_gap(&mut self, rhythm: &Rhythm<'_>, anchor: Sighting, found: &mut VecDeque<Spot>) {
        let last = self.pending.take();
        found.extend(last);
        let fade =
            self.faded.and_then(|faded| Some((faded, rhythm.periods_between(faded, anchor)?)));
        let mut spots = Vec::new();
        if let Some((faded, periods)) = fade {
            // The rhythm has held, so each period was a frame. The better marker shows which side's
            // orientation it has, and the last one is read both ways unless that is the anchor's.
            let is_exact = anchor.start - faded.start == periods * rhythm.period;
            for index in 1..periods {
                let (forward, backward) =
                    (rhythm.look_from(faded, index), rhythm.look_from(anchor, index - periods));
                let is_forward = forward.bits >= SEEN_BITS.max(backward.bits);
                let spot = Spot::new(if is_forward { forward } else { backward }, Role::Certain);
                let [start_is_sure, end_is_sure] = [faded, anchor]
                    .map(|side| is_exact && side.orientation == spot.marker.orientation);
                spots.push(Spot { start_is_sure, end_is_sure, ..spot });
            }
            self.lone.clear();
        }
        found.extend(&spots);
        let last = spots.last().copied().or(last).map(|spot| spot.marker);
        self.read_backward(rhythm, anchor, last, found);
    }

    /// Adds the frames before an anchor as far back as their markers are seen, and one more.
    fn read_backward(
        &mut self,
        rhythm: &Rhythm<'_>,
        anchor: Sighting,
        last: Option<Sighting>,
        found: &mut VecDeque<Spot>,
    ) {
        let (mut spots, half) = (Vec::new(), rhythm.period / 2);
        for marker in (1..).map(|periods| rhythm.look_from(anchor, -periods)) {
            let spot = |role| Spot { end_is_sure: true, ..Spot::new(marker, role) };
            if let Some(last) = last.filter(|last| marker.start < last.start + half) {
                let is_same = (last.start, last.orientation) == (marker.start, marker.orientation);
                if !is_same && marker.start > last.start - half {
                    found.push_back(spot(Role::Alternative));
                }
                break;
            }
            if marker.start < self.earliest_start {
                break;
            }
            spots.push(spot(Role::by_evidence(marker.bits >= PLACING_BITS)));
            if marker.bits < SEEN_BITS {
                break;
            }
        }
        self.lone
            .retain(|lone| spots.iter().all(|spot| (spot.marker.start - lone.start).abs() > NEAR));
        spots.extend(self.lone.drain(..).map(|lone| Spot::new(lone, Role::Tentative)));
        spots.sort_by_key(|spot| spot.marker.start);
        found.extend(spots);
    }
}
