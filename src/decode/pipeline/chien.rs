//! Step 4: the columns that a locator points to.

use crate::field::Field;
use crate::field::polynomial::evaluate;

/// The columns j with Λ(1/X_j) = 0, in rising order. Only the code's own columns are tried, each
/// once, so a repeated root or a root in a shortened code's padding leaves the list too short.
pub fn search<F: Field>(
    field: &F,
    inverse_points: &[F::Element],
    locator: &[F::Element],
    values: &mut Vec<F::Element>,
    columns: &mut Vec<usize>,
) {
    evaluate(field, locator, inverse_points, values);
    columns.clear();
    columns.extend((0..values.len()).filter(|&column| values[column] == F::ZERO));
}
