//! Noticing that a signal has begun, at a small cost for each byte of noise.

use super::Hints;
use super::cuts::MOST_WRONG_BITS;
use super::formats::unpack;
use super::signals::Histogram;
use super::soft_markers::{MarkerScan, interleaver_in, values_of};
use crate::error::Result;
use crate::receive::{CCSDS_MARKER, Inner, Marker, Signal, SignalFormat};
use crate::soft::Nrzm;
use crate::stream::Format;

/// The evidence of a block with the markers of Meteor-M's interleaver.
const INTERLEAVER_BITS: f32 = 29.0;

/// Something that looks like a marker.
#[derive(Clone, Copy)]
pub struct Glimpse {
    /// In bytes from the start of the block.
    pub offset: usize,
    /// Noise shows it at a given place with a chance of about 2^−this.
    pub bits: f32,
    /// Whether it is among hard bits under an inner code.
    pub is_hard_and_coded: bool,
}

/// The CCSDS markers in a block, under any signal, in the order of their offsets.
pub fn glimpses(block: &[u8], hints: Hints) -> Result<Vec<Glimpse>> {
    let is_bits = || block.iter().all(|&byte| byte <= 1);
    let as_bytes = Hints { format: Some(Format::Binary), ..hints };
    match hints.format {
        None | Some(Format::Bits) if is_bits() => {
            let found = glimpses(&unpack(block, Format::Bits, 8)?, as_bytes)?.into_iter();
            return Ok(found
                .map(|found| Glimpse {
                    offset: 8 * found.offset,
                    is_hard_and_coded: false,
                    ..found
                })
                .collect());
        }
        Some(Format::Bits) => return Ok(Vec::new()),
        Some(Format::Packed) => return glimpses(block, as_bytes),
        _ => (),
    }
    let signals = Histogram::of(block).signals(hints, false);
    let mut found = Vec::new();
    let has_only_floats = signals.first().is_some_and(|first| first.format == SignalFormat::F32);
    for nrzm in [false, true] {
        if hints.allow(Signal::default().with_nrzm(nrzm)) && !has_only_floats {
            among_bytes(block, nrzm, &mut found);
        }
    }
    for alike in signals.chunk_by(|a, b| a.with_nrzm(false) == b.with_nrzm(false)) {
        let format = alike[0].format;
        let glimpse = |value: usize, bits: f32| Glimpse {
            offset: value * format.bits_per_value() as usize / 8,
            bits,
            is_hard_and_coded: format == SignalFormat::Binary,
        };
        if alike[0].inner == Inner::Meteor80k {
            found.extend(
                interleaver_in(alike[0], block).into_iter().map(|at| glimpse(at, INTERLEAVER_BITS)),
            );
            continue;
        }
        let values = values_of(alike[0], block);
        let sightings = alike.iter().flat_map(|&signal| MarkerScan::new(signal, &values).sightings);
        found.extend(sightings.map(|seen| glimpse(seen.lock.start.max(0) as usize, seen.bits)));
    }
    found.sort_by_key(|glimpse| glimpse.offset);
    Ok(found)
}

fn among_bytes(block: &[u8], nrzm: bool, found: &mut Vec<Glimpse>) {
    let (marker, mut bytes) = (Marker::new(&CCSDS_MARKER), block.to_vec());
    if nrzm {
        Nrzm::default().decode(&mut bytes);
    }
    let matches = marker.find(&bytes, bytes.len().saturating_sub(CCSDS_MARKER.len()));
    found.extend(matches.into_iter().filter(|seen| seen.wrong_bits <= MOST_WRONG_BITS).map(
        |seen| Glimpse {
            offset: (seen.bit / 8) as usize,
            bits: marker.evidence(seen.wrong_bits) as f32,
            is_hard_and_coded: false,
        },
    ));
}
