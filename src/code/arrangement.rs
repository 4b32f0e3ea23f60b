//! One table for every layout other than the plain one: from a stored position to a row and a
//! column.
//!
//! The decoders know only the *rectangle*: rows of one length, stored column by column. It has a
//! column for each degree that some row stores, and a row that lacks that degree has a zero there.
//! Its code is a generalised Reed-Solomon code, so the columns may stand in any order. They stand
//! as they are stored, and then many layouts need no copying at all.

use super::moves::Moves;
use super::shape::{Order, Shape, Symbol};
use super::{Basis, Code, Columns, Layout, Roots, SymbolMap};
use crate::field::BinaryField;

/// In the table from the rectangle to the stored frame, this stands for a zero that is not stored.
const NOT_STORED: u32 = u32::MAX;

pub(crate) struct Arrangement {
    pub(super) shape: Shape,
    pub(super) roots: Roots,
    /// The code that the decoders work on.
    pub rectangle: Code,
    /// For each stored symbol, its position in the rectangle; and the inverse of that table.
    positions: Vec<u32>,
    stored_at: Vec<u32>,
    /// Absent if the stored frame is the rectangle.
    to_rectangle: Option<Moves>,
    /// The positions in the rectangle that are always zero.
    zeros: Vec<u32>,
    /// Those of punctured symbols in columns that other rows store, in rising order. They are erased.
    pub unknown: Vec<u32>,
    /// See [`Code::as_rated`]. Present if there are such symbols.
    pub(super) rated: Option<Code>,
    /// The stored positions of the data, in rising order.
    data: Vec<u32>,
    /// From the stored frame to the message.
    to_message: Moves,
}

impl Arrangement {
    pub(super) fn new(field: &BinaryField, basis: Basis, roots: Roots, shape: Shape) -> Self {
        let (symbols, depth) = (shape.stored_symbols(), shape.n.len());
        let symbol_bytes = field.degree().div_ceil(8) as usize;
        let degrees = stored_degrees(&shape, &symbols);
        let mut column_of = vec![0; shape.period];
        degrees.iter().enumerate().for_each(|(column, &degree)| column_of[degree] = column);
        let position = |&symbol: &Symbol| column_of[shape.degree(symbol)] * depth + symbol.row;
        let positions: Vec<u32> = symbols.iter().map(|symbol| position(symbol) as u32).collect();
        let mut stored_at = vec![NOT_STORED; degrees.len() * depth];
        (0..).zip(&positions).for_each(|(stored, &at)| stored_at[at as usize] = stored);

        let puncture = shape.storage.puncture;
        let k = (0..depth).map(|row| degrees.len() - (shape.parity(row) - puncture)).collect();
        let layout = Layout::new(degrees.len(), k, symbol_bytes);
        let columns = Columns::of_degrees(field, roots, &degrees, puncture);

        let pairs = positions.iter().enumerate().map(|(stored, &at)| [stored, at as usize]);
        let data = (0..).zip(&symbols).filter(|&(_, &symbol)| shape.is_data(symbol));
        let data: Vec<u32> = data.map(|(stored, _)| stored).collect();
        let in_message = message_indices(&shape, data.iter().map(|&at| symbols[at as usize].row));
        let data_pairs = data.iter().zip(in_message).map(|(&at, index)| [at as usize, index]);
        let absent = (0..).zip(&stored_at).filter(|&(_, &at)| at == NOT_STORED).map(|(at, _)| at);
        let is_punctured =
            |&at: &u32| degrees[at as usize / depth] < shape.puncture[at as usize % depth];
        let (unknown, zeros): (Vec<u32>, _) = absent.partition(is_punctured);
        let map = SymbolMap::new(field, basis, shape.storage.bit_order);
        let rectangle = Code::with_symbols(field.clone(), columns, layout, map);
        let rated = || {
            let k = (0..depth).map(|row| degrees.len() - (shape.parity(row) - shape.puncture[row]));
            rectangle.sibling(
                rectangle.columns().clone(),
                Layout::new(degrees.len(), k.collect(), symbol_bytes),
            )
        };
        Self {
            rated: (!unknown.is_empty()).then(rated),
            rectangle,
            to_rectangle: (positions != stored_at || !positions.is_sorted())
                .then(|| Moves::new(pairs, symbol_bytes)),
            zeros,
            unknown,
            to_message: Moves::new(data_pairs, symbol_bytes),
            shape,
            roots,
            positions,
            stored_at,
            data,
        }
    }

    /// See [`Code::textbook_form`].
    pub(super) fn textbook_form(&self) -> Code {
        let Self { shape, rectangle, .. } = self;
        let mut degrees = stored_degrees(shape, &shape.stored_symbols());
        degrees.extend(0..shape.storage.puncture);
        let layout = Layout::new(degrees.len(), rectangle.k().to_vec(), rectangle.symbol_bytes());
        let columns = Columns::punctured(rectangle.field(), self.roots, degrees.into_iter(), 0);
        rectangle.sibling(columns, layout)
    }

    pub fn frame_symbols(&self) -> usize {
        self.positions.len()
    }

    pub fn data_symbols(&self) -> usize {
        self.data.len()
    }

    /// Whether a whole frame is stored just as the decoders want it.
    pub fn is_rectangle(&self) -> bool {
        self.to_rectangle.is_none()
    }

    /// Where a position of the rectangle is stored in a whole frame, unless no frame stores it.
    #[inline]
    pub fn stored_at(&self, position: usize) -> Option<usize> {
        Some(self.stored_at[position]).filter(|&at| at != NOT_STORED).map(|at| at as usize)
    }

    /// For each symbol of a frame that lacks this many data symbols, its position in the rectangle.
    pub fn positions(&self, missing: usize) -> impl Iterator<Item = usize> {
        self.present(missing).map(|stored| self.positions[stored] as usize)
    }

    /// Fills the rectangle from a frame that lacks this many data symbols.
    pub fn gather(&self, frame: &[u8], missing: usize, rectangle: &mut [u8]) {
        if missing > 0 || self.positions.len() < self.stored_at.len() {
            rectangle.fill(0);
        }
        match &self.to_rectangle {
            _ if missing > 0 => self.moves_of_short_frame(missing).forward(frame, rectangle),
            Some(moves) => moves.forward(frame, rectangle),
            None => rectangle.copy_from_slice(frame),
        }
    }

    /// The inverse of [`Arrangement::gather`].
    pub fn scatter(&self, rectangle: &[u8], missing: usize, frame: &mut [u8]) {
        match &self.to_rectangle {
            _ if missing > 0 => self.moves_of_short_frame(missing).backward(rectangle, frame),
            Some(moves) => moves.backward(rectangle, frame),
            None => frame.copy_from_slice(rectangle),
        }
    }

    /// Whether the rectangle is zero wherever such a frame stores nothing.
    pub fn has_its_zeros(&self, rectangle: &[u8], missing: usize) -> bool {
        let left_out =
            self.left_out(missing).iter().map(|&stored| &self.positions[stored as usize]);
        let is_zero = |&at: &u32| self.rectangle.layout().read(rectangle, at as usize) == 0;
        self.zeros.iter().chain(left_out).all(is_zero)
    }

    /// Copies the data of a frame that lacks this many data symbols into its message.
    pub(super) fn read_message(&self, frame: &[u8], missing: usize, message: &mut [u8]) {
        match missing {
            0 => self.to_message.forward(frame, message),
            _ => self.moves_of_short_message(missing).forward(frame, message),
        }
    }

    /// The inverse of [`Arrangement::read_message`].
    pub(super) fn write_message(&self, message: &[u8], missing: usize, frame: &mut [u8]) {
        match missing {
            0 => self.to_message.backward(message, frame),
            _ => self.moves_of_short_message(missing).backward(message, frame),
        }
    }

    /// The stored positions of a whole frame that remain in a short one.
    pub(super) fn present(&self, missing: usize) -> impl Iterator<Item = usize> {
        let mut left_out = self.left_out(missing).iter().peekable();
        (0..self.frame_symbols()).filter(move |&at| left_out.next_if_eq(&&(at as u32)).is_none())
    }

    /// A short frame is shortened further: it leaves out the data that lies next to the fill.
    pub(super) fn left_out(&self, missing: usize) -> &[u32] {
        match self.shape.fills_before_data() {
            true => &self.data[..missing],
            false => &self.data[self.data.len() - missing..],
        }
    }

    fn moves_of_short_frame(&self, missing: usize) -> Moves {
        let pairs = self.positions(missing).enumerate().map(|(stored, at)| [stored, at]);
        Moves::new(pairs, self.rectangle.symbol_bytes())
    }

    fn moves_of_short_message(&self, missing: usize) -> Moves {
        let is_data =
            |&(_, whole): &(usize, usize)| self.data.binary_search(&(whole as u32)).is_ok();
        let data: Vec<(usize, usize)> = self.present(missing).enumerate().filter(is_data).collect();
        let rows =
            data.iter().map(|&(_, whole)| self.positions[whole] as usize % self.shape.n.len());
        let pairs = data.iter().zip(message_indices(&self.shape, rows));
        Moves::new(pairs.map(|(&(at, _), index)| [at, index]), self.rectangle.symbol_bytes())
    }
}

/// The degrees that any row stores, in the direction in which rows are stored.
fn stored_degrees(shape: &Shape, symbols: &[Symbol]) -> Vec<usize> {
    let mut is_stored = vec![false; shape.period];
    symbols.iter().for_each(|&symbol| is_stored[shape.degree(symbol)] = true);
    let rising = (0..shape.period).filter(|&degree| is_stored[degree]);
    if shape.storage.reverse { rising.collect() } else { rising.rev().collect() }
}

/// For data symbols of these rows, in stored order, the index of each in the message.
fn message_indices(shape: &Shape, rows: impl Iterator<Item = usize> + Clone) -> Vec<usize> {
    if shape.storage.data_order == Order::Columns {
        return (0..rows.count()).collect();
    }
    // A counting sort: `next[row]` becomes the index at which that row begins.
    let mut next = vec![0; shape.n.len() + 1];
    rows.clone().for_each(|row| next[row + 1] += 1);
    (1..next.len()).for_each(|row| next[row] += next[row - 1]);
    let take_next = |row: usize| {
        next[row] += 1;
        next[row] - 1
    };
    rows.map(take_next).collect()
}
