//! Interleaved Reed-Solomon codes: their parameters, layout, encoder and radii.

mod arrangement;
mod basis;
mod batch;
mod builder;
mod cache;
mod columns;
mod encoder;
mod families;
mod frames;
pub(crate) mod lanes;
mod layout;
mod moves;
mod plain_encoder;
mod plain_form;
mod preset;
mod radius;
mod sections;
mod shape;
mod symbols;

use std::fmt;
use std::sync::Arc;

pub(crate) use arrangement::Arrangement;
pub(crate) use basis::SymbolMap;
pub use basis::{Basis, BitOrder};
pub use builder::CodeBuilder;
pub(crate) use columns::{Columns, Roots, difference_products};
pub use encoder::Encoder;
pub(crate) use layout::{Layout, RowSymbols};
pub use preset::Preset;
pub(crate) use sections::Sections;
pub(crate) use shape::Storage;
pub use shape::{Fill, Interleave, Order};

use crate::error::Result;
use crate::field::BinaryField;
use crate::kernel::Backend;

/// An interleaved Reed-Solomon code: `depth` rows of `n` symbols, each row with its own `k`.
///
/// In the plain layout a frame is stored column by column: symbol `j * depth + i` is symbol `j` of
/// row `i`. The [`CodeBuilder`] offers other layouts. A symbol takes one byte, or two bytes,
/// little-endian, if it has more than 8 bits. Clones share their tables.
#[derive(Clone)]
pub struct Code(Arc<Parts>);

struct Parts {
    field: BinaryField,
    /// These two describe the rectangle that the decoders work on.
    columns: Columns,
    layout: Layout,
    /// Present if frames are not stored in the plain layout.
    arrangement: Option<Box<Arrangement>>,
    /// The sizes of a whole frame as it is stored, and of its data.
    frame_bytes: usize,
    data_bytes: usize,
    symbols: SymbolMap,
    cache: cache::Cache,
}

impl Parts {
    fn new(field: BinaryField, columns: Columns, layout: Layout, symbols: SymbolMap) -> Self {
        Self {
            symbols,
            frame_bytes: layout.frame_bytes(),
            data_bytes: layout.data_bytes(),
            arrangement: None,
            cache: cache::Cache::default(),
            field,
            columns,
            layout,
        }
    }
}

impl Code {
    /// Starts a code with the defaults: the polynomial 0x11d, first root 0, root step 1, and rows
    /// of full length. Only [`CodeBuilder::k`] must be set.
    pub fn builder() -> CodeBuilder {
        CodeBuilder::default()
    }

    /// Starts a code from a standard. The builder's setters override the standard's values.
    pub fn preset(preset: Preset) -> CodeBuilder {
        preset.builder()
    }

    /// A code in the plain layout.
    pub(crate) fn new(field: BinaryField, columns: Columns, layout: Layout, basis: Basis) -> Self {
        let symbols = SymbolMap::new(&field, basis, BitOrder::Msb);
        Self::with_symbols(field, columns, layout, symbols)
    }

    fn with_symbols(
        field: BinaryField,
        columns: Columns,
        layout: Layout,
        symbols: SymbolMap,
    ) -> Self {
        Self(Arc::new(Parts::new(field, columns, layout, symbols)))
    }

    /// Another code in the plain layout, whose symbols are stored as this one's are.
    fn sibling(&self, columns: Columns, layout: Layout) -> Self {
        Self::with_symbols(self.field().clone(), columns, layout, self.symbols().clone())
    }

    fn arranged(arrangement: Arrangement) -> Self {
        let rectangle = &arrangement.rectangle;
        let (columns, layout) = (rectangle.columns().clone(), rectangle.layout().clone());
        let plain =
            Parts::new(rectangle.field().clone(), columns, layout, rectangle.symbols().clone());
        Self(Arc::new(Parts {
            frame_bytes: arrangement.frame_symbols() * rectangle.symbol_bytes(),
            data_bytes: arrangement.data_symbols() * rectangle.symbol_bytes(),
            arrangement: Some(Box::new(arrangement)),
            ..plain
        }))
    }

    /// The field of the symbols.
    pub fn field(&self) -> &BinaryField {
        &self.0.field
    }

    /// How a stored symbol stands for an element of the field.
    pub fn basis(&self) -> Basis {
        self.0.symbols.basis()
    }

    /// B in the generator's roots α^(S·(B + i)).
    pub fn first_root(&self) -> usize {
        self.roots().first
    }

    /// S in the generator's roots α^(S·(B + i)).
    pub fn root_step(&self) -> usize {
        self.roots().step
    }

    /// The number of symbols in a row, with any that are punctured. If the rows differ, it is that
    /// of the longest.
    pub fn n(&self) -> usize {
        self.arrangement().map_or(self.layout().n, |arrangement| arrangement.shape.longest())
    }

    /// The number of symbols in each row, with any that are punctured.
    pub fn row_lengths(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        let lengths = self.arrangement().map(|arrangement| &arrangement.shape.n);
        (0..self.depth()).map(move |row| lengths.map_or(self.layout().n, |lengths| lengths[row]))
    }

    /// How many parity symbols of each row are not stored.
    pub fn punctures(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        let punctures = self.arrangement().map(|arrangement| &arrangement.shape.puncture);
        (0..self.depth()).map(move |row| punctures.map_or(0, |punctures| punctures[row]))
    }

    /// The number of data symbols in each row.
    pub fn k(&self) -> &[usize] {
        self.arrangement().map_or(&self.layout().k, |arrangement| &arrangement.shape.k)
    }

    /// The shortest list that, repeated, gives [`Code::k`].
    pub fn k_pattern(&self) -> &[usize] {
        shortest_pattern(self.k())
    }

    /// The number of rows in a frame.
    pub fn depth(&self) -> usize {
        self.layout().depth()
    }

    /// Whether the lowest degree is stored first, so that the parity comes before the data.
    pub fn is_reversed(&self) -> bool {
        self.storage().reverse
    }

    /// The number of bytes that store a symbol: 1 or 2.
    pub fn symbol_bytes(&self) -> usize {
        self.layout().symbol_bytes
    }

    /// The size of a whole frame.
    #[inline]
    pub fn frame_bytes(&self) -> usize {
        self.0.frame_bytes
    }

    /// The size of a whole frame's data.
    #[inline]
    pub fn data_bytes(&self) -> usize {
        self.0.data_bytes
    }

    /// The back end that decodes this code when `choice` is asked for. Rows with more than 255
    /// parity symbols take the plain pipeline. Fails if the processor lacks the choice.
    pub fn backend_for(&self, choice: Backend) -> Result<Backend> {
        let backend = choice.resolve()?;
        Ok(if self.layout().most_parity() <= 255 { backend } else { Backend::Plain })
    }

    /// The same for the steps that have vector kernels only in GF(2^8).
    pub(crate) fn byte_backend(&self, choice: Backend) -> Result<Backend> {
        let backend = choice.resolve()?;
        Ok(if self.field().degree() == 8 { backend } else { Backend::Plain })
    }

    /// The number of symbols that a whole frame stores.
    pub(crate) fn frame_symbols(&self) -> usize {
        self.frame_bytes() / self.symbol_bytes()
    }

    /// The size of a whole frame's parity.
    pub(crate) fn parity_bytes(&self) -> usize {
        self.frame_bytes() - self.data_bytes()
    }

    /// The size of a column, which has one symbol of each row.
    pub(crate) fn column_bytes(&self) -> usize {
        self.depth() * self.symbol_bytes()
    }

    /// The code of depth 1 that contains every row of the rectangle.
    pub(crate) fn weakest_row(&self) -> Self {
        self.row_with_parity(self.layout().least_parity())
    }

    /// The code of depth 1 for the rectangle's rows that have this much parity.
    pub(crate) fn row_with_parity(&self, parity: usize) -> Self {
        let layout = self.layout();
        let row = Layout::new(layout.n, vec![layout.n - parity], layout.symbol_bytes);
        self.sibling(self.columns().clone(), row)
    }

    pub(crate) fn arrangement(&self) -> Option<&Arrangement> {
        self.0.arrangement.as_deref()
    }

    /// The code that the decoders work on. In the plain layout, it is this one.
    pub(crate) fn rectangle(&self) -> &Self {
        self.arrangement().map_or(self, |arrangement| &arrangement.rectangle)
    }

    /// A plain code in which each row has as many checks as it has in this one. That is less than
    /// in the rectangle where some rows are punctured more than others.
    pub(crate) fn as_rated(&self) -> &Self {
        self.arrangement()
            .and_then(|arrangement| arrangement.rated.as_ref())
            .unwrap_or(self.rectangle())
    }

    pub(crate) fn storage(&self) -> Storage {
        self.arrangement().map(|arrangement| arrangement.shape.storage).unwrap_or_default()
    }

    /// The generator's roots. Every code that the library's users hold has them.
    fn roots(&self) -> Roots {
        let roots = self.arrangement().map(|arrangement| arrangement.roots);
        roots.or(self.columns().roots).unwrap_or_default()
    }

    pub(crate) fn columns(&self) -> &Columns {
        &self.0.columns
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.0.layout
    }

    pub(crate) fn symbols(&self) -> &SymbolMap {
        &self.0.symbols
    }
}

/// The shortest list that, repeated, gives these values.
pub(crate) fn shortest_pattern<T: PartialEq>(values: &[T]) -> &[T] {
    let repeats = |&period: &usize| values[period..] == values[..values.len() - period];
    &values[..(1..values.len()).find(repeats).unwrap_or(values.len())]
}

impl fmt::Debug for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Code")
            .field("field", self.field())
            .field("n", &self.n())
            .field("depth", &self.depth())
            .field("data_bytes", &self.data_bytes())
            .finish_non_exhaustive()
    }
}
