//! A deep frame whose rows all have their errors in the same known columns. Then the locator is a
//! constant, and so is the matrix from the syndromes to the errors.

use std::sync::Arc;

use tracing::trace_span;

use super::lane_code::ByteCode;
use super::sequences::nonzero_rows;
use super::state::SheetState;
use crate::code::Code;
use crate::code::lanes::{Embedding, solving_matrix};
use crate::field::polynomial::extend_locator;
use crate::kernel::{BlockedMatrix, Lanes, Vector};

pub struct KnownColumns<L: Lanes> {
    code: Code,
    embedding: Arc<Embedding<L>>,
    /// Ψ(x) in the code's field, and Ψ(x) · S(x) of one tile.
    locator: Vec<u16>,
    product: Vec<Vector<L>>,
    /// The columns of the last repair, which a broken device keeps for many frames, and their
    /// matrix.
    solved_for: Vec<usize>,
    matrix: BlockedMatrix<u8>,
    /// For each of those columns, the bitwise OR of all its error values. It is zero if no row had
    /// an error there.
    pub errors_seen: Vec<Vector<L>>,
    /// For each tile, how many symbols the repair changed in each row.
    pub changed: Vec<Vector<L>>,
}

impl<L: Lanes> KnownColumns<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        Self {
            code: code.clone(),
            embedding: Embedding::of(code),
            locator: Vec::new(),
            product: vec![Vector::zero(lanes); code.layout().most_parity()],
            solved_for: Vec::new(),
            matrix: solving_matrix(code, &[]),
            errors_seen: Vec::new(),
            changed: Vec::new(),
        }
    }

    /// Whether errors in just these columns explain every row. By the key equation, they do if
    /// Ψ(x) · S(x) has a lower degree than Ψ(x).
    pub fn explain(&mut self, state: &SheetState<L, ByteCode<L>>, columns: &[usize]) -> bool {
        if columns.len() > self.code.layout().least_parity() {
            return false;
        }
        self.locator.clear();
        self.locator.push(1);
        for &column in columns {
            let point = self.code.columns().points[column];
            extend_locator(self.code.field(), &mut self.locator, point);
        }
        let (lanes, times) = (state.lanes, &self.embedding.times);
        lanes.run(
            #[inline(always)]
            || {
                for tile in &state.tiling.tiles {
                    let windows = tile.syndromes.windows(self.locator.len());
                    for (term, syndromes) in self.product[columns.len()..].iter_mut().zip(windows) {
                        let mut sum = Vector::zero(lanes);
                        for (&factor, syndrome) in self.locator.iter().rev().zip(syndromes) {
                            sum += syndrome.map(&times[usize::from(factor as u8)]);
                        }
                        *term = sum;
                    }
                    if nonzero_rows(lanes, &tile.parities, &self.product, columns.len()) != 0 {
                        return false;
                    }
                }
                true
            },
        )
    }

    /// Corrects a frame that these columns explain.
    pub fn repair(
        &mut self,
        state: &SheetState<L, ByteCode<L>>,
        columns: &[usize],
        frame: &mut [u8],
    ) {
        let _span = trace_span!("forney").entered();
        if self.solved_for != columns {
            columns.clone_into(&mut self.solved_for);
            self.matrix = solving_matrix(&self.code, columns);
        }
        let Self { embedding, matrix, errors_seen, changed, .. } = self;
        let (lanes, embedding, pitch) = (state.lanes, &**embedding, state.tiling.pitch);
        errors_seen.clear();
        errors_seen.resize(columns.len(), Vector::zero(lanes));
        changed.resize(state.tiling.tiles.len(), Vector::zero(lanes));
        lanes.run(
            #[inline(always)]
            || {
                for (tile, changed) in state.tiling.tiles.iter().zip(changed) {
                    let (live, mut count) = (Vector::mask(lanes, tile.live), Vector::zero(lanes));
                    matrix.multiply_slice(
                        lanes,
                        |&factor| &embedding.times[usize::from(factor)],
                        &tile.syndromes,
                        #[inline(always)]
                        |index, errors| {
                            let errors = errors.map(&embedding.to_stored) & live;
                            let symbols = &mut frame[columns[index] * pitch + tile.offset..];
                            (Vector::load(lanes, symbols) + errors).store(symbols);
                            lanes.prefetch(symbols, 2 * L::WIDTH);
                            errors_seen[index] = errors_seen[index] | errors;
                            count = count.increment_where(!errors.is_zero());
                        },
                    );
                    *changed = count;
                }
            },
        );
    }
}
