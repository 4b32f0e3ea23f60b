//! Finding the links that send packets. Each has a marker of its own, and one code.

use std::sync::LazyLock;

use super::budget::{MILLISECOND, Search};
use super::signals::Histogram;
use super::soft_markers::values_of;
use super::vetting::receive_all;
use super::{Candidate, Hints};
use crate::decode::{Effort, Options};
use crate::error::Result;
use crate::receive::{Air, CCSDS_MARKER, Framing, Geometry, Inner, Sighting, Signal, SignalFormat};
use crate::spec::{Link, Spec};

/// Satellites that send a link's packets behind another marker: FORESAIL-1.
const VARIANTS: [&str; 1] = ["--link ax100 --sync 1ACFFC1D"];

/// So many of the packets with the best markers are decoded.
const MOST_PACKETS: usize = 8;

/// A packet with this many bits counts as tried even if it fails.
const CLEAR_BITS: f32 = 30.0;

/// The work of looking at a marker, and of letting a packet fail.
const WORK_OF_SIGHTING: usize = 1000;
const WORK_OF_PACKET: usize = 3 * MILLISECOND as usize;

/// Each with its framing for signed bytes.
static LINKS: LazyLock<Vec<(Spec, Framing)>> = LazyLock::new(|| {
    let named = Link::all().iter().map(|&link| Spec { link: Some(link), ..Spec::default() });
    let specs = named.chain(VARIANTS.map(|flags| Spec::parse(flags).expect("valid flags")));
    let with_framing = |spec: Spec| {
        let framing = Spec { input_format: Some(SignalFormat::S8), ..spec.clone() }.build();
        (spec, framing.expect("a valid link"))
    };
    specs.map(with_framing).filter(|(_, framing)| framing.has_packets()).collect()
});

/// For each link that the hints allow: its options, its framing, and its markers among some values.
pub fn sightings(
    values: &[i8],
    format: SignalFormat,
    hints: Hints,
) -> impl Iterator<Item = (&'static Spec, &'static Framing, Vec<Sighting>)> {
    let allowed =
        LINKS.iter().filter(move |(_, framing)| hints.allow(Signal { format, ..framing.signal() }));
    allowed.filter_map(move |(spec, framing)| {
        Some((
            spec,
            framing,
            Geometry::of(framing)?.sightings(framing, Air::of_values(values, Inner::None)),
        ))
    })
}

/// The link of which the sample has the most good packets. One is enough, since noise gives it with a
/// chance below 2^−50.
pub fn find(sample: &[u8], hints: Hints, search: &Search) -> Result<Vec<Candidate>> {
    let (histogram, mut found) = (Histogram::of(sample), Vec::new());
    for format in histogram.formats(hints, !search.needs_marker) {
        let values = values_of(Signal::new(format).with_inner(Inner::Ccsds), sample);
        search.spend(3 * values.len());
        for (spec, framing, sightings) in sightings(&values, format, hints) {
            search.spend(WORK_OF_SIGHTING * sightings.len());
            let Some([tried, decoded, inverted]) =
                decode_best(framing, &values, sightings, search)?
            else {
                continue;
            };
            // Unsigned bytes that are read as signed ones give inverted packets.
            let is_unsure = hints.format.is_none()
                && format == SignalFormat::S8
                && histogram.signedness().is_none();
            let format = if is_unsure && inverted == decoded { SignalFormat::U8 } else { format };
            let mut framing = framing.clone();
            framing.is_signedness_unsure = is_unsure;
            let signal = Signal { format, ..framing.signal() };
            found.push(
                Candidate::of_link(spec.clone(), framing, [tried, decoded]).with_signal(signal)?,
            );
        }
    }
    found.sort_by_key(|found| std::cmp::Reverse(found.frames_decoded));
    found.truncate(1);
    Ok(found)
}

/// The numbers of packets that were tried, that decoded, and that did so inverted, if any decoded.
fn decode_best(
    framing: &Framing,
    values: &[i8],
    mut sightings: Vec<Sighting>,
    search: &Search,
) -> Result<Option<[usize; 3]>> {
    // Noise has about one marker that is this good.
    sightings.retain(|sighting| sighting.bits >= (values.len() as f32).log2() - 1.0);
    sightings.sort_by(|a, b| b.bits.total_cmp(&a.bits));
    sightings.truncate(MOST_PACKETS);
    if sightings.is_empty() || !search.affords(WORK_OF_PACKET * sightings.len()) {
        return Ok(None);
    }
    let (air, size) = (Air::of_values(values, Inner::None), framing.record_values());
    let packets =
        sightings.iter().map(|seen| air.bytes(seen.lock.start..seen.lock.start + size as i64));
    let (options, mut good) =
        (Options::default().backend(search.backend).effort(Effort::Low), Vec::new());
    receive_all(framing.clone(), options, &Vec::from_iter(packets).concat(), |frame| {
        // A stream behind the same marker can pass for words of full length, whatever its "headers" are.
        let may_be_stream =
            framing.marker() == CCSDS_MARKER && frame.codeword().len() == framing.code().n();
        let is_telling =
            frame.is_good() && frame.codeword().iter().any(|&byte| byte != 0) && !may_be_stream;
        let start = frame.bit_offset() as usize / 8;
        good.extend(
            (is_telling && start.is_multiple_of(size))
                .then_some((start / size, frame.is_inverted())),
        );
    })?;
    let was_tried = |&index: &usize| {
        sightings[index].bits >= CLEAR_BITS || good.iter().any(|&(own, _)| own == index)
    };
    let inverted = good.iter().filter(|(_, is_inverted)| *is_inverted).count();
    Ok((!good.is_empty())
        .then(|| [(0..sightings.len()).filter(was_tried).count(), good.len(), inverted]))
}
