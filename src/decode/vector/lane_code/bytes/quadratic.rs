//! The roots of a locator of degree 2 or less, by a formula in place of the Chien search.

use super::constants::Constants;
use crate::code::lanes::NO_COLUMN;
use crate::decode::vector::column_sets::ColumnSets;
use crate::kernel::{Lanes, Vector};

/// About the instructions that the formula takes, in maps.
pub const QUADRATIC_COST: usize = 50;

/// The points of up to two errors solve X² + σ_1·X + σ_2 = 0. With X = σ_1·z, that is z² + z =
/// σ_2 / σ_1². Returns how many of the solutions are columns.
#[inline(always)]
pub fn solve_quadratic<L: Lanes>(
    constants: &Constants<L>,
    locator: &[Vector<L>],
    roots: &mut ColumnSets<L>,
) -> Vector<L> {
    let zero = Vector::zero(roots.lanes);
    let (first, second) = (*locator.get(1).unwrap_or(&zero), *locator.get(2).unwrap_or(&zero));
    let first_squared = first.factor() * first.factor();
    let quotient = second.factor() * first_squared.factor().inverse();
    let z = quotient.map(&constants.solve_quadratic);
    let is_solution = (z.factor() * z.factor() + z).equals(quotient);
    let point = z.factor() * first.factor();
    let mut count = zero;
    roots.clear();
    for points in [point, point + first] {
        let columns = constants.columns_at(points & is_solution);
        roots.toggle(columns);
        count = count.increment_where(!columns.equals(Vector::splat(roots.lanes, NO_COLUMN)));
    }
    count
}
