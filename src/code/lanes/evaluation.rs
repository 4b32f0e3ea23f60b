//! The values p(1/X_j) of every lane's polynomial, at all the columns.
//!
//! The values come in *groups* of 15 columns, which fit the registers. A polynomial of low degree
//! is multiplied by the full matrix, and a group is a run of neighbouring columns. Otherwise a
//! group is a coset, and takes one transform.

use std::array::from_fn;
use std::sync::Arc;

use super::cosets::{COSETS, coset_columns, leader_power, matrix_cost, root_power, transform_cost};
use super::{Embedding, Form, NO_COLUMN};
use crate::code::Code;
use crate::field::Field;
use crate::kernel::{Argument, DFT_POINTS, Dft15, Lanes, Vector, unrolled};

/// The number of columns in a group.
pub const GROUP: usize = DFT_POINTS;

/// A polynomial in every lane, prepared for evaluation.
pub struct Terms<L: Lanes> {
    constant: Vector<L>,
    /// All terms, from the constant one up.
    arguments: Vec<Argument<L>>,
}

impl<L: Lanes> Terms<L> {
    pub fn new(lanes: L) -> Self {
        Self { constant: Vector::zero(lanes), arguments: Vec::new() }
    }

    /// The polynomial has at least one term.
    #[inline(always)]
    pub fn set(&mut self, p: &[Vector<L>]) {
        self.constant = p[0];
        self.arguments.resize(p.len(), p[0].argument());
        for (argument, term) in self.arguments.iter_mut().zip(p) {
            *argument = term.argument();
        }
    }
}

/// The columns whose values are found together.
pub struct Group<L: Lanes> {
    /// Where a code has too few columns to fill a group, the others are [`NO_COLUMN`].
    pub columns: [u8; GROUP],
    powers: Powers<L>,
}

enum Powers<L: Lanes> {
    /// Entry k − 1 has X_j^(−k) for each column.
    OfPoints(Vec<[L::Map; GROUP]>),
    /// A^(−k) for every k, 15 at a time.
    OfLeader(Vec<[L::Map; GROUP]>),
}

pub struct Evaluator<L: Lanes> {
    lanes: L,
    n: usize,
    /// Up to this degree, the full matrix is the cheaper way.
    direct_degree: usize,
    runs: Vec<Group<L>>,
    cosets: Vec<Group<L>>,
    /// The transform with 1/ω for its root.
    dft: Dft15<L>,
}

impl<L: Lanes> Evaluator<L> {
    pub fn of(lanes: L, code: &Code) -> Arc<Self> {
        code.table(|| Self::new(lanes, code))
    }

    fn new(lanes: L, code: &Code) -> Self {
        let (field, n, parity) = (code.field(), code.n(), code.layout().most_parity());
        let embedding = Embedding::<L>::of(code);
        let times = |factor: u16| embedding.times[usize::from(factor)];
        let byte = |column: Option<usize>| column.map_or(NO_COLUMN, |column| column as u8);
        let is_cheaper =
            |&degree: &usize| matrix_cost::<L>(n, degree) < transform_cost::<L>(degree);
        let direct_degree = (1..=parity).take_while(is_cheaper).count();
        let run = |first: usize| {
            let columns = from_fn(|i| Some(first + i).filter(|&column| column < n));
            let points = columns.map(|j| j.map_or(0, |j| code.columns().inverse_points[j]));
            let powers = |k: usize| points.map(|point| times(field.pow(point, k as u64)));
            let powers = Powers::OfPoints((1..=direct_degree).map(powers).collect());
            Group { columns: columns.map(byte), powers }
        };
        let coset = |(coset, columns): (usize, [Option<usize>; GROUP])| {
            let power = |k| times(field.div(1, leader_power(field, coset, k)));
            let powers = (0..=parity).step_by(GROUP).map(|first| from_fn(|k| power(first + k)));
            Group { columns: columns.map(byte), powers: Powers::OfLeader(powers.collect()) }
        };
        Self {
            lanes,
            n,
            direct_degree,
            runs: (0..n).step_by(GROUP).map(run).collect(),
            cosets: (0..COSETS).zip(coset_columns(code)).map(coset).collect(),
            dft: Dft15::new(|a, k| {
                embedding.product(a, Form::Lanes, root_power(field, GROUP - k), Form::Lanes)
            }),
        }
    }

    /// Roughly the instructions that a polynomial of this degree takes.
    pub fn cost(&self, degree: usize) -> usize {
        matrix_cost::<L>(self.n, degree).min(transform_cost::<L>(degree))
    }

    /// The groups that serve polynomials up to this degree, which is at most a row's parity. Each
    /// column is in one of them.
    #[inline(always)]
    pub fn groups(&self, degree: usize) -> &[Group<L>] {
        if degree <= self.direct_degree { &self.runs } else { &self.cosets }
    }

    /// Writes the value at every column to the entry with that index. The entry for [`NO_COLUMN`]
    /// gets any value.
    pub fn evaluate_everywhere(&self, p: &Terms<L>, values: &mut [Vector<L>; 256]) {
        self.lanes.run(
            #[inline(always)]
            || {
                for group in self.groups(p.arguments.len() - 1) {
                    self.evaluate(
                        group,
                        p,
                        #[inline(always)]
                        |i, value| values[usize::from(group.columns[i])] = value,
                    );
                }
            },
        );
    }

    /// Hands `output` each place in the group, and p at its column.
    #[inline(always)]
    pub fn evaluate(&self, group: &Group<L>, p: &Terms<L>, output: impl FnMut(usize, Vector<L>)) {
        self.sum_terms(group, p, |_| true, output);
    }

    /// The same for only the terms of p with odd powers.
    #[inline(always)]
    pub fn evaluate_odd_terms(
        &self,
        group: &Group<L>,
        p: &Terms<L>,
        output: impl FnMut(usize, Vector<L>),
    ) {
        self.sum_terms(group, p, |power| power % 2 == 1, output);
    }

    /// `counts` tells whether the term with a given power is included.
    #[inline(always)]
    fn sum_terms(
        &self,
        group: &Group<L>,
        p: &Terms<L>,
        counts: impl Fn(usize) -> bool,
        mut output: impl FnMut(usize, Vector<L>),
    ) {
        let zero = Vector::zero(self.lanes);
        match &group.powers {
            Powers::OfPoints(powers) => {
                // Five sums at a time leave enough registers for the products.
                for first in [0, 5, 10] {
                    let mut sums = [if counts(0) { p.constant } else { zero }; 5];
                    for (index, (term, powers)) in p.arguments[1..].iter().zip(powers).enumerate() {
                        if counts(index + 1) {
                            unrolled!(i in 0..5 => sums[i] += term.map(&powers[first + i]));
                        }
                    }
                    unrolled!(i in 0..5 => output(first + i, sums[i]));
                }
            }
            Powers::OfLeader(powers) => {
                // For each k mod 15, the sum of the terms p_k · A^(−k).
                let mut sums = unrolled!(_k in 0..15 => zero);
                let (mut terms, mut first) = (&p.arguments[..], 0);
                for powers in powers {
                    unrolled!(k in 0..15 => match terms.get(k) {
                        Some(term) if counts(first + k) => sums[k] += term.map(&powers[k]),
                        Some(_) => (),
                        None => break,
                    });
                    (terms, first) = (&terms[GROUP..], first + GROUP);
                }
                self.dft.apply(
                    #[inline(always)]
                    |k| sums[k],
                    output,
                );
            }
        }
    }
}
