//! Forney's formula at only each row's errata, which are first gathered into lists.

use std::sync::Arc;

use crate::code::Code;
use crate::code::lanes::{Evaluator, NO_COLUMN, Terms};
use crate::decode::vector::column_sets::{ColumnLister, ColumnSets};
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
    evaluator: Arc<Evaluator<L>>,
    lister: ColumnLister<L>,
    polynomials: Polynomials<L, ByteField<L>>,
    /// The errata and the locator whose denominators were found last.
    errata: ColumnSets<L>,
    locator: Vec<Vector<L>>,
    /// x · Ψ'(x).
    denominator: Vec<Vector<L>>,
    /// Each row's i-th column j, x = 1/X_j, and 1 / (v_j · x · Ψ'(x)).
    columns: Vec<Vector<L>>,
    points: Vec<Factor<L>>,
    reciprocals: Vec<Factor<L>>,
    /// A polynomial's values at the points.
    values: Vec<Vector<L>>,
    /// A polynomial, and its values at all columns.
    terms: Terms<L>,
    everywhere: Box<[Vector<L>; 256]>,
}

impl<L: Lanes> AtErrata<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        Self {
            field: ByteField(lanes),
            constants: Constants::of(lanes, code),
            evaluator: Evaluator::of(lanes, code),
            lister: ColumnLister::new(lanes),
            polynomials: Polynomials::new(),
            errata: ColumnSets::new(lanes, code.n()),
            locator: Vec::new(),
            denominator: Vec::new(),
            columns: Vec::new(),
            points: Vec::new(),
            reciprocals: Vec::new(),
            values: Vec::new(),
            terms: Terms::new(lanes),
            everywhere: Box::new([Vector::zero(lanes); _]),
        }
    }

    /// Roughly the instructions for a locator of this degree.
    pub fn cost(&self, degree: usize) -> usize {
        let picking = self.picking_cost(degree);
        let evaluation = |products| horner_cost::<L>(products, degree).min(picking);
        degree * (LIST_COST + L::WIDTH * CORRECTION_COST)
            + evaluation(degree)
            + evaluation(degree / 2)
    }

    /// The instructions for a polynomial of this degree at every column, and for picking as many
    /// values.
    fn picking_cost(&self, degree: usize) -> usize {
        self.evaluator.cost(degree) + degree * L::WIDTH * PICK_COST
    }

    /// Lists the errors of the chosen rows, and drops the errata whose symbols were right.
    pub fn find_errors(
        &mut self,
        numerator: &[Vector<L>],
        tile_state: &mut TileState<L>,
        corrections: &mut Corrections<L>,
    ) {
        // With a shared locator, or with the same erasures, tile after tile has the same errata.
        if Vector::bytes(&tile_state.locator) != Vector::bytes(&self.locator)
            || Vector::bytes(tile_state.errata.bytes()) != Vector::bytes(self.errata.bytes())
        {
            self.errata.copy_from(&tile_state.errata);
            self.locator.clone_from(&tile_state.locator);
            self.find_denominators();
        }
        let (lanes, degree) = (self.field.0, numerator.len());
        if horner_cost::<L>(degree - 1, degree) < self.picking_cost(degree) {
            polynomials::evaluate(&self.field, numerator, &self.points, &mut self.values);
        } else {
            lanes.run(
                #[inline(always)]
                || self.terms.set(numerator),
            );
            self.evaluate_everywhere_and_pick();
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
                tile_state.changed = changed;
            },
        );
        self.columns.clone_into(&mut corrections.columns);
        std::mem::swap(&mut self.values, &mut corrections.errors);
    }

    fn find_denominators(&mut self) {
        let (lanes, degree) = (self.field.0, self.locator.len() - 1);
        self.lister.list(&self.errata, degree, &mut self.columns);
        lanes.run(
            #[inline(always)]
            || {
                self.points.clear();
                for &columns in &self.columns {
                    self.points.push(self.constants.points(columns).factor().inverse());
                }
                // In characteristic 2, x · Ψ'(x) is the odd terms of Ψ(x).
                if horner_cost::<L>(degree / 2 + 1, degree) < self.picking_cost(degree) {
                    let Self { field, locator, points, values, .. } = self;
                    self.polynomials.evaluate_odd_terms(field, locator, points, values);
                } else {
                    self.denominator.clone_from(&self.locator);
                    let even_terms = self.denominator.iter_mut().step_by(2);
                    even_terms.for_each(|term| *term = Vector::zero(lanes));
                    self.terms.set(&self.denominator);
                    self.evaluate_everywhere_and_pick();
                }
                self.reciprocals.clear();
                for (&value, &columns) in self.values.iter().zip(&self.columns) {
                    let denominator = self.constants.times_multipliers(value, columns);
                    self.reciprocals.push(denominator.factor().inverse());
                }
            },
        );
    }

    /// Without GFNI, products with constants are so much cheaper than others that this can pay.
    fn evaluate_everywhere_and_pick(&mut self) {
        let everywhere = &mut *self.everywhere;
        self.evaluator.evaluate_everywhere(&self.terms, everywhere);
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
