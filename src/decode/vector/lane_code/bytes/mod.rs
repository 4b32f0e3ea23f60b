//! A code over GF(2^8), in the instruction set's own field.

mod constants;
mod everywhere;
mod quadratic;

use std::sync::Arc;

use constants::Constants;
use everywhere::Everywhere;
use quadratic::{QUADRATIC_COST, solve_quadratic};

use super::{LaneCode, LaneColumns};
use crate::code::Code;
use crate::code::lanes::{Evaluator, Sheet, SyndromeMatrix, Terms, Tile, Tiling};
use crate::decode::vector::column_sets::ColumnSets;
use crate::decode::vector::state::TileState;
use crate::kernel::{ByteField, LaneField, Lanes, Vector};

/// Roughly the instructions: for a step of Horner's rule beside its product, to list one erratum in
/// all lanes, to pick one lane's value at a column, and to correct one symbol.
const HORNER_OVERHEAD: usize = 4;
const LIST_COST: usize = 200;
const PICK_COST: usize = 4;
const CORRECTION_COST: usize = 9;

pub struct ByteCode<L: Lanes> {
    field: ByteField<L>,
    constants: Arc<Constants<L>>,
    syndromes: Arc<SyndromeMatrix<L>>,
    evaluator: Arc<Evaluator<L>>,

    everywhere: Everywhere<L>,
    /// A polynomial, and its values at all columns.
    terms: Terms<L>,
    values: Box<[Vector<L>; 256]>,
}

impl<L: Lanes> LaneCode<L> for ByteCode<L> {
    type Elements = Vector<L>;
    type Field = ByteField<L>;

    fn new(lanes: L, code: &Code) -> Self {
        Self {
            field: ByteField(lanes),
            constants: Constants::of(lanes, code),
            syndromes: SyndromeMatrix::of(lanes, code),
            evaluator: Evaluator::of(lanes, code),

            everywhere: Everywhere::new(lanes, code),
            terms: Terms::new(lanes),
            values: Box::new([Vector::zero(lanes); _]),
        }
    }

    #[inline(always)]
    fn field(&self) -> &ByteField<L> {
        &self.field
    }

    #[inline(always)]
    fn columns(&self) -> &LaneColumns {
        &self.constants.columns
    }

    #[inline(always)]
    fn to_stored(&self, elements: Vector<L>) -> Vector<L> {
        elements.map(&self.constants.to_stored)
    }

    fn syndromes(&mut self, sheet: &[u8], tiling: &mut Tiling<L>) {
        self.syndromes.apply(sheet, tiling);
    }

    fn roots(&mut self, locator: &[Vector<L>], roots: &mut ColumnSets<L>) -> Vector<L> {
        let (lanes, degree) = (self.field.0, locator.len() - 1);
        let by_formula = degree == 0
            || (degree <= 2 && QUADRATIC_COST * L::MAP_COST < self.evaluator.cost(degree));
        if !by_formula {
            self.evaluate_everywhere(locator);
        }
        lanes.run(
            #[inline(always)]
            || {
                if by_formula {
                    return solve_quadratic(&self.constants, locator, roots);
                }
                let (values, mut count) = (&*self.values, Vector::zero(lanes));
                roots.fill(
                    self.constants.n.min(values.len()),
                    #[inline(always)]
                    |column| {
                        count = count.increment_where(values[column].is_zero());
                        values[column].is_zero()
                    },
                );
                count
            },
        )
    }

    /// Without GFNI, products with constants are so much cheaper than others that it can pay to
    /// evaluate at all columns, and to pick the values.
    fn evaluate_if_cheaper(
        &mut self,
        p: &[Vector<L>],
        products: usize,
        columns: &[Vector<L>],
        picked: &mut Vec<Vector<L>>,
    ) -> bool {
        if horner_cost::<L>(products, columns.len()) < self.picking_cost(columns.len()) {
            return false;
        }
        self.evaluate_everywhere(p);
        let (lanes, values) = (self.field.0, &*self.values);
        picked.resize(columns.len(), Vector::zero(lanes));
        for (picked, columns) in picked.iter_mut().zip(columns) {
            for lane in 0..L::WIDTH {
                picked.set_lane(lane, values[usize::from(columns.lane(lane))].lane(lane));
            }
        }
        true
    }

    /// With GFNI and many errata, Forney's formula is cheapest at all columns.
    fn correct_if_cheaper(
        &mut self,
        tiles: &[Tile<Vector<L>>],
        tile_states: &mut [TileState<L>],
        sheet: Sheet<'_>,
    ) -> bool {
        if const { !ByteField::<L>::HAS_CHEAP_PRODUCTS } {
            return false;
        }
        let degree = tile_states.iter().map(TileState::degree_to_repair).max().unwrap_or(0);
        let is_cheaper = self.everywhere.cost(degree) <= self.listing_cost(degree);
        if is_cheaper {
            self.everywhere.correct(degree, tiles, tile_states, sheet);
        }
        is_cheaper
    }
}

impl<L: Lanes> ByteCode<L> {
    fn evaluate_everywhere(&mut self, p: &[Vector<L>]) {
        self.field.0.run(
            #[inline(always)]
            || self.terms.set(p),
        );
        self.evaluator.evaluate_everywhere(&self.terms, &mut self.values);
    }

    /// Roughly the instructions of Forney's formula at only the roots of a locator of this degree.
    fn listing_cost(&self, degree: usize) -> usize {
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
}

/// The instructions for this many products at each of this many points.
fn horner_cost<L: Lanes>(products: usize, points: usize) -> usize {
    points * products * (L::PRODUCT_COST + HORNER_OVERHEAD)
}
