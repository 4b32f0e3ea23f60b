//! Matrices whose rows may end in wild cards.

use std::ops::Range;

use crate::field::Field;
use crate::field::polynomial::convolve;

/// A matrix in which each row is some known symbols, followed by wild cards: symbols that an
/// algorithm may choose as it likes.
#[derive(Clone, Debug)]
pub struct Matrix<E> {
    symbols: Vec<E>,
    /// The rows of the matrix (1) overlap, so they share their symbols.
    rows: Vec<Range<usize>>,
    width: usize,
}

impl<E: Copy> Matrix<E> {
    /// A matrix from the known symbols of its rows. Wild cards fill each row up to `width`, or up
    /// to the longest row if that is longer.
    pub fn from_rows(rows: &[impl AsRef<[E]>], width: usize) -> Self {
        let mut matrix = Self { symbols: Vec::new(), rows: Vec::new(), width };
        for row in rows.iter().map(AsRef::as_ref) {
            matrix.rows.push(matrix.symbols.len()..matrix.symbols.len() + row.len());
            matrix.symbols.extend_from_slice(row);
            matrix.width = matrix.width.max(row.len());
        }
        matrix
    }

    /// The paper's matrix (1): N stripes of all the sequences, each stripe shifted one place
    /// further left. A dependency among its first l + 1 columns is a register of length l.
    pub fn from_sequences(sequences: &[impl AsRef<[E]>]) -> Self {
        let stripe = Self::from_rows(sequences, 0);
        let shifted =
            |shift| stripe.rows.iter().map(move |row| row.end.min(row.start + shift)..row.end);
        Self { rows: (0..stripe.width).flat_map(shifted).collect(), ..stripe }
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The known symbols of each row.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[E]> {
        self.rows.iter().map(|row| &self.symbols[row.clone()])
    }

    pub(super) fn symbols(&self) -> &[E] {
        &self.symbols
    }
}

/// [σ(x) · a(x)]_s of the paper's equation (4), for a column that counts from 0. A wild card is
/// taken to be whatever makes it zero.
pub(super) fn discrepancy<F: Field>(
    field: &F,
    connection: &[F::Element],
    row: &[F::Element],
    column: usize,
) -> F::Element {
    row.get(..=column).map_or(F::ZERO, |known| convolve(field, connection, known))
}
