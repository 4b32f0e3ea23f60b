//! What a look at a file has shown.

use std::ops::Range;

use bitvec::prelude::*;

use super::shape::FileShape;

/// No more ranges than this are listed.
const MOST_RANGES: usize = 10_000;

/// The state of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Condition {
    /// It has the length and the hash that it had when it was protected.
    Intact,
    /// It is damaged, and decoding it gives that length and that hash.
    Repairable,
    /// It is damaged beyond what its parity can restore.
    Unrecoverable,
}

/// The state of a file, and where it is damaged. The ranges count in the file as it was protected,
/// and are made of whole blocks. Past 10,000 of them, the last one takes in all the rest.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Findings {
    /// Whether the file is intact, and if not, whether it can be restored.
    pub condition: Condition,
    /// The bytes that were not found intact.
    pub damaged: Vec<Range<u64>>,
    /// Those of them that could not be restored.
    pub lost: Vec<Range<u64>>,
    /// Whether some blocks were found at other offsets, because bytes were added or lost.
    pub has_moved: bool,
    /// Whether the file cannot be restored, and shares nothing with the one that was protected. The
    /// parity may then be that of another file.
    pub is_unrelated: bool,
}

impl Findings {
    /// The findings for a file without damage.
    pub fn intact() -> Self {
        Self::new(Condition::Intact)
    }

    pub(super) fn new(condition: Condition) -> Self {
        Self {
            condition,
            damaged: Vec::new(),
            lost: Vec::new(),
            has_moved: false,
            is_unrelated: false,
        }
    }
}

/// The bytes of the file that these blocks hold.
pub fn ranges_of(blocks: &BitSlice, shape: &FileShape) -> Vec<Range<u64>> {
    let mut ranges: Vec<Range<u64>> = Vec::new();
    for bytes in
        blocks.iter_ones().map(|block| shape.bytes_of(block)).filter(|bytes| !bytes.is_empty())
    {
        let is_full = ranges.len() == MOST_RANGES;
        match ranges.last_mut() {
            Some(last) if last.end == bytes.start || is_full => last.end = bytes.end,
            _ => ranges.push(bytes),
        }
    }
    ranges
}
