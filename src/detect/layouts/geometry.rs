//! From one intact row to the places of all the frames.

use super::scan::IntactRow;
use super::spectra::{Alphabet, Progression};
use crate::detect::budget::Search;

/// The most bytes between two codewords.
const MOST_UNCODED_BYTES: usize = 1024;

/// About this many frames after the row are looked at, within these bounds in bytes.
const FRAMES: usize = 48;
const LEAST_BYTES: usize = 16 << 10;
const MOST_BYTES: usize = 200 << 10;

/// A window is tested at enough roots to give this many bits of evidence.
const TESTED_BITS: usize = 32;

/// The work for each byte around a row.
const WORK_OF_BYTE: usize = 30;

/// The roots are taken from this many intact rows.
const MOST_ROWS: usize = 64;

/// Codewords at equal distances.
#[derive(Clone, Copy)]
pub struct Geometry {
    pub depth: usize,
    pub n: usize,
    pub roots: Progression,
    /// The first codeword that has an intact row, and the distance to the next.
    pub first: usize,
    pub record_bytes: usize,
    /// How many columns of zeros stand before and after every codeword. They may be part of it.
    pub zero_columns: [usize; 2],
    /// The bits of parity that hold, for each byte that was looked at.
    pub density: f64,
}

impl Geometry {
    /// The one with the most intact rows, among those that have this row. If the distance between
    /// codewords is known, no other is tried.
    pub fn around(
        row: IntactRow,
        sample: &[u8],
        alphabet: &Alphabet,
        record_bytes: Option<usize>,
        search: &Search,
    ) -> Option<Self> {
        let span = (FRAMES * row.length * row.depth).clamp(LEAST_BYTES, MOST_BYTES);
        let region = &sample[..sample.len().min(row.offset + span)];
        // If the rows differ in their parity, they share the roots at one end.
        let tested = TESTED_BITS.div_ceil(alphabet.field.degree() as usize).min(row.roots.length);
        let mut ends = vec![0, row.roots.length - tested];
        ends.dedup();
        // Each distance between frames is tried with each place of the row in its frame.
        let distances = if record_bytes.is_some() { 1 } else { MOST_UNCODED_BYTES };
        let looks = 2 * distances * region.len() / (row.length + distances / 2 / row.depth);
        let of_end = |start: usize| {
            if !search.affords(WORK_OF_BYTE * region.len() + 2 * looks) {
                return None;
            }
            let windows = Windows::new(region, alphabet, row.depth, row.roots.part(start, tested));
            windows.geometry(row, alphabet, record_bytes)
        };
        let intact_rows = |geometry: &Self| geometry.density / geometry.roots.length as f64;
        ends.into_iter().filter_map(of_end).max_by(|a, b| intact_rows(a).total_cmp(&intact_rows(b)))
    }

    pub fn uncoded_bytes(&self) -> usize {
        self.record_bytes - self.n * self.depth
    }
}

/// Tells at once whether any window of a region has some roots.
struct Windows<'a> {
    region: &'a [u8],
    depth: usize,
    /// For each byte, the prefix sums of its row up to it, a byte for each root.
    sums: Vec<u128>,
}

/// Where the codewords might be.
#[derive(Clone, Copy)]
struct FrameGrid {
    /// The first byte of one of them.
    start: usize,
    n: usize,
    record_bytes: usize,
}

impl<'a> Windows<'a> {
    fn new(region: &'a [u8], alphabet: &Alphabet, depth: usize, roots: Progression) -> Self {
        let exponents: Vec<usize> = roots.exponents().collect();
        let mut sums = vec![0; depth];
        for (symbols, column) in region.chunks(depth).zip((0..alphabet.period).cycle()) {
            for &symbol in symbols {
                let terms =
                    exponents.iter().map(|&exponent| alphabet.term(symbol, column, exponent));
                let terms = terms.fold(0, |terms, term| terms << 8 | u128::from(term));
                sums.push(sums[sums.len() - depth] ^ terms);
            }
        }
        Self { region, depth, sums }
    }

    /// Whether the row of n symbols from this byte on has the roots, and more than zeros.
    fn is_intact(&self, start: usize, n: usize) -> bool {
        self.sums.get(start + n * self.depth).is_some_and(|&sum| sum == self.sums[start])
            && self.row(start, n).any(|symbol| symbol != 0)
    }

    fn row(&self, start: usize, n: usize) -> impl Iterator<Item = u8> {
        self.region[start..].iter().copied().step_by(self.depth).take(n)
    }

    fn frames(&self, grid: FrameGrid) -> impl Iterator<Item = usize> + use<> {
        let end = (self.region.len() + 1).saturating_sub(grid.n * self.depth);
        (grid.start % grid.record_bytes..end).step_by(grid.record_bytes)
    }

    fn intact_rows(&self, grid: FrameGrid) -> impl Iterator<Item = usize> {
        let rows = self.frames(grid).flat_map(|frame| frame..frame + self.depth);
        rows.filter(move |&row| self.is_intact(row, grid.n))
    }

    fn geometry(
        &self,
        row: IntactRow,
        alphabet: &Alphabet,
        record_bytes: Option<usize>,
    ) -> Option<Geometry> {
        let grid = self.best_grid(row, record_bytes)?;
        let (grid, before) = self.lengthened(grid, true, alphabet.period);
        let (grid, after) = self.lengthened(grid, false, alphabet.period);
        let rows: Vec<usize> = self.intact_rows(grid).collect();
        let roots = self.common_roots(&rows, grid.n, row.roots, alphabet)?;
        let first_row = *rows.first()?;
        let bits = rows.len() * roots.length * alphabet.field.degree() as usize;
        Some(Geometry {
            depth: self.depth,
            n: grid.n,
            roots,
            first: self.frames(grid).find(|frame| frame + self.depth > first_row)?,
            record_bytes: grid.record_bytes,
            zero_columns: [before, after],
            density: bits as f64 / self.region.len() as f64,
        })
    }

    fn best_grid(&self, row: IntactRow, record_bytes: Option<usize>) -> Option<FrameGrid> {
        let (n, size) = (row.length, row.length * self.depth);
        let mut intact_before = vec![0];
        for start in 0..self.region.len() {
            intact_before.push(intact_before[start] + u32::from(self.is_intact(start, n)));
        }
        let count = |grid: FrameGrid| -> u32 {
            self.frames(grid).map(|at| intact_before[at + self.depth] - intact_before[at]).sum()
        };
        let distances =
            record_bytes.map_or(size..=size + MOST_UNCODED_BYTES, |bytes| bytes.max(size)..=bytes);
        // After a slip, most rows may be out of step with the one that was found.
        let middle = intact_before
            .partition_point(|&count| 2 * count <= intact_before[self.region.len()])
            - 1;
        let starts = [middle, row.offset].map(|at| (at + 1).saturating_sub(self.depth)..=at);
        let grids = distances.rev().flat_map(|record_bytes| {
            starts.clone().into_iter().flatten().map(move |start| FrameGrid {
                start,
                n,
                record_bytes,
            })
        });
        // Of equals the last is taken, which has the least distance.
        grids.max_by_key(|&grid| (count(grid), grid.start % grid.record_bytes == 0))
    }

    /// The row that was found may have had zeros at an end where others have not. Returns the
    /// shortest codewords with the most intact rows, and how many further columns would lose none
    /// of those.
    fn lengthened(&self, grid: FrameGrid, at_front: bool, period: usize) -> (FrameGrid, usize) {
        let most = (grid.record_bytes / self.depth).min(period) - grid.n;
        let with_columns = |columns: usize| {
            let back = if at_front { columns * self.depth } else { 0 };
            FrameGrid { start: grid.start + grid.record_bytes - back, n: grid.n + columns, ..grid }
        };
        let counts: Vec<usize> =
            (0..=most).map(|c| self.intact_rows(with_columns(c)).count()).collect();
        let best = counts.iter().copied().max().unwrap_or(0);
        let columns = counts.iter().position(|&count| count == best).unwrap_or(0);
        let further = counts[columns + 1..].iter().take_while(|&&count| count == best).count();
        (with_columns(columns), further)
    }

    /// The longest part of a progression at which nearly all these rows are zero.
    fn common_roots(
        &self,
        rows: &[usize],
        n: usize,
        roots: Progression,
        alphabet: &Alphabet,
    ) -> Option<Progression> {
        let rows = &rows[..rows.len().min(MOST_ROWS)];
        let is_common = |exponent: usize| {
            let zeros = rows.iter().filter(|&&row| alphabet.is_root(self.row(row, n), exponent));
            10 * zeros.count() >= 9 * rows.len()
        };
        let common: Vec<(usize, bool)> = roots.exponents().map(is_common).enumerate().collect();
        let runs = common.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1);
        runs.max_by_key(|run| run.len()).map(|run| roots.part(run[0].0, run.len()))
    }
}
