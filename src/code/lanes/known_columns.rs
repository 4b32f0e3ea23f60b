//! Error values in columns that are known, and the same in every lane: one matrix times S.

use crate::code::{Code, difference_products};
use crate::field::Field;
use crate::field::polynomial::extend_locator;
use crate::kernel::BlockedMatrix;

/// The inverse of (v_j · X_j^k) over these columns, as elements of the code's field. Row j has the
/// coefficients of the polynomial that is 1/v_j at X_j, and zero at the other columns' points.
pub fn solving_matrix(code: &Code, columns: &[usize]) -> BlockedMatrix<u8> {
    let (field, count) = (code.field(), columns.len());
    let points: Vec<u16> = columns.iter().map(|&j| code.columns().points[j]).collect();
    let mut all_roots = vec![1];
    for &point in &points {
        extend_locator(field, &mut all_roots, point);
    }
    let mut scales = difference_products(field, &points);
    for (scale, &column) in scales.iter_mut().zip(columns) {
        *scale = field.mul(*scale, code.columns().multipliers[column]);
    }

    // Π (x − X_i) / (x − X_j) for every j, by synthetic division from the highest power down.
    let (mut entries, mut coefficients) = (vec![0; count * count], vec![0; count]);
    for (entries, &term) in entries.chunks_mut(count.max(1)).rev().zip(&all_roots) {
        for j in 0..count {
            coefficients[j] = field.add(field.mul(coefficients[j], points[j]), term);
            entries[j] = field.div(coefficients[j], scales[j]) as u8;
        }
    }
    BlockedMatrix::new(count, count, |j, power| entries[power * count + j])
}
