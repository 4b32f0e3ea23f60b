//! Step 1: the syndromes of a row.

use crate::code::{Code, RowSymbols};
use crate::field::Field;

/// S_i = Σ_j y_j · v_j · X_j^i for i < `count`. A codeword adds nothing to these sums, so they
/// depend on the errors alone: S_i = Σ_j e_j · v_j · X_j^i.
pub fn syndromes(code: &Code, row: RowSymbols<'_>, count: usize, syndromes: &mut Vec<u16>) {
    let (field, columns) = (code.field(), code.columns());
    syndromes.clear();
    syndromes.resize(count, 0);
    for (j, (&point, &multiplier)) in columns.points.iter().zip(&columns.multipliers).enumerate() {
        let received = code.symbols().element(code.layout().read(row.bytes, j * row.stride));
        if received != 0 {
            field.add_progression(field.mul(received, multiplier), point, syndromes);
        }
    }
}
