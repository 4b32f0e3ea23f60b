//! What a batch holds beside its bytes, if they came from soft values.

use std::ops::Range;

use super::orientation::Orientation;
use super::signs::RecentValues;
use crate::soft::Moments;

/// Whether a reading is a frame even if it does not decode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// It is a frame in any case, and is reported as lost if it fails.
    #[default]
    Certain,
    /// It may be noise, and is dropped if it fails.
    Tentative,
    /// It is the frame before it, read as the next marker suggests. Only one of the two is kept.
    Alternative,
}

impl Role {
    pub fn by_evidence(is_enough: bool) -> Self {
        if is_enough { Self::Certain } else { Self::Tentative }
    }
}

/// What the ends of a decoded frame say about its place. A cyclic code decodes a frame that is
/// read some bytes early or late, by correcting one end to the bytes beyond the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SoftFit {
    /// The frame does not decode, or is blank.
    #[default]
    Silent,
    /// Both ends are as received, and unlike the bytes beyond the other end.
    Exact,
    /// An end is corrected, or resembles the byte beyond the other end.
    Blurred,
    /// An end is more like that byte than like its own.
    Displaced,
}

/// A *reading* is the values at one place, in one orientation, taken as a frame.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub orientation: Orientation,
    pub role: Role,
    /// Whether the markers before the frame show where it begins, and those after it where it ends.
    pub start_is_sure: bool,
    pub end_is_sure: bool,
    /// Where its values are among those of the batch. They cover `margin` bytes on either side.
    pub values: Range<usize>,
    pub margin: usize,
    pub moments: Moments,
    pub fit: SoftFit,
    /// Whether it turned out to be no frame.
    pub is_dropped: bool,
}

#[derive(Default)]
pub struct SoftPart {
    /// One for each frame.
    pub readings: Vec<Reading>,
    /// The readings' values, as they were sent. Some more may follow, which mean nothing.
    pub(super) values: Vec<i8>,
    /// The latest values of the input, if only their signs were used to find the frames.
    pub(super) recent_values: RecentValues,
    /// The number of values in the input so far.
    pub value_count: u64,
}
