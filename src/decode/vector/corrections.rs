//! What is to be added to the chosen rows of a tile.

use crate::kernel::{Elements, Lanes, MAX_WIDTH, Vector, set_lanes};

pub struct Corrections<L: Lanes, E = Vector<L>> {
    /// Whether the errors are in `by_column`, and not in the lists.
    pub is_by_column: bool,
    /// For each column, every row's error as a stored symbol.
    pub by_column: Vec<Vector<L>>,
    /// Entry i has each row's i-th erratum: its column, and its error as a stored symbol.
    pub columns: Vec<E>,
    pub errors: Vec<E>,
    /// How many errata each row has in those lists.
    pub listed: [u8; MAX_WIDTH],
}

impl<L: Lanes, E: Elements<L>> Corrections<L, E> {
    pub fn new() -> Self {
        let (by_column, columns, errors) = (Vec::new(), Vec::new(), Vec::new());
        Self { is_by_column: false, by_column, columns, errors, listed: [0; _] }
    }

    pub fn clear(&mut self) {
        (self.is_by_column, self.listed) = (false, [0; _]);
        self.columns.clear();
    }

    /// The columns and the errors in one lane's lists.
    #[inline(always)]
    pub fn listed(&self, lane: usize) -> impl Iterator<Item = (usize, u16)> {
        assert!(lane < L::WIDTH);
        let errata = self.columns.iter().zip(&self.errors).take(self.listed[lane].into());
        errata.map(move |(columns, errors)| (columns.element(lane).into(), errors.element(lane)))
    }

    /// Adds the listed errors of one lane to its row, which has a symbol at every `stride` bytes.
    #[inline(always)]
    pub fn add_listed(&self, lane: usize, row: &mut [u8], stride: usize) {
        for (column, error) in self.listed(lane) {
            for plane in 0..E::PLANES {
                row[column * stride + plane] ^= error.to_le_bytes()[plane];
            }
        }
    }
}

impl<L: Lanes> Corrections<L> {
    /// Moves the listed errors of these lanes into `by_column`, for rows of `n` columns.
    pub fn spread(&mut self, lanes: L, n: usize, chosen: u64) {
        let mut by_column = std::mem::take(&mut self.by_column);
        by_column.resize(n, Vector::zero(lanes));
        let bytes = Vector::bytes_mut(&mut by_column);
        bytes.fill(0);
        set_lanes(chosen).for_each(|lane| self.add_listed(lane, &mut bytes[lane..], L::WIDTH));
        (self.is_by_column, self.by_column, self.listed) = (true, by_column, [0; _]);
    }
}

/// Adds the errors that are given by column to their tiles of a sheet. Each tile comes with its
/// offset. All tiles are served in one column before the next, so that memory is written in runs.
pub fn add_by_columns<'a, L: Lanes>(
    lanes: L,
    tiles: impl Iterator<Item = (usize, &'a Corrections<L>)>,
    sheet: &mut [u8],
    pitch: usize,
) {
    /// This many columns ahead, the bytes are asked for.
    const LOOKAHEAD: usize = 4;
    let tiles = tiles.filter(|(_, corrections)| corrections.is_by_column);
    let tiles: Vec<(usize, &[Vector<L>])> =
        tiles.map(|(offset, all)| (offset, &all.by_column[..])).collect();
    if tiles.is_empty() {
        return;
    }
    lanes.run(
        #[inline(always)]
        || {
            for (column, symbols) in sheet.chunks_exact_mut(pitch).enumerate() {
                for &(offset, errors) in &tiles {
                    lanes.prefetch(symbols, offset + LOOKAHEAD * pitch);
                    let symbols = &mut symbols[offset..];
                    (Vector::load(lanes, symbols) + errors[column]).store(symbols);
                }
            }
        },
    );
}
