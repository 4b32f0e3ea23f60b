//! The pipeline's two longest loops for a single row whose symbols take two bytes. The lanes hold
//! neighbouring syndromes or columns.
//!
//! Both loops sum the rows of a constant matrix, each scaled by a factor. Taken bit by bit, that
//! needs no products: Σ_i f_i · row_i = Σ_b x^b · (the sum of the rows whose f_i has bit b).

use std::sync::Arc;

use super::arithmetic::{Arithmetic, Plain};
use crate::code::{Code, RowSymbols};
use crate::field::Field;
use crate::jagged::Jagged;
use crate::kernel::{Elements, Lanes, PlaneField, Planes, Vector, set_lanes};

/// A code whose matrices would have more entries than this keeps the plain form.
const MOST_ENTRIES: usize = 1 << 20;

/// One block of as many columns as there are lanes after another, each row by row.
struct Matrix<L: Lanes> {
    height: usize,
    blocks: Vec<Planes<L, 2>>,
}

struct Matrices<L: Lanes> {
    field: PlaneField<L, 2>,
    /// v_j · X_j^i in row j.
    checks: Matrix<L>,
    /// X_j^(−i) in row i.
    inverse_powers: Matrix<L>,
}

pub struct WideArithmetic<L: Lanes> {
    lanes: L,
    code: Code,
    plain: Plain,
    /// They are built when a row is first decoded, since most decoders never need their ladder.
    matrices: Option<Arc<Matrices<L>>>,
    /// The factors, as many at a time as there are lanes.
    factors: Vec<Planes<L, 2>>,
    /// For each bit from the highest down, the lanes that have it in each of those.
    with_bit: Vec<u64>,
    sums: Vec<Planes<L, 2>>,
}

impl<L: Lanes> Arithmetic for WideArithmetic<L> {
    fn syndromes(&mut self, row: RowSymbols<'_>, count: usize, syndromes: &mut Vec<u16>) {
        let (symbols, n) = (row.bytes.as_chunks().0, self.code.layout().n);
        self.set_factors(n, |column| u16::from_le_bytes(symbols[column * row.stride]));
        self.combine(|matrices| &matrices.checks, count);
        syndromes.clear();
        syndromes.extend((0..count).map(|i| self.sums[i / L::WIDTH].element(i % L::WIDTH)));
    }

    fn multiply(&mut self, a: &[u16], b: &[u16], product: &mut Vec<u16>) {
        self.plain.multiply(a, b, product);
    }

    fn synthesize(&mut self, sequences: &Jagged<u16>, locator: &mut Vec<u16>) -> bool {
        self.plain.synthesize(sequences, locator)
    }

    fn roots(&mut self, locator: &[u16], columns: &mut Vec<usize>) {
        let n = self.code.layout().n;
        self.set_factors(locator.len(), |power| locator[power]);
        self.combine(|matrices| &matrices.inverse_powers, n);
        columns.clear();
        self.lanes.run(
            #[inline(always)]
            || {
                for (first, values) in (0..).step_by(L::WIDTH).zip(&self.sums) {
                    let roots = set_lanes(values.zeros().bits()).map(|lane| first + lane);
                    columns.extend(roots.take_while(|&column| column < n));
                }
            },
        );
    }

    fn evaluate(&mut self, p: &[u16], columns: &[usize], values: &mut Vec<u16>) {
        self.plain.evaluate(p, columns, values);
    }
}

impl<L: Lanes> WideArithmetic<L> {
    pub fn new(lanes: L, code: &Code) -> Option<Self> {
        let (matrices, factors, with_bit, sums) = Default::default();
        let (code, plain) = (code.clone(), Plain::new(code));
        (code.layout().n * code.layout().most_parity() <= MOST_ENTRIES).then_some(Self {
            lanes,
            code,
            plain,
            matrices,
            factors,
            with_bit,
            sums,
        })
    }

    fn set_factors(&mut self, count: usize, factor: impl Fn(usize) -> u16) {
        self.factors.clear();
        self.factors.extend(in_lanes(self.lanes, count, factor));
        self.with_bit.clear();
        self.lanes.run(
            #[inline(always)]
            || {
                for bit in (0..self.code.field().degree() as usize).rev() {
                    let mask = Vector::splat(self.lanes, 1 << (bit % 8));
                    for factors in &self.factors {
                        self.with_bit.push((*factors.plane(bit / 8) & mask).nonzero_lanes());
                    }
                }
            },
        );
    }

    /// Leaves at least the first `count` entries of Σ_i factor_i · row_i in the sums.
    fn combine(&mut self, matrix: fn(&Matrices<L>) -> &Matrix<L>, count: usize) {
        let Self { lanes, code, with_bit, sums, .. } = self;
        let matrices =
            self.matrices.get_or_insert_with(|| code.table(|| Matrices::new(*lanes, code)));
        let (Matrix { height, blocks }, words) = (matrix(matrices), self.factors.len());
        sums.clear();
        lanes.run(
            #[inline(always)]
            || {
                for rows in blocks.chunks(*height).take(count.div_ceil(L::WIDTH)) {
                    let mut sum = Planes::constant(*lanes, 0);
                    for with_bit in with_bit.chunks(words) {
                        sum = matrices.field.times_x(sum);
                        for (rows, &chosen) in rows.chunks(L::WIDTH).zip(with_bit) {
                            for row in set_lanes(chosen) {
                                sum += rows[row];
                            }
                        }
                    }
                    sums.push(sum);
                }
            },
        );
    }
}

impl<L: Lanes> Matrices<L> {
    fn new(lanes: L, code: &Code) -> Self {
        let (field, columns) = (code.field(), code.columns());
        let (n, parity) = (code.layout().n, code.layout().most_parity());
        let check =
            |j: usize, i| field.mul(columns.multipliers[j], field.pow(columns.points[j], i as u64));
        let inverse_power = |i, j: usize| field.pow(columns.inverse_points[j], i as u64);
        Self {
            field: PlaneField::new(lanes, field),
            checks: Matrix::new(lanes, n, parity, check),
            inverse_powers: Matrix::new(lanes, parity + 1, n, inverse_power),
        }
    }
}

impl<L: Lanes> Matrix<L> {
    fn new(lanes: L, height: usize, width: usize, entry: impl Fn(usize, usize) -> u16) -> Self {
        let mut blocks = vec![Planes::constant(lanes, 0); height * width.div_ceil(L::WIDTH)];
        for row in 0..height {
            for (index, block) in in_lanes(lanes, width, |column| entry(row, column)).enumerate() {
                blocks[index * height + row] = block;
            }
        }
        Self { height, blocks }
    }
}

/// This many elements, one in each lane, with zeros after them.
fn in_lanes<L: Lanes>(
    lanes: L,
    count: usize,
    element: impl Fn(usize) -> u16,
) -> impl Iterator<Item = Planes<L, 2>> {
    (0..count).step_by(L::WIDTH).map(move |first| {
        let mut elements = Planes::constant(lanes, 0);
        for lane in 0..L::WIDTH.min(count - first) {
            elements.set_element(lane, element(first + lane));
        }
        elements
    })
}
