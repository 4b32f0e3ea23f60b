//! Arithmetic on polynomials, with one polynomial in each lane. The coefficients run from the
//! constant term up.

use std::ops::Range;

use crate::kernel::{Elements, LaneField, Lanes, TERMS_TOGETHER, Vector};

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
        let b = &b[..terms.end.min(b.len())];
        field.lanes().run(
            #[inline(always)]
            || {
                field.factors(&locator[1..], &mut self.first_factors);
                b.clone_into(product);
                if const { F::HAS_CHEAP_PRODUCTS } {
                    self.add_higher_terms::<TERMS_TOGETHER>(field, terms, product);
                } else {
                    self.add_higher_terms::<1>(field, terms, product);
                }
            },
        );
    }

    /// Takes b(x) to b(x) + x · a(x) · b(x), where a(x) is in the first factors. It works on
    /// `TERMS` of the wanted terms at a time.
    #[inline(always)]
    fn add_higher_terms<const TERMS: usize>(
        &mut self,
        field: &F,
        terms: Range<usize>,
        b: &mut Vec<F::Elements>,
    ) {
        let (zero, known) = (F::Elements::constant(field.lanes(), 0), b.len());
        // With zeros on both sides of b, neighbouring terms can take the same terms of a.
        self.second_factors.resize(known + 2 * (TERMS - 1), field.factor(zero));
        let (a, padded) = (&self.first_factors[..], &mut self.second_factors[..]);
        padded[..TERMS - 1].fill(field.factor(zero));
        padded[TERMS - 1 + known..].fill(field.factor(zero));
        for (factor, &term) in padded[TERMS - 1..].iter_mut().zip(&*b) {
            *factor = field.factor(term);
        }
        b.resize(terms.end + TERMS - 1, zero);
        for power in terms.clone().step_by(TERMS) {
            let first = power.saturating_sub(known).min(a.len());
            let windows = padded[..(power - first + 2 * (TERMS - 1)).min(padded.len())]
                .array_windows::<TERMS>();
            let block: &mut [F::Elements; TERMS] = b[power..].first_chunk_mut().expect("padding");
            let mut sums = *block;
            for (&a, window) in a[first..].iter().zip(windows.rev()) {
                for (sum, &b) in sums.iter_mut().zip(window) {
                    *sum += field.product(a, b);
                }
            }
            *block = sums;
        }
        b.truncate(terms.end);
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
