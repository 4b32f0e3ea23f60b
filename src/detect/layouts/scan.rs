//! Looking for a single intact row, of any length and at any place.

use std::collections::HashSet;

use super::spectra::{Alphabet, PrefixSums, Progression};
use crate::detect::blank::is_periodic;
use crate::detect::budget::Search;
use crate::kernel::auto_vectorized;

/// A row is followed up if noise would give it, with its neighbours, less often than once in
/// 2^this. A search looks at about 2^40 windows and progressions.
const LEAST_BITS: f64 = 52.0;

/// This many of a row's neighbours in its frame are looked at.
const NEIGHBOURS: usize = 8;

/// Regular data has many windows with many roots. This bounds the steps that one subsequence spends
/// on them.
const MOST_WORK: usize = 1 << 20;

/// The work of one such step, and of a first look at a window.
const WORK_OF_STEP: usize = 7;
const WORK_OF_WINDOW: usize = 150;

/// A word has about one root by chance, and hardly ever this many.
const MOST_CHANCE_ROOTS: usize = 8;

/// At most this many rows of a subsequence are kept, the best first.
const MOST_ROWS: usize = 3;

/// Every `depth`-th byte of a sample, from `offset` on.
#[derive(Clone, Copy)]
pub struct Subsequence {
    pub depth: usize,
    pub offset: usize,
    /// A row may begin at any of this many symbols.
    pub starts: usize,
    /// Whether rows lie end to end from the offset, which leaves far fewer windows to look at.
    pub is_aligned: bool,
}

/// A window that seems to be a codeword.
#[derive(Clone, Copy)]
pub struct IntactRow {
    /// Where its first symbol stands in the sample.
    pub offset: usize,
    pub depth: usize,
    pub length: usize,
    pub roots: Progression,
    /// How unlikely it is by chance.
    pub bits: f64,
}

pub struct Scanner<'a> {
    sample: &'a [u8],
    alphabet: &'a Alphabet,
    search: &'a Search,
    symbols: Vec<u8>,
    sums: PrefixSums,
    exponents: Vec<usize>,
    work: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(sample: &'a [u8], alphabet: &'a Alphabet, search: &'a Search) -> Self {
        let (symbols, exponents) = (Vec::new(), Vec::new());
        Self { sample, alphabet, search, symbols, sums: PrefixSums::default(), exponents, work: 0 }
    }

    /// The most convincing rows in a subsequence.
    pub fn rows(&mut self, subsequence: Subsequence) -> Vec<IntactRow> {
        let Subsequence { depth, offset, starts, .. } = subsequence;
        let period = self.alphabet.period;
        self.symbols.clear();
        self.symbols.extend(self.sample.iter().skip(offset).step_by(depth).take(starts + period));
        self.work = 0;
        let (lengths, width) = (period.min(self.symbols.len()), period + 1);
        let windows =
            starts.min(self.symbols.len()) * if subsequence.is_aligned { 4 } else { lengths };
        if !self.search.affords((windows + 4 * self.symbols.len()) * (2 + width / 64)) {
            return Vec::new();
        }
        let mut rows: Vec<IntactRow> = Vec::new();
        auto_vectorized(
            #[inline(always)]
            || {
                self.sums.fill(self.alphabet, &self.symbols);
                for length in 3..=period.min(self.symbols.len()) {
                    self.add_rows_of_length(subsequence, length, &mut rows);
                }
            },
        );
        self.search.spend(WORK_OF_STEP * self.work);
        // Two words end to end are a word too. The shorter one comes first, and has more
        // neighbours.
        rows.sort_by(|a, b| b.bits.total_cmp(&a.bits));
        rows.truncate(MOST_ROWS);
        rows
    }

    #[inline(always)]
    fn add_rows_of_length(
        &mut self,
        subsequence: Subsequence,
        length: usize,
        rows: &mut Vec<IntactRow>,
    ) {
        let starts = 0..subsequence.starts.min(self.symbols.len() + 1 - length);
        for start in starts.step_by(if subsequence.is_aligned { length } else { 1 }) {
            // Zeros at an end would only give longer copies of the same word.
            if self.sums.count_roots(start, start + length)
                >= least_roots(subsequence, start, length)
                && self.symbols[start] != 0
                && self.symbols[start + length - 1] != 0
                && self.work < MOST_WORK
            {
                rows.extend(self.examine(subsequence, start, length, rows));
            }
        }
    }

    #[inline(never)]
    fn examine(
        &mut self,
        subsequence: Subsequence,
        start: usize,
        length: usize,
        known: &[IntactRow],
    ) -> Option<IntactRow> {
        let (window, period) = (start..start + length, self.alphabet.period);
        self.search.spend(WORK_OF_WINDOW);
        let mut same_length = known.iter().rev().take_while(|row| row.length == length);
        if same_length.any(|row| self.has_roots(start, length, row.roots)) {
            return None;
        }
        self.sums.list_roots(window.start, window.end, &mut self.exponents);
        if self.exponents.len() > MOST_CHANCE_ROOTS && is_periodic(&self.symbols[window], 1) {
            return None;
        }
        self.work += self.exponents.len().saturating_sub(MOST_CHANCE_ROOTS).pow(2);
        let roots = Progression::longest_among(&self.exponents, period)?;
        // A randomiser's sequence is zero nearly everywhere, and a codeword only at its roots.
        let is_sequence = self.exponents.len() > roots.length + MOST_CHANCE_ROOTS;
        if roots.length < least_roots(subsequence, start, length)
            || roots.length >= length
            || is_sequence
        {
            return None;
        }
        self.work += self.symbols.len();
        let (offset, depth) = (subsequence.offset + start * subsequence.depth, subsequence.depth);
        let mut row = IntactRow { offset, depth, length, roots, bits: 0.0 };
        let bits_each = (roots.length * self.alphabet.field.degree() as usize) as f64;
        // Saying where the others stand costs bits too.
        let others = self.count_in_subsequence(length, roots).saturating_sub(1) as f64;
        let cost_each = (std::f64::consts::E * self.symbols.len() as f64 / others.max(1.0)).log2();
        let in_frame = self.count_neighbours(row) as f64;
        row.bits = bits_each * (1.0 + in_frame) + others * (bits_each - cost_each).max(0.0);
        (row.bits >= LEAST_BITS).then_some(row)
    }

    fn has_roots(&self, start: usize, length: usize, roots: Progression) -> bool {
        let is_root = |exponent| self.sums.is_root(start, start + length, exponent);
        is_root(roots.first) && roots.exponents().all(is_root)
    }

    /// The number of different words with these roots in the subsequence, none overlapping another.
    fn count_in_subsequence(&self, length: usize, roots: Progression) -> usize {
        let (mut words, mut start) = (HashSet::new(), 0);
        while start + length <= self.symbols.len() {
            let is_word = self.has_roots(start, length, roots);
            words.extend(is_word.then(|| &self.symbols[start..][..length]));
            start += if is_word { length } else { 1 };
        }
        words.len()
    }

    /// The number of further rows beside this one that differ from it, and have its roots.
    fn count_neighbours(&self, row: IntactRow) -> usize {
        let word = |offset: usize| {
            self.sample[offset..].iter().copied().step_by(row.depth).take(row.length)
        };
        let is_word = |&offset: &usize| {
            offset + (row.length - 1) * row.depth < self.sample.len()
                && row
                    .roots
                    .exponents()
                    .all(|exponent| self.alphabet.is_root(word(offset), exponent))
        };
        let reach = NEIGHBOURS.min(row.depth - 1);
        let later = (row.offset + 1..).take(reach).take_while(is_word);
        let earlier = (0..row.offset).rev().take(reach).take_while(is_word);
        let differs =
            |&offset: &usize| word(offset).ne(word(row.offset)) && word(offset).any(|x| x != 0);
        later.chain(earlier).take(reach).filter(differs).count()
    }
}

/// The least number of consecutive roots for which a window is examined. Noise often has two or
/// three, so such windows are examined only at the likeliest places.
#[inline(always)]
fn least_roots(subsequence: Subsequence, start: usize, length: usize) -> usize {
    match subsequence.offset + (start + 1) * subsequence.depth {
        _ if subsequence.is_aligned && subsequence.depth <= 2 && start < 2 * length => 2,
        _ if subsequence.is_aligned && subsequence.depth <= 8 => 3,
        ..=8 if start == 0 => 2,
        ..=160 => 3,
        512.. if !subsequence.is_aligned && subsequence.depth > 5 => 5,
        _ => 4,
    }
}
