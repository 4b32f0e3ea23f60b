//! The first rung for frames that are too few to fill the lanes, if their symbols fit a byte. One
//! row at a time is spread over the lanes, which hold neighbouring syndromes or columns.

use std::sync::Arc;

use super::batch::{FrameBatch, VectorDecoder};
use super::classic_answers::{ClassicAnswers, Error};
use crate::code::Code;
use crate::code::lanes::{Factors, RowTables, Scalings};
use crate::decode::Options;
use crate::decode::evidence::ClassicAnswer;
use crate::decode::ladder::Ladder;
use crate::field::Field;
use crate::kernel::{Lanes, first_lanes, set_lanes};
use crate::synthesis::simd_classic::{self, Solution};

/// At each parity count r that the code has, v_j · X_j^r for every column.
struct Weights(Vec<Vec<u16>>);

pub struct SingleRows<L: Lanes> {
    lanes: L,
    code: Code,
    max_errors: usize,
    scalings: Arc<Scalings<L>>,
    tables: Arc<RowTables<L>>,
    weights: Arc<Weights>,
    answers: ClassicAnswers,
}

impl<L: Lanes> VectorDecoder for SingleRows<L> {
    /// It takes the frames that are untried.
    fn decode(&mut self, batch: &mut FrameBatch<'_>, _: &mut Ladder) {
        for next in 0..batch.untried.len() {
            let index = batch.untried[next];
            let received = batch.received(index);
            if received.erased.is_some() {
                batch.unfinished.push(index);
                continue;
            }
            for row in 0..self.code.depth() {
                let errors = self.lanes.run(
                    #[inline(always)]
                    || self.find_errors(received.bytes, row),
                );
                let checks = self.code.layout().parity(row);
                match errors {
                    Some(errors) => {
                        self.answers.decode_row(ClassicAnswer { checks, erasures: 0, errors })
                    }
                    None if self.answers.fail_row(row) => (),
                    None => break,
                }
            }
            self.answers.finish_frame(batch, index);
        }
        batch.untried.clear();
    }
}

impl<L: Lanes> SingleRows<L> {
    /// There is none if the rows have too much parity.
    pub fn new(lanes: L, code: &Code, options: &Options) -> Option<Self> {
        let (field, columns, layout) = (code.field(), code.columns(), code.layout());
        let weights = || {
            let mut weights = vec![Vec::new(); layout.most_parity() + 1];
            for parity in layout.distinct_parities() {
                let weight = |(&x, &v)| field.mul(v, field.pow(x, parity as u64));
                weights[parity] =
                    columns.points.iter().zip(&columns.multipliers).map(weight).collect();
            }
            Weights(weights)
        };
        simd_classic::fits::<L>(layout.most_parity()).then(|| Self {
            lanes,
            code: code.clone(),
            max_errors: options.max_errors,
            scalings: Scalings::of(code),
            tables: RowTables::of(lanes, code),
            weights: code.table(weights),
            answers: ClassicAnswers::new(code, options),
        })
    }

    /// Adds a row's errors to the answers and returns their number, unless the row fails.
    #[inline(always)]
    fn find_errors(&mut self, frame: &[u8], row: usize) -> Option<usize> {
        let Self { code, tables, scalings, .. } = self;
        let (n, parity, times) = (code.layout().n, code.layout().parity(row), &scalings.times);
        let mut state = [0; 256];
        let symbols = Factors { values: &frame[row..], stride: code.depth(), count: n };
        tables.checks.combine(scalings.times_symbol(), symbols, &mut state);
        if state[..parity].iter().fold(0, |any, syndrome| any | syndrome) == 0 {
            return Some(0);
        }
        let Solution { connection, overflow } =
            simd_classic::solve(self.lanes, [times, &scalings.over], &mut state, parity)?;

        // The odd terms of Λ(x) are x · Λ'(x), so the Chien search gives Forney's denominators too.
        let (mut roots, mut denominators, mut numerators) = ([0_u64; 4], [0; 256], [0; 256]);
        let terms = |values| Factors { values, stride: 1, count: <[u8]>::len(values) };
        tables.inverse_powers.combine_halves(
            times,
            terms(connection),
            #[inline(always)]
            |first, even, odd| {
                let are_roots = even.equals(odd).bits() & first_lanes(n.saturating_sub(first));
                roots[first / 64] |= are_roots << (first % 64);
                odd.store(&mut denominators[first..]);
            },
        );
        let count = roots.iter().map(|word| word.count_ones() as usize).sum();
        if count != overflow.len() || count > self.max_errors {
            return None;
        }

        // At a root x, Ω(x) is x^r times the overflow.
        tables.inverse_powers.combine(times, terms(overflow), &mut numerators);
        let (field, weights) = (code.field(), &self.weights.0[parity]);
        for (first, word) in (0..).step_by(64).zip(roots) {
            for column in set_lanes(word).map(|bit| (first + bit) % 256) {
                let [numerator, denominator] =
                    [numerators[column], denominators[column]].map(u16::from);
                let error = field.divide_by_product(numerator, denominator, weights[column]);
                let symbol = code.symbols().symbol(error);
                self.answers.errors.push(Error { row, column, symbol, is_erased: false });
            }
        }
        Some(count)
    }
}
