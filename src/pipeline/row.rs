//! What the pipeline takes in and gives out.

use crate::jagged::Jagged;

/// A received row, reduced to what decoding needs.
#[derive(Default)]
pub struct Row {
    /// One for each parity symbol.
    pub syndromes: Vec<u16>,
    /// The erased columns, in rising order.
    pub erasures: Vec<usize>,
    /// How many columns at the start are not stored, and so cannot be wrong.
    pub padding: usize,
}

impl Row {
    pub fn parity(&self) -> usize {
        self.syndromes.len()
    }

    /// The checks that the erasures leave: r − e.
    pub fn checks(&self) -> usize {
        self.parity().saturating_sub(self.erasures.len())
    }

    pub fn is_erased(&self, column: usize) -> bool {
        self.erasures.binary_search(&column).is_ok()
    }
}

/// Whether the classic decoder cannot correct this many errors with the checks that erasures leave.
#[inline]
pub fn is_beyond_classic(errors: usize, checks: usize) -> bool {
    2 * errors > checks
}

/// An error that was found: a column, and a field element that is not zero.
#[derive(Clone, Copy, Debug)]
pub struct Correction {
    pub column: u16,
    pub value: u16,
}

/// One of the rows of an [`Answer`].
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub row: usize,
    /// The columns that the attempt took as erased, and the located ones besides those.
    pub erased: usize,
    pub located: usize,
    /// The syndromes that are left over as checks: r less the erased and the located columns.
    pub spare: usize,
    /// The corrections outside the row's erasures.
    pub errors: usize,
    /// Whether 2 · errors + erasures > r, so that the classic decoder cannot give this answer.
    pub beyond_classic: bool,
}

/// Errors that turn some rows into codewords.
#[derive(Default)]
pub struct Answer {
    /// The columns that the shared locator points to, in rising order.
    pub located: Vec<usize>,
    pub members: Vec<Member>,
    /// Each member's corrections.
    pub corrections: Jagged<Correction>,
    /// Each member's error values at the located columns, with zero where it has an erasure.
    pub values: Jagged<u16>,
}
