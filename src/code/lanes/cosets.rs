//! The columns in groups of 15, on which a short Fourier transform replaces most products.
//!
//! 255 = 17 · 15, so every point is a product A · ω^i with A^17 = 1 and ω^15 = 1. The 15 points
//! that share their *leader* A are a *coset*. Over its columns, Σ_i y_i · (A · ω^i)^k = A^k ·
//! DFT(y)_(k mod 15). A coset then costs one short transform and one product for each k, where the
//! full matrix costs 15 for each k.

use std::array::from_fn;

use crate::code::Code;
use crate::field::{BinaryField, Field};
use crate::kernel::{DFT_POINTS, Lanes};

pub const COSETS: usize = 255 / DFT_POINTS;

/// ω^exponent.
pub fn root_power(field: &BinaryField, exponent: usize) -> u16 {
    field.alpha_to((COSETS * exponent) as u64)
}

/// A^exponent, for the leader of a coset.
pub fn leader_power(field: &BinaryField, coset: usize, exponent: usize) -> u16 {
    field.alpha_to((DFT_POINTS * coset * exponent) as u64)
}

/// For each coset and each i, the column whose point is A · ω^i. A shortened code lacks some.
pub fn coset_columns(code: &Code) -> [[Option<usize>; DFT_POINTS]; COSETS] {
    let mut column_of = [None; 256];
    for (column, &point) in code.columns().points.iter().enumerate() {
        column_of[usize::from(point)] = Some(column);
    }
    let field = code.field();
    let point = |coset, i| field.mul(leader_power(field, coset, 1), root_power(field, i));
    from_fn(|coset| from_fn(|i| column_of[usize::from(point(coset, i))]))
}

/// Roughly the instructions for this many values of k, by the transform.
pub fn transform_cost<L: Lanes>(powers: usize) -> usize {
    /// The transform's sums, loads and stores, and its products.
    const OTHER_INSTRUCTIONS: usize = 100;
    const PRODUCTS: usize = 20;
    COSETS * (OTHER_INSTRUCTIONS + (PRODUCTS + powers) * L::MAP_COST)
}

/// The same by the full matrix.
pub fn matrix_cost<L: Lanes>(n: usize, powers: usize) -> usize {
    n * (1 + powers * L::MAP_COST)
}
