//! Step 3: the columns that a locator points to.

use crate::code::Code;
use crate::error::Result;
use crate::field::polynomial::evaluate;
use crate::field::{Field, check_elements};

/// Step 3: the columns whose points X have Λ(1/X) = 0, in rising order. If they are fewer than the
/// register is long, the frame has more bad columns than its rows can locate.
pub fn chien_search(code: &Code, locator: &[u16]) -> Result<Vec<usize>> {
    check_elements(code.field(), locator)?;
    let (textbook, mut columns) = (code.textbook_form(), Vec::new());
    let stored = &textbook.columns().inverse_points[..code.layout().n];
    search(code.field(), stored, locator, &mut Vec::new(), &mut columns);
    Ok(columns)
}

/// The columns j with Λ(1/X_j) = 0, in rising order. Only the code's own columns are tried, each
/// once, so a repeated root or a root in a shortened code's padding leaves the list too short.
pub(super) fn search<F: Field>(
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
