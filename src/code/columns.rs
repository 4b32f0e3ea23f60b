//! A row as a generalised Reed-Solomon code.

use crate::field::{BinaryField, Field};

/// Every column j has a *point* X_j and a *multiplier* v_j. A row y with r parity symbols is a
/// codeword if Σ_j y_j · v_j · X_j^i = 0 for all i < r. The rows of a frame differ only in r.
///
/// Some books call X_j a locator. Here a *locator* is always a polynomial Π (1 − X_j · x) over some
/// columns.
#[derive(Clone)]
pub(crate) struct Columns {
    /// X_j. The points are distinct, and not zero.
    pub points: Vec<u16>,
    /// 1/X_j. These are the roots that a locator can have.
    pub inverse_points: Vec<u16>,
    /// v_j, which is not zero.
    pub multipliers: Vec<u16>,
    /// Present if the code is a cyclic one, shortened or not, with its highest degree first.
    pub roots: Option<Roots>,
}

/// A cyclic code's generator has the roots α^(step · (first + i)).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
    pub fn new(field: &BinaryField, points: Vec<u16>, multipliers: Vec<u16>) -> Self {
        let inverse_points = points.iter().map(|&point| field.div(1, point)).collect();
        Self { points, inverse_points, multipliers, roots: None }
    }

    /// The cyclic code, shortened to `n`, whose generator has the roots β^(first + i) with
    /// β = α^step. Column j holds the coefficient of x^p, p = n − 1 − j, so X_j = β^p and
    /// v_j = X_j^first.
    pub fn cyclic(field: &BinaryField, n: usize, roots: Roots) -> Self {
        Self { roots: Some(roots), ..Self::punctured(field, roots, (0..n).rev(), 0) }
    }

    /// The columns of a cyclic code that hold these degrees, where the `puncture` lowest degrees
    /// are unknown and all others are zero.
    pub fn of_degrees(
        field: &BinaryField,
        roots: Roots,
        degrees: &[usize],
        puncture: usize,
    ) -> Self {
        let n = degrees.len();
        if puncture == 0 && degrees.iter().copied().eq((0..n).rev()) {
            Self::cyclic(field, n, roots)
        } else if puncture == 0 && degrees.iter().copied().eq(0..n) {
            // A codeword read backwards is one of the code with the inverse roots.
            Self::cyclic(field, n, Roots { step: field.period() - roots.step, ..roots })
        } else {
            Self::punctured(field, roots, degrees.iter().copied(), puncture)
        }
    }

    /// A punctured symbol is an erasure in every row, so it can be removed from the syndromes once
    /// and for all. That multiplies v_j by Π (X_j − X_p) over the punctured columns p, and leaves
    /// one syndrome less for each of them.
    pub fn punctured(
        field: &BinaryField,
        roots: Roots,
        degrees: impl Iterator<Item = usize>,
        puncture: usize,
    ) -> Self {
        let point = |degree: usize| field.alpha_to(degree as u64 * roots.step as u64);
        let (points, erased): (Vec<u16>, Vec<u16>) =
            (degrees.map(point).collect(), (0..puncture).map(point).collect());
        let multiplier = |&point: &u16| {
            let differences = erased.iter().map(|&other| field.sub(point, other));
            differences.fold(field.pow(point, roots.first as u64), |a, b| field.mul(a, b))
        };
        let multipliers = points.iter().map(multiplier).collect();
        Self::new(field, points, multipliers)
    }

    /// Σ_j y_j · v_j · X_j^i, for a whole row of field elements. For a cyclic code, that is the
    /// row's value at a root.
    pub fn syndrome(&self, field: &BinaryField, row: impl Iterator<Item = u16>, i: usize) -> u16 {
        if let Some(root) = self.roots.map(|roots| roots.get(field, i)) {
            return row.fold(0, |sum, y| field.add(field.mul(sum, root), y));
        }
        let weights = self.points.iter().zip(&self.multipliers);
        let weights = weights.map(|(&x, &v)| field.mul(v, field.pow(x, i as u64)));
        row.zip(weights).fold(0, |sum, (y, weight)| field.add(sum, field.mul(y, weight)))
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
