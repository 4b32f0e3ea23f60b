//! Forney's formula at all columns. Only the errata keep their values.
//!
//! A few tiles go through the columns together, a group of columns at a time. The values then never
//! leave the first cache, and the sheet is written in runs.

use std::sync::Arc;

use tracing::trace_span;

use super::constants::Constants;
use crate::code::Code;
use crate::code::lanes::{Evaluator, GROUP, Group, Sheet, Terms, Tile, is_deep};
use crate::decode::vector::polynomials::Polynomials;
use crate::decode::vector::state::TileState;
use crate::kernel::{ByteField, Factor, Lanes, Vector, unrolled};

/// Roughly the instructions to add a vector of errors to the sheet, and to transpose a vector.
const CORRECTION_COST: usize = 6;
const TRANSPOSITION_COST: usize = 10;

/// The two polynomials of the formula, for one tile.
struct Fraction<L: Lanes> {
    /// The tile's index among those that are corrected together, and its offset in a column.
    tile: usize,
    offset: usize,
    /// Ω(x).
    numerator: Terms<L>,
    /// Ψ(x).
    locator: Terms<L>,
    /// The errors in the current group of columns, as stored symbols.
    errors: [Vector<L>; GROUP],
}

impl<L: Lanes> Fraction<L> {
    fn new(lanes: L) -> Self {
        let (numerator, locator) = (Terms::new(lanes), Terms::new(lanes));
        let errors = [Vector::zero(lanes); _];
        Self { tile: 0, offset: 0, numerator, locator, errors }
    }

    /// Finds the errors in a group of columns, and drops the errata whose symbols were right. The
    /// reciprocals are those of the denominator at the group's columns.
    #[inline(always)]
    fn find_errors(
        &mut self,
        evaluator: &Evaluator<L>,
        constants: &Constants<L>,
        group: &Group<L>,
        reciprocals: &[Factor<L>; GROUP],
        tile_state: &mut TileState<L>,
    ) {
        evaluator.evaluate(
            group,
            &self.numerator,
            #[inline(always)]
            |i, value| {
                let column = usize::from(group.columns[i]);
                let quotient = value.factor() * reciprocals[i];
                let error = quotient.map(&constants.remove_multiplier[column]);
                self.errors[i] = error & tile_state.errata.lanes_with(column);
            },
        );
        if tile_state.may_have_zero_errors {
            let mut changed = tile_state.changed;
            unrolled!(i in 0..15 => {
                let is_zero = self.errors[i].is_zero();
                tile_state.errata.remove(group.columns[i].into(), is_zero);
                changed = changed.increment_where(!is_zero);
            });
            tile_state.changed = changed;
        }
    }
}

pub struct Everywhere<L: Lanes> {
    lanes: L,
    constants: Arc<Constants<L>>,
    evaluator: Arc<Evaluator<L>>,
    /// Roughly the instructions for each column, beside the two evaluations.
    column_cost: usize,
    fractions: Vec<Fraction<L>>,
    polynomials: Polynomials<L, ByteField<L>>,
    numerator: Vec<Vector<L>>,
}

impl<L: Lanes> Everywhere<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        let (constants, evaluator) = (Constants::of(lanes, code), Evaluator::of(lanes, code));
        // The sheet of shallow frames has to be transposed back once it is changed.
        let transposition = if is_deep::<L>(code) { 0 } else { TRANSPOSITION_COST };
        let column_cost = 4 * L::PRODUCT_COST + CORRECTION_COST + transposition;
        let (fractions, polynomials, numerator) = (Vec::new(), Polynomials::new(), Vec::new());
        Self { lanes, constants, evaluator, column_cost, fractions, polynomials, numerator }
    }

    /// Roughly the instructions for a locator of this degree.
    pub fn cost(&self, degree: usize) -> usize {
        2 * self.evaluator.cost(degree) + self.constants.n * self.column_cost
    }

    /// Prepares a fraction for each tile that has errata to repair, and returns their number.
    fn prepare(&mut self, tiles: &[Tile<Vector<L>>], tile_states: &mut [TileState<L>]) -> usize {
        let Self { lanes, fractions, polynomials, numerator, .. } = self;
        let (lanes, mut count) = (*lanes, 0);
        fractions.resize_with(fractions.len().max(tiles.len()), || Fraction::new(lanes));
        for (index, (tile, tile_state)) in tiles.iter().zip(tile_states).enumerate() {
            if tile_state.degree_to_repair() == 0 {
                continue;
            }
            let TileState { locator, degree, .. } = tile_state;
            polynomials.error_evaluator(
                &ByteField(lanes),
                locator,
                *degree,
                &tile.syndromes,
                numerator,
            );
            let fraction = &mut fractions[count];
            (fraction.tile, fraction.offset, count) = (index, tile.offset, count + 1);
            lanes.run(
                #[inline(always)]
                || {
                    let chosen = Vector::mask(lanes, tile_state.chosen);
                    // Each located error of a single row is needed to explain its syndromes. Other
                    // errors are counted as they are found.
                    if !tile_state.may_have_zero_errors {
                        tile_state.changed = tile_state.degree & chosen;
                    }
                    fraction.numerator.set(numerator);
                    fraction.locator.set(&tile_state.locator);
                },
            );
        }
        count
    }

    /// Corrects the chosen rows of some tiles, whose locators have at most this degree.
    pub fn correct(
        &mut self,
        degree: usize,
        tiles: &[Tile<Vector<L>>],
        tile_states: &mut [TileState<L>],
        sheet: Sheet<'_>,
    ) {
        let _span = trace_span!("forney").entered();
        let count = self.prepare(tiles, tile_states);
        let fractions = &mut self.fractions[..count];
        let (lanes, evaluator, constants) = (self.lanes, &*self.evaluator, &*self.constants);
        lanes.run(
            #[inline(always)]
            move || {
                let mut sheet = sheet;
                // 1 / (x · Ψ'(x)). In characteristic 2, x · Ψ'(x) is the odd terms of Ψ(x).
                let mut reciprocals = [Vector::zero(lanes).factor(); GROUP];
                for group in evaluator.groups(degree) {
                    for fraction in fractions.iter_mut() {
                        if sheet.is_far_apart() {
                            let (columns, offset) = (&group.columns, fraction.offset);
                            unrolled!(i in 0..15 => sheet.prefetch(lanes, columns[i], offset));
                        }
                        evaluator.evaluate_odd_terms(
                            group,
                            &fraction.locator,
                            #[inline(always)]
                            |i, value| reciprocals[i] = value.factor().inverse(),
                        );
                        let tile_state = &mut tile_states[fraction.tile];
                        fraction.find_errors(evaluator, constants, group, &reciprocals, tile_state);
                    }
                    add_errors(lanes, group, fractions, &mut sheet);
                }
            },
        );
    }
}

/// Adds every tile's errors in a group of columns to the sheet.
#[inline(always)]
fn add_errors<L: Lanes>(
    lanes: L,
    group: &Group<L>,
    fractions: &[Fraction<L>],
    sheet: &mut Sheet<'_>,
) {
    if sheet.is_far_apart() {
        // Such columns compete for the same sets of the cache, so each is finished before the next.
        for (i, &column) in group.columns.iter().enumerate() {
            for fraction in fractions {
                sheet.add(lanes, column, fraction.offset, fraction.errors[i]);
            }
        }
    } else {
        for &Fraction { offset, ref errors, .. } in fractions {
            unrolled!(i in 0..15 => sheet.add(lanes, group.columns[i], offset, errors[i]));
        }
    }
}
