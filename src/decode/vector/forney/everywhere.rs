//! Forney's formula at all columns. Only the errata keep their values.

use std::sync::Arc;

use crate::code::Code;
use crate::code::lanes::Evaluator;
use crate::decode::vector::column_sets::{MOST_BYTES, lanes_with};
use crate::decode::vector::constants::Constants;
use crate::decode::vector::corrections::Corrections;
use crate::decode::vector::state::TileState;
use crate::kernel::{Factor, Lanes, Vector};

/// A table by column has a place for every byte, so that no index needs a check.
const PLACES: usize = 256;

pub struct Everywhere<L: Lanes> {
    lanes: L,
    constants: Arc<Constants<L>>,
    /// For each column, 1 / (x · Ψ'(x)).
    reciprocals: Vec<Factor<L>>,
}

impl<L: Lanes> Everywhere<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        Self { lanes, constants: Constants::of(lanes, code), reciprocals: Vec::new() }
    }

    /// Roughly the instructions for a locator of this degree.
    pub fn cost(&self, evaluator: &Evaluator<L>, degree: usize) -> usize {
        2 * evaluator.cost(degree) + self.constants.n * (4 * L::PRODUCT_COST + 6)
    }

    pub fn find_denominators(&mut self, evaluator: &mut Evaluator<L>, odd_terms: &[Vector<L>]) {
        self.lanes.run(
            #[inline(always)]
            || {
                self.reciprocals.resize(PLACES, Vector::zero(self.lanes).factor());
                let reciprocals = &mut self.reciprocals[..PLACES];
                evaluator.evaluate_with(
                    odd_terms,
                    |power| power % 2 == 1,
                    #[inline(always)]
                    |column, denominator| reciprocals[column] = denominator.factor().inverse(),
                );
            },
        );
    }

    pub fn find_errors(
        &self,
        evaluator: &mut Evaluator<L>,
        numerator: &[Vector<L>],
        tile_state: &mut TileState<L>,
        corrections: &mut Corrections<L>,
    ) {
        let (lanes, n) = (self.lanes, self.constants.n);
        corrections.is_by_column = true;
        corrections.by_column.resize(PLACES, Vector::zero(lanes));
        lanes.run(
            #[inline(always)]
            || {
                let (errors, reciprocals) =
                    (&mut corrections.by_column[..PLACES], &self.reciprocals[..PLACES]);
                let (chosen, remove_multiplier) =
                    (Vector::mask(lanes, tile_state.chosen), &self.constants.remove_multiplier);
                let mut errata = [Vector::zero(lanes); MOST_BYTES];
                for (byte, &found) in errata.iter_mut().zip(tile_state.errata.bytes()) {
                    *byte = found & chosen;
                }
                evaluator.evaluate_with(
                    numerator,
                    |_| true,
                    #[inline(always)]
                    |column, value| {
                        let error =
                            (value.factor() * reciprocals[column]).map(&remove_multiplier[column]);
                        errors[column] = error & lanes_with(lanes, &errata, column);
                    },
                );
                // Each located error of a single row is needed to explain its syndromes.
                let changed = match tile_state.may_have_zero_errors {
                    true => tile_state.errata.fill(
                        n,
                        #[inline(always)]
                        |column| !errors[column].is_zero(),
                    ),
                    false => tile_state.degree & chosen,
                };
                changed.store(&mut corrections.changed);
            },
        );
    }
}
