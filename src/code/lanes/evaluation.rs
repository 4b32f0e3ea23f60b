//! The values p(1/X_j) of every lane's polynomial, at all the columns.

use std::array::from_fn;
use std::sync::Arc;

use super::cosets::{COSETS, coset_columns, leader_power, matrix_cost, root_power, transform_cost};
use super::{Embedding, Form, NO_COLUMN};
use crate::code::Code;
use crate::field::Field;
use crate::kernel::{Argument, BlockedMatrix, DFT_POINTS, Dft15, Lanes, Vector, unrolled};

/// A vector for each column. The entry for [`NO_COLUMN`] may be written, and is never read.
pub type ColumnValues<L> = [Vector<L>; 256];

pub struct Evaluator<L: Lanes> {
    tables: Arc<Tables<L>>,
    terms: Vec<Argument<L>>,
    values: Box<ColumnValues<L>>,
}

struct Tables<L: Lanes> {
    lanes: L,
    n: usize,
    /// Up to this degree, the full matrix is the cheaper way.
    direct_degree: usize,
    /// X_j^(−k), from k = 1 to that degree.
    direct: BlockedMatrix<L::Map>,
    /// The transform with 1/ω for its root.
    dft: Dft15<L>,
    /// For each coset, A^(−k) for every k, 15 at a time.
    leader_powers: [Vec<[L::Map; DFT_POINTS]>; COSETS],
    columns: [[u8; DFT_POINTS]; COSETS],
}

impl<L: Lanes> Tables<L> {
    fn new(lanes: L, code: &Code) -> Self {
        let (field, n, parity) = (code.field(), code.n(), code.layout().most_parity());
        let embedding = Embedding::<L>::of(code);
        let times = |factor: u16| embedding.times[usize::from(factor)];
        let is_cheaper =
            |&degree: &usize| matrix_cost::<L>(n, degree) < transform_cost::<L>(degree);
        let direct_degree = (1..=parity).take_while(is_cheaper).count();
        let inverse_points = &code.columns().inverse_points;
        let leader_powers = |coset: usize| {
            let power = |k| times(field.div(1, leader_power(field, coset, k)));
            (0..=parity).step_by(DFT_POINTS).map(|first| from_fn(|k| power(first + k))).collect()
        };
        let byte = |column: Option<usize>| column.map_or(NO_COLUMN, |column| column as u8);
        Self {
            lanes,
            n,
            direct_degree,
            direct: BlockedMatrix::new(n, direct_degree, |j, k| {
                times(field.pow(inverse_points[j], k as u64 + 1))
            }),
            dft: Dft15::new(|a, k| {
                embedding.product(a, Form::Lanes, root_power(field, DFT_POINTS - k), Form::Lanes)
            }),
            leader_powers: from_fn(leader_powers),
            columns: coset_columns(code).map(|coset| coset.map(byte)),
        }
    }
}

impl<L: Lanes> Evaluator<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        let zero = Vector::zero(lanes);
        Self {
            tables: code.table(|| Tables::new(lanes, code)),
            terms: Vec::new(),
            values: Box::new([zero; _]),
        }
    }

    /// Roughly the instructions that a polynomial of this degree takes.
    pub fn cost(&self, degree: usize) -> usize {
        matrix_cost::<L>(self.tables.n, degree).min(transform_cost::<L>(degree))
    }

    /// The polynomial has at least one term, and no higher degree than a row has parity.
    pub fn evaluate(&mut self, p: &[Vector<L>]) -> &ColumnValues<L> {
        let Self { tables, terms, values } = self;
        tables.lanes.run(
            #[inline(always)]
            || tables.evaluate(p, terms, |_| true, |column, value| values[column] = value),
        );
        values
    }

    /// Hands each column and its value to `output`, in any order, and perhaps [`NO_COLUMN`] too.
    /// `may_have` tells whether the term with a given power may be other than zero.
    #[inline(always)]
    pub fn evaluate_with(
        &mut self,
        p: &[Vector<L>],
        may_have: impl Fn(usize) -> bool,
        output: impl FnMut(usize, Vector<L>),
    ) {
        self.tables.evaluate(p, &mut self.terms, may_have, output);
    }
}

impl<L: Lanes> Tables<L> {
    #[inline(always)]
    fn evaluate(
        &self,
        p: &[Vector<L>],
        terms: &mut Vec<Argument<L>>,
        may_have: impl Fn(usize) -> bool,
        mut output: impl FnMut(usize, Vector<L>),
    ) {
        let (lanes, constant) = (self.lanes, p[0]);
        if p.len() - 1 <= self.direct_degree {
            return self.direct.multiply_slice(
                lanes,
                |map| map,
                &p[1..],
                #[inline(always)]
                |column, sum| output(column, constant + sum),
            );
        }
        terms.clear();
        for term in p {
            terms.push(term.argument());
        }
        for (leader_powers, columns) in self.leader_powers.iter().zip(&self.columns) {
            // For each k mod 15, the sum of the terms p_k · A^(−k).
            let mut sums = unrolled!(_k in 0..15 => Vector::zero(lanes));
            let (mut terms, mut first) = (&terms[..], 0);
            for powers in leader_powers {
                unrolled!(k in 0..15 => match terms.get(k) {
                    Some(term) if may_have(first + k) => sums[k] += term.map(&powers[k]),
                    Some(_) => (),
                    None => break,
                });
                (terms, first) = (&terms[DFT_POINTS..], first + DFT_POINTS);
            }
            self.dft.apply(
                #[inline(always)]
                |k| sums[k],
                #[inline(always)]
                |i, value| output(columns[i].into(), value),
            );
        }
    }
}
