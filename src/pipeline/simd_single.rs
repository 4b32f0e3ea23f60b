//! The pipeline's long loops for a single row whose symbols fit a byte. The lanes hold neighbouring
//! syndromes or columns. Every step is a sum of vectors, each scaled by one coefficient.

use std::sync::Arc;

use super::arithmetic::{Arithmetic, Plain};
use crate::code::lanes::{Factors, RowTables, Scalings};
use crate::code::{Code, RowSymbols};

use crate::jagged::Jagged;
use crate::kernel::{Lanes, Vector, first_lanes, set_lanes};
use crate::synthesis::simd_single::SingleSynthesizer;

/// The instructions that one product takes without vectors.
const PLAIN_COST: usize = 14;

/// No such row has this many columns or syndromes.
const LINE: usize = 256;

pub struct SimdArithmetic<L: Lanes> {
    lanes: L,
    n: usize,
    scalings: Arc<Scalings<L>>,
    matrices: Arc<RowTables<L>>,
    synthesizer: SingleSynthesizer<L>,
    plain: Plain,
    /// The result of the latest step.
    sums: [u8; LINE],
    /// Zeros, and then a polynomial. Reading from further left multiplies it by x.
    padded: [u8; 2 * LINE],
}

impl<L: Lanes> SimdArithmetic<L> {
    pub fn new(lanes: L, code: &Code) -> Self {
        Self {
            lanes,
            n: code.n(),
            scalings: Scalings::of(code),
            matrices: RowTables::of(lanes, code),
            synthesizer: SingleSynthesizer::new(lanes),
            plain: Plain::new(code),
            sums: [0; _],
            padded: [0; _],
        }
    }

    /// Leaves p(1/X_j) in the sums, for every column.
    fn evaluate_everywhere(&mut self, p: &[u16]) {
        let terms = Factors { values: p, stride: 1, count: p.len() };
        self.lanes.run(
            #[inline(always)]
            || self.matrices.inverse_powers.combine(&self.scalings.times, terms, &mut self.sums),
        );
    }
}

impl<L: Lanes> Arithmetic for SimdArithmetic<L> {
    fn syndromes(&mut self, row: RowSymbols<'_>, count: usize, syndromes: &mut Vec<u16>) {
        let symbols = Factors { values: row.bytes, stride: row.stride, count: self.n };
        self.lanes.run(
            #[inline(always)]
            || {
                self.matrices.checks.combine(self.scalings.times_symbol(), symbols, &mut self.sums);
                widen(&self.sums[..count], syndromes);
            },
        );
    }

    fn multiply(&mut self, a: &[u16], b: &[u16], product: &mut Vec<u16>) {
        self.lanes.run(
            #[inline(always)]
            || {
                let Self { padded, sums, .. } = self;
                for (byte, &coefficient) in padded[LINE..].iter_mut().zip(b) {
                    *byte = coefficient as u8;
                }
                for first in (0..b.len()).step_by(L::WIDTH) {
                    let mut sum = Vector::zero(self.lanes);
                    for (power, &coefficient) in a.iter().enumerate() {
                        let shifted = Vector::load(self.lanes, &padded[LINE + first - power..]);
                        sum += shifted.map(&self.scalings.times[usize::from(coefficient as u8)]);
                    }
                    sum.store(&mut sums[first..]);
                }
                widen(&sums[..b.len()], product);
            },
        );
    }

    fn synthesize(&mut self, sequences: &Jagged<u16>, locator: &mut Vec<u16>) -> bool {
        if SingleSynthesizer::<L>::suits(sequences) {
            self.synthesizer.run(&self.scalings.times, &self.scalings.over, sequences, locator)
        } else {
            self.plain.synthesize(sequences, locator)
        }
    }

    fn roots(&mut self, locator: &[u16], columns: &mut Vec<usize>) {
        self.evaluate_everywhere(locator);
        columns.clear();
        self.lanes.run(
            #[inline(always)]
            || {
                for (first, values) in (0..self.n).step_by(64).zip(self.sums.as_chunks::<64>().0) {
                    let mut zeros = 0;
                    for start in (0..64).step_by(L::WIDTH) {
                        zeros |=
                            Vector::load(self.lanes, &values[start..]).is_zero().bits() << start;
                    }
                    columns
                        .extend(set_lanes(zeros & first_lanes(self.n - first)).map(|j| first + j));
                }
            },
        );
    }

    fn evaluate(&mut self, p: &[u16], columns: &[usize], values: &mut Vec<u16>) {
        // The vectors evaluate at every column, which pays only if enough of them are wanted.
        if self.n.div_ceil(L::WIDTH) * L::MAP_COST > PLAIN_COST * columns.len() {
            return self.plain.evaluate(p, columns, values);
        }
        self.evaluate_everywhere(p);
        values.clear();
        values.extend(columns.iter().map(|&column| u16::from(self.sums[column % LINE])));
    }
}

#[inline(always)]
fn widen(bytes: &[u8], elements: &mut Vec<u16>) {
    elements.clear();
    elements.extend(bytes.iter().map(|&byte| u16::from(byte)));
}
