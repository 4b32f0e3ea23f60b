//! A row as a generalised Reed-Solomon code.

use crate::field::{BinaryField, Field};

/// A locator X_j and a multiplier v_j for every column. A row y with r parity symbols is a codeword
/// if Σ_j y_j · v_j · X_j^i = 0 for all i < r. The rows of a frame differ only in r.
#[derive(Clone)]
pub(crate) struct Columns {
    /// Distinct, and not zero.
    pub locators: Vec<u16>,
    /// The roots that a locator polynomial can have.
    pub inverse_locators: Vec<u16>,
    /// Not zero.
    pub multipliers: Vec<u16>,
    /// Meaningful for a cyclic code, which is the only kind that the library's users hold.
    pub roots: Roots,
}

/// A cyclic code's generator has the roots α^(step · (first + i)).
#[derive(Clone, Copy, Default)]
pub(crate) struct Roots {
    pub first: usize,
    pub step: usize,
}

impl Roots {
    pub fn get(self, field: &BinaryField, i: usize) -> u16 {
        field.alpha_to(self.step as u64 * (self.first + i) as u64)
    }
}

impl Columns {
    pub fn new(field: &BinaryField, locators: Vec<u16>, multipliers: Vec<u16>) -> Self {
        let inverse_locators = locators.iter().map(|&locator| field.div(1, locator)).collect();
        Self { locators, inverse_locators, multipliers, roots: Roots::default() }
    }

    /// The cyclic code, shortened to `n`, whose generator has the roots β^(first_root + i) with
    /// β = α^root_step. Column j holds the coefficient of x^p, p = n − 1 − j, so X_j = β^p and
    /// v_j = X_j^first_root.
    pub fn cyclic(field: &BinaryField, n: usize, first_root: usize, root_step: usize) -> Self {
        let exponents = (0..n as u64).rev().map(|power| power * root_step as u64);
        let locators = exponents.clone().map(|exponent| field.alpha_to(exponent));
        let multipliers = exponents.map(|exponent| field.alpha_to(exponent * first_root as u64));
        let roots = Roots { first: first_root, step: root_step };
        Self { roots, ..Self::new(field, locators.collect(), multipliers.collect()) }
    }
}

/// Π_(i≠j) (X_j − X_i) for every j. The inverses are the multipliers of the code whose words are
/// the values of a polynomial at the points X.
pub(crate) fn difference_products(field: &BinaryField, points: &[u16]) -> Vec<u16> {
    let mut products = vec![1; points.len()];
    for &other in points {
        for (product, &point) in products.iter_mut().zip(points) {
            if point != other {
                *product = field.mul(*product, field.sub(point, other));
            }
        }
    }
    products
}
