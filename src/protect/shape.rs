//! How a file is cut into columns and blocks, and where everything stands in its parity file.
//!
//! Each column has the same number of blocks. The blocks at one height in all columns are a
//! *stripe*, and are decoded together. Blocks are numbered column by column, the data's first, so
//! block b of the data simply begins at byte b · `block_bytes` of the file.

use std::ops::Range;

use super::{Error, Result};
use crate::code::Code;

pub const MOST_LENGTH: u64 = 1 << 46;

/// This many bytes of each column are in memory at a time. No block is larger.
pub const WINDOW_BYTES: usize = 256 << 10;

/// There are no more stripes unless the blocks would grow too large.
const USUAL_STRIPES: u64 = 512;

/// The size of a copy of the header, with its parity.
pub const HEADER_BYTES: usize = 112;

/// A *page* holds this many checksums, one of its own, and its parity.
pub const CHECKSUMS_IN_PAGE: usize = 54;
pub const PAGE_BYTES: usize = 4 * CHECKSUMS_IN_PAGE + 4 + 32;

/// The parity columns stand in this many groups.
const GROUPS: usize = 6;

/// What stands between two copies of the header.
#[derive(Clone, PartialEq, Eq)]
pub enum Section {
    /// These parity columns, counted from the first of them.
    Parity(Range<usize>),
    Checksums,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileShape {
    /// The length of the file.
    pub length: u64,
    pub data_columns: usize,
    pub parity_columns: usize,
    pub block_bytes: usize,
    pub stripes: usize,
}

impl FileShape {
    /// The shape with the longest rows that has at least this much parity.
    pub fn new(length: u64, percent: f64) -> Result<Self> {
        if !(1.0..=400.0).contains(&percent) {
            return Err(Error::Percent(percent));
        } else if length > MOST_LENGTH {
            return Err(Error::TooLong(length));
        }
        let data_for = |parity: usize| (100.0 * parity as f64 / percent) as usize;
        let parity_columns =
            (2..255).rfind(|&parity| parity + data_for(parity) <= 255).unwrap_or(2);
        let data_columns = data_for(parity_columns);
        let column_bytes = length.div_ceil(data_columns as u64);
        // With smaller blocks, the checksums would take more than a tenth of the parity's size.
        let least_block = (32 << 10) / parity_columns.min(8) as u64;
        let stripes = (column_bytes / least_block).clamp(1, USUAL_STRIPES);
        let stripes = stripes.max(column_bytes.div_ceil(WINDOW_BYTES as u64));
        let block_bytes = column_bytes.div_ceil(stripes).max(1) as usize;
        Ok(Self { length, data_columns, parity_columns, block_bytes, stripes: stripes as usize })
    }

    /// Whether the numbers are in range, and the blocks hold the file with under a stripe to spare.
    pub fn is_valid(&self) -> bool {
        let stripe_bytes = self.data_columns as u64 * self.block_bytes as u64;
        let has_fair_blocks = self.stripes == 1 || self.block_bytes >= 1024;
        self.length <= MOST_LENGTH
            && self.data_columns >= 1
            && self.parity_columns >= 1
            && self.columns() <= 255
            && (1..=WINDOW_BYTES).contains(&self.block_bytes)
            && self.stripes.checked_mul(8 * self.columns()).is_some()
            && has_fair_blocks
            && self.stripes as u64 == self.length.div_ceil(stripe_bytes).max(1)
    }

    /// The code of this many rows.
    pub fn code(&self, depth: usize) -> Result<Code> {
        Ok(Code::builder().n(self.columns()).k([self.data_columns]).depth(depth).build()?)
    }

    pub fn columns(&self) -> usize {
        self.data_columns + self.parity_columns
    }

    pub fn column_bytes(&self) -> u64 {
        self.stripes as u64 * self.block_bytes as u64
    }

    pub fn data_blocks(&self) -> usize {
        self.data_columns * self.stripes
    }

    pub fn blocks(&self) -> usize {
        self.columns() * self.stripes
    }

    /// Where a block begins among those of its own file.
    pub fn offset_of(&self, block: usize) -> u64 {
        block.checked_sub(self.data_blocks()).unwrap_or(block) as u64 * self.block_bytes as u64
    }

    /// The bytes of the file that a block of data holds. Zeros fill up the rest of it.
    pub fn bytes_of(&self, block: usize) -> Range<u64> {
        let start = self.offset_of(block);
        start.min(self.length)..(start + self.block_bytes as u64).min(self.length)
    }

    /// The runs of stripes that are in memory together.
    pub fn windows(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (stripes, size) = (self.stripes, WINDOW_BYTES / self.block_bytes);
        (0..stripes).step_by(size).map(move |first| first..stripes.min(first + size))
    }

    /// The size of one copy of the checksums.
    pub fn checksum_bytes(&self) -> u64 {
        self.blocks().div_ceil(CHECKSUMS_IN_PAGE) as u64 * PAGE_BYTES as u64
    }

    /// The sections of the parity file, each with its offset. A header stands before each.
    pub fn sections(&self) -> Vec<(u64, Section)> {
        let edge = |group: usize| group * self.parity_columns / GROUPS;
        let mut sections: Vec<Section> =
            (0..GROUPS).map(|i| Section::Parity(edge(i)..edge(i + 1))).collect();
        sections.insert(4, Section::Checksums);
        sections.insert(2, Section::Checksums);
        let mut end = 0;
        let place = |section: Section| {
            let start = end + HEADER_BYTES as u64;
            end = start + self.size_of(&section);
            (start, section)
        };
        sections.into_iter().map(place).collect()
    }

    /// Where the copies of the header begin. The last one ends the file.
    pub fn header_offsets(&self) -> Vec<u64> {
        let ends =
            self.sections().into_iter().map(|(start, section)| start + self.size_of(&section));
        std::iter::once(0).chain(ends).collect()
    }

    pub fn checksum_offsets(&self) -> Vec<u64> {
        let copies =
            self.sections().into_iter().filter(|(_, section)| *section == Section::Checksums);
        copies.map(|(start, _)| start).collect()
    }

    /// Where each parity column begins in the parity file.
    pub fn parity_offsets(&self) -> Vec<u64> {
        let mut offsets = Vec::new();
        for (start, section) in self.sections() {
            if let Section::Parity(columns) = section {
                offsets.extend(
                    (0..columns.len() as u64).map(|index| start + index * self.column_bytes()),
                );
            }
        }
        offsets
    }

    pub fn parity_file_bytes(&self) -> u64 {
        self.header_offsets().last().map_or(0, |last| last + HEADER_BYTES as u64)
    }

    fn size_of(&self, section: &Section) -> u64 {
        match section {
            Section::Parity(columns) => columns.len() as u64 * self.column_bytes(),
            Section::Checksums => self.checksum_bytes(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parity_file_is_at_most_a_tenth_larger_than_its_parity_and_4_kib() {
        let lengths = std::iter::successors(Some(0), |length| Some(length + length / 9 + 1));
        for length in lengths.take_while(|&length| length < MOST_LENGTH) {
            for percent in [1.0, 2.0, 3.0, 5.0, 7.5, 10.0, 33.0, 50.0, 100.0, 400.0] {
                let shape = FileShape::new(length, percent).unwrap();
                assert!(shape.is_valid(), "{shape:?}");
                assert!(100.0 * shape.parity_columns as f64 >= percent * shape.data_columns as f64);
                let limit = 1.1 * percent / 100.0 * length as f64 + 4096.0;
                assert!(shape.parity_file_bytes() as f64 <= limit, "{shape:?}");
            }
        }
    }
}
