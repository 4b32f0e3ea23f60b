//! Looking for the CCSDS marker in a sample, under each soft signal that it could hold.

use std::ops::Range;

use super::budget::Search;
use super::cuts::{self, MOST_DEPTH};
use crate::receive::{
    Air, CCSDS_MARKER, Inner, Sighting, Signal, SignalFormat, SoftMarker, find_interleaver,
    soft_values,
};

/// A marker's score is its evidence in bits, less this. In a whole sample of noise, few places
/// reach it.
pub const CHANCE_BITS: f32 = 23.0;

/// A byte of hard bits holds eight values, so no more than this many bytes are looked at.
pub const MOST_HARD_BYTES: usize = 1 << 20;

/// The work of looking at a value, and at the places around a marker.
const WORK_OF_VALUE: usize = 3;
const WORK_OF_SIGHTING: usize = 3000;

/// The work of a closer look at a place. Neither noise nor a signal needs one for every so many values.
const WORK_OF_LOOK: usize = 250;
const VALUES_FOR_LOOK: usize = 64;

/// Markers are looked for among this many positions at a time.
const PART: i64 = 1 << 15;

/// A punctured code has a marker for each of its phases, which makes the search slow. Such links send
/// without a pause, so only the start of each step is tried, until so many markers are found.
const PUNCTURED_STEP: i64 = 1 << 20;
const PUNCTURED_PART: i64 = 48 << 10;
const ENOUGH_PUNCTURED: usize = 32;

/// What it says for a marker that another has its orientation and its place in a byte.
const IN_STEP_BITS: f32 = 9.0;

/// The markers in a sample, if it holds some signal.
pub struct MarkerScan {
    pub signal: Signal,
    pub sightings: Vec<Sighting>,
    /// The number of places that needed a closer look.
    looks: usize,
}

impl MarkerScan {
    pub fn new(signal: Signal, values: &[i8]) -> Self {
        let (marker, air) =
            (SoftMarker::new(&CCSDS_MARKER, signal), Air::of_values(values, signal.inner));
        let (mut sightings, mut looks, is_punctured) =
            (Vec::new(), 0, signal.inner.puncturing().is_some());
        let step = if is_punctured { PUNCTURED_STEP } else { PART };
        for starts in
            (0..air.end()).step_by(step as usize).map(|start| start..air.end().min(start + step))
        {
            if is_punctured {
                sightings.extend(punctured_markers(&marker, air, starts, &mut looks));
            } else if air.values(starts.clone()).iter().any(|&value| value != 0) {
                // Where it finds no markers of its own, the interleaver gives only zeros.
                sightings.extend(marker.find_counting(air, starts, &mut looks));
            }
            if (is_punctured && sightings.len() >= ENOUGH_PUNCTURED)
                || looks > values.len() / VALUES_FOR_LOOK
            {
                break;
            }
        }
        sightings.retain(|found| found.bits > CHANCE_BITS);
        Self { signal, sightings, looks }
    }

    pub fn score(sightings: &[Sighting]) -> f32 {
        sightings.iter().map(|sighting| sighting.bits - CHANCE_BITS).sum()
    }

    /// The markers in a row that have the most evidence.
    pub fn strongest(&self, count: usize) -> &[Sighting] {
        let runs = self.sightings.windows(count.min(self.sightings.len()).max(1));
        runs.max_by(|a, b| Self::score(a).total_cmp(&Self::score(b))).unwrap_or_default()
    }

    /// The sizes of frame that most often lie between two markers, the commonest first. Some
    /// senders leave gaps of a fixed size, so that need not be the true one.
    pub fn spacings(&self) -> Vec<usize> {
        const MOST_SPACINGS: usize = 4;
        let per_byte = self.signal.coding().values_per_byte() as u64;
        let pairs = self.sightings.windows(2);
        let distances =
            pairs.filter_map(|pair| u64::try_from(pair[1].lock.start - pair[0].lock.start).ok());
        let sizes = cuts::frame_sizes(distances, per_byte, MOST_DEPTH);
        sizes.into_iter().take(MOST_SPACINGS).map(|(size, _)| size).collect()
    }
}

/// The markers from the first of these starts on, as long as they are in step with others. One alone
/// has too few values to stand out from noise.
fn punctured_markers(
    marker: &SoftMarker,
    air: Air<'_>,
    starts: Range<i64>,
    looks: &mut usize,
) -> Vec<Sighting> {
    let mut found = Vec::new();
    for start in starts.clone().step_by(PUNCTURED_PART as usize) {
        let all = marker.find_counting(air, start..starts.end.min(start + PUNCTURED_PART), looks);
        let has_partner = |own: &&Sighting| {
            all.iter().any(|other| other.lock != own.lock && other.lock.is_in_step(own.lock, 16))
        };
        let (before, in_step) =
            (found.len(), all.iter().take(ENOUGH_PUNCTURED).filter(has_partner));
        found.extend(in_step.map(|own| Sighting { bits: own.bits + IN_STEP_BITS, ..*own }));
        if found.len() == before || found.len() >= ENOUGH_PUNCTURED {
            break;
        }
    }
    found
}

/// The values of a signal, as far as they are looked at.
pub fn values_of(signal: Signal, sample: &[u8]) -> Vec<i8> {
    let most = if signal.format == SignalFormat::Binary { MOST_HARD_BYTES } else { sample.len() };
    soft_values(signal, &sample[..sample.len().min(most)])
}

/// The places, in values, at which a sample has the markers of Meteor-M's interleaver.
pub fn interleaver_in(signal: Signal, sample: &[u8]) -> Vec<usize> {
    find_interleaver(&values_of(signal.with_inner(Inner::Ccsds), sample)).collect()
}

/// The signals in groups that have the same values. Those differ only by the format, and behind the
/// interleaver.
pub fn groups(signals: &[Signal]) -> Vec<Vec<Signal>> {
    let of_format = signals.chunk_by(|a, b| a.format == b.format).flat_map(|signals| {
        let (interleaved, others): (Vec<_>, _) =
            signals.iter().partition(|signal| signal.inner == Inner::Meteor80k);
        [others, interleaved]
    });
    of_format.filter(|group| !group.is_empty()).collect()
}

/// The scan whose markers have the most evidence, if any has a marker.
pub fn best_scan(sample: &[u8], signals: &[Signal], search: &Search) -> Option<MarkerScan> {
    let mut best: Option<MarkerScan> = None;

    for alike in groups(signals) {
        let is_interleaved = alike[0].inner == Inner::Meteor80k;
        if search.work_left() <= 0
            || (is_interleaved && interleaver_in(alike[0], sample).is_empty())
        {
            continue;
        }
        let values = values_of(alike[0], sample);
        search.spend(if is_interleaved { 3 * WORK_OF_VALUE } else { 1 } * values.len());
        for signal in alike {
            if search.work_left() <= 0 {
                break;
            }
            let scan = MarkerScan::new(signal, &values);
            search.spend(WORK_OF_LOOK * scan.looks);
            let share = if signal.inner.puncturing().is_some() { 4 } else { 1 };
            search.spend(
                WORK_OF_VALUE * values.len() / share + WORK_OF_SIGHTING * scan.sightings.len(),
            );
            let best_score = best.as_ref().map_or(0.0, |best| MarkerScan::score(&best.sightings));
            if MarkerScan::score(&scan.sightings) > best_score {
                best = Some(scan);
            }
        }
    }
    best
}
