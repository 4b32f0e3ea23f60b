//! The classic decoder over any field, with one row in each lane.

use std::sync::Arc;

use super::sums::{Sums, Tables};
use crate::code::Code;
use crate::code::lanes::Parities;
use crate::decode::pipeline::Correction;
use crate::decode::vector::polynomials::{self, Polynomials};
use crate::decode::vector::sequences::{Sequences, nonzero_rows};
use crate::field::Field;
use crate::kernel::{Elements, LaneField, Lanes, MAX_WIDTH, PlaneField, Planes, set_lanes};
use crate::synthesis::simd_batch::BatchSynthesizer;

pub struct LaneRowDecoder<L: Lanes, const P: usize> {
    code: Code,
    max_errors: usize,
    tables: Arc<Tables<L, P>>,
    sums: Sums<L, P>,
    synthesizer: BatchSynthesizer<L, PlaneField<L, P>>,
    polynomials: Polynomials<L, PlaneField<L, P>>,
    syndromes: Vec<Planes<L, P>>,
    sequences: Sequences<L, Planes<L, P>>,
    evaluator: Vec<Planes<L, P>>,
    /// How many roots each lane has, and for its i-th: the column j, x = 1/X_j and e_j · v_j.
    counts: [u8; MAX_WIDTH],
    columns: Vec<[u16; MAX_WIDTH]>,
    points: Vec<Planes<L, P>>,
    values: Vec<Planes<L, P>>,
    denominators: Vec<Planes<L, P>>,
}

impl<L: Lanes, const P: usize> LaneRowDecoder<L, P> {
    pub fn new(lanes: L, code: &Code, max_errors: usize) -> Self {
        let parity = code.layout().most_parity();
        Self {
            code: code.clone(),
            max_errors: max_errors.min(parity / 2),
            tables: code.table(|| Tables::new(lanes, code)),
            sums: Sums::new(lanes, code),
            synthesizer: BatchSynthesizer::new(),
            polynomials: Polynomials::new(),
            syndromes: vec![Planes::constant(lanes, 0); parity],
            sequences: Sequences::new(),
            evaluator: Vec::new(),
            counts: [0; _],
            columns: vec![[0; _]; parity / 2],
            points: Vec::new(),
            values: Vec::new(),
            denominators: Vec::new(),
        }
    }

    /// Reads the rows that begin at these bytes, and returns those that are not codewords.
    pub fn read(&mut self, frames: &[u8], starts: &[usize], parities: &Parities) -> u64 {
        self.sums.syndromes(&self.tables, frames, starts, &mut self.syndromes);
        let lanes = self.tables.field.lanes();
        lanes.run(
            #[inline(always)]
            || nonzero_rows(lanes, parities, &self.syndromes, 0),
        )
    }

    /// Decodes the `dirty` ones of the rows that were read, and returns those that can be
    /// corrected.
    pub fn solve(&mut self, dirty: u64, parities: &Parities) -> u64 {
        let Self { tables, counts, columns, points, values, denominators, evaluator, .. } = self;
        let (field, lanes) = (&tables.field, tables.field.lanes());
        self.sequences.clear();
        self.sequences.push(lanes, parities, &self.syndromes);
        let Sequences { symbols, delays } = &self.sequences;
        let registers = self.synthesizer.run(field, symbols, delays, self.max_errors);
        let (locator, candidates) = (registers.connection, dirty & registers.found);
        if candidates == 0 {
            return 0;
        }

        *counts = [0; _];
        points.clear();
        points.resize(locator.len() - 1, Planes::constant(lanes, 0));
        let inverse_points = &self.code.columns().inverse_points;
        let note_roots = |column: usize, rows: u64| {
            for lane in set_lanes(rows & candidates) {
                let index = usize::from(counts[lane]);
                columns[index][lane] = column as u16;
                points[index].set_lane(lane, inverse_points[column]);
                counts[lane] += 1;
            }
        };
        lanes.run(
            #[inline(always)]
            || self.sums.roots(tables, locator, note_roots),
        );

        // Forney's formula: e_j · v_j = Ω(x) / (x · Λ'(x)).
        self.polynomials.error_evaluator(
            field,
            locator,
            registers.length,
            &self.syndromes,
            evaluator,
        );
        polynomials::evaluate(field, evaluator, points, values);
        self.polynomials.evaluate_odd_terms(field, locator, points, denominators);
        lanes.run(
            #[inline(always)]
            || {
                for (value, &denominator) in values.iter_mut().zip(denominators.iter()) {
                    *value = field.product(*value, field.inverse(denominator));
                }
            },
        );
        let has_all_roots = |&lane: &usize| counts[lane] == registers.length.lane(lane);
        set_lanes(candidates).filter(has_all_roots).fold(0, |rows, lane| rows | 1 << lane)
    }

    /// The corrections of a row that can be corrected.
    pub fn corrections(&self, lane: usize) -> impl Iterator<Item = Correction> {
        let (field, multipliers) = (self.code.field(), &self.code.columns().multipliers);
        let errors = self.columns.iter().zip(&self.values).take(self.counts[lane].into());
        errors.map(move |(columns, values)| {
            let value = field.div(values.lane(lane), multipliers[usize::from(columns[lane])]);
            Correction { column: columns[lane], value }
        })
    }
}
