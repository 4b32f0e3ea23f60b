//! Noticing that a signal has begun, at a small cost for each byte of noise.

use super::cuts::MOST_WRONG_BITS;
use super::formats::unpack;
use super::signals::Histogram;
use super::soft_markers::{CHANCE_BITS, MarkerScan, groups, interleaver_in, values_of};
use super::{Hints, packets};
use crate::error::Result;
use crate::receive::{Air, CCSDS_MARKER, Inner, Marker, Signal, SignalFormat};
use crate::soft::Nrzm;
use crate::stream::Format;

/// The evidence of a block with the markers of Meteor-M's interleaver.
const INTERLEAVER_BITS: f32 = 29.0;

/// The bits that it takes to say in which way a place was read: by which orientation and code, or by
/// which link's marker.
const CHOICE_AMONG_VALUES: f32 = 6.0;
const CHOICE_OF_PACKET: f32 = 3.0;

/// Something that looks like a marker.
#[derive(Clone, Copy)]
pub struct Glimpse {
    /// In bytes from the start of the block.
    pub offset: usize,
    /// Noise shows it at a given place with a chance of about 2^−this.
    pub bits: f32,
    /// A lone marker has this many bits less, for the ways in which it was looked for.
    pub choice: f32,
    /// Whether it is among hard bits that are read as soft values.
    pub is_hard_and_coded: bool,
    /// If it is a packet's, the bytes that the packet may take.
    pub packet_bytes: Option<usize>,
}

/// The markers in a block, under any signal, in the order of their offsets. The punctured codes are
/// left out unless the look is thorough.
pub fn glimpses(block: &[u8], hints: Hints, is_thorough: bool) -> Result<Vec<Glimpse>> {
    let is_bits = || block.iter().all(|&byte| byte <= 1);
    let as_bytes = Hints { format: Some(Format::Binary), ..hints };
    match hints.format {
        None | Some(Format::Bits) if is_bits() => {
            let found =
                glimpses(&unpack(block, Format::Bits, 8)?, as_bytes, is_thorough)?.into_iter();
            return Ok(found
                .map(|found| Glimpse {
                    offset: 8 * found.offset,
                    packet_bytes: found.packet_bytes.map(|bytes| 8 * bytes),
                    is_hard_and_coded: false,
                    ..found
                })
                .collect());
        }
        Some(Format::Bits) => return Ok(Vec::new()),
        Some(Format::Packed) => return glimpses(block, as_bytes, is_thorough),
        _ => (),
    }
    let mut signals = Histogram::of(block).signals(hints, false);
    signals.retain(|signal| is_thorough || signal.inner.puncturing().is_none());
    let mut found = Vec::new();
    let has_only_floats = signals.first().is_some_and(|first| first.format == SignalFormat::F32);
    for nrzm in [false, true] {
        if hints.allow(Signal::default().with_nrzm(nrzm)) && !has_only_floats {
            among_bytes(block, nrzm, &mut found);
        }
    }
    for alike in groups(&signals) {
        let format = alike[0].format;
        let bytes = |values: usize| values * format.bits_per_value() as usize / 8;
        let glimpse = |value: i64, bits: f32, choice: f32| Glimpse {
            offset: bytes(value.max(0) as usize),
            bits,
            choice,
            is_hard_and_coded: format == SignalFormat::Binary,
            packet_bytes: None,
        };
        if alike[0].inner == Inner::Meteor80k {
            let places = interleaver_in(alike[0], block).into_iter();
            found.extend(places.map(|at| glimpse(at as i64, INTERLEAVER_BITS, 0.0)));
            continue;
        }
        let values = values_of(alike[0], block);
        for signal in alike {
            let storage = Air::of_values(&values, signal.inner).storage();
            let sightings = MarkerScan::new(signal, &values).sightings.into_iter();
            found.extend(sightings.map(|seen| {
                glimpse(storage.byte_at(seen.lock.start), seen.bits, CHOICE_AMONG_VALUES)
            }));
        }
        for (_, framing, sightings) in packets::sightings(&values, format, hints) {
            let packet_bytes = Some(bytes(framing.record_values()));
            let clear = sightings.into_iter().filter(|seen| seen.bits > CHANCE_BITS);
            found.extend(clear.map(|seen| Glimpse {
                packet_bytes,
                ..glimpse(seen.lock.start, seen.bits, CHOICE_OF_PACKET)
            }));
        }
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
    // Soft values of noise have this marker's bytes far more often than random bytes do.
    let histogram = Histogram::of(block);
    let glimpse = |offset: usize, wrong_bits: u32| Glimpse {
        offset,
        bits: marker.evidence(wrong_bits) as f32
            - histogram.excess(&block[offset..][..CCSDS_MARKER.len()]).max(0.0),
        choice: 0.0,
        is_hard_and_coded: false,
        packet_bytes: None,
    };
    let near = matches.into_iter().filter(|seen| seen.wrong_bits <= MOST_WRONG_BITS);
    found.extend(near.map(|seen| glimpse((seen.bit / 8) as usize, seen.wrong_bits)));
}
