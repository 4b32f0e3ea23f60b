//! The ways to cut a sample into frames.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::blank::Derandomizer;
use super::constant_marker;
use crate::code::BitOrder;
use crate::receive::{CCSDS_MARKER, Marker, copy_bits};

/// Frames are taken in this many runs, spread over the sample. Within a run they are consecutive,
/// so that counters show.
const RUNS: usize = 4;
const FRAMES_IN_RUN: usize = 8;

/// A marker may have this many wrong bits. Noise has such a marker once in a megabyte. With the
/// greater tolerance of the receiver, it would have far more.
pub const MOST_WRONG_BITS: u32 = 2;

/// Without markers to show their size, frames of 255 symbols a row are tried up to this depth.
pub const MOST_DEPTH: usize = 16;

/// Of the bytes that may be a marker, this many are tried, those that stand out most.
const MOST_OTHER_MARKERS: usize = 10;

/// Some frames of one size, as received.
pub struct Cut {
    pub frame_bytes: usize,
    /// Empty if the frames lie end to end.
    pub marker: Vec<u8>,
    /// The byte in which the first frame's marker begins.
    pub offset: usize,
    pub frames: Vec<u8>,
    pub derandomizer: Derandomizer,
}

impl Cut {
    /// Whether the frames are all idle.
    pub fn is_blank(&self) -> bool {
        let depth = self.frame_bytes.div_ceil(255);
        self.frames.chunks(self.frame_bytes).all(|frame| self.derandomizer.is_blank(frame, depth))
    }
}

/// The sizes of frames whose rows have 255 bytes.
pub fn whole_rows() -> impl Iterator<Item = usize> {
    (1..=MOST_DEPTH).map(|depth| 255 * depth)
}

/// Those, and the sizes of the shortened presets.
fn usual_sizes() -> Vec<usize> {
    let mut sizes: Vec<usize> =
        whole_rows().chain([204]).chain((1..=24).map(|depth| 120 * depth)).collect();
    sizes.sort_unstable();
    sizes.dedup();
    sizes
}

/// The cuts behind CCSDS markers, at any bit offset and in either polarity.
pub fn behind_ccsds_markers(sample: &[u8], order: BitOrder) -> Vec<Cut> {
    let markers = find_markers(sample, &order.applied(&CCSDS_MARKER));
    // One marker does not tell the size of its frame, unless the file ends with it.
    let lone_frame = markers
        .first()
        .map(|&(bit, _)| sample.len() - bit.div_ceil(8) as usize - CCSDS_MARKER.len());
    let sizes = match commonest_spacing(&markers) {
        Some(size) => vec![size],
        None => whole_rows()
            .chain(lone_frame.filter(|size| size % 255 != 0 && *size < 255 * MOST_DEPTH))
            .collect(),
    };
    sizes.into_iter().filter_map(|size| cut(sample, size, &CCSDS_MARKER, markers.clone())).collect()
}

/// The cut behind another marker, for frames of a known size.
pub fn behind_marker(sample: &[u8], marker: &[u8], frame_bytes: usize) -> Option<Cut> {
    cut(sample, frame_bytes, marker, find_markers(sample, marker))
}

/// The cuts into frames that lie end to end from the first byte.
pub fn without_markers(sample: &[u8]) -> Vec<Cut> {
    usual_sizes().into_iter().filter_map(|size| regular_cut(sample, size, &[], 0)).collect()
}

/// The cuts behind any other bytes that repeat a frame apart.
pub fn behind_other_markers(sample: &[u8]) -> Vec<Cut> {
    let mut markers: Vec<_> =
        usual_sizes().into_iter().flat_map(|size| constant_marker::find(sample, size)).collect();
    markers.sort_by(|a, b| b.prominence.total_cmp(&a.prominence).then(a.offset.cmp(&b.offset)));
    // In regular data nothing stands out, but a marker most often opens the file.
    let (opening, others): (Vec<_>, Vec<_>) = markers.into_iter().partition(|m| m.offset == 0);
    let likeliest =
        [opening, others].into_iter().flat_map(|m| m.into_iter().take(MOST_OTHER_MARKERS));
    likeliest.filter_map(|m| regular_cut(sample, m.frame_bytes, &m.bytes, m.offset)).collect()
}

/// The cut into records that lie end to end from `offset` on.
pub fn regular_cut(sample: &[u8], frame_bytes: usize, marker: &[u8], offset: usize) -> Option<Cut> {
    let records = (offset..sample.len()).step_by(marker.len() + frame_bytes);
    cut(sample, frame_bytes, marker, records.map(|byte| (8 * byte as u64, false)).collect())
}

/// `starts` has the first bit and the polarity of each marker, or of each frame if there is none.
fn cut(
    sample: &[u8],
    frame_bytes: usize,
    marker: &[u8],
    mut starts: Vec<(u64, bool)>,
) -> Option<Cut> {
    let offset = (starts.first()?.0 / 8) as usize;
    starts.iter_mut().for_each(|(bit, _)| *bit += 8 * marker.len() as u64);
    starts.retain(|&(bit, _)| bit + 8 * frame_bytes as u64 <= 8 * sample.len() as u64);
    let stride = starts.len().div_ceil(RUNS).max(FRAMES_IN_RUN);
    let mut frames = Vec::new();
    for &(bit, inverted) in starts.chunks(stride).flat_map(|run| run.iter().take(FRAMES_IN_RUN)) {
        let start = frames.len();
        frames.resize(start + frame_bytes, 0);
        copy_bits(&sample[(bit / 8) as usize..], bit % 8, inverted, &mut frames[start..]);
    }
    let (marker, derandomizer) = (marker.to_vec(), Derandomizer::new(frame_bytes));
    (!frames.is_empty()).then_some(Cut { frame_bytes, marker, offset, frames, derandomizer })
}

/// The first bit and the polarity of each marker.
fn find_markers(sample: &[u8], bytes: &[u8]) -> Vec<(u64, bool)> {
    let (marker, end) = (Marker::new(bytes), (sample.len() + 1).saturating_sub(bytes.len()));
    let mut matches = marker.find(sample, end);
    matches.retain(|found| {
        let is_whole = found.bit + u64::from(marker.bits) <= 8 * sample.len() as u64;
        is_whole && found.wrong_bits <= MOST_WRONG_BITS
    });
    matches.into_iter().map(|found| (found.bit, found.is_inverted)).collect()
}

/// The frame size that most often lies between one marker and the next.
fn commonest_spacing(markers: &[(u64, bool)]) -> Option<usize> {
    let distances = markers.windows(2).map(|pair| pair[1].0 - pair[0].0);
    let sizes = frame_sizes(distances, 8, super::layouts::MOST_DEPTH);
    // Two markers that noise gives may lie at any distance.
    let is_credible = |&(size, count): &(usize, usize)| count > 1 || size <= 255 * MOST_DEPTH;
    sizes.into_iter().find(is_credible).map(|(size, _)| size)
}

/// The frame sizes that some distances between CCSDS markers imply, each with its count. The
/// commonest comes first. The distances count in bits or in soft values, `per_byte` to a byte.
pub fn frame_sizes(
    distances: impl Iterator<Item = u64>,
    per_byte: u64,
    most_depth: usize,
) -> Vec<(usize, usize)> {
    let mut counts = BTreeMap::<usize, usize>::new();
    for distance in distances.filter(|distance| distance.is_multiple_of(per_byte)) {
        let size = ((distance / per_byte) as usize).saturating_sub(CCSDS_MARKER.len());
        if (1..=255 * most_depth).contains(&size) {
            *counts.entry(size).or_default() += 1;
        }
    }
    let mut sizes = Vec::from_iter(counts);
    sizes.sort_by_key(|&(_, count)| Reverse(count));
    sizes
}
