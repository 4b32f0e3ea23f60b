//! A code's constants in the lane field, as tables in which every lane looks up its own entry.

use std::sync::Arc;

use crate::code::Code;
use crate::code::lanes::{Embedding, Form, NO_COLUMN};
use crate::decode::vector::lane_code::LaneColumns;
use crate::field::Field;
use crate::kernel::{Lanes, Vector};

pub struct Constants<L: Lanes> {
    lanes: L,
    pub n: usize,
    pub columns: LaneColumns,
    /// One more than the column that has this point, or 0.
    columns_plus_one: [u8; 256],
    /// Takes c to a solution of z² + z = c, if there is one.
    pub solve_quadratic: L::Map,
    pub to_stored: L::Map,
    /// For each column, the map from e_j · v_j to the stored symbol of e_j.
    pub remove_multiplier: [L::Map; 256],
}

impl<L: Lanes> Constants<L> {
    pub fn of(lanes: L, code: &Code) -> Arc<Self> {
        code.table(|| {
            let (embedding, columns) = (Embedding::<L>::of(code), code.columns());
            let mut columns_plus_one = [0; 256];
            for (column, &point) in columns.points.iter().enumerate() {
                columns_plus_one[usize::from(embedding.image(point))] = column as u8 + 1;
            }
            let remove_multiplier =
                |&v: &u16| embedding.map(Form::Lanes, code.field().div(1, v), Form::Stored);

            Self {
                lanes,
                n: code.n(),
                columns: LaneColumns::new(code, |element| embedding.image(element).into()),
                columns_plus_one,
                solve_quadratic: quadratic_solver::<L>(),
                to_stored: embedding.to_stored,
                remove_multiplier: std::array::from_fn(|j| {
                    remove_multiplier(columns.multipliers.get(j).unwrap_or(&1))
                }),
            }
        })
    }

    /// The columns with these points, or [`NO_COLUMN`].
    #[inline(always)]
    pub fn columns_at(&self, points: Vector<L>) -> Vector<L> {
        points.look_up(&self.columns_plus_one, 256).plus(Vector::splat(self.lanes, NO_COLUMN))
    }
}

/// The map z ↦ z² + z is linear, and takes z and z + 1 to the same value. So on the bytes with a
/// clear lowest bit it has a linear inverse, which is defined on half of the field. To extend that
/// to a linear map of all bytes, one fixed unsolvable element is added to each byte of the other
/// half.
fn quadratic_solver<L: Lanes>() -> L::Map {
    let mut solutions = [None; 256];
    for z in (0..=u8::MAX).step_by(2) {
        solutions[usize::from(L::multiply_bytes(z, z) ^ z)] = Some(z);
    }
    let unsolvable = solutions.iter().position(Option::is_none).expect("half the field");
    L::linear_map(|c| {
        let c = usize::from(c);
        solutions[c].or(solutions[c ^ unsolvable]).expect("one of the two is solvable")
    })
}
