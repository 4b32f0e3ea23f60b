//! Forney's formula at all columns. Only the errata keep their values.
//!
//! A few tiles go through the columns together, a group of columns at a time. The values then never
//! leave the first cache, a shared denominator is found once, and the sheet is written in runs.

use std::sync::Arc;

use crate::code::Code;
use crate::code::lanes::{Evaluator, GROUP, Group, Sheet, Terms, is_deep};
use crate::decode::vector::constants::Constants;
use crate::decode::vector::state::TileState;
use crate::kernel::{Factor, Lanes, Vector, unrolled};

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
    /// Ψ(x). It is not set if the tile before has the same one.
    locator: Terms<L>,
    has_own_locator: bool,
    /// The errors in the current group of columns, as stored symbols.
    errors: [Vector<L>; GROUP],
}

impl<L: Lanes> Fraction<L> {
    fn new(lanes: L) -> Self {
        let (numerator, locator) = (Terms::new(lanes), Terms::new(lanes));
        let errors = [Vector::zero(lanes); _];
        Self { tile: 0, offset: 0, numerator, locator, has_own_locator: false, errors }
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
    /// Only the first `included` of these are in use.
    fractions: Vec<Fraction<L>>,
    included: usize,
}

impl<L: Lanes> Everywhere<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        let (constants, evaluator) = (Constants::of(lanes, code), Evaluator::of(lanes, code));
        // The sheet of shallow frames has to be transposed back once it is changed.
        let transposition = if is_deep::<L>(code.layout()) { 0 } else { TRANSPOSITION_COST };
        let column_cost = 4 * L::PRODUCT_COST + CORRECTION_COST + transposition;
        Self { lanes, constants, evaluator, column_cost, fractions: Vec::new(), included: 0 }
    }

    /// Roughly the instructions for a locator of this degree.
    pub fn cost(&self, degree: usize) -> usize {
        2 * self.evaluator.cost(degree) + self.constants.n * self.column_cost
    }

    /// Adds the tile with this index and offset to those that are corrected together.
    pub fn include(
        &mut self,
        tile: usize,
        offset: usize,
        numerator: &[Vector<L>],
        tile_states: &mut [TileState<L>],
    ) {
        let locator_of = |tile: usize| Vector::bytes(&tile_states[tile].locator);
        let before = self.fractions[..self.included].last();
        let has_own_locator = before.is_none_or(|other| locator_of(other.tile) != locator_of(tile));
        let lanes = self.lanes;
        if self.included == self.fractions.len() {
            self.fractions.push(Fraction::new(lanes));
        }
        let (fraction, tile_state) = (&mut self.fractions[self.included], &mut tile_states[tile]);
        self.included += 1;
        fraction.tile = tile;
        fraction.offset = offset;
        fraction.has_own_locator = has_own_locator;
        lanes.run(
            #[inline(always)]
            || {
                let chosen = Vector::mask(lanes, tile_state.chosen);
                tile_state.errata.keep_lanes(chosen);
                // Each located error of a single row is needed to explain its syndromes. Other
                // errors are counted as they are found.
                if !tile_state.may_have_zero_errors {
                    tile_state.changed = tile_state.degree & chosen;
                }
                fraction.numerator.set(numerator);
                if has_own_locator {
                    fraction.locator.set(&tile_state.locator);
                }
            },
        );
    }

    /// Corrects the chosen rows of those tiles, whose locators have at most this degree.
    pub fn correct(&mut self, degree: usize, tile_states: &mut [TileState<L>], sheet: Sheet<'_>) {
        let fractions = &mut self.fractions[..std::mem::take(&mut self.included)];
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
                        if fraction.has_own_locator {
                            evaluator.evaluate_odd_terms(
                                group,
                                &fraction.locator,
                                #[inline(always)]
                                |i, value| reciprocals[i] = value.factor().inverse(),
                            );
                        }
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
