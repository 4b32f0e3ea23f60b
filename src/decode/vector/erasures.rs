//! The erasure locator of every lane.

use super::column_lists::{ColumnLister, is_column};
use super::column_sets::ColumnSets;
use super::lane_code::LaneCode;
use crate::code::Code;
use crate::kernel::{Elements, LaneField, Lanes, Vector};

/// Γ(x) = Π (1 − X_j · x) over each row's erased columns.
pub struct ErasureLocator<L: Lanes, E> {
    most_parity: usize,
    lister: ColumnLister<L>,
    /// The columns that the polynomial is for, as sets and as a list.
    erased: ColumnSets<L>,
    columns: Vec<E>,
    /// It is valid in the rows that have no more erasures than the code has parity.
    pub polynomial: Vec<E>,
    /// The number of erasures, up to one more than that.
    pub count: Vector<L>,
}

impl<L: Lanes, E: Elements<L>> ErasureLocator<L, E> {
    pub fn new(lanes: L, code: &Code) -> Self {
        Self {
            most_parity: code.layout().most_parity(),
            lister: ColumnLister::new(lanes),
            erased: ColumnSets::new(lanes, code.n()),
            columns: Vec::new(),
            polynomial: vec![E::constant(lanes, 1)],
            count: Vector::zero(lanes),
        }
    }

    /// Where whole columns are erased, tile after tile has the same sets, and this costs nothing.
    pub fn update(&mut self, code: &impl LaneCode<L, Elements = E>, erased: &ColumnSets<L>) {
        if Vector::bytes(erased.bytes()) == Vector::bytes(self.erased.bytes()) {
            return;
        }
        self.erased.copy_from(erased);
        self.lister.list(erased, self.most_parity + 1, &mut self.columns);
        let Self { polynomial, count, .. } = self;
        let (field, lanes) = (code.field(), erased.lanes);
        lanes.run(
            #[inline(always)]
            || {
                polynomial.truncate(1);
                *count = Vector::zero(lanes);
                for &columns in &self.columns {
                    *count = count.increment_where(is_column(lanes, columns));
                    let points = field.factor(columns.entries_of(&code.columns().points));
                    let mut carried = E::constant(lanes, 0);
                    for term in polynomial.iter_mut() {
                        let product = field.product(field.factor(*term), points);
                        (*term, carried) = (*term + carried, product);
                    }
                    polynomial.push(carried);
                }
            },
        );
        polynomial.truncate(self.most_parity + 1);
    }
}
