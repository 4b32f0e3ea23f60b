//! Forney's formula in every lane: e_j · v_j = Ω(x) / (x · Ψ'(x)) at x = 1/X_j.
//!
//! Every lane has its errata in other columns. With few errata, or where a product of two vectors
//! is costly, it pays to gather them first. Otherwise the formula is applied at all columns.

mod at_errata;
mod everywhere;

use at_errata::AtErrata;
use everywhere::Everywhere;
use tracing::trace_span;

use super::column_sets::ColumnSets;
use super::corrections::Corrections;
use super::polynomials::Polynomials;
use super::state::TileState;
use crate::code::Code;
use crate::code::lanes::{Evaluator, Tile};
use crate::kernel::{ByteField, Lanes, Vector};

pub struct Forney<L: Lanes> {
    field: ByteField<L>,
    polynomials: Polynomials<L, ByteField<L>>,
    evaluator: Evaluator<L>,
    at_errata: AtErrata<L>,
    everywhere: Everywhere<L>,
    /// The errata and the locator whose denominators were found last.
    errata: ColumnSets<L>,
    locator: Vec<Vector<L>>,
    /// x · Ψ'(x), and then Ω(x).
    polynomial: Vec<Vector<L>>,
}

impl<L: Lanes> Forney<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        Self {
            field: ByteField(lanes),
            polynomials: Polynomials::new(),
            evaluator: Evaluator::new(lanes, code),
            at_errata: AtErrata::new(lanes, code),
            everywhere: Everywhere::new(lanes, code),
            errata: ColumnSets::new(lanes, code.n()),
            locator: Vec::new(),
            polynomial: Vec::new(),
        }
    }

    /// Finds the corrections of a tile's chosen rows, and leaves only the columns that change among
    /// their errata.
    pub fn solve(
        &mut self,
        tile: &Tile<L>,
        tile_state: &mut TileState<L>,
        corrections: &mut Corrections<L>,
    ) {
        let _span = trace_span!("forney").entered();
        corrections.clear();
        if tile_state.chosen == 0 || tile_state.locator.len() == 1 {
            return;
        }
        let Self { field, evaluator, at_errata, everywhere, errata, locator, polynomial, .. } =
            self;
        let degree = tile_state.locator.len() - 1;
        let gathers = const { L::PRODUCT_COST > L::MAP_COST }
            || AtErrata::cost(evaluator, degree) < everywhere.cost(evaluator, degree);

        // With a shared locator, or with the same erasures, tile after tile has the same errata.
        if Vector::bytes(&tile_state.locator) != Vector::bytes(locator)
            || Vector::bytes(tile_state.errata.bytes()) != Vector::bytes(errata.bytes())
        {
            errata.copy_from(&tile_state.errata);
            locator.clone_from(&tile_state.locator);
            // In characteristic 2, x · Ψ'(x) is the odd terms of Ψ(x).
            polynomial.clone_from(locator);
            polynomial.iter_mut().step_by(2).for_each(|even| *even = Vector::zero(field.0));
            match gathers {
                true => at_errata.find_denominators(evaluator, polynomial, tile_state),
                false => everywhere.find_denominators(evaluator, polynomial),
            }
        }
        self.polynomials.error_evaluator(
            field,
            locator,
            tile_state.degree,
            &tile.syndromes,
            polynomial,
        );
        match gathers {
            true => at_errata.find_errors(evaluator, polynomial, tile_state, corrections),
            false => everywhere.find_errors(evaluator, polynomial, tile_state, corrections),
        }
    }
}
