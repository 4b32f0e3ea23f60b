//! Forney's formula in every lane: e_j · v_j = Ω(x) / (x · Ψ'(x)) at x = 1/X_j.

use std::sync::Arc;

use tracing::trace_span;

use super::column_sets::{ColumnSets, Lister};
use super::constants::Constants;
use super::findings::Findings;
use super::polynomials::{self, Polynomials};
use crate::code::Code;
use crate::code::lanes::{Evaluator, NO_COLUMN, Tile};
use crate::kernel::{ByteField, Factor, Lanes, MAX_WIDTH, Vector};

/// The instructions that a step of Horner's rule takes beside its product.
const HORNER_OVERHEAD: usize = 4;

/// The instructions that it takes to pick one lane's value at one column.
const PICK_COST: usize = 4;

/// What is to be added to the chosen rows of a tile.
pub struct Corrections<L: Lanes> {
    /// Vector i has each row's i-th erratum: its column, and its error as a stored symbol.
    columns: Vec<Vector<L>>,
    errors: Vec<Vector<L>>,
    /// How many errata each row has, and how many of them are not zero.
    errata: [u8; MAX_WIDTH],
    pub changed: [u8; MAX_WIDTH],
}

impl<L: Lanes> Corrections<L> {
    pub fn new() -> Self {
        Self { columns: Vec::new(), errors: Vec::new(), errata: [0; _], changed: [0; _] }
    }

    /// The most errata that any row has.
    pub fn most_errata(&self) -> usize {
        self.columns.len()
    }

    /// Corrects the row of one lane, which has a symbol at every `stride` bytes.
    #[inline(always)]
    pub fn apply(&self, lane: usize, row: &mut [u8], stride: usize) {
        assert!(lane < L::WIDTH);
        let errata = self.columns.iter().zip(&self.errors).take(self.errata[lane].into());
        for (columns, errors) in errata {
            row[usize::from(columns.lane(lane)) * stride] ^= errors.lane(lane);
        }
    }
}

pub struct Forney<L: Lanes> {
    field: ByteField<L>,
    constants: Arc<Constants<L>>,
    lister: Lister<L>,
    polynomials: Polynomials<L, ByteField<L>>,
    evaluator: Evaluator<L>,
    /// The errata and their locator, for which the next three lists hold.
    errata: ColumnSets<L>,
    locator: Vec<Vector<L>>,
    /// Each row's i-th column j, x = 1/X_j, and 1 / (v_j · x · Ψ'(x)).
    columns: Vec<Vector<L>>,
    points: Vec<Factor<L>>,
    reciprocals: Vec<Factor<L>>,
    /// A polynomial, and its values at the points.
    polynomial: Vec<Vector<L>>,
    values: Vec<Vector<L>>,
}

impl<L: Lanes> Forney<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        Self {
            field: ByteField(lanes),
            constants: Constants::of(lanes, code),
            lister: Lister::new(lanes),
            polynomials: Polynomials::new(),
            evaluator: Evaluator::new(lanes, code),
            errata: ColumnSets::new(lanes, code.n()),
            locator: Vec::new(),
            columns: Vec::new(),
            points: Vec::new(),
            reciprocals: Vec::new(),
            polynomial: Vec::new(),
            values: Vec::new(),
        }
    }

    /// Finds the corrections of a tile's chosen rows, and leaves only the columns that change among
    /// their errata.
    pub fn solve(
        &mut self,
        tile: &Tile<L>,
        findings: &mut Findings<L>,
        corrections: &mut Corrections<L>,
    ) {
        let _span = trace_span!("forney").entered();
        (corrections.errata, corrections.changed) = ([0; _], [0; _]);
        if findings.chosen == 0 || findings.locator.len() == 1 {
            return;
        }
        // With a shared locator, or with the same erasures, tile after tile has the same errata.
        if Vector::bytes(&findings.locator) != Vector::bytes(&self.locator)
            || Vector::bytes(findings.errata.bytes()) != Vector::bytes(self.errata.bytes())
        {
            self.find_denominators(findings);
        }
        self.find_numerators(tile, findings);

        let lanes = self.field.0;
        self.columns.clone_into(&mut corrections.columns);
        lanes.run(
            #[inline(always)]
            || {
                let chosen = Vector::mask(lanes, findings.chosen);
                let mut changed = Vector::zero(lanes);
                let errata = self.values.iter_mut().zip(&self.reciprocals).zip(&self.columns);
                for ((value, &reciprocal), &columns) in errata {
                    let counts = chosen & !columns.equals(Vector::splat(lanes, NO_COLUMN));
                    *value = (value.factor() * reciprocal).map(&self.constants.to_stored);
                    let was_right = counts & value.is_zero();
                    changed = changed.count(counts + was_right);
                    if was_right.bits() != 0 {
                        findings.errata.toggle(columns | !was_right);
                    }
                }
                (findings.degree & chosen).store(&mut corrections.errata);
                changed.store(&mut corrections.changed);
            },
        );
        std::mem::swap(&mut self.values, &mut corrections.errors);
    }

    fn find_denominators(&mut self, findings: &Findings<L>) {
        let (lanes, degree) = (self.field.0, findings.locator.len() - 1);
        self.errata.copy_from(&findings.errata);
        self.locator.clone_from(&findings.locator);
        self.lister.list(&self.errata, degree, &mut self.columns);
        lanes.run(
            #[inline(always)]
            || {
                self.points.clear();
                for &columns in &self.columns {
                    self.points.push(self.constants.locators(columns).factor().inverse());
                }
                if self.prefers_horner(degree / 2 + 1, degree) {
                    let Self { field, locator, points, values, .. } = self;
                    self.polynomials.evaluate_odd_terms(field, locator, points, values);
                } else {
                    self.polynomial.clone_from(&self.locator);
                    self.polynomial
                        .iter_mut()
                        .step_by(2)
                        .for_each(|even| *even = Vector::zero(lanes));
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

    /// The values of Ω(x) = Ψ(x) · S(x).
    fn find_numerators(&mut self, tile: &Tile<L>, findings: &Findings<L>) {
        let Self { field, locator, polynomial, .. } = self;
        self.polynomials.error_evaluator(
            field,
            locator,
            findings.degree,
            &tile.syndromes,
            polynomial,
        );
        let degree = polynomial.len() - 1;
        if self.prefers_horner(degree, degree) {
            polynomials::evaluate(&self.field, &self.polynomial, &self.points, &mut self.values);
        } else {
            self.evaluate_everywhere_and_pick();
        }
    }

    /// Whether so many products at each point cost less than a polynomial of this degree at every
    /// column. Products with constants are much cheaper, unless the processor has GFNI.
    fn prefers_horner(&self, products: usize, degree: usize) -> bool {
        let points = self.columns.len();
        points * products * (L::PRODUCT_COST + HORNER_OVERHEAD)
            < self.evaluator.cost(degree) + points * L::WIDTH * PICK_COST
    }

    fn evaluate_everywhere_and_pick(&mut self) {
        let lanes = self.field.0;
        let everywhere = self.evaluator.evaluate(&self.polynomial);
        self.values.resize(self.columns.len(), Vector::zero(lanes));
        for (values, columns) in self.values.iter_mut().zip(&self.columns) {
            for lane in 0..L::WIDTH {
                values.set_lane(lane, everywhere[usize::from(columns.lane(lane))].lane(lane));
            }
        }
    }
}
