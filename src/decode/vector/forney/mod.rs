//! Forney's formula in every lane: e_j · v_j = Ω(x) / (x · Ψ'(x)) at x = 1/X_j.
//!
//! Every lane has its errata in other columns. With few errata, or where a product of two vectors
//! is costly, it pays to gather them first. Otherwise the formula is applied at all columns.
//!
//! Either way, only a tile's chosen rows are repaired. Its state gets the number of symbols that
//! change, and keeps only their columns among the errata.

mod at_errata;
mod everywhere;

use at_errata::AtErrata;
use everywhere::Everywhere;
use tracing::trace_span;

use super::corrections::Corrections;
use super::polynomials::Polynomials;
use super::state::TileState;
use crate::code::Code;
use crate::code::lanes::{Sheet, Tile};
use crate::kernel::{ByteField, LaneField, Lanes, Vector};

pub struct Forney<L: Lanes> {
    field: ByteField<L>,
    polynomials: Polynomials<L, ByteField<L>>,
    at_errata: AtErrata<L>,
    everywhere: Everywhere<L>,
    /// Ω(x).
    numerator: Vec<Vector<L>>,
}

impl<L: Lanes> Forney<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        Self {
            field: ByteField(lanes),
            polynomials: Polynomials::new(),
            at_errata: AtErrata::new(lanes, code),
            everywhere: Everywhere::new(lanes, code),
            numerator: Vec::new(),
        }
    }

    /// Adds the errors of a few tiles to their sheet, if the formula at all columns is the cheaper
    /// way. Returns whether it is. If not, nothing has changed.
    pub fn correct_if_cheaper(
        &mut self,
        tiles: &[Tile<L>],
        tile_states: &mut [TileState<L>],
        sheet: Sheet<'_>,
    ) -> bool {
        if const { !ByteField::<L>::HAS_CHEAP_PRODUCTS } {
            return false;
        }
        let degree = tile_states.iter().map(degree_to_repair).max().unwrap_or(0);
        if self.at_errata.cost(degree) < self.everywhere.cost(degree) {
            return false;
        }
        let _span = trace_span!("forney").entered();
        for (index, tile) in tiles.iter().enumerate() {
            if self.begin(tile, &mut tile_states[index]) {
                self.everywhere.include(index, tile.offset, &self.numerator, tile_states);
            }
        }
        self.everywhere.correct(degree, tile_states, sheet);
        true
    }

    /// Lists the errors of a tile, for the caller to add.
    pub fn list_errors(
        &mut self,
        tile: &Tile<L>,
        tile_state: &mut TileState<L>,
        corrections: &mut Corrections<L>,
    ) {
        let _span = trace_span!("forney").entered();
        corrections.clear();
        if self.begin(tile, tile_state) {
            self.at_errata.find_errors(&self.numerator, tile_state, corrections);
        }
    }

    /// Returns whether the tile has errata to repair, and if so finds the numerator.
    fn begin(&mut self, tile: &Tile<L>, tile_state: &mut TileState<L>) -> bool {
        let Self { field, polynomials, numerator, .. } = self;
        tile_state.changed = Vector::zero(field.0);
        if degree_to_repair(tile_state) == 0 {
            return false;
        }
        let TileState { locator, degree, .. } = tile_state;
        polynomials.error_evaluator(field, locator, *degree, &tile.syndromes, numerator);
        true
    }
}

/// No chosen row has more errata than this.
fn degree_to_repair<L: Lanes>(tile_state: &TileState<L>) -> usize {
    if tile_state.chosen == 0 { 0 } else { tile_state.locator.len() - 1 }
}
