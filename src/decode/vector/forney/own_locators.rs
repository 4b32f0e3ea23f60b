//! Forney's formula for rows that each have a locator of their own: e_j · v_j = Ω(x) / (x · Ψ'(x))
//! at x = 1/X_j.

use tracing::trace_span;

use crate::code::lanes::Tile;
use crate::decode::vector::column_lists::{ColumnLister, is_column};
use crate::decode::vector::corrections::Corrections;
use crate::decode::vector::lane_code::{FactorOf, LaneCode};
use crate::decode::vector::polynomials::{self, Polynomials};
use crate::decode::vector::state::TileState;
use crate::kernel::{Elements, LaneField, Lanes, Vector};

pub struct Forney<L: Lanes, C: LaneCode<L>> {
    lister: ColumnLister<L>,
    polynomials: Polynomials<L, C::Field>,
    /// x · Ψ'(x), and later Ω(x).
    polynomial: Vec<C::Elements>,
    /// For each row's i-th erratum, x = 1/X_j and x · Ψ'(x).
    points: Vec<FactorOf<L, C>>,
    denominators: Vec<C::Elements>,
}

impl<L: Lanes, C: LaneCode<L>> Forney<L, C> {
    pub fn new(lanes: L) -> Self {
        let (polynomial, points, denominators) = Default::default();
        let (lister, polynomials) = (ColumnLister::new(lanes), Polynomials::new());
        Self { lister, polynomials, polynomial, points, denominators }
    }

    /// Lists the errors of a tile for the caller to add, and drops the errata whose symbols were
    /// right.
    pub fn list_errors(
        &mut self,
        code: &mut C,
        tile: &Tile<C::Elements>,
        tile_state: &mut TileState<L, C::Elements>,
        corrections: &mut Corrections<L, C::Elements>,
    ) {
        let _span = trace_span!("forney").entered();
        corrections.clear();
        let (most, Corrections { columns, errors, listed, .. }) =
            (tile_state.degree_to_repair(), corrections);
        if most == 0 {
            return;
        }
        let TileState { locator, degree, errata, chosen, changed, .. } = tile_state;
        self.lister.list(errata, most, columns);
        self.find_denominators(code, locator, columns);
        let numerator = &mut self.polynomial;
        self.polynomials.error_evaluator(
            code.field(),
            locator,
            *degree,
            &tile.syndromes,
            numerator,
        );
        if !code.evaluate_if_cheaper(numerator, most - 1, columns, errors) {
            polynomials::evaluate(code.field(), numerator, &self.points, errors);
        }
        let (field, lanes) = (code.field(), code.field().lanes());
        lanes.run(
            #[inline(always)]
            || {
                let mut count = Vector::zero(lanes);
                for ((error, &denominator), columns) in
                    errors.iter_mut().zip(&self.denominators).zip(&*columns)
                {
                    let reciprocal = code.columns().reciprocals(field, denominator, *columns);
                    *error = code.to_stored(field.product(field.factor(*error), reciprocal));
                    let is_listed = is_column(lanes, *columns);
                    let was_right = is_listed & error.zeros();
                    count = count.increment_where(is_listed + was_right);
                    errata.remove_listed(columns, was_right.bits());
                }
                (*degree & Vector::mask(lanes, *chosen)).store(listed);
                *changed = count;
            },
        );
    }

    /// In characteristic 2, x · Ψ'(x) is the odd terms of Ψ(x).
    fn find_denominators(
        &mut self,
        code: &mut C,
        locator: &[C::Elements],
        columns: &[C::Elements],
    ) {
        let Self { polynomial, points, denominators, .. } = self;
        let (field, lanes) = (code.field(), code.field().lanes());
        lanes.run(
            #[inline(always)]
            || {
                points.clear();
                for columns in columns {
                    let column_points = columns.entries_of(&code.columns().points);
                    points.push(field.inverse(field.factor(column_points)));
                }
                locator.clone_into(polynomial);
                for even_term in polynomial.iter_mut().step_by(2) {
                    *even_term = C::Elements::constant(lanes, 0);
                }
            },
        );
        if !code.evaluate_if_cheaper(polynomial, columns.len() / 2 + 1, columns, denominators) {
            self.polynomials.evaluate_odd_terms(code.field(), locator, points, denominators);
        }
    }
}
