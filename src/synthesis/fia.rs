//! Algorithms 1 and 2 of the paper: the fundamental iterative algorithm of Feng and Tzeng, and its
//! sorted form. Both look for the first column that depends on the columns before it.

use std::cmp::Reverse;

use super::matrix::discrepancy;
use super::{Matrix, ShiftRegister, Step};
use crate::field::Field;
use crate::field::polynomial::subtract_multiple;

/// Algorithm 1. It fixes each wild card as soon as it meets it, and may so miss the shortest
/// answer.
pub fn fia<F: Field>(
    field: &F,
    matrix: &Matrix<F::Element>,
    observe: impl FnMut(Step<'_, F::Element>),
) -> ShiftRegister<F::Element> {
    let rows: Vec<_> = matrix.rows().enumerate().collect();
    iterate(field, &rows, matrix.width(), observe)
}

/// Algorithm 2: sort the rows by their number of wild cards, then go on as Algorithm 1. Below a
/// wild card there are then only wild cards, so none is fixed before the answer is known.
pub fn sorted_fia<F: Field>(
    field: &F,
    matrix: &Matrix<F::Element>,
    observe: impl FnMut(Step<'_, F::Element>),
) -> ShiftRegister<F::Element> {
    let mut rows: Vec<_> = matrix.rows().enumerate().collect();
    rows.sort_by_key(|(_, known)| Reverse(known.len()));
    iterate(field, &rows, matrix.width(), observe)
}

/// `rows` are the known symbols of each row, with its index in the matrix as it was given.
fn iterate<F: Field>(
    field: &F,
    rows: &[(usize, &[F::Element])],
    width: usize,
    mut observe: impl FnMut(Step<'_, F::Element>),
) -> ShiftRegister<F::Element> {
    // A column is *stuck* at a row whose discrepancy no earlier column can remove. For each row,
    // this has the column u that got stuck there, and the discrepancy d_(r,u). It is the paper's
    // table D.
    let mut stuck: Vec<Option<(usize, F::Element)>> = vec![None; rows.len()];
    // Σ, the polynomial with which each column got stuck.
    let mut table: Vec<Vec<F::Element>> = Vec::new();
    let mut connection = vec![F::ONE];
    let (mut r, mut s) = (0, 0);

    while r < rows.len() && s < width {
        let (position, (row, known)) = (s, rows[r]);
        let d = discrepancy(field, &connection, known, s);
        match stuck[r] {
            _ if d == F::ZERO => r += 1,
            Some((u, stored)) => {
                // Equation (6).
                subtract_multiple(field, &mut connection, field.div(d, stored), s - u, &table[u]);
                r += 1;
            }
            None => {
                stuck[r] = Some((s, d));
                table.push(connection.clone());
                connection.push(F::ZERO);
                (r, s) = (0, s + 1);
            }
        }
        observe(Step { position, row, discrepancy: d, length: s, connection: &connection });
    }
    ShiftRegister::new(connection, None)
}
