//! The ways to cut a sample into frames.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::blank::Unmasker;
use crate::stream::{CCSDS_MARKER, Marker, copy_bits};

/// Frames are taken in this many runs, spread over the sample. Within a run they are consecutive,
/// so that counters show.
const RUNS: usize = 4;
const FRAMES_IN_RUN: usize = 8;

/// Noise has a marker this good once in a megabyte, and the tolerance of the decoder far oftener.
const MOST_WRONG_BITS: u32 = 2;

/// The deepest frame that is tried, of 255 symbols a row.
pub const MOST_DEPTH: usize = 16;

/// Some frames of one size, as received.
pub struct Cut {
    pub frame_bytes: usize,
    pub has_marker: bool,
    pub frames: Vec<u8>,
    pub unmasker: Unmasker,
}

impl Cut {
    /// Whether the frames are all idle.
    pub fn is_blank(&self) -> bool {
        let depth = self.frame_bytes.div_ceil(255);
        self.frames.chunks(self.frame_bytes).all(|frame| self.unmasker.is_blank(frame, depth))
    }
}

/// The cuts behind markers, then those from byte 0.
pub fn cuts(sample: &[u8]) -> Vec<Cut> {
    let whole_rows = || (1..=MOST_DEPTH).map(|depth| 255 * depth);
    let markers = find_markers(sample);
    // One marker does not tell the size of its frame, unless the file ends with it.
    let lone_frame = markers
        .first()
        .map(|&(bit, _)| sample.len() - bit.div_ceil(8) as usize - CCSDS_MARKER.len());
    let marked_sizes = match commonest_spacing(&markers) {
        Some(size) => vec![size],
        None => whole_rows()
            .chain(lone_frame.filter(|size| size % 255 != 0 && *size < 255 * MOST_DEPTH))
            .collect(),
    };
    let mut aligned_sizes: Vec<usize> =
        whole_rows().chain([204]).chain((1..=24).map(|depth| 120 * depth)).collect();
    aligned_sizes.sort_unstable();
    aligned_sizes.dedup();

    let marked = marked_sizes.into_iter().map(|size| {
        let starts =
            markers.iter().map(|&(bit, inverted)| (bit + 8 * CCSDS_MARKER.len() as u64, inverted));
        cut(sample, size, true, starts.collect())
    });
    let aligned = aligned_sizes.into_iter().map(|size| {
        cut(
            sample,
            size,
            false,
            (0..sample.len()).step_by(size).map(|byte| (8 * byte as u64, false)).collect(),
        )
    });
    marked.chain(aligned).filter(|cut| !cut.frames.is_empty()).collect()
}

/// `starts` has the first bit and the polarity of each frame.
fn cut(sample: &[u8], frame_bytes: usize, has_marker: bool, mut starts: Vec<(u64, bool)>) -> Cut {
    starts.retain(|&(bit, _)| bit + 8 * frame_bytes as u64 <= 8 * sample.len() as u64);
    let stride = starts.len().div_ceil(RUNS).max(FRAMES_IN_RUN);
    let mut frames = Vec::new();
    for &(bit, inverted) in starts.chunks(stride).flat_map(|run| run.iter().take(FRAMES_IN_RUN)) {
        let start = frames.len();
        frames.resize(start + frame_bytes, 0);
        copy_bits(&sample[(bit / 8) as usize..], bit % 8, inverted, &mut frames[start..]);
    }
    Cut { frame_bytes, has_marker, frames, unmasker: Unmasker::new(frame_bytes) }
}

/// The first bit and the polarity of each CCSDS marker.
fn find_markers(sample: &[u8]) -> Vec<(u64, bool)> {
    let marker = Marker::new(&CCSDS_MARKER);
    let end = (sample.len() + 1).saturating_sub(CCSDS_MARKER.len());
    let (mut markers, mut byte) = (Vec::new(), 0);
    while let Some(skipped) = marker.find_byte(&sample[byte..], end - byte) {
        byte += skipped;
        // A marker that is not aligned reaches into one more byte.
        for shift in 0..if byte + 1 < end { 8 } else { 1 } {
            let (wrong_bits, inverted) = marker.read(&sample[byte..], shift);
            markers.extend(
                (wrong_bits <= MOST_WRONG_BITS).then_some((8 * byte as u64 + shift, inverted)),
            );
        }
        byte += 1;
    }
    markers
}

/// The frame size that most often lies between one marker and the next.
fn commonest_spacing(markers: &[(u64, bool)]) -> Option<usize> {
    let mut counts = BTreeMap::<usize, usize>::new();
    for bits in markers.windows(2).map(|pair| pair[1].0 - pair[0].0).filter(|bits| bits % 8 == 0) {
        let size = (bits / 8).saturating_sub(CCSDS_MARKER.len() as u64) as usize;
        if (1..=255 * MOST_DEPTH).contains(&size) {
            *counts.entry(size).or_default() += 1;
        }
    }
    counts.into_iter().max_by_key(|&(size, count)| (count, Reverse(size))).map(|(size, _)| size)
}
