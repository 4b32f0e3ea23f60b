//! Which row goes into which lane.
//!
//! The vector path works on a *sheet*: n columns of bytes, one after another. A *tile* has as many
//! rows as a vector has lanes, and so one vector in each column.
//!
//! A frame over GF(2^8) is *deep* if it has at least that many rows. It is then a sheet just as it
//! is stored. Other frames are *shallow*. They are transposed first, so that each frame has a lane,
//! and then tile i holds row i of every frame. A symbol of two bytes takes two vectors there.

use std::ops::Range;

use super::NO_COLUMN;
use super::syndromes::Spectrum;
use crate::code::{Code, Layout};
use crate::kernel::{AlignedBytes, Elements, Lanes, Vector, first_lanes, transpose};

/// Where columns lie far apart, this many bytes of each are read as one run.
pub(super) const RUN_BYTES: usize = 512;

/// With this many bytes in a column, the processor no longer foresees what is read next.
const FAR_APART: usize = 1024;

/// The stored symbols of a sheet, to which errors are added.
pub struct Sheet<'a> {
    bytes: &'a mut [u8],
    pitch: usize,
}

impl<'a> Sheet<'a> {
    pub fn new(bytes: &'a mut [u8], pitch: usize) -> Self {
        Self { bytes, pitch }
    }

    #[inline(always)]
    pub fn is_far_apart(&self) -> bool {
        self.pitch >= FAR_APART
    }

    #[inline(always)]
    pub fn prefetch<L: Lanes>(&self, lanes: L, column: u8, offset: usize) {
        lanes.prefetch(self.bytes, self.place(column, offset));
    }

    /// Adds a vector at an offset in a column. It does nothing for [`NO_COLUMN`].
    #[inline(always)]
    pub fn add<L: Lanes>(&mut self, lanes: L, column: u8, offset: usize, errors: Vector<L>) {
        if column != NO_COLUMN {
            let start = self.place(column, offset);
            let symbols = &mut self.bytes[start..start + L::WIDTH];
            (Vector::load(lanes, symbols) + errors).store(symbols);
        }
    }

    /// The pitch and the offset fit 32 bits. Told so, the compiler sees that nothing overflows.
    #[inline(always)]
    fn place(&self, column: u8, offset: usize) -> usize {
        usize::from(column) * (self.pitch as u32 as usize) + offset as u32 as usize
    }
}

/// The rows in a vector may have different rates. This lists each number of parity symbols, with
/// the set of lanes whose rows have it.
#[derive(Default)]
pub struct Parities(Vec<(usize, u64)>);

impl Parities {
    /// Starts over with these rows in the first lanes.
    pub fn set(&mut self, layout: &Layout, rows: impl ExactSizeIterator<Item = usize>) {
        self.0.clear();
        if layout.least_parity() == layout.most_parity() {
            return self.0.push((layout.most_parity(), first_lanes(rows.len())));
        }
        for (lane, parity) in rows.map(|row| layout.parity(row)).enumerate() {
            match self.0.iter_mut().find(|(known, _)| *known == parity) {
                Some((_, lanes)) => *lanes |= 1 << lane,
                None => self.0.push((parity, 1 << lane)),
            }
        }
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (usize, u64)> {
        self.0.iter().copied()
    }

    /// The parity of the strongest row.
    #[inline(always)]
    pub fn most(&self) -> usize {
        self.iter().map(|(parity, _)| parity).max().unwrap_or(0)
    }
}

pub struct Tile<E> {
    /// Where the tile begins within a column. In a deep frame, this is the row of lane 0.
    pub offset: usize,
    /// The lanes that count. The last tile of a deep frame overlaps the one before it.
    pub live: u64,
    pub parities: Parities,
    /// S_0, S_1, …, as many as the code's strongest row has.
    pub syndromes: Vec<E>,
}

pub struct Tiling<L: Lanes, E = Vector<L>> {
    /// The number of bytes in a column of the sheet.
    pub pitch: usize,
    pub tiles: Vec<Tile<E>>,
    /// Scratch memory for the syndromes.
    pub(super) spectra: Vec<Spectrum<L>>,
    pub(super) copies: AlignedBytes,
}

impl<L: Lanes, E: Elements<L>> Tiling<L, E> {
    /// Whether the columns lie so far apart that the processor does not foresee what is read next.
    pub fn is_far_apart(&self) -> bool {
        self.pitch >= FAR_APART
    }

    /// Whether all columns fall into the same few sets of the first cache. Where several tiles
    /// share a cache line, each then has to fetch it again. Still larger frames wait for main
    /// memory, and that hides the loss.
    pub(super) fn columns_evict_each_other(&self) -> bool {
        const CACHE_LINE: usize = 64;
        L::WIDTH < CACHE_LINE && self.pitch.is_multiple_of(2048) && self.pitch <= 8192
    }

    /// How many tiles should pass through the columns together, so that memory is read in runs.
    pub fn tiles_together(&self) -> usize {
        if self.is_far_apart() { RUN_BYTES / L::WIDTH } else { 1 }
    }

    pub fn new(lanes: L, code: &Code) -> Self {
        let layout = code.layout();
        let (depth, pitch, spectra) = (layout.depth(), pitch::<L>(code), Vec::new());
        // The rows in the lanes begin with `row`, and lie `step` apart.
        let tile = |offset, live, row: usize, step: usize| {
            let mut parities = Parities::default();
            parities.set(layout, (0..L::WIDTH).map(|lane| row + step * lane));
            let syndromes = vec![E::constant(lanes, 0); layout.most_parity()];
            Tile { offset, live, parities, syndromes }
        };
        let all = first_lanes(L::WIDTH);
        let deep_tile = |first: usize| {
            let offset = first.min(depth - L::WIDTH);
            tile(offset, all & !first_lanes(first - offset), offset, 1)
        };
        let tiles = match is_deep::<L>(code) {
            true => (0..depth).step_by(L::WIDTH).map(deep_tile).collect(),
            false => (0..depth).map(|row| tile(row * E::PLANES * L::WIDTH, all, row, 0)).collect(),
        };
        Self { pitch, tiles, spectra, copies: AlignedBytes::default() }
    }
}

/// Whether one frame fills the lanes.
pub fn is_deep<L: Lanes>(code: &Code) -> bool {
    code.field().degree() == 8 && code.depth() >= L::WIDTH
}

/// The number of bytes in a column of the sheet.
pub fn pitch<L: Lanes>(code: &Code) -> usize {
    code.column_bytes() * if is_deep::<L>(code) { 1 } else { L::WIDTH }
}

/// The sheet into which shallow frames are transposed.
pub struct TransposedFrames<L: Lanes> {
    lanes: L,
    frame_bytes: usize,
    /// Where the frame of each lane begins.
    starts: Vec<usize>,
    sheet: AlignedBytes,
}

impl<L: Lanes> TransposedFrames<L> {
    pub fn new(lanes: L, frame_bytes: usize) -> Self {
        Self { lanes, frame_bytes, starts: Vec::new(), sheet: AlignedBytes::default() }
    }

    /// Transposes the frames with these indices, at most one a lane, and returns the sheet.
    pub fn load(&mut self, frames: &[u8], indices: &[usize]) -> &mut [u8] {
        self.starts.clear();
        self.starts.extend(indices.iter().map(|index| index * self.frame_bytes));
        self.sheet.resize(self.frame_bytes * L::WIDTH);
        transpose::to_lanes(self.lanes, frames, &self.starts, 0..self.frame_bytes, &mut self.sheet);
        &mut self.sheet
    }

    pub fn sheet(&mut self) -> &mut [u8] {
        &mut self.sheet
    }

    /// Writes these positions of the chosen lanes back to their frames.
    pub fn store(&self, chosen: u64, positions: Range<usize>, frames: &mut [u8]) {
        transpose::from_lanes(self.lanes, &self.sheet, chosen, &self.starts, positions, frames);
    }
}
