//! Interleaved Reed-Solomon codes: their parameters, layout, encoder and radii.

mod basis;
mod batch;
mod builder;
mod cache;
mod columns;
mod encoder;
pub(crate) mod lanes;
mod layout;
mod preset;
mod radius;

use std::fmt;
use std::sync::Arc;

pub use basis::Basis;
pub(crate) use basis::SymbolMap;
pub use builder::CodeBuilder;
pub(crate) use columns::{Columns, difference_products};
pub use encoder::Encoder;
pub(crate) use layout::{Layout, RowSymbols};
pub use preset::Preset;

use crate::error::{Error, Result};
use crate::field::BinaryField;
use crate::kernel::Backend;

/// An interleaved Reed-Solomon code: `depth` rows of `n` symbols, each row with its own `k`.
///
/// A frame is stored column by column: symbol `j * depth + i` is symbol `j` of row `i`. A symbol
/// takes one byte, or two bytes, little-endian, if it has more than 8 bits. Clones share their
/// tables.
#[derive(Clone)]
pub struct Code(Arc<Parts>);

struct Parts {
    field: BinaryField,
    columns: Columns,
    layout: Layout,
    symbols: SymbolMap,
    cache: cache::Cache,
}

impl Code {
    /// Starts a code with the defaults: the polynomial 0x11d, first root 0, root step 1, and rows
    /// of full length. Only [`CodeBuilder::k`] must be set.
    pub fn builder() -> CodeBuilder {
        CodeBuilder::default()
    }

    /// Starts a code from a standard. The builder's setters override the standard's values.
    pub fn preset(preset: Preset) -> CodeBuilder {
        CodeBuilder::from_preset(preset)
    }

    pub(crate) fn new(field: BinaryField, columns: Columns, layout: Layout, basis: Basis) -> Self {
        let symbols = SymbolMap::new(&field, basis);
        Self(Arc::new(Parts { field, columns, layout, symbols, cache: cache::Cache::default() }))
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
        self.columns().roots.first
    }

    /// S in the generator's roots α^(S·(B + i)).
    pub fn root_step(&self) -> usize {
        self.columns().roots.step
    }

    /// The number of symbols in a row.
    pub fn n(&self) -> usize {
        self.layout().n
    }

    /// The number of data symbols in each row.
    pub fn k(&self) -> &[usize] {
        &self.layout().k
    }

    /// The shortest list that, repeated, gives [`Code::k`].
    pub fn k_pattern(&self) -> &[usize] {
        let k = self.k();
        let period = (1..k.len()).find(|&period| k[period..] == k[..k.len() - period]);
        &k[..period.unwrap_or(k.len())]
    }

    /// The number of rows in a frame.
    pub fn depth(&self) -> usize {
        self.layout().depth()
    }

    /// The number of bytes that store a symbol: 1 or 2.
    pub fn symbol_bytes(&self) -> usize {
        self.layout().symbol_bytes
    }

    /// The size of a whole frame.
    pub fn frame_bytes(&self) -> usize {
        self.layout().frame_bytes()
    }

    /// The size of a whole frame's data.
    pub fn data_bytes(&self) -> usize {
        self.layout().data_bytes()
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

    /// Appends the data of `frames` to `data`, without decoding. The last frame may be short. If it
    /// is too short to be a frame at all, its bytes are appended as they are.
    pub fn extract_data(&self, frames: &[u8], data: &mut Vec<u8>) {
        for frame in frames.chunks(self.frame_bytes()) {
            self.layout().extract_data(frame, data);
        }
    }

    /// The size of a whole frame's parity.
    pub(crate) fn parity_bytes(&self) -> usize {
        self.frame_bytes() - self.data_bytes()
    }

    /// The size of a column, which has one symbol of each row.
    pub(crate) fn column_bytes(&self) -> usize {
        self.depth() * self.symbol_bytes()
    }

    /// Whether a symbol uses every bit of its bytes, so that any bytes are valid symbols.
    pub(crate) fn symbols_fill_bytes(&self) -> bool {
        self.field().degree() as usize == 8 * self.symbol_bytes()
    }

    /// Fails on the first symbol outside the field. `bytes` begin at `offset` in the input.
    pub(crate) fn check_symbols(&self, bytes: &[u8], offset: u64) -> Result<()> {
        let (size, max) = (self.symbol_bytes(), self.field().period() as u16);
        if self.symbols_fill_bytes() {
            return Ok(());
        }
        // Nearly always all are inside, which one quick pass over the words shows.
        let (words, rest) = bytes.as_chunks::<8>();
        let mut any =
            words.iter().fold(0, |any, word| any | u64::from_le_bytes(*word)).to_le_bytes();
        any.iter_mut().zip(rest).for_each(|(any, byte)| *any |= byte);
        if (0..any.len() / size).all(|index| self.layout().read(&any, index) <= max) {
            return Ok(());
        }
        let symbols = (0..bytes.len() / size).map(|index| self.layout().read(bytes, index));
        match symbols.enumerate().find(|&(_, value)| value > max) {
            Some((index, value)) => Err(Error::SymbolOutsideField {
                offset: offset + (index * size) as u64,
                value,
                max,
            }),
            None => Ok(()),
        }
    }

    /// Clears the bits of each symbol that lie outside the field.
    pub(crate) fn confine_symbols(&self, bytes: &mut [u8]) {
        let (size, max) = (self.symbol_bytes(), (self.field().period() as u16).to_le_bytes());
        if self.symbols_fill_bytes() {
            return;
        }
        bytes.chunks_exact_mut(size).for_each(|symbol| symbol[size - 1] &= max[size - 1]);
    }

    /// The code of depth 1 that contains every row of this one.
    pub(crate) fn weakest_row(&self) -> Self {
        let layout = self.layout();
        let row =
            Layout::new(layout.n, vec![layout.n - layout.least_parity()], layout.symbol_bytes);
        Self::new(self.field().clone(), self.columns().clone(), row, self.basis())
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
