//! Arithmetic on polynomials, with one polynomial in each lane. The coefficients run from the
//! constant term up.

use std::ops::Range;

use crate::kernel::{Elements, LaneField, Lanes, Vector};

/// The operations, and the buffers that they need.
pub struct Polynomials<L: Lanes, F: LaneField<L>> {
    first_factors: Vec<F::Factor>,
    second_factors: Vec<F::Factor>,
    odd_terms: Vec<F::Elements>,
}

impl<L: Lanes, F: LaneField<L>> Polynomials<L, F> {
    pub fn new() -> Self {
        Self { first_factors: Vec::new(), second_factors: Vec::new(), odd_terms: Vec::new() }
    }

    /// These terms of locator(x) · b(x). The lower ones get any values. A locator's constant term
    /// is 1.
    pub fn multiply(
        &mut self,
        field: &F,
        locator: &[F::Elements],
        b: &[F::Elements],
        terms: Range<usize>,
        product: &mut Vec<F::Elements>,
    ) {
        let (lanes, b) = (field.lanes(), &b[..terms.end.min(b.len())]);
        lanes.run(
            #[inline(always)]
            || {
                field.factors(&locator[1..], &mut self.first_factors);
                field.factors(b, &mut self.second_factors);
                b.clone_into(product);
                product.resize(terms.end, F::Elements::constant(lanes, 0));
                for power in terms {
                    let reach = power.min(b.len());
                    let higher_terms = self.first_factors.get(power - reach..).unwrap_or_default();
                    let mut sum = product[power];
                    for (&a, &b) in
                        higher_terms.iter().zip(self.second_factors[..reach].iter().rev())
                    {
                        sum += field.product(a, b);
                    }
                    product[power] = sum;
                }
            },
        );
    }

    /// Ω(x) = Ψ(x) · S(x), for a locator whose degree in each lane is given.
    pub fn error_evaluator(
        &mut self,
        field: &F,
        locator: &[F::Elements],
        degree: Vector<L>,
        syndromes: &[F::Elements],
        evaluator: &mut Vec<F::Elements>,
    ) {
        let lanes = field.lanes();
        self.multiply(field, locator, syndromes, 0..locator.len() - 1, evaluator);
        lanes.run(
            #[inline(always)]
            || {
                // Past a row's own degree there may be terms from syndromes that it does not have.
                for (power, term) in evaluator.iter_mut().enumerate() {
                    *term = term.only(!degree.at_most(Vector::splat(lanes, power as u8)));
                }
            },
        );
    }

    /// x · p'(x) at each of the points. In characteristic 2 that is the odd terms of p(x), and so x
    /// times a polynomial in x². The degree of p is at least 1.
    pub fn evaluate_odd_terms(
        &mut self,
        field: &F,
        p: &[F::Elements],
        points: &[F::Factor],
        values: &mut Vec<F::Elements>,
    ) {
        self.odd_terms.clear();
        self.odd_terms.extend(p.iter().skip(1).step_by(2));
        field.lanes().run(
            #[inline(always)]
            || {
                let squares = &mut self.first_factors;
                squares.clear();
                for &point in points {
                    squares.push(field.factor(field.product(point, point)));
                }
                evaluate(field, &self.odd_terms, squares, values);
                for (value, &point) in values.iter_mut().zip(points) {
                    *value = field.product(field.factor(*value), point);
                }
            },
        );
    }
}

/// p at each of the points, by Horner's rule. The points advance together, so that no product waits
/// for the one before it.
pub fn evaluate<L: Lanes, F: LaneField<L>>(
    field: &F,
    p: &[F::Elements],
    points: &[F::Factor],
    values: &mut Vec<F::Elements>,
) {
    let (&highest, lower) = p.split_last().expect("at least one term");
    field.lanes().run(
        #[inline(always)]
        || {
            values.resize(points.len(), highest);
            values.fill(highest);
            for &coefficient in lower.iter().rev() {
                for (value, &point) in values.iter_mut().zip(points) {
                    *value = field.product(field.factor(*value), point) + coefficient;
                }
            }
        },
    );
}
