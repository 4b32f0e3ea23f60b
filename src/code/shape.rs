//! The lengths of a frame's rows, and the order in which their symbols are stored.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::BitOrder;

/// An order of the symbols of several rows.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Order {
    /// The first symbol of each row, then the second of each, and so on. A row that has run out is
    /// passed over.
    #[default]
    Columns,
    /// Row after row.
    Rows,
}

/// Where a shortened row has the zeros that make up its full length. They are never stored.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Fill {
    /// Before its data.
    #[default]
    Before,
    /// Between its data and its parity.
    After,
}

/// Whether the rows of a frame take turns.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[non_exhaustive]
pub enum Interleave {
    /// The frame is stored column by column.
    #[default]
    Columns,
    /// The rows are stored whole, one after another, each with its own parity.
    None,
}

/// How a frame is stored. The default is the plain layout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Storage {
    pub data_order: Order,
    /// If this is given, the frame has a section of data and a section of parity.
    pub parity_order: Option<Order>,
    pub reverse: bool,
    pub fill: Fill,
    /// What every row lacks. Some may lack more.
    pub puncture: usize,
    pub interleave: Interleave,
    pub bit_order: BitOrder,
    /// Whether rows of different lengths keep their turns where their data ends, in place of having
    /// sections.
    pub keeps_turns: bool,
}

/// A symbol of a frame.
#[derive(Clone, Copy)]
pub(super) struct Symbol {
    pub row: usize,
    /// Its place in the row. The data comes first, and each part begins at its highest degree.
    pub index: usize,
}

/// The rows of a frame, and how they are stored.
pub(super) struct Shape {
    /// For each row: its length with any punctured symbols, and how many are data and punctured.
    pub n: Vec<usize>,
    pub k: Vec<usize>,
    pub puncture: Vec<usize>,
    pub storage: Storage,
    /// The length of a row that is not shortened.
    pub period: usize,
}

impl Shape {
    /// Whether the rows have one length, and are simply stored column by column.
    pub fn is_plain(&self) -> bool {
        let is_punctured = self.puncture.iter().any(|&symbols| symbols > 0);
        self.has_equal_lengths() && self.storage == Storage::default() && !is_punctured
    }

    /// Whether all the data is stored in one piece, and all the parity in another.
    pub fn has_sections(&self) -> bool {
        let Storage { parity_order, reverse, interleave, keeps_turns, .. } = self.storage;
        interleave == Interleave::Columns
            && (parity_order.is_some() || reverse || !(self.has_equal_lengths() || keeps_turns))
    }

    pub fn longest(&self) -> usize {
        self.n.iter().copied().max().unwrap_or(0)
    }

    pub fn parity(&self, row: usize) -> usize {
        self.n[row] - self.k[row]
    }

    pub fn is_data(&self, symbol: Symbol) -> bool {
        symbol.index < self.k[symbol.row]
    }

    /// The power of x whose coefficient a symbol is.
    pub fn degree(&self, symbol: Symbol) -> usize {
        let is_before_fill = self.storage.fill == Fill::After && self.is_data(symbol);
        let length = if is_before_fill { self.period } else { self.n[symbol.row] };
        length - 1 - symbol.index
    }

    /// Whether the zeros of a shortened row would be stored before its data, and not after it.
    pub fn fills_before_data(&self) -> bool {
        (self.storage.fill == Fill::Before) != self.storage.reverse
    }

    /// The symbols of a whole frame, in stored order.
    pub fn stored_symbols(&self) -> Vec<Symbol> {
        let stored = |row: usize| self.n[row] - self.puncture[row];
        if self.storage.interleave == Interleave::None {
            return self.section(Order::Rows, |row| 0..stored(row));
        } else if !self.has_sections() {
            return self.section(Order::Columns, |row| 0..stored(row));
        }
        let data = self.section(Order::Columns, |row| 0..self.k[row]);
        let order = self.storage.parity_order.unwrap_or_default();
        let parity = self.section(order, |row| self.k[row]..stored(row));
        if self.storage.reverse { [parity, data].concat() } else { [data, parity].concat() }
    }

    /// A part of each row, in an order.
    fn section(&self, order: Order, part: impl Fn(usize) -> std::ops::Range<usize>) -> Vec<Symbol> {
        let symbol = |row: usize, step: usize| {
            let mut indices = part(row);
            let index =
                if self.storage.reverse { indices.nth_back(step) } else { indices.nth(step) };
            index.map(|index| Symbol { row, index })
        };
        let rows = 0..self.n.len();
        let steps = 0..rows.clone().map(|row| part(row).len()).max().unwrap_or(0);
        match order {
            Order::Columns => steps
                .flat_map(|step| rows.clone().filter_map(move |row| symbol(row, step)))
                .collect(),
            Order::Rows => rows
                .flat_map(|row| steps.clone().map_while(move |step| symbol(row, step)))
                .collect(),
        }
    }

    fn has_equal_lengths(&self) -> bool {
        self.n.iter().all(|&n| n == self.n[0])
    }
}
