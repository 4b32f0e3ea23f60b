//! The erasure locator of every lane.

use std::sync::Arc;

use super::column_sets::{ColumnLister, ColumnSets};
use super::constants::Constants;
use crate::code::Code;
use crate::code::lanes::NO_COLUMN;
use crate::kernel::{Lanes, Vector};

/// Γ(x) = Π (1 − X_j · x) over each row's erased columns.
pub struct ErasureLocator<L: Lanes> {
    lanes: L,
    most_parity: usize,
    constants: Arc<Constants<L>>,
    lister: ColumnLister<L>,
    /// The columns that the polynomial is for, as sets and as a list.
    erased: ColumnSets<L>,
    columns: Vec<Vector<L>>,
    /// It is valid in the rows that have no more erasures than the code has parity.
    pub polynomial: Vec<Vector<L>>,
    /// The number of erasures, up to one more than that.
    pub count: Vector<L>,
}

impl<L: Lanes> ErasureLocator<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        Self {
            lanes,
            most_parity: code.layout().most_parity(),
            constants: Constants::of(lanes, code),
            lister: ColumnLister::new(lanes),
            erased: ColumnSets::new(lanes, code.n()),
            columns: Vec::new(),
            polynomial: vec![Vector::splat(lanes, 1)],
            count: Vector::zero(lanes),
        }
    }

    /// Where whole columns are erased, tile after tile has the same sets, and this costs nothing.
    pub fn update(&mut self, erased: &ColumnSets<L>) {
        if Vector::bytes(erased.bytes()) == Vector::bytes(self.erased.bytes()) {
            return;
        }
        self.erased.copy_from(erased);
        self.lister.list(erased, self.most_parity + 1, &mut self.columns);
        let Self { lanes, polynomial, count, .. } = self;
        let lanes = *lanes;
        lanes.run(
            #[inline(always)]
            || {
                polynomial.truncate(1);
                *count = Vector::zero(lanes);
                for &columns in &self.columns {
                    *count =
                        count.increment_where(!columns.equals(Vector::splat(lanes, NO_COLUMN)));
                    let points = self.constants.points(columns).factor();
                    let mut carried = Vector::zero(lanes);
                    for term in polynomial.iter_mut() {
                        (*term, carried) = (*term + carried, term.factor() * points);
                    }
                    polynomial.push(carried);
                }
            },
        );
        polynomial.truncate(self.most_parity + 1);
    }
}
