//! The matrices with which a single row is decoded, for symbols of up to 8 bits.

use std::sync::Arc;

use super::RowMatrix;
use crate::code::Code;
use crate::field::Field;
use crate::kernel::Lanes;

pub struct RowTables<L: Lanes> {
    /// v_j · X_j^i in row j.
    pub checks: RowMatrix<L>,
    /// X_j^(−i) in row i.
    pub inverse_powers: RowMatrix<L>,
}

impl<L: Lanes> RowTables<L> {
    pub fn of(lanes: L, code: &Code) -> Arc<Self> {
        code.table(|| Self::new(lanes, code))
    }

    fn new(lanes: L, code: &Code) -> Self {
        let (field, columns, parity) = (code.field(), code.columns(), code.layout().most_parity());
        let check_row = |(&x, &v): (&u16, &u16)| {
            let mut terms = vec![0; parity];
            field.add_progression(v, x, &mut terms);
            terms
        };
        let power_row =
            |i: usize| columns.inverse_points.iter().map(|&x| field.pow(x, i as u64)).collect();
        let checks: Vec<_> =
            columns.points.iter().zip(&columns.multipliers).map(check_row).collect();
        let inverse_powers: Vec<_> = (0..=parity).map(power_row).collect();
        Self {
            checks: RowMatrix::new(lanes, &checks),
            inverse_powers: RowMatrix::new(lanes, &inverse_powers),
        }
    }
}
