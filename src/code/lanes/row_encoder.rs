//! Encoding one row at a time, for calls with too few frames to fill the lanes. A row's parity is
//! its data times a constant matrix.

use std::sync::Arc;

use super::row_matrix::{Factors, RowMatrix, Scalings};
use crate::code::plain_encoder::generators;
use crate::code::{Code, Roots};
use crate::field::Field;
use crate::kernel::Lanes;

/// At each parity count that the code has, the parity that a 1 in each data column gives.
struct UnitParities<L: Lanes>(Vec<Option<RowMatrix<L>>>);

impl<L: Lanes> UnitParities<L> {
    fn new(lanes: L, code: &Code, roots: Roots) -> Self {
        let (field, generators) = (code.field(), generators(code, roots));
        // Column j gives x^(n − 1 − j) modulo the generator. Each is x times the one after it.
        let matrix = |generator: &Vec<u16>| {
            let times_x = |remainder: &Vec<u16>| {
                let shifted = remainder[1..].iter().chain([&0]);
                let reduce = |(&term, &g)| field.sub(term, field.mul(remainder[0], g));
                Some(shifted.zip(&generator[1..]).map(reduce).collect())
            };
            let remainders = std::iter::successors(Some(generator[1..].to_vec()), times_x);
            let mut rows: Vec<_> = remainders.take(code.n() + 1 - generator.len()).collect();
            rows.reverse();
            RowMatrix::new(lanes, &rows)
        };
        let parities = 0..=code.layout().most_parity();
        Self(parities.map(|parity| generators.get(&parity).map(matrix)).collect())
    }
}

pub struct RowEncoder<L: Lanes> {
    lanes: L,
    scalings: Arc<Scalings<L>>,
    matrices: Arc<UnitParities<L>>,
}

impl<L: Lanes> RowEncoder<L> {
    pub fn new(lanes: L, code: &Code, roots: Roots) -> Self {
        let matrices = code.table(|| UnitParities::new(lanes, code, roots));
        Self { lanes, scalings: Scalings::of(code), matrices }
    }

    pub fn add_parity(&self, code: &Code, frame: &mut [u8]) {
        let (n, depth) = (code.n(), code.depth());
        self.lanes.run(
            #[inline(always)]
            || {
                let mut parity = [0; 256];
                for (row, &k) in code.k().iter().enumerate() {
                    let matrix =
                        self.matrices.0[n - k].as_ref().expect("one for each parity count");
                    let data = Factors { values: &frame[row..], stride: depth, count: k };
                    matrix.combine(self.scalings.times_symbol(), data, &mut parity);
                    for (column, &element) in (k..n).zip(&parity) {
                        frame[column * depth + row] = code.symbols().symbol(element.into()) as u8;
                    }
                }
            },
        );
    }
}
