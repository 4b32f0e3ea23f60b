//! The long loops of the pipeline, and their plain form.

use super::{chien, syndrome};
use crate::code::{Code, RowSymbols};
use crate::field::{BinaryField, polynomial};
use crate::jagged::Jagged;
use crate::synthesis::efficient::Synthesizer;

/// The steps in which the pipeline spends its time. Each replaces the contents of its last
/// argument.
pub trait Arithmetic: Send + Sync {
    /// The first `count` syndromes of a row.
    fn syndromes(&mut self, row: RowSymbols<'_>, count: usize, syndromes: &mut Vec<u16>);

    /// a(x) · b(x) modulo x^b.len().
    fn multiply(&mut self, a: &[u16], b: &[u16], product: &mut Vec<u16>);

    /// The shortest register that generates all the sequences. Returns false if there are
    /// several.
    fn synthesize(&mut self, sequences: &Jagged<u16>, locator: &mut Vec<u16>) -> bool;

    /// The columns j with locator(1/X_j) = 0, in rising order.
    fn roots(&mut self, locator: &[u16], columns: &mut Vec<usize>);

    /// p(1/X_j) for these columns.
    fn evaluate(&mut self, p: &[u16], columns: &[usize], values: &mut Vec<u16>);
}

/// One symbol at a time, for any field. The vector forms are tested against this one.
pub struct Plain {
    code: Code,
    synthesizer: Synthesizer<BinaryField>,
    scratch: Vec<u16>,
}

impl Plain {
    pub fn new(code: &Code) -> Self {
        Self { code: code.clone(), synthesizer: Synthesizer::new(), scratch: Vec::new() }
    }
}

impl Arithmetic for Plain {
    fn syndromes(&mut self, row: RowSymbols<'_>, count: usize, syndromes: &mut Vec<u16>) {
        syndrome::sum_up(&self.code, row, count, syndromes);
    }

    fn multiply(&mut self, a: &[u16], b: &[u16], product: &mut Vec<u16>) {
        polynomial::multiply(self.code.field(), a, b, product);
    }

    fn synthesize(&mut self, sequences: &Jagged<u16>, locator: &mut Vec<u16>) -> bool {
        let (connection, unique) =
            self.synthesizer.run(self.code.field(), sequences.iter(), |_| ());
        connection.clone_into(locator);
        unique
    }

    fn roots(&mut self, locator: &[u16], columns: &mut Vec<usize>) {
        let points = &self.code.columns().inverse_points;
        chien::search(self.code.field(), points, locator, &mut self.scratch, columns);
    }

    fn evaluate(&mut self, p: &[u16], columns: &[usize], values: &mut Vec<u16>) {
        let points = &self.code.columns().inverse_points;
        self.scratch.clear();
        self.scratch.extend(columns.iter().map(|&column| points[column]));
        polynomial::evaluate(self.code.field(), p, &self.scratch, values);
    }
}
