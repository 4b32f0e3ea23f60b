//! The values p(1/X_j) of every lane's polynomial, at all the columns.

use std::array::from_fn;
use std::sync::Arc;

use super::cosets::{COSETS, coset_columns, leader_power, matrix_cost, root_power, transform_cost};
use super::{Embedding, Form, NO_COLUMN};
use crate::code::Code;
use crate::field::Field;
use crate::kernel::{BandedMatrix, DFT_POINTS, Dft15, Lanes, Vector};

/// A vector for each column, and one that nothing reads for [`NO_COLUMN`].
pub type ColumnValues<L> = [Vector<L>; 256];

pub struct Evaluator<L: Lanes> {
    tables: Arc<Tables<L>>,
    /// For each k mod 15 and each coset, the sum of the terms p_k · A^(−k).
    folded: Box<[[Vector<L>; COSETS]; DFT_POINTS]>,
    values: Box<ColumnValues<L>>,
}

struct Tables<L: Lanes> {
    lanes: L,
    n: usize,
    /// Up to this degree, the plain matrix is the cheaper way.
    plain_degree: usize,
    /// X_j^(−k), from k = 1 to that degree.
    plain: BandedMatrix<L::Map>,
    /// The transform with 1/ω for its root.
    dft: Dft15<L>,
    /// For each k, A^(−k) of every coset.
    leader_powers: Vec<[L::Map; COSETS]>,
    columns: [[u8; DFT_POINTS]; COSETS],
}

impl<L: Lanes> Tables<L> {
    fn new(lanes: L, code: &Code) -> Self {
        let (field, n, parity) = (code.field(), code.n(), code.layout().most_parity());
        let embedding = Embedding::<L>::of(code);
        let times = |factor: u16| embedding.times[usize::from(factor)];
        let is_cheaper =
            |&degree: &usize| matrix_cost::<L>(n, degree) < transform_cost::<L>(degree);
        let plain_degree = (1..=parity).take_while(is_cheaper).count();
        let inverse_locators = &code.columns().inverse_locators;
        let leader_powers = |k| from_fn(|coset| times(field.div(1, leader_power(field, coset, k))));
        let byte = |column: Option<usize>| column.map_or(NO_COLUMN, |column| column as u8);
        Self {
            lanes,
            n,
            plain_degree,
            plain: BandedMatrix::new(n, plain_degree, |j, k| {
                times(field.pow(inverse_locators[j], k as u64 + 1))
            }),
            dft: Dft15::new(|a, k| {
                embedding.product(a, Form::Lanes, root_power(field, DFT_POINTS - k), Form::Lanes)
            }),
            leader_powers: (0..=parity).map(leader_powers).collect(),
            columns: coset_columns(code).map(|coset| coset.map(byte)),
        }
    }
}

impl<L: Lanes> Evaluator<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        let zero = Vector::zero(lanes);
        Self {
            tables: code.table(|| Tables::new(lanes, code)),
            folded: Box::new([[zero; _]; _]),
            values: Box::new([zero; _]),
        }
    }

    /// Roughly the instructions that a polynomial of this degree takes.
    pub fn cost(&self, degree: usize) -> usize {
        matrix_cost::<L>(self.tables.n, degree).min(transform_cost::<L>(degree))
    }

    /// The polynomial has at least one term, and no higher degree than a row has parity.
    pub fn evaluate(&mut self, p: &[Vector<L>]) -> &ColumnValues<L> {
        let (tables, values) = (&*self.tables, &mut *self.values);
        let lanes = tables.lanes;
        if p.len() - 1 <= tables.plain_degree {
            let constant = p[0];
            lanes.run(
                #[inline(always)]
                || {
                    tables.plain.multiply_slice(
                        lanes,
                        |map| map,
                        &p[1..],
                        #[inline(always)]
                        |column, sum| values[column] = constant + sum,
                    )
                },
            );
            return values;
        }
        let folded = &mut *self.folded;
        lanes.run(
            #[inline(always)]
            || {
                fold(lanes, p, &tables.leader_powers, folded);
                for (coset, columns) in tables.columns.iter().enumerate() {
                    tables.dft.apply(
                        #[inline(always)]
                        |k| folded[k][coset],
                        #[inline(always)]
                        |i, value| values[usize::from(columns[i])] = value,
                    );
                }
            },
        );
        values
    }
}

#[inline(always)]
fn fold<L: Lanes>(
    lanes: L,
    p: &[Vector<L>],
    leader_powers: &[[L::Map; COSETS]],
    folded: &mut [[Vector<L>; COSETS]; DFT_POINTS],
) {
    for (k, (term, powers)) in p.iter().zip(leader_powers).enumerate() {
        let (term, sums) = (term.argument(), &mut folded[k % DFT_POINTS]);
        if k < DFT_POINTS {
            for (sum, power) in sums.iter_mut().zip(powers) {
                *sum = term.map(power);
            }
        } else {
            for (sum, power) in sums.iter_mut().zip(powers) {
                *sum += term.map(power);
            }
        }
    }
    for sums in folded.iter_mut().skip(p.len()) {
        *sums = [Vector::zero(lanes); _];
    }
}
