//! From a caller's erasure mask to the erased columns of every lane.

use bitvec::prelude::*;

use super::batch::FrameBatch;
use super::column_sets::ColumnSets;
use super::lane_code::{ByteCode, LaneCode};
use super::state::SheetState;
use crate::code::Code;
use crate::code::lanes::TransposedFrames;
use crate::kernel::{Lanes, MAX_WIDTH, Vector, first_lanes, unrolled};

const WORD_BYTES: usize = size_of::<usize>();

/// Reads the masks of shallow frames. They are transposed like the frames, a byte at a time.
pub struct ShallowMasks<L: Lanes> {
    /// The bytes of a frame's mask, in whole words.
    mask_bytes: usize,
    /// The masks of the frames in the lanes, each from the start of a byte.
    masks: Vec<u8>,
    transposed_frames: TransposedFrames<L>,
}

impl<L: Lanes> ShallowMasks<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        let mask_bytes = code.layout().frame_symbols().div_ceil(8).next_multiple_of(WORD_BYTES);
        Self {
            mask_bytes,
            masks: Vec::new(),
            transposed_frames: TransposedFrames::new(lanes, mask_bytes),
        }
    }

    /// Enters the erasures of these frames, and returns the lanes that have any.
    pub fn read(
        &mut self,
        batch: &FrameBatch<'_>,
        indices: &[usize],
        state: &mut SheetState<L, impl LaneCode<L>>,
    ) -> u64 {
        let Some(erased) = batch.erased else { return 0 };
        self.masks.resize(indices.len() * self.mask_bytes, 0);
        let mut any = 0;
        for (&index, bytes) in indices.iter().zip(self.masks.chunks_mut(self.mask_bytes)) {
            any |= copy_bits(
                &erased[index * batch.frame_symbols..(index + 1) * batch.frame_symbols],
                bytes,
            );
        }
        if any == 0 {
            return 0;
        }
        let in_order: [usize; MAX_WIDTH] = std::array::from_fn(|lane| lane);
        let transposed = self.transposed_frames.load(&self.masks, &in_order[..indices.len()]);

        let (lanes, rows) = (state.lanes, &mut state.tile_states);
        let (depth, n) = (rows.len(), batch.frame_symbols / rows.len());
        lanes.run(
            #[inline(always)]
            || {
                let bits = unrolled!(place in 0..8 => Vector::splat(lanes, 1 << place));
                let mut with_erasures = 0;
                for (row, tile_state) in rows.iter_mut().enumerate() {
                    tile_state.erased.fill(
                        n,
                        #[inline(always)]
                        |column| {
                            let position = column * depth + row;
                            let bit = bits[position % 8];
                            (Vector::load(
                                lanes,
                                &transposed[position / 8 * L::WIDTH..][..L::WIDTH],
                            ) & bit)
                                .equals(bit)
                        },
                    );
                    with_erasures |= tile_state.note_erasures(first_lanes(indices.len()));
                }
                with_erasures
            },
        )
    }
}

/// Copies bits to the start of `bytes`, a word at a time. Returns zero if none is set.
fn copy_bits(bits: &BitSlice, bytes: &mut [u8]) -> usize {
    let skipped = u32::from(bits.as_bitptr().bit().into_inner());
    let mut words = bits.domain();
    let mut low = words.next().unwrap_or(0);
    let mut any = low;
    for target in bytes.as_chunks_mut::<WORD_BYTES>().0 {
        let high = words.next().unwrap_or(0);
        *target = (low >> skipped | high.unbounded_shl(usize::BITS - skipped)).to_le_bytes();
        (low, any) = (high, any | high);
    }
    any
}

/// The erasures of a deep frame.
#[derive(Default)]
pub struct DeepMask {
    /// The columns that are erased in every row, and those that are in only some.
    pub whole: Vec<usize>,
    pub partial: Vec<usize>,
}

impl DeepMask {
    pub fn read(&mut self, erased: &BitSlice, depth: usize) {
        self.whole.clear();
        self.partial.clear();
        for (column, rows) in erased.chunks(depth).enumerate().filter(|(_, rows)| rows.any()) {
            if rows.all() { &mut self.whole } else { &mut self.partial }.push(column);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.whole.is_empty() && self.partial.is_empty()
    }

    /// Enters the erasures into every tile. `scratch` is overwritten.
    pub fn enter<L: Lanes>(
        &self,
        erased: &BitSlice,
        state: &mut SheetState<L, ByteCode<L>>,
        scratch: &mut ColumnSets<L>,
    ) {
        let (lanes, depth) = (state.lanes, state.tiling.pitch);
        scratch.set_in_every_lane(&self.whole);
        lanes.run(
            #[inline(always)]
            || {
                for (tile, tile_state) in state.tiling.tiles.iter().zip(&mut state.tile_states) {
                    tile_state.erased.copy_from(scratch);
                    for &column in &self.partial {
                        let rows = erased[column * depth + tile.offset..][..L::WIDTH].load_le();
                        tile_state.erased.insert(column, Vector::mask(lanes, rows));
                    }
                    tile_state.note_erasures(tile.live);
                }
            },
        );
    }
}
