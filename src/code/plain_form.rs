//! Encoding any layout with the encoder of the plain one.

use super::arrangement::Arrangement;
use super::moves::Moves;
use super::shape::{Fill, Shape, Symbol};
use super::{Code, Columns, Layout, Roots};

/// A code in the plain layout that has the same parity as a code in another layout, and the copies
/// between their frames.
pub(super) struct PlainForm {
    pub code: Code,
    /// From the stored frame to the plain one.
    pub data: Moves,
    pub parity: Moves,
}

impl PlainForm {
    pub fn new(arrangement: &Arrangement) -> Self {
        let Arrangement { shape, roots, rectangle, .. } = arrangement;
        let (field, n, depth) = (rectangle.field(), shape.longest(), shape.n.len());
        let step = match shape.storage.fill {
            Fill::Before => roots.step,
            Fill::After => field.period() - roots.step,
        };
        let k = (0..depth).map(|row| n - shape.parity(row)).collect();
        let layout = Layout::new(n, k, rectangle.symbol_bytes());
        let columns = Columns::cyclic(field, n, Roots { step, ..*roots });

        let symbols = shape.stored_symbols();
        let moves = |is_data: bool| {
            let part = symbols.iter().enumerate().filter(|(_, s)| shape.is_data(**s) == is_data);
            let position = |symbol: Symbol| plain_column(shape, n, symbol) * depth + symbol.row;
            Moves::new(part.map(|(at, &symbol)| [at, position(symbol)]), rectangle.symbol_bytes())
        };
        let (data, parity) = (moves(true), moves(false));
        Self { code: rectangle.sibling(columns, layout), data, parity }
    }
}

/// The column of a symbol in plain rows of length `n`. A shorter row has zeros before it.
///
/// The code is cyclic, so a row with its fill after the data can be rotated to fill, parity, data.
/// Read backwards, that is data before parity again, in the code with the inverse roots.
fn plain_column(shape: &Shape, n: usize, symbol: Symbol) -> usize {
    let (length, k) = (shape.n[symbol.row], shape.k[symbol.row]);
    let index = match shape.storage.fill {
        Fill::Before => symbol.index,
        Fill::After if shape.is_data(symbol) => k - 1 - symbol.index,
        Fill::After => length - 1 - (symbol.index - k),
    };
    n - length + index
}
