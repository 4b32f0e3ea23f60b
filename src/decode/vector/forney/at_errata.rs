//! Forney's formula at only each row's errata, which are first gathered into lists.

use std::sync::Arc;

use crate::code::Code;
use crate::code::lanes::{Evaluator, NO_COLUMN};
use crate::decode::vector::column_sets::ColumnLister;
use crate::decode::vector::constants::Constants;
use crate::decode::vector::corrections::Corrections;
use crate::decode::vector::polynomials::{self, Polynomials};
use crate::decode::vector::state::TileState;
use crate::kernel::{ByteField, Factor, Lanes, Vector};

/// Roughly the instructions: for a step of Horner's rule beside its product, to list one erratum in
/// all lanes, to pick one lane's value at a column, and to correct one symbol.
const HORNER_OVERHEAD: usize = 4;
const LIST_COST: usize = 200;
const PICK_COST: usize = 4;
const CORRECTION_COST: usize = 9;

pub struct AtErrata<L: Lanes> {
    field: ByteField<L>,
    constants: Arc<Constants<L>>,
    lister: ColumnLister<L>,
    polynomials: Polynomials<L, ByteField<L>>,
    /// Each row's i-th column j, x = 1/X_j, and 1 / (v_j · x · Ψ'(x)).
    columns: Vec<Vector<L>>,
    points: Vec<Factor<L>>,
    reciprocals: Vec<Factor<L>>,
    /// A polynomial's values at the points.
    values: Vec<Vector<L>>,
}

impl<L: Lanes> AtErrata<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        Self {
            field: ByteField(lanes),
            constants: Constants::of(lanes, code),
            lister: ColumnLister::new(lanes),
            polynomials: Polynomials::new(),
            columns: Vec::new(),
            points: Vec::new(),
            reciprocals: Vec::new(),
            values: Vec::new(),
        }
    }

    /// Roughly the instructions for a locator of this degree.
    pub fn cost(evaluator: &Evaluator<L>, degree: usize) -> usize {
        let picking = picking_cost(evaluator, degree);
        let evaluation = |products| horner_cost::<L>(products, degree).min(picking);
        degree * (LIST_COST + L::WIDTH * CORRECTION_COST)
            + evaluation(degree)
            + evaluation(degree / 2)
    }

    pub fn find_denominators(
        &mut self,
        evaluator: &mut Evaluator<L>,
        odd_terms: &[Vector<L>],
        tile_state: &TileState<L>,
    ) {
        let degree = odd_terms.len() - 1;
        self.lister.list(&tile_state.errata, degree, &mut self.columns);
        self.field.0.run(
            #[inline(always)]
            || {
                self.points.clear();
                for &columns in &self.columns {
                    self.points.push(self.constants.points(columns).factor().inverse());
                }
                if horner_cost::<L>(degree / 2 + 1, degree) < picking_cost(evaluator, degree) {
                    let Self { field, points, values, .. } = self;
                    self.polynomials.evaluate_odd_terms(field, odd_terms, points, values);
                } else {
                    self.evaluate_everywhere_and_pick(evaluator, odd_terms);
                }
                self.reciprocals.clear();
                for (&value, &columns) in self.values.iter().zip(&self.columns) {
                    let denominator = self.constants.times_multipliers(value, columns);
                    self.reciprocals.push(denominator.factor().inverse());
                }
            },
        );
    }

    pub fn find_errors(
        &mut self,
        evaluator: &mut Evaluator<L>,
        numerator: &[Vector<L>],
        tile_state: &mut TileState<L>,
        corrections: &mut Corrections<L>,
    ) {
        let (lanes, degree) = (self.field.0, numerator.len());
        if horner_cost::<L>(degree - 1, degree) < picking_cost(evaluator, degree) {
            polynomials::evaluate(&self.field, numerator, &self.points, &mut self.values);
        } else {
            self.evaluate_everywhere_and_pick(evaluator, numerator);
        }
        lanes.run(
            #[inline(always)]
            || {
                let chosen = Vector::mask(lanes, tile_state.chosen);
                let mut changed = Vector::zero(lanes);
                let errata = self.values.iter_mut().zip(&self.reciprocals).zip(&self.columns);
                for ((value, &reciprocal), &columns) in errata {
                    let counts = chosen & !columns.equals(Vector::splat(lanes, NO_COLUMN));
                    *value = (value.factor() * reciprocal).map(&self.constants.to_stored);
                    let was_right = counts & value.is_zero();
                    changed = changed.increment_where(counts + was_right);
                    if was_right.bits() != 0 {
                        tile_state.errata.toggle(columns | !was_right);
                    }
                }
                (tile_state.degree & chosen).store(&mut corrections.listed);
                changed.store(&mut corrections.changed);
            },
        );
        self.columns.clone_into(&mut corrections.columns);
        std::mem::swap(&mut self.values, &mut corrections.errors);
    }

    /// Without GFNI, products with constants are so much cheaper than others that this can pay.
    fn evaluate_everywhere_and_pick(&mut self, evaluator: &mut Evaluator<L>, p: &[Vector<L>]) {
        let everywhere = evaluator.evaluate(p);
        self.values.resize(self.columns.len(), Vector::zero(self.field.0));
        for (values, columns) in self.values.iter_mut().zip(&self.columns) {
            for lane in 0..L::WIDTH {
                values.set_lane(lane, everywhere[usize::from(columns.lane(lane))].lane(lane));
            }
        }
    }
}

/// The instructions for this many products at each of this many points.
fn horner_cost<L: Lanes>(products: usize, points: usize) -> usize {
    points * products * (L::PRODUCT_COST + HORNER_OVERHEAD)
}

/// The instructions for a polynomial of this degree at every column, and for picking as many
/// values.
fn picking_cost<L: Lanes>(evaluator: &Evaluator<L>, degree: usize) -> usize {
    evaluator.cost(degree) + degree * L::WIDTH * PICK_COST
}
