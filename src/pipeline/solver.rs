//! The steps in a row, as the decoder runs them: with buffers that serve one attempt after another,
//! and with vector instructions.
//!
//! With one row this is the classic decoder. With several it is the joint decoder.

use tracing::trace_span;

use super::arithmetic::{Arithmetic, Plain};
use super::erasure::ErasureFilter;
use super::forney::Forney;
use super::row::{Answer, Correction, Member, Row, is_beyond_classic};
use super::simd_single::SimdArithmetic;
use super::simd_wide::WideArithmetic;
use crate::code::{Code, RowSymbols};
use crate::error::Result;
use crate::field::polynomial::extend_locator;
use crate::jagged::Jagged;
use crate::kernel::{Backend, Lanes, WithLanes};

pub struct Pipeline {
    code: Code,
    max_errors: usize,
    arithmetic: Box<dyn Arithmetic>,
    filter: ErasureFilter,
    forney: Forney,
    /// The rows of the attempt, and the columns that each takes as erased.
    rows: Vec<usize>,
    erased: Jagged<usize>,
    sequences: Jagged<u16>,
    /// Λ(x), the shared locator.
    locator: Vec<u16>,
    /// One row's located and erased columns, and their locator Ψ(x).
    errata: Vec<usize>,
    errata_locator: Vec<u16>,
}

impl Pipeline {
    pub fn new(code: &Code, backend: Backend) -> Result<Self> {
        let vectors = backend.select(NewSimdArithmetic(code))?.flatten();
        Ok(Self {
            code: code.clone(),
            max_errors: usize::MAX,
            arithmetic: vectors.unwrap_or_else(|| Box::new(Plain::new(code))),
            filter: ErasureFilter::default(),
            forney: Forney::default(),
            rows: Vec::new(),
            erased: Jagged::default(),
            sequences: Jagged::default(),
            locator: Vec::new(),
            errata: Vec::new(),
            errata_locator: Vec::new(),
        })
    }

    /// Lets an attempt fail if some row would have more errors than this.
    pub fn with_max_errors(self, max_errors: usize) -> Self {
        Self { max_errors, ..self }
    }

    pub fn syndromes(&mut self, row: RowSymbols<'_>, count: usize, syndromes: &mut Vec<u16>) {
        let _span = trace_span!("syndromes").entered();
        self.arithmetic.syndromes(row, count, syndromes);
    }

    /// Starts an attempt with no rows.
    pub fn begin(&mut self) {
        self.rows.clear();
        self.erased.clear();
        self.sequences.clear();
    }

    /// Adds a row, and takes the columns of `suspects` as erased too.
    pub fn include(&mut self, index: usize, row: &Row, suspects: &[usize]) {
        let further = suspects.iter().filter(|&&column| !row.is_erased(column));
        self.rows.push(index);
        self.erased.push(row.erasures.iter().chain(further).copied());
        self.include_virtual(&row.syndromes);
    }

    /// Adds syndromes that have the errors and erasures of the row added last. They help to locate,
    /// and get no corrections.
    pub fn include_virtual(&mut self, syndromes: &[u16]) {
        let erased = self.erased.get(self.rows.len() - 1);
        let sequence = self.filter.remove(&self.code, &mut *self.arithmetic, syndromes, erased);
        self.sequences.push(sequence.iter().copied());
    }

    /// Finishes the attempt. Returns whether `answer` now makes codewords of all its rows.
    pub fn solve(&mut self, rows: &[Row], answer: &mut Answer) -> bool {
        // If there are several shortest registers, then picking one would be a guess.
        if !trace_span!("synthesis")
            .in_scope(|| self.arithmetic.synthesize(&self.sequences, &mut self.locator))
        {
            return false;
        }
        // The register's length counts the errors, even where its polynomial has a lower degree.
        trace_span!("chien").in_scope(|| self.arithmetic.roots(&self.locator, &mut answer.located));
        if answer.located.len() != self.locator.len() - 1 {
            return false;
        }
        let _span = trace_span!("forney").entered();
        answer.members.clear();
        answer.corrections.clear();
        answer.values.clear();
        (0..self.rows.len()).all(|member| self.correct(member, rows, answer).is_some())
    }

    /// Adds a row's corrections to the answer, or returns `None` if it has no valid ones.
    fn correct(&mut self, member: usize, rows: &[Row], answer: &mut Answer) -> Option<()> {
        let Self { code, errata, errata_locator, .. } = self;
        let (index, erased) = (self.rows[member], self.erased.get(member));
        let row = &rows[index];
        errata.clone_from(&answer.located);
        errata_locator.clone_from(&self.locator);
        for &column in erased.iter().filter(|column| answer.located.binary_search(column).is_err())
        {
            errata.push(column);
            extend_locator(code.field(), errata_locator, code.columns().points[column]);
        }
        let spare = row.parity().checked_sub(errata.len())?;

        let arithmetic = &mut *self.arithmetic;
        let values =
            self.forney.error_values(code, arithmetic, &row.syndromes, errata_locator, errata)?;
        let mut errors = 0;
        for (&column, &value) in errata.iter().zip(values).filter(|&(_, &value)| value != 0) {
            if column < row.padding {
                return None;
            }
            errors += usize::from(!row.is_erased(column));
            answer.corrections.push_item(Correction { column: column as u16, value });
        }
        if errors > self.max_errors {
            return None;
        }
        answer.corrections.push([]);

        let beyond_classic = is_beyond_classic(errors, row.checks());
        let (row, located) = (index, errata.len() - erased.len());
        let found = Member { row, erased: erased.len(), located, spare, errors, beyond_classic };
        answer.members.push(found);
        let located = answer.located.iter().zip(values);
        answer.values.push(located.map(|(j, &value)| if erased.contains(j) { 0 } else { value }));
        Some(())
    }
}

struct NewSimdArithmetic<'a>(&'a Code);

impl WithLanes for NewSimdArithmetic<'_> {
    type Output = Option<Box<dyn Arithmetic>>;

    fn with<L: Lanes>(self, lanes: L) -> Self::Output {
        Some(match self.0.symbol_bytes() {
            1 => Box::new(SimdArithmetic::new(lanes, self.0)),
            _ => Box::new(WideArithmetic::new(lanes, self.0)?),
        })
    }
}
