//! The Chien search in every lane: which columns a locator points to.

use std::sync::Arc;

use super::column_sets::ColumnSets;
use super::constants::Constants;
use crate::code::Code;
use crate::code::lanes::{Evaluator, NO_COLUMN, Terms};
use crate::kernel::{Lanes, Vector};
use crate::synthesis::simd_batch::LaneRegisters;

/// About the instructions that solving a quadratic equation takes, in maps.
const QUADRATIC_COST: usize = 50;

pub struct RootFinder<L: Lanes> {
    lanes: L,
    constants: Arc<Constants<L>>,
    evaluator: Arc<Evaluator<L>>,
    locator: Terms<L>,
}

impl<L: Lanes> RootFinder<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        Self {
            lanes,
            constants: Constants::of(lanes, code),
            evaluator: Evaluator::of(lanes, code),
            locator: Terms::new(lanes),
        }
    }

    /// Notes the roots of each register that was found, and returns the lanes that have as many as
    /// their register is long.
    pub fn search(&mut self, registers: &LaneRegisters<'_, L>, roots: &mut ColumnSets<L>) -> u64 {
        if registers.found == 0 {
            return 0;
        }
        let (lanes, locator) = (self.lanes, registers.connection);
        let degree = locator.len() - 1;
        let by_formula = degree == 0
            || (degree <= 2 && QUADRATIC_COST * L::MAP_COST < self.evaluator.cost(degree));
        lanes.run(
            #[inline(always)]
            || {
                let count = if by_formula {
                    let term = |power| locator.get(power).copied().unwrap_or(Vector::zero(lanes));
                    self.solve_quadratic(term(1), term(2), roots)
                } else {
                    self.try_every_column(locator, roots)
                };
                registers.found & count.equals(registers.length).bits()
            },
        )
    }

    /// Returns how many of the columns are roots.
    #[inline(always)]
    fn try_every_column(&mut self, locator: &[Vector<L>], roots: &mut ColumnSets<L>) -> Vector<L> {
        let mut count = Vector::zero(self.lanes);
        roots.clear();
        self.locator.set(locator);
        for group in self.evaluator.groups(locator.len() - 1) {
            self.evaluator.evaluate(
                group,
                &self.locator,
                #[inline(always)]
                |i, value| {
                    if group.columns[i] != NO_COLUMN {
                        roots.insert(group.columns[i].into(), value.is_zero());
                        count = count.increment_where(value.is_zero());
                    }
                },
            );
        }
        count
    }

    /// The points of up to two errors solve X² + σ_1·X + σ_2 = 0. With X = σ_1·z, that is z² + z =
    /// σ_2 / σ_1². Returns how many of the solutions are columns.
    #[inline(always)]
    fn solve_quadratic(
        &self,
        first: Vector<L>,
        second: Vector<L>,
        roots: &mut ColumnSets<L>,
    ) -> Vector<L> {
        let first_squared = first.factor() * first.factor();
        let quotient = second.factor() * first_squared.factor().inverse();
        let z = quotient.map(&self.constants.solve_quadratic);
        let is_solution = (z.factor() * z.factor() + z).equals(quotient);
        let point = z.factor() * first.factor();
        let mut count = Vector::zero(self.lanes);
        roots.clear();
        for points in [point, point + first] {
            let columns = self.constants.columns(points & is_solution);
            roots.toggle(columns);
            count = count.increment_where(!columns.equals(Vector::splat(self.lanes, NO_COLUMN)));
        }
        count
    }
}
