//! The errors of the rows that have decoded, arranged so that they can foretell those of others.

use crate::code::Code;
use crate::pipeline::{Correction, Row};

/// What is known about a symbol of a row that has decoded.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Symbol {
    #[default]
    Right,
    Wrong,
    /// An erased symbol says nothing about the channel.
    Erased,
}

#[derive(Clone, Default)]
struct KnownRow {
    is_known: bool,
    /// The columns of its corrections, and those of its erasures.
    corrected: Vec<usize>,
    erasures: Vec<usize>,
}

pub struct KnownErrors {
    n: usize,
    depth: usize,
    /// These three are empty until a row is entered, since most frames never need them.
    rows: Vec<KnownRow>,
    /// In stored order.
    symbols: Vec<Symbol>,
    errors_in_column: Vec<usize>,
    damaged_rows: usize,
}

impl KnownErrors {
    pub fn new(code: &Code) -> Self {
        let (rows, symbols, errors_in_column) = Default::default();
        Self { n: code.n(), depth: code.depth(), rows, symbols, errors_in_column, damaged_rows: 0 }
    }

    /// Enters a row's answer, in place of any that it had.
    pub fn enter(&mut self, index: usize, row: &Row, corrections: &[Correction]) {
        self.remove(index);
        let known = &mut self.rows[index];
        known.is_known = true;
        known.corrected.extend(corrections.iter().map(|found| usize::from(found.column)));
        known.erasures.extend(&row.erasures);
        self.damaged_rows += usize::from(!known.corrected.is_empty());
        for &column in &known.corrected {
            self.symbols[column * self.depth + index] = Symbol::Wrong;
            self.errors_in_column[column] += 1;
        }
        for &column in &known.erasures {
            self.symbols[column * self.depth + index] = Symbol::Erased;
        }
    }

    /// Makes a row unknown.
    pub fn remove(&mut self, index: usize) {
        if self.rows.is_empty() {
            self.rows.resize(self.depth, KnownRow::default());
            self.symbols.resize(self.n * self.depth, Symbol::Right);
            self.errors_in_column.resize(self.n, 0);
        }
        let known = &mut self.rows[index];
        known.is_known = false;
        self.damaged_rows -= usize::from(!known.corrected.is_empty());
        known.corrected.iter().for_each(|&column| self.errors_in_column[column] -= 1);
        for column in known.corrected.drain(..).chain(known.erasures.drain(..)) {
            self.symbols[column * self.depth + index] = Symbol::Right;
        }
    }

    /// How many of the known rows have corrections.
    pub fn damaged_rows(&self) -> usize {
        self.damaged_rows
    }

    /// For each column, how many of the known rows have a correction in it.
    pub fn errors_in_column(&self) -> &[usize] {
        &self.errors_in_column
    }

    pub(super) fn has_row(&self, row: usize) -> bool {
        self.rows[row].is_known
    }

    /// The positions, in stored order, of a row's errors outside its erasures.
    pub(super) fn positions_of_errors(&self, row: usize) -> impl Iterator<Item = usize> {
        let corrected =
            self.rows[row].corrected.iter().map(move |column| column * self.depth + row);
        corrected.filter(|&position| self.symbols[position] == Symbol::Wrong)
    }

    /// Whether the symbol at this position of a known row is wrong, unless it is erased or lies
    /// outside the frame.
    #[inline]
    pub(super) fn is_wrong(&self, position: usize, offset: isize) -> Option<bool> {
        let symbol = *self.symbols.get(position.checked_add_signed(offset)?)?;
        (symbol != Symbol::Erased).then_some(symbol == Symbol::Wrong)
    }
}
