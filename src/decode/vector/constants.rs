//! A code's constants in the lane field, as tables in which every lane looks up its own entry.

use std::sync::Arc;

use crate::code::Code;
use crate::code::lanes::{Embedding, Form, NO_COLUMN};
use crate::field::Field;
use crate::kernel::{Lanes, Vector};

pub struct Constants<L: Lanes> {
    lanes: L,
    pub n: usize,
    /// X_j and v_j at index j. There are no multipliers if they are all 1.
    points: [u8; 256],
    multipliers: Option<[u8; 256]>,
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
            let table = |elements: &[u16]| -> [u8; 256] {
                std::array::from_fn(|j| elements.get(j).map_or(0, |&e| embedding.image(e)))
            };
            let (points, mut columns_plus_one) = (table(&columns.points), [0; 256]);
            for column in 0..code.n() {
                columns_plus_one[usize::from(points[column])] = column as u8 + 1;
            }
            let remove_multiplier =
                |&v: &u16| embedding.map(Form::Lanes, code.field().div(1, v), Form::Stored);
            let has_multipliers = columns.multipliers.iter().any(|&v| v != 1);
            Self {
                lanes,
                n: code.n(),
                points,
                multipliers: has_multipliers.then(|| table(&columns.multipliers)),
                columns_plus_one,
                solve_quadratic: quadratic_solver::<L>(),
                to_stored: embedding.to_stored,
                remove_multiplier: std::array::from_fn(|j| {
                    remove_multiplier(columns.multipliers.get(j).unwrap_or(&1))
                }),
            }
        })
    }

    /// X_j, and 0 for [`NO_COLUMN`].
    #[inline(always)]
    pub fn points(&self, columns: Vector<L>) -> Vector<L> {
        columns.look_up(&self.points, self.n)
    }

    /// value · v_j.
    #[inline(always)]
    pub fn times_multipliers(&self, values: Vector<L>, columns: Vector<L>) -> Vector<L> {
        match &self.multipliers {
            Some(multipliers) => values.factor() * columns.look_up(multipliers, self.n).factor(),
            None => values,
        }
    }

    /// The columns with these points, or [`NO_COLUMN`].
    #[inline(always)]
    pub fn columns(&self, points: Vector<L>) -> Vector<L> {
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
