//! The rival that the demodulator's carrier phase jumped near an end of a frame. Such a jump is a
//! *turn*.
//!
//! A turn inverts C1, C2 or both from some value on. Where that adds a constant to every byte, and
//! constant rows are codewords, the frame decodes to other data. Both answers are therefore encoded
//! again, with the markers that are seen, and compared with the values.

use super::marker::SoftMarker;
use super::rhythm::SEEN_BITS;
use crate::receive::Framing;
use crate::receive::rivals::flip;
use crate::soft::{Coding, Reliability};

/// The cost of a turn at one given place, and the lead that an answer needs, both in bits.
const TURN_BITS: f64 = 16.0;
const LEAD_BITS: f64 = 8.0;

/// The constants that a turn can add to every byte. Under the inner code, inverting only C1 or only
/// C2 gives no code sequence, so that adds no constant. Under NRZ-M, inverting all the bits changes
/// nothing.
fn constants(coding: Coding) -> &'static [u8] {
    match (coding.is_convolutional, coding.nrzm) {
        (true, true) => &[],
        (true, false) | (false, true) => &[0xff],
        (false, false) => &[0xff, 0xaa, 0x55],
    }
}

/// Whether another word with a turn explains the values about as well as this one, which is as it
/// was on the air. The values begin at the frame's marker, and cover the next one.
pub fn has_rival(framing: &Framing, soft_marker: &SoftMarker, values: &[i8], word: &[u8]) -> bool {
    let (coding, marker) = (framing.signal().coding(), framing.marker());
    if constants(coding).is_empty() || !flip::is_possible(framing.code()) {
        return false;
    }
    let marker_values = soft_marker.values();
    let frame = marker_values..framing.record_values();
    let start = if is_seen(soft_marker, values) { coding.unsettled_values() } else { frame.start };
    let end =
        frame.end + if is_seen(soft_marker, &values[frame.end..]) { marker_values } else { 0 };
    let bits = Reliability::estimate(coding, &values[frame], word).bits();

    let log_likelihood = |constant: u8| {
        let other: Vec<u8> = word.iter().map(|byte| byte ^ constant).collect();
        let sent = coding.encode(&[marker, &other, marker].concat());
        let terms = (start..end).map(|index| bits(values[index] * sent[index]) / 2.0);
        with_best_turn(&terms.collect::<Vec<_>>())
    };
    let own = log_likelihood(0);
    constants(coding).iter().any(|&constant| own < log_likelihood(constant) + LEAD_BITS)
}

/// Whether these values begin with the marker, however it is turned.
fn is_seen(marker: &SoftMarker, values: &[i8]) -> bool {
    let pairs = values[..marker.values()].as_chunks().0;
    let half_turned: Vec<i8> = pairs.iter().flat_map(|&[first, second]| [first, -second]).collect();
    [values, &half_turned]
        .iter()
        .flat_map(|values| marker.evidence(values))
        .any(|bits| bits >= SEEN_BITS)
}

/// The sum of the terms of C1 and C2 in turn, if each may have either sign, and one turn is
/// allowed.
fn with_best_turn(terms: &[f64]) -> f64 {
    let totals = [0, 1].map(|bit| terms.iter().skip(bit).step_by(2).sum::<f64>());
    let unturned = totals.map(f64::abs);
    let (mut before, mut best) = ([0.0; 2], unturned[0] + unturned[1]);
    for (index, term) in terms.iter().enumerate() {
        before[index % 2] += term;
        let better = |bit: usize| (totals[bit] - 2.0 * before[bit]).abs().max(unturned[bit]);
        best = best.max(better(0) + better(1) - TURN_BITS);
    }
    best
}
