//! Polynomials over a field, as slices of coefficients from the constant term up.

use super::Field;

/// target(x) ← target(x) − factor · x^shift · source(x). The target grows if it must.
#[inline]
pub fn subtract_multiple<F: Field>(
    field: &F,
    target: &mut Vec<F::Element>,
    factor: F::Element,
    shift: usize,
    source: &[F::Element],
) {
    if source.is_empty() {
        return;
    }
    if target.len() < shift + source.len() {
        target.resize(shift + source.len(), F::ZERO);
    }
    for (coefficient, &term) in target[shift..].iter_mut().zip(source) {
        *coefficient = field.sub(*coefficient, field.mul(factor, term));
    }
}

/// The coefficient of a(x) · b(x) at b's highest power: Σ_j a_j · b_(last − j).
#[inline]
pub fn convolve<F: Field>(field: &F, a: &[F::Element], b: &[F::Element]) -> F::Element {
    let terms = a.iter().zip(b.iter().rev());
    terms.fold(F::ZERO, |sum, (&a, &b)| field.add(sum, field.mul(a, b)))
}

/// product(x) = a(x) · b(x) modulo x^b.len().
pub fn multiply<F: Field>(
    field: &F,
    a: &[F::Element],
    b: &[F::Element],
    product: &mut Vec<F::Element>,
) {
    product.clear();
    product.extend((1..=b.len()).map(|terms| convolve(field, a, &b[..terms])));
}

/// p(x) ← p(x) · (1 − point · x). This adds the column with that point to a locator.
pub fn extend_locator<F: Field>(field: &F, p: &mut Vec<F::Element>, point: F::Element) {
    p.push(F::ZERO);
    for i in (1..p.len()).rev() {
        p[i] = field.sub(p[i], field.mul(point, p[i - 1]));
    }
}

/// values_j = p(points_j), by Horner's rule. The points advance together, so no product waits for
/// the one before it.
pub fn evaluate<F: Field>(
    field: &F,
    p: &[F::Element],
    points: &[F::Element],
    values: &mut Vec<F::Element>,
) {
    values.clear();
    values.resize(points.len(), F::ZERO);
    for &coefficient in p.iter().rev() {
        for (value, &point) in values.iter_mut().zip(points) {
            *value = field.add(field.mul(*value, point), coefficient);
        }
    }
}
