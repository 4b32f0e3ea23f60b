//! Where to look for an intact row. A *pass* is a list of subsequences of the sample, and the cheap
//! passes come first.

use super::scan::Subsequence;
use super::spectra::Alphabet;

pub const MOST_DEPTH: usize = 256;

/// Nearly all codes over bytes use one of these polynomials, so those are searched first and
/// furthest.
pub const COMMON_POLYNOMIALS: [u32; 2] = [0x11d, 0x187];

/// The first frame is looked for within this many bytes, and any other from this offset at the
/// latest.
const START_BYTES: usize = 1024;
const FURTHEST_OFFSET: usize = 128 << 10;

/// For frames that may begin anywhere.
pub fn anywhere(sample_bytes: usize, alphabet: &Alphabet) -> Vec<Vec<Subsequence>> {
    let period = alphabet.period;
    let is_thorough = is_thorough(alphabet.field.polynomial());
    // The first frame, which may follow a header.
    let first_frame = |depth: usize| {
        let start_bytes = if is_thorough { START_BYTES } else { START_BYTES / 4 };
        let starts = (start_bytes / depth + 2).min(512);
        Subsequence { depth, offset: 0, starts, is_aligned: false }
    };
    // A later frame, however long the header is. One begins in any subsequence as long as a record.
    let later_frame = |depth: usize| {
        let starts = if is_thorough && depth <= 5 { 1024 } else { period + 128 / depth + 1 };
        let offset = sample_bytes.saturating_sub((starts + period) * depth).min(FURTHEST_OFFSET);
        Subsequence { depth, offset, starts, is_aligned: false }
    };
    let depths = |most: usize| 1..=most.min(sample_bytes / 3);
    let is_usual = |&depth: &usize| depth <= 5 || (is_thorough && (depth <= 16 || depth % 8 == 0));
    vec![
        depths(MOST_DEPTH).map(first_frame).collect(),
        depths(MOST_DEPTH).map(|depth| aligned(depth, period)).collect(),
        depths(MOST_DEPTH).filter(is_usual).map(later_frame).collect(),
    ]
}

/// For frames of up to 16 rows that lie end to end from the first byte.
pub fn shallow_from_start(_sample_bytes: usize, alphabet: &Alphabet) -> Vec<Vec<Subsequence>> {
    vec![(1..=16).map(|depth| aligned(depth, alphabet.period)).collect()]
}

/// For frames of a known size that lie end to end, and may have a header.
pub fn in_frames(frame_bytes: usize, alphabet: &Alphabet) -> Vec<Subsequence> {
    let frames = if is_thorough(alphabet.field.polynomial()) { 8 } else { 1 };
    let of_depth = |depth: usize| {
        let starts = frame_bytes.min(START_BYTES) / depth / 2 + 1;
        // Each frame is looked at in another row.
        let offset = move |frame: usize| frame * frame_bytes + frame % depth;
        (0..frames).map(move |frame| Subsequence {
            depth,
            offset: offset(frame),
            starts,
            is_aligned: false,
        })
    };
    let least_depth = (frame_bytes.saturating_sub(START_BYTES) / alphabet.period).max(1);
    (least_depth..=MOST_DEPTH.min(frame_bytes / 3)).flat_map(of_depth).collect()
}

/// Several frames without a header, in case the first is damaged. Many rows also show a weak code.
fn aligned(depth: usize, period: usize) -> Subsequence {
    let starts = if depth <= 8 { 12 * period } else { period };
    Subsequence { depth, offset: depth / 2, starts, is_aligned: true }
}

/// Whether a field is searched furthest, because it is common, or so small that this costs little.
pub fn is_thorough(polynomial: u32) -> bool {
    polynomial < 1 << 7 || COMMON_POLYNOMIALS.contains(&polynomial)
}
