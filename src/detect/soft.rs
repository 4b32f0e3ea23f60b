//! Finding the flags for a file of soft values.
//!
//! The CCSDS marker shows the format, the inner code and the size of the frames. The frames' hard
//! decisions are then a file of bytes, for which the code is found as for any other.

use super::budget::{self, Search};
use super::cuts::{self, MOST_DEPTH};
use super::signals::Histogram;
use super::soft_markers::{MarkerScan, best_scan, values_of};
use super::vetting::receive_all;

use super::{ByteSearch, Candidate, Hints, presets};
use crate::code::BitOrder;
use crate::decode::{Effort, Options};
use crate::error::Result;
use crate::receive::{
    Air, CCSDS_MARKER, Framing, Inner, Sighting, Signal, SignalFormat, soft_values,
};
use crate::soft::{HardDecisions, Moments, Nrzm, SETTLING_BYTES, slice};
use crate::spec::Link;

/// Signed bytes are told from unsigned ones if one reading is e^this times as likely.
const CLEAR_LEAD: f64 = 8.0;

/// The work of the hard decision on a value.
const WORK_OF_VALUE: usize = 4;

/// This many frames in a row are decoded, where the markers are strongest.
const FRAMES: usize = 32;

/// If none decodes from its hard decisions, the soft receiver gets this many.
const WEAK_FRAMES: usize = 12;

/// The values from a marker on, and the hard decisions on those after it.
struct MarkedFrame {
    values: Vec<i8>,
    frame: Vec<u8>,
}

/// A sample, taken as one signal.
struct Reading {
    scan: MarkerScan,
    values: Vec<i8>,
    blocks: Vec<MarkedFrame>,
}

/// The framings that fit a sample of soft values behind CCSDS markers.
pub fn detect(sample: &[u8], hints: Hints, search: &Search) -> Result<Vec<Candidate>> {
    let histogram = Histogram::of(sample);
    let signals = histogram.signals(hints, !search.needs_marker);
    let Some(scan) = best_scan(sample, &signals, search) else { return Ok(Vec::new()) };
    let signal = scan.signal;
    let (mut reading, mut is_unsure) =
        (Reading::new(scan, values_of(signal, sample), search)?, false);

    // Signed bytes show the same markers as unsigned ones, only inverted.
    if hints.format.is_none() && matches!(signal.format, SignalFormat::S8 | SignalFormat::U8) {
        let format =
            if signal.format == SignalFormat::S8 { SignalFormat::U8 } else { SignalFormat::S8 };
        if let Some(scan) = best_scan(sample, &[Signal { format, ..signal }], search) {
            let values = values_of(scan.signal, sample);
            let other = Reading::new(scan, values, search)?;
            let ((of_other, values), (of_own, own_values)) =
                (other.log_likelihood(), reading.log_likelihood());
            let lead = (of_other - of_own) * values.min(own_values);
            is_unsure = lead.abs() < CLEAR_LEAD;
            let is_upright =
                !signal.nrzm && other.scan.sightings[0].lock.orientation == Default::default();
            let is_likelier = match lead.abs() < 1.0 {
                true => histogram.signedness().is_none() && is_upright,
                false => lead > 0.0,
            };
            if is_likelier {
                reading = other;
            }
        }
    }
    let Reading { scan, values, blocks } = reading;
    let mut found = find_code(&scan, Air::of_values(&values, scan.signal.inner), &blocks, search)?;
    found.iter_mut().for_each(|found| found.framing.is_signedness_unsure = is_unsure);
    let mut found = found
        .into_iter()
        .map(|found| found.with_signal(scan.signal))
        .collect::<Result<Vec<_>>>()?;
    // Where the data does not show whether it is randomised, a known link does.
    if let Some(named) = found.iter().find(|found| Link::of(found.framing()).is_some()).cloned() {
        let is_rival =
            |other: &&mut Candidate| other.is_twin_of(&named) && !other.is_for(named.framing());
        found.iter_mut().filter(is_rival).for_each(|twin| twin.is_unlikely = true);
    }
    Ok(found)
}

impl Reading {
    fn new(scan: MarkerScan, values: Vec<i8>, search: &Search) -> Result<Self> {
        let blocks = hard_decisions(&scan, Air::of_values(&values, scan.signal.inner), search)?;
        Ok(Self { scan, values, blocks })
    }

    /// How well the sizes of the values say which signs are right. In Gaussian noise, a value x
    /// has the right sign with the probability 1 / (1 + e^(−2μx/σ²)). Returns the mean of its
    /// logarithm, and the number of values.
    fn log_likelihood(&self) -> (f64, f64) {
        // Only an inner code shows wrong signs outside the marker. Hardly any frame is shorter.
        let coding = self.scan.signal.coding();
        let least_spacing = self.scan.spacings().into_iter().min().unwrap_or(0);
        let frame_bytes = if coding.is_convolutional { least_spacing.clamp(100, 1020) } else { 0 };

        let mut products = Vec::new();
        for MarkedFrame { values, frame } in &self.blocks {
            let sent = coding.encode(&[&CCSDS_MARKER, &frame[..frame_bytes]].concat());
            let pairs = values.iter().zip(&sent).skip(coding.unsettled_values());
            // Zeros follow the end of the sample.
            let own = pairs
                .filter(|(value, _)| **value != 0)
                .map(|(&value, &sign)| f64::from(value * sign));
            // Under NRZ-M, each frame may have either sign.
            let sign = own.clone().sum::<f64>().signum();
            products.extend(own.map(|product| product * sign));
        }
        let count = products.len() as f64;
        let mean = products.iter().sum::<f64>() / count;
        let variance = products.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / count;
        // An impulse may give a sure value the wrong sign.
        let cost = |x: &f64| (-2.0 * mean * x / (variance + 1.0)).exp().ln_1p().min(CLEAR_LEAD);
        (-products.iter().map(cost).sum::<f64>() / count, count)
    }
}

fn find_code(
    scan: &MarkerScan,
    air: Air<'_>,
    blocks: &[MarkedFrame],
    search: &Search,
) -> Result<Vec<Candidate>> {
    let spacings = scan.spacings();
    let evidence = |found: &[Candidate]| found.first().map_or(0.0, |best| best.evidence);
    let mut best = Vec::new();
    for (index, size) in spacings.iter().copied().chain(cuts::whole_rows()).enumerate() {
        let records = records(blocks.iter().map(|block| &block.frame[..size]));
        let found = ByteSearch::new(&records, search).behind_ccsds_markers()?;
        // A trailer may be a gap that only some frames have.
        let has_trailer =
            |found: &[Candidate]| found.first().is_some_and(|best| best.framing.trailer() > 0);
        if evidence(&found) > evidence(&best)
            || (has_trailer(&best)
                && evidence(&found) >= 0.9 * evidence(&best)
                && !has_trailer(&found))
        {
            best = found;
        }
        let decodes_most =
            best.first().is_some_and(|best| 2 * best.frames_decoded > best.frames_tried);
        if decodes_most && (!has_trailer(&best) || index + 1 >= spacings.len()) {
            break;
        }
    }
    if best.is_empty() {
        detect_weak(scan, air, spacings.first().copied().unwrap_or(255), search)
    } else {
        Ok(best)
    }
}

/// The hard decisions on the longest frame that could follow each of the strongest markers.
fn hard_decisions(scan: &MarkerScan, air: Air<'_>, search: &Search) -> Result<Vec<MarkedFrame>> {
    let (coding, bytes) =
        (scan.signal.coding(), CCSDS_MARKER.len() + 255 * MOST_DEPTH + SETTLING_BYTES);
    let cut = |sighting: &Sighting| {
        let mut values = vec![0; bytes * coding.values_per_byte()];
        air.copy_values(sighting.lock, &mut values);
        values
    };
    let blocks: Vec<Vec<i8>> = scan.strongest(FRAMES).iter().map(cut).collect();
    search.spend(WORK_OF_VALUE * blocks.len() * bytes * coding.values_per_byte());
    let mut decided = Vec::new();
    let with_moments = blocks.iter().map(|values| (&values[..], Moments::of(values)));
    HardDecisions::new(coding, bytes, search.backend)?.decide(with_moments, &mut decided);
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
    search: &Search,
) -> Result<Vec<Candidate>> {
    let record_values =
        ((CCSDS_MARKER.len() + size) * scan.signal.coding().values_per_byte()) as i64;
    let start = scan.strongest(WEAK_FRAMES)[0].lock.start;
    let end = air.end().min(start + WEAK_FRAMES as i64 * record_values);
    let excerpt = air.bytes(air.storage().byte_at(start)..air.storage().byte_at(end.max(start)));
    // The values have been de-interleaved.
    let inner =
        if scan.signal.inner == Inner::Meteor80k { Inner::Ccsds } else { scan.signal.inner };
    let signal = Signal::new(SignalFormat::S8).with_inner(inner).with_nrzm(scan.signal.nrzm);

    for (code, randomizer) in presets::of_size(size, true, BitOrder::Msb) {
        let framing = Framing::new(code, &CCSDS_MARKER, randomizer)?.with_signal(signal)?;
        if !search.affords(budget::receiving(&framing, excerpt.len())) {
            break;
        }
        let options = Options::default().backend(search.backend).effort(Effort::Low);
        let mut corrected = Vec::new();
        receive_all(framing.clone(), options, &excerpt, |frame| {
            if frame.is_good() {
                corrected.extend_from_slice(frame.codeword());
            }
        })?;
        framing.randomize(&mut corrected);
        let records = records(corrected.chunks(size));
        let found = ByteSearch::new(&records, search).behind_ccsds_markers()?;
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
