//! Forney's formula for the rows of a frame that all have the same locator Ψ(x), of degree t.
//!
//! The formula is linear in the syndromes, and all else in it is the same for every row. Let H_m be
//! the steps of Horner's rule for R(x) = x^t · Ψ(1/x) at the point X_j, so that H_0 = 1 and
//! H_m = H_(m−1) · X_j + Ψ_m. Then
//!
//! e_j · v_j = (H_0 · S_(t−1) + H_1 · S_(t−2) + … + H_(t−1) · S_0) / R'(X_j).
//!
//! So a row costs one product for each pair of errata, and needs no Ω(x). The equation also holds
//! for any greater t up to the row's parity, so all lanes can use the same one.

use tracing::trace_span;

use crate::code::Code;
use crate::decode::vector::column_lists::{ColumnLister, is_column, no_columns};
use crate::decode::vector::column_sets::ColumnSets;
use crate::decode::vector::lane_code::{FactorOf, LaneCode};
use crate::decode::vector::locate::SharedLocator;
use crate::decode::vector::state::SheetState;
use crate::kernel::transpose::for_lane_words;
use crate::kernel::{Elements, LaneField, Lanes, MAX_WIDTH, Vector, unrolled};

pub struct SharedForney<L: Lanes, C: LaneCode<L>> {
    lister: ColumnLister<L>,
    /// The errata at which some row has an error.
    pub changed_columns: ColumnSets<L>,
    /// The errata. They are worked on in pairs, so that no product waits for the one before it.
    pub columns: Vec<C::Elements>,
    /// For one erratum after another, the error of every row as a stored symbol.
    errors: Vec<C::Elements>,
    depth: usize,
    /// S_(t−2), S_(t−3), …, S_0 of one row after another.
    syndromes: Vec<FactorOf<L, C>>,
    /// H_1, H_2, …, H_(t−1) for a pair of errata.
    steps: Vec<[FactorOf<L, C>; 2]>,
}

impl<L: Lanes, C: LaneCode<L>> SharedForney<L, C> {
    pub fn new(lanes: L, code: &Code) -> Self {
        let (columns, errors, syndromes, steps) = Default::default();
        let (lister, changed_columns) =
            (ColumnLister::new(lanes), ColumnSets::new(lanes, code.n()));
        Self { lister, changed_columns, columns, errors, depth: code.depth(), syndromes, steps }
    }

    /// Finds the errors of the `chosen` frames.
    pub fn find_errors(
        &mut self,
        state: &mut SheetState<L, C>,
        shared: &SharedLocator<L, C::Elements>,
        chosen: u64,
    ) {
        let _span = trace_span!("forney").entered();
        let (lanes, field) = (state.lanes, state.code.field());
        lanes.run(
            #[inline(always)]
            || {
                let degree = *shared.length.range_in(chosen).end();
                self.changed_columns.copy_from(&shared.roots);
self.changed_columns.keep_lanes(Vector::mask(lanes, chosen));
                self.lister.list(&self.changed_columns, degree, &mut self.columns);
                self.columns.resize(degree.next_multiple_of(2), no_columns(lanes));
                self.errors.resize(self.columns.len() * self.depth, C::Elements::constant(lanes, 0));
                self.syndromes.clear();
                for (tile, tile_state) in state.tiling.tiles.iter().zip(&mut state.tile_states) {
                    tile_state.changed = Vector::zero(lanes);
                    for &syndrome in tile.syndromes[..degree - 1].iter().rev() {
                        self.syndromes.push(field.factor(syndrome));
                    }
                }
                for first in (0..degree).step_by(2) {
                    let columns = [self.columns[first], self.columns[first + 1]];
                    let reciprocals = self.prepare(&state.code, &shared.connection[..=degree], columns);
                    let errors = &mut self.errors[first * self.depth..][..2 * self.depth];
                    let mut all_right = unrolled!(i in 0..2 => is_column(lanes, columns[i]));
                    let rows = state.tiling.tiles.iter().zip(&mut state.tile_states);
                    for (row, (tile, tile_state)) in rows.enumerate() {
                        let mut sums = [tile.syndromes[degree - 1]; 2];
                        let syndromes = &self.syndromes[row * (degree - 1)..];
                        for (steps, &syndrome) in self.steps.iter().zip(syndromes) {
                            unrolled!(i in 0..2 => sums[i] += field.product(steps[i], syndrome));
                        }
                        unrolled!(i in 0..2 => {
                            let error = field.product(field.factor(sums[i]), reciprocals[i]);
                            errors[i * self.depth + row] = state.code.to_stored(error);
                            tile_state.changed = tile_state.changed.increment_where(!error.zeros());
                            all_right[i] = all_right[i] & error.zeros();
                        });
                    }
                    unrolled!(i in 0..2 => self.changed_columns.remove_listed(&columns[i], all_right[i].bits()));
                }
            },
        );
    }

    /// Finds the steps for a pair of errata. Returns 1 / (v_j · R'(X_j)) for each, or zero in a lane
    /// that has no such erratum.
    #[inline(always)]
    fn prepare(
        &mut self,
        code: &C,
        locator: &[C::Elements],
        columns: [C::Elements; 2],
    ) -> [FactorOf<L, C>; 2] {
        let (field, degree) = (code.field(), locator.len() - 1);
        let points =
            unrolled!(i in 0..2 => field.factor(columns[i].entries_of(&code.columns().points)));
        let mut latest = [field.factor(locator[0]); 2];
        self.steps.resize(degree - 1, latest);
        for (steps, &term) in self.steps.iter_mut().zip(&locator[1..]) {
            latest =
                unrolled!(i in 0..2 => field.factor(field.product(latest[i], points[i]) + term));
            *steps = latest;
        }

        // In characteristic 2, R'(x) has only the odd terms of R(x), and so is a polynomial in x².
        let squares = unrolled!(i in 0..2 => field.factor(field.product(points[i], points[i])));
        let odd_terms = &locator[(degree + 1) % 2..];
        let mut values = [odd_terms[0]; 2];
        for &term in odd_terms.iter().step_by(2).skip(1) {
            values =
                unrolled!(i in 0..2 => field.product(field.factor(values[i]), squares[i]) + term);
        }
        unrolled!(i in 0..2 => {
            let value = values[i].only(is_column(field.lanes(), columns[i]));
            code.columns().reciprocals(field, value, columns[i])
        })
    }

    /// One row's errors, at the first `count` of the listed columns.
    pub fn errors_of(&self, row: usize, lane: usize, count: usize) -> impl Iterator<Item = u16> {
        (0..count).map(move |index| self.errors[index * self.depth + row].element(lane))
    }

    /// Adds the errors to the `chosen` frames, each of which begins at its lane's entry of `starts`.
    ///
    /// A frame stores the rows of a column side by side. So eight bytes are corrected at a time.
    pub fn add_errors(
        &self,
        lanes: L,
        chosen: u64,
        starts: &[usize; MAX_WIDTH],
        frames: &mut [u8],
    ) {
        let (planes, zero) = (C::Elements::PLANES, Vector::zero(lanes));
        let column_bytes = self.depth * planes;
        lanes.run(
            #[inline(always)]
            move || {
                for (columns, errors) in self.columns.iter().zip(self.errors.chunks(self.depth)) {
                    // Adding zeros in the other lanes costs less than passing over them.
                    let counts = Vector::mask(lanes, chosen) & is_column(lanes, *columns);
                    let columns = columns.only(counts);
                    for (index, errors) in errors.chunks(8 / planes).enumerate() {
                        let frames = &mut frames[8 * index..];
                        let bytes = unrolled!(byte in 0..8 => match errors.get(byte / planes) {
                            Some(errors) => *errors.plane(byte % planes) & counts,
                            None => zero,
                        });
                        for_lane_words(
                            bytes,
                            #[inline(always)]
                            |lane, word| {
                                let column = usize::from(columns.element(lane));
                                add_word(frames, starts[lane] + column * column_bytes, word);
                            },
                        );
                    }
                }
            },
        );
    }
}

/// Adds as much of the word as there are bytes from `start` on.
#[inline(always)]
fn add_word(bytes: &mut [u8], start: usize, word: u64) {
    #[cold]
    fn add_at_the_end(bytes: &mut [u8], word: u64) {
        bytes.iter_mut().zip(word.to_le_bytes()).for_each(|(byte, error)| *byte ^= error);
    }
    if start < bytes.len().saturating_sub(7) {
        let bytes = bytes[start..].first_chunk_mut().expect("eight bytes");
        *bytes = (u64::from_le_bytes(*bytes) ^ word).to_le_bytes();
    } else {
        add_at_the_end(&mut bytes[start..], word);
    }
}
