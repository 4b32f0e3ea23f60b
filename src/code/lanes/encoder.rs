//! Encoding many rows at once, one in each lane. With zeros for its parity, a row has some
//! syndromes S. The parity that cancels them is a fixed r × r matrix times S.

use std::sync::Arc;

use super::row_encoder::RowEncoder;
use super::{Embedding, SyndromeMatrix, Tiling, TransposedFrames, is_deep, solving_matrix};
use crate::code::{Code, Roots};
use crate::kernel::{BlockedMatrix, Lanes, MAX_WIDTH, Vector, WithLanes, first_lanes};

/// Fewer shallow frames than this go faster row by row than in mostly empty lanes.
const FEWEST_FRAMES: usize = 6;

/// A [`LaneEncoder`] for any instruction set.
pub(in crate::code) trait BatchEncoder: Send + Sync {
    fn frames_at_once(&self) -> usize;
    /// Fills in the parity, which is zero so far, of up to [`Self::frames_at_once`] frames.
    fn add_parity(&mut self, frames: &mut [u8]);
}

pub(in crate::code) struct NewLaneEncoder<'a>(pub &'a Code, pub Roots);

impl WithLanes for NewLaneEncoder<'_> {
    type Output = Box<dyn BatchEncoder>;

    fn with<L: Lanes>(self, lanes: L) -> Self::Output {
        let (code, transposed_frames) =
            (self.0.clone(), TransposedFrames::new(lanes, self.0.frame_bytes()));
        Box::new(LaneEncoder {
            lanes,
            code,
            roots: self.1,
            transposed_frames,
            solver: None,
            row_encoder: None,
        })
    }
}

/// The solver serves full vectors, and the row encoder a few frames. Each is made when first
/// needed.
struct LaneEncoder<L: Lanes> {
    lanes: L,
    code: Code,
    roots: Roots,
    transposed_frames: TransposedFrames<L>,
    solver: Option<Solver<L>>,
    row_encoder: Option<RowEncoder<L>>,
}

impl<L: Lanes> BatchEncoder for LaneEncoder<L> {
    fn frames_at_once(&self) -> usize {
        if is_deep::<L>(&self.code) { 1 } else { L::WIDTH }
    }

    fn add_parity(&mut self, frames: &mut [u8]) {
        let (lanes, code, layout) = (self.lanes, &self.code, self.code.layout());
        let size = layout.frame_bytes();
        if frames.len() < FEWEST_FRAMES * size && !is_deep::<L>(&self.code) {
            let encoder =
                self.row_encoder.get_or_insert_with(|| RowEncoder::new(lanes, code, self.roots));
            return frames.chunks_mut(size).for_each(|frame| encoder.add_parity(code, frame));
        }
        let solver = self.solver.get_or_insert_with(|| Solver::new(lanes, code));
        if is_deep::<L>(&self.code) {
            return solver.solve(frames);
        }
        let count = frames.len() / size;
        let indices: [usize; MAX_WIDTH] = std::array::from_fn(|index| index);
        solver.solve(self.transposed_frames.load(frames, &indices[..count]));
        // Less than a vector of positions would be transposed byte by byte.
        let first = layout.leading_data_bytes().min(size.saturating_sub(L::WIDTH));
        self.transposed_frames.store(first_lanes(count), first..size, frames);
    }
}

/// At index r, the matrix that takes the syndromes to the r parity symbols. It is empty unless some
/// row has that parity.
struct ParityMatrices(Vec<BlockedMatrix<u8>>);

impl ParityMatrices {
    fn new(code: &Code) -> Self {
        let parities = code.layout().distinct_parities();
        let matrix = |parity: usize| {
            let count = if parities.contains(&parity) { parity } else { 0 };
            solving_matrix(code, &Vec::from_iter(code.n() - count..code.n()))
        };
        Self((0..=code.layout().most_parity()).map(matrix).collect())
    }
}

struct Solver<L: Lanes> {
    lanes: L,
    n: usize,
    embedding: Arc<Embedding<L>>,
    syndromes: Arc<SyndromeMatrix<L>>,
    tiling: Tiling<L>,
    matrices: Arc<ParityMatrices>,
}

impl<L: Lanes> Solver<L> {
    fn new(lanes: L, code: &Code) -> Self {
        Self {
            lanes,
            n: code.n(),
            embedding: Embedding::of(code),
            syndromes: SyndromeMatrix::of(lanes, code),
            tiling: Tiling::new(lanes, code),
            matrices: code.table(|| ParityMatrices::new(code)),
        }
    }

    fn solve(&mut self, sheet: &mut [u8]) {
        self.syndromes.apply(sheet, &mut self.tiling);
        let (lanes, embedding, pitch) = (self.lanes, &*self.embedding, self.tiling.pitch);
        lanes.run(
            #[inline(always)]
            || {
                for tile in &self.tiling.tiles {
                    for (parity, rows) in tile.parities.iter() {
                        let rows = Vector::mask(lanes, rows & tile.live);
                        let columns = &mut sheet[(self.n - parity) * pitch + tile.offset..];
                        self.matrices.0[parity].multiply_slice(
                            lanes,
                            |&factor| &embedding.times[usize::from(factor)],
                            &tile.syndromes,
                            #[inline(always)]
                            |column, sum| {
                                let stored = &mut columns[column * pitch..];
                                let symbols = sum.map(&embedding.to_stored);
                                rows.select(symbols, Vector::load(lanes, stored)).store(stored);
                            },
                        );
                    }
                }
            },
        );
    }
}
