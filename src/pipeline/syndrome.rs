//! Step 1: the syndromes of a row.

use crate::code::{Code, RowSymbols};
use crate::error::Result;
use crate::field::Field;

/// Step 1: for each row y(x) of a whole or short frame, the syndromes S_i = y(α^(s·(b + i))), where
/// b is the first root and s the root step. There are as many as the row has parity symbols, and
/// they are all zero exactly if it is a codeword.
pub fn syndromes(code: &Code, frame: &[u8]) -> Result<Vec<Vec<u16>>> {
    code.missing_in_one_frame(frame.len())?;
    code.check_symbols(frame, 0)?;
    let (textbook, mut rectangle) = (code.textbook_form(), code.to_rectangle(frame).into_owned());
    let layout = textbook.layout();
    rectangle.resize(layout.frame_bytes(), 0);
    let of_row = |row: usize| {
        let mut syndromes = Vec::new();
        sum_up(&textbook, layout.row(&rectangle, row), layout.parity(row), &mut syndromes);
        syndromes
    };
    Ok((0..code.depth()).map(of_row).collect())
}

/// S_i = Σ_j y_j · v_j · X_j^i for i < `count`. A codeword adds nothing to these sums, so they
/// depend on the errors alone: S_i = Σ_j e_j · v_j · X_j^i.
pub(super) fn sum_up(code: &Code, row: RowSymbols<'_>, count: usize, syndromes: &mut Vec<u16>) {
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
