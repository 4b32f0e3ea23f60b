//! Between the rows and columns of the steps, and the symbols that a frame stores.

use crate::code::Code;
use crate::error::{Error, Result, in_range};
use crate::field::check_elements;

/// For each row of a frame, the columns of its erased symbols, in rising order. A position counts
/// symbols from the start of the frame. A punctured symbol is among them if other rows store its
/// column.
pub fn erased_columns(code: &Code, frame: &[u8], positions: &[usize]) -> Result<Vec<Vec<usize>>> {
    let places = code.positions(code.missing_in_one_frame(frame.len())?);
    let mut rows = vec![Vec::new(); code.depth()];
    let mut erase = |place: usize| rows[place % code.depth()].push(place / code.depth());
    code.arrangement()
        .iter()
        .flat_map(|layout| &layout.unknown)
        .for_each(|&place| erase(place as usize));
    for &position in positions {
        erase(places[in_range("the position of an erasure", position, 0..=places.len() - 1)?]);
    }
    for columns in &mut rows {
        columns.sort_unstable();
        columns.dedup();
    }
    Ok(rows)
}

/// XORs a row's errors onto the frame. Fails, and changes nothing, if one lies in a symbol that is
/// not stored because it is known to be zero. Those errors are a miscorrection.
pub fn correct(code: &Code, frame: &mut [u8], row: usize, errors: &[(usize, u16)]) -> Result<()> {
    let missing = code.missing_in_one_frame(frame.len())?;
    in_range("the row", row, 0..=code.depth() - 1)?;
    let mut changes = Vec::new();
    for &(column, value) in errors {
        check_elements(code.field(), &[value])?;
        in_range("a column", column, 0..=code.layout().n - 1)?;
        match code.stored_in_short_frame(missing, row, column) {
            Some(position) => changes.push((position, value)),
            None if code.is_punctured_at(row, column) => (),
            None => return Err(Error::NotStored { row, column }),
        }
    }
    for (position, value) in changes {
        code.layout().add(frame, position, value);
    }
    Ok(())
}
