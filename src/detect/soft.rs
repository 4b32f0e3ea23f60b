//! Finding the flags for a file of soft values.
//!
//! The CCSDS marker shows the format, the inner code and the size of the frames. The frames' hard
//! decisions are then a file of bytes, for which the code is found as for any other.

use strum::VariantArray;

use super::cuts::{self, MOST_DEPTH};
use super::vetting::receive_all;
use super::{ByteSearch, Candidate, Hints, presets};
use crate::decode::{Effort, Options};
use crate::error::Result;
use crate::kernel::Backend;
use crate::receive::{
    Air, CCSDS_MARKER, Framing, Inner, Sighting, Signal, SignalFormat, SoftMarker, soft_values,
};
use crate::soft::{Coding, HardDecisions, Moments, Nrzm, SETTLING_BYTES, slice};

/// A marker's score is its evidence in bits, less this. In a whole sample of noise, few places
/// reach it.
const CHANCE_BITS: f32 = 23.0;

/// This many frames in a row are decoded, where the markers are strongest.
const FRAMES: usize = 32;

/// If none decodes from its hard decisions, the soft receiver gets this many.
const WEAK_FRAMES: usize = 12;

/// The values from a marker on, and the hard decisions on those after it.
struct MarkedFrame {
    values: Vec<i8>,
    frame: Vec<u8>,
}

/// The markers in the sample, if it holds some signal.
struct MarkerScan {
    signal: Signal,
    sightings: Vec<Sighting>,
}

impl MarkerScan {
    fn new(signal: Signal, air: Air<'_>) -> Self {
        const PART: i64 = 1 << 15;
        let marker = SoftMarker::new(&CCSDS_MARKER, signal.coding());
        let parts = (0..air.end()).step_by(PART as usize).map(|start| start..start + PART);
        // Where it finds no markers of its own, the interleaver gives only zeros.
        let parts =
            parts.filter(|starts| air.values(starts.clone()).iter().any(|&value| value != 0));
        let found = parts.flat_map(|starts| marker.find(air, starts));
        Self { signal, sightings: found.filter(|found| found.bits > CHANCE_BITS).collect() }
    }

    fn score(sightings: &[Sighting]) -> f32 {
        sightings.iter().map(|sighting| sighting.bits - CHANCE_BITS).sum()
    }

    /// The markers in a row that have the most evidence.
    fn strongest(&self, count: usize) -> &[Sighting] {
        let runs = self.sightings.windows(count.min(self.sightings.len()));
        runs.max_by(|a, b| Self::score(a).total_cmp(&Self::score(b))).unwrap_or_default()
    }

    /// The sizes of frame that most often lie between two markers, the commonest first. Some
    /// senders leave gaps of a fixed size, so that need not be the true one.
    fn spacings(&self) -> Vec<usize> {
        const MOST_SPACINGS: usize = 4;
        let per_byte = self.signal.coding().values_per_byte() as u64;
        let pairs = self.sightings.windows(2);
        let distances =
            pairs.filter_map(|pair| u64::try_from(pair[1].lock.start - pair[0].lock.start).ok());
        let sizes = cuts::frame_sizes(distances, per_byte, MOST_DEPTH);
        sizes.into_iter().take(MOST_SPACINGS).map(|(size, _)| size).collect()
    }
}

/// The framings that fit a sample of soft values behind CCSDS markers.
pub fn detect(sample: &[u8], hints: Hints, backend: Backend) -> Result<Vec<Candidate>> {
    let mut scans = scan_all_signals(sample, hints);
    scans.retain(|scan| !scan.sightings.is_empty());
    scans.sort_by(|a, b| {
        MarkerScan::score(&b.sightings).total_cmp(&MarkerScan::score(&a.sightings))
    });
    let Some(best) = scans.first() else { return Ok(Vec::new()) };

    // Signed bytes show the same markers as unsigned ones, only inverted.
    let is_bytes = |signal: Signal| matches!(signal.format, SignalFormat::S8 | SignalFormat::U8);
    let is_twin = |other: &&MarkerScan| {
        other.signal == best.signal
            || (is_bytes(best.signal)
                && is_bytes(other.signal)
                && other.signal.coding() == best.signal.coding()
                && other.signal.inner == best.signal.inner)
    };
    let mut twins = Vec::new();
    for scan in scans.iter().filter(is_twin) {
        let values = soft_values(scan.signal, sample);
        let blocks = hard_decisions(scan, Air::of_values(&values), backend)?;
        twins.push((misfit(scan.signal.coding(), &blocks), scan, values, blocks));
    }
    let Some((_, scan, values, blocks)) = twins.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
    else {
        return Ok(Vec::new());
    };
    let found = find_code(scan, Air::of_values(&values), &blocks, backend)?;
    found.into_iter().map(|found| found.with_signal(scan.signal)).collect()
}

fn find_code(
    scan: &MarkerScan,
    air: Air<'_>,
    blocks: &[MarkedFrame],
    backend: Backend,
) -> Result<Vec<Candidate>> {
    let spacings = scan.spacings();
    let evidence = |found: &[Candidate]| found.first().map_or(0.0, |best| best.evidence);
    let mut best = Vec::new();
    for size in spacings.iter().copied().chain(cuts::whole_rows()) {
        let records = records(blocks.iter().map(|block| &block.frame[..size]));
        let found = ByteSearch::new(&records, backend).behind_ccsds_markers()?;
        if evidence(&found) > evidence(&best) {
            best = found;
        }
        if best.first().is_some_and(|best| 2 * best.frames_decoded > best.frames_tried) {
            break;
        }
    }
    if best.is_empty() {
        detect_weak(scan, air, spacings.first().copied().unwrap_or(255), backend)
    } else {
        Ok(best)
    }
}

fn scan_all_signals(sample: &[u8], hints: Hints) -> Vec<MarkerScan> {
    let mut scans = Vec::new();
    let formats = [SignalFormat::Binary, SignalFormat::S8, SignalFormat::U8, SignalFormat::F32];
    for &format in &formats[..if may_be_soft(sample) { formats.len() } else { 1 }] {
        for &inner in Inner::VARIANTS {
            let signal = Signal::new(format).with_inner(inner);
            // A byte of hard bits holds eight values, so less of it is looked at.
            let length = sample.len() / if format == SignalFormat::Binary { 8 } else { 1 };
            let is_usual = format != SignalFormat::Binary
                || inner != Inner::Meteor80k
                || hints.inner.is_some();
            let mut values = None;
            for signal in [signal, signal.with_nrzm(true)] {
                if signal.is_soft() && hints.allow(signal) && is_usual {
                    let part = &sample[..length.max(sample.len().min(1 << 20))];
                    let values = values.get_or_insert_with(|| soft_values(signal, part));
                    scans.push(MarkerScan::new(signal, Air::of_values(values)));
                }
            }
        }
    }
    scans
}

/// Soft values have both signs, and unlike noise they never have all values equally often.
fn may_be_soft(sample: &[u8]) -> bool {
    let mut counts = [0; 256];
    sample.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let is_flat = counts.iter().all(|&count: &usize| 256 * count < sample.len() + sample.len() / 8);
    // Zeros are left out, since they may stand for silence.
    let [low, high] = [&counts[1..128], &counts[128..]].map(|half| half.iter().sum::<usize>());
    !is_flat && 4 * high >= low
}

/// How badly a format fits. In the right one, the values of the wrong sign are small. If there are
/// none, a size near 48 is the likelier one, since it leaves room for noise.
fn misfit(coding: Coding, blocks: &[MarkedFrame]) -> f64 {
    // Only an inner code shows wrong signs outside the marker. Hardly any frame is shorter.
    let frame_bytes = if coding.is_convolutional { 100 } else { 0 };
    let (mut wrong, mut total, mut count) = (0, 0, 0);
    for MarkedFrame { values, frame } in blocks {
        let sent = coding.encode(&[&CCSDS_MARKER, &frame[..frame_bytes]].concat());
        let pairs = values.iter().zip(&sent).skip(coding.unsettled_values());
        let products = pairs.map(|(&value, &sign)| i64::from(value * sign));
        let sizes: i64 = products.clone().map(i64::abs).sum();
        (total, count) = (total + sizes, count + products.len());
        wrong += (sizes - products.sum::<i64>().abs()) / 2;
    }
    wrong as f64 / total as f64 + 1e-9 * (total as f64 / count as f64 / 48.0).ln().abs()
}

/// The hard decisions on the longest frame that could follow each of the strongest markers.
fn hard_decisions(scan: &MarkerScan, air: Air<'_>, backend: Backend) -> Result<Vec<MarkedFrame>> {
    let (coding, bytes) =
        (scan.signal.coding(), CCSDS_MARKER.len() + 255 * MOST_DEPTH + SETTLING_BYTES);
    let cut = |sighting: &Sighting| {
        let mut values = vec![0; bytes * coding.values_per_byte()];
        air.copy_values(sighting.lock, &mut values);
        values
    };
    let blocks: Vec<Vec<i8>> = scan.strongest(FRAMES).iter().map(cut).collect();
    let mut decided = Vec::new();
    let with_moments = blocks.iter().map(|values| (&values[..], Moments::of(values)));
    HardDecisions::new(coding, bytes, backend)?.decide(with_moments, &mut decided);
    let frames = decided.chunks(bytes).map(|bytes| bytes[CCSDS_MARKER.len()..].to_vec());
    Ok(blocks
        .into_iter()
        .zip(frames)
        .map(|(values, frame)| MarkedFrame { values, frame })
        .collect())
}

/// The frames end to end, each behind a marker.
fn records<'a>(frames: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    frames.flat_map(|frame| CCSDS_MARKER.iter().chain(frame)).copied().collect()
}

/// Lets the soft receiver try the presets. What one of them corrects is then detected as it is.
fn detect_weak(
    scan: &MarkerScan,
    air: Air<'_>,
    size: usize,
    backend: Backend,
) -> Result<Vec<Candidate>> {
    let record_values =
        ((CCSDS_MARKER.len() + size) * scan.signal.coding().values_per_byte()) as i64;
    let start = scan.strongest(WEAK_FRAMES)[0].lock.start;
    let end = air.end().min(start + WEAK_FRAMES as i64 * record_values);
    let excerpt: Vec<u8> =
        air.values(start..end.max(start)).iter().map(|&value| value as u8).collect();
    let inner = if scan.signal.inner == Inner::None { Inner::None } else { Inner::Ccsds };
    let signal = Signal::new(SignalFormat::S8).with_inner(inner).with_nrzm(scan.signal.nrzm);

    for (code, randomizer) in presets::of_size(size, true) {
        let framing = Framing::new(code, &CCSDS_MARKER, randomizer)?.with_signal(signal)?;
        let options = Options::default().backend(backend).effort(Effort::Low);
        let mut corrected = Vec::new();
        receive_all(framing.clone(), options, &excerpt, |frame| {
            if frame.is_good() {
                corrected.extend_from_slice(frame.codeword());
            }
        })?;
        framing.randomize(&mut corrected);
        let records = records(corrected.chunks(size));
        let found = ByteSearch::new(&records, backend).behind_ccsds_markers()?;
        if !found.is_empty() {
            return Ok(found);
        }
    }
    Ok(Vec::new())
}

/// The bytes that the stages for bytes get from a sample of this signal, which has no inner code.
pub fn bytes_of(sample: &[u8], signal: Signal) -> Vec<u8> {
    let mut bytes = if signal.is_soft() {
        slice(&soft_values(signal, sample)).collect()
    } else {
        sample.to_vec()
    };
    if signal.nrzm {
        Nrzm::default().decode(&mut bytes);
    }
    bytes
}
