//! The same few stripes of every column, in memory.

use std::ops::Range;

use super::hash::{PartHasher, Tree};
use super::shape::FileShape;
use crate::kernel::MAX_WIDTH;

/// This many rows are coded at a time. Their frame fits in the cache of one core.
const MOST_TILE_ROWS: usize = 1984;

/// What has become of a block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BlockState {
    Intact,
    Damaged,
    /// Its checksum is lost.
    Unknown,
}

pub struct Window {
    shape: FileShape,
    pub stripes: Range<usize>,
    pub columns: Vec<Column>,
}

/// A part of a column.
pub struct Column {
    pub index: usize,
    /// The number of its first block.
    pub first_block: usize,
    pub bytes: Vec<u8>,
    /// The state of each of its blocks.
    pub states: Vec<BlockState>,
    /// The bytes that are absent or unreliable.
    pub lost: Vec<Range<usize>>,
    /// Present in a column of data, unless the whole file is in the window.
    hasher: Option<Box<PartHasher>>,
}

/// Some rows of one stripe.
pub struct Tile<'a> {
    /// Where the rows lie in each column of the window.
    pub rows: Range<usize>,
    pub columns: Vec<TileColumn<'a>>,
}

pub struct TileColumn<'a> {
    pub bytes: &'a mut [u8],
    pub state: BlockState,
    /// The lost bytes of this column in the whole window.
    pub lost: &'a [Range<usize>],
}

impl Window {
    pub fn new(shape: FileShape) -> Self {
        let has_parts = shape.windows().nth(1).is_some();
        let column = |index: usize| {
            let [start, end] = [index, index + 1].map(|edge| edge as u64 * shape.column_bytes());
            let hasher = || Box::new(PartHasher::new(start..end.min(shape.length), shape.length));
            let hasher = (has_parts && start < shape.length).then(hasher);
            Column {
                index,
                first_block: 0,
                bytes: Vec::new(),
                states: Vec::new(),
                lost: Vec::new(),
                hasher,
            }
        };
        Self { shape, stripes: 0..0, columns: (0..shape.columns()).map(column).collect() }
    }

    /// The bytes of the columns are then left as they were.
    pub fn move_to(&mut self, stripes: Range<usize>) {
        for column in &mut self.columns {
            column.first_block = column.index * self.shape.stripes + stripes.start;
            column.states = vec![BlockState::Unknown; stripes.len()];
            column.lost.clear();
            let size = stripes.len() * self.shape.block_bytes;
            // A new vector of zeros costs nothing until it is used.
            if column.bytes.len() < size {
                column.bytes = vec![0; size];
            }
            column.bytes.truncate(size);
        }
        self.stripes = stripes;
    }

    pub fn data(&mut self) -> std::slice::IterMut<'_, Column> {
        self.columns[..self.shape.data_columns].iter_mut()
    }

    pub fn parity(&mut self) -> std::slice::IterMut<'_, Column> {
        self.columns[self.shape.data_columns..].iter_mut()
    }

    /// The depth of a frame that holds any tile.
    pub fn tile_rows(shape: &FileShape) -> usize {
        shape
            .block_bytes
            .div_ceil(shape.block_bytes.div_ceil(MOST_TILE_ROWS))
            .next_multiple_of(MAX_WIDTH)
    }

    /// The number of tiles in the first window.
    pub fn most_tiles(shape: &FileShape) -> usize {
        shape.windows().next().map_or(0, |stripes| stripes.len())
            * shape.block_bytes.div_ceil(Self::tile_rows(shape))
    }

    pub fn tiles(&mut self) -> Vec<Tile<'_>> {
        let (size, depth) = (self.shape.block_bytes, Self::tile_rows(&self.shape));
        let rows_in = |stripe: usize| {
            (0..size)
                .step_by(depth)
                .map(move |row| stripe * size + row..stripe * size + size.min(row + depth))
        };
        let empty = |rows| Tile { rows, columns: Vec::with_capacity(self.shape.columns()) };
        let mut tiles: Vec<Tile<'_>> =
            (0..self.stripes.len()).flat_map(rows_in).map(empty).collect();
        for Column { bytes, states, lost, .. } in &mut self.columns {
            let parts = bytes.chunks_mut(size).flat_map(|block| block.chunks_mut(depth));
            for (tile, bytes) in tiles.iter_mut().zip(parts) {
                tile.columns.push(TileColumn {
                    bytes,
                    state: states[tile.rows.start / size],
                    lost,
                });
            }
        }
        tiles
    }

    /// The hash of the file, once every part of every column has been [hashed](Column::hash).
    pub fn into_hash(mut self) -> [u8; 32] {
        let shape = self.shape;
        let parts: Vec<PartHasher> =
            self.data().filter_map(|column| Some(*column.hasher.take()?)).collect();
        if !parts.is_empty() {
            return Tree::hash_of(parts, shape.length);
        }
        let mut hasher = blake3::Hasher::new();
        self.data()
            .for_each(|column| _ = hasher.update(&column.bytes[..column.file_bytes(&shape)]));
        hasher.finalize().into()
    }
}

impl Column {
    /// How many of the bytes of a column of data belong to the file. The others are zeros.
    pub fn file_bytes(&self, shape: &FileShape) -> usize {
        shape.length.saturating_sub(shape.offset_of(self.first_block)).min(self.bytes.len() as u64)
            as usize
    }

    /// Adds the present bytes to the hash of the file.
    pub fn hash(&mut self, shape: &FileShape) {
        let bytes = &self.bytes[..self.file_bytes(shape)];
        self.hasher.iter_mut().for_each(|hasher| hasher.update(bytes));
    }
}

impl Tile<'_> {
    /// Copies the first `count` columns into a frame of some depth. All else in it becomes zero.
    pub fn copy_to(&self, frame: &mut [u8], depth: usize, count: usize) {
        for (column, target) in self.columns[..count].iter().zip(frame.chunks_mut(depth)) {
            let (rows, padding) = target.split_at_mut(self.rows.len());
            rows.copy_from_slice(column.bytes);
            padding.fill(0);
        }
        frame[count * depth..].fill(0);
    }
}
