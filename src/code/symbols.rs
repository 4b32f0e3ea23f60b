//! Symbols in bytes: checking that they lie in the field, and converting them.

use super::Code;
use crate::error::{Error, Result};

impl Code {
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

    /// The bytes that store these symbols. Fails on the first symbol outside the field.
    pub(crate) fn bytes_of(&self, symbols: &[u16]) -> Result<Vec<u8>> {
        let (size, max) = (self.symbol_bytes(), self.field().period() as u16);
        if let Some(index) = symbols.iter().position(|&symbol| symbol > max) {
            let offset = size_of_val(&symbols[..index]) as u64;
            return Err(Error::SymbolOutsideField { offset, value: symbols[index], max });
        }
        Ok(match size {
            1 => symbols.iter().map(|&symbol| symbol as u8).collect(),
            _ => symbols.iter().flat_map(|symbol| symbol.to_le_bytes()).collect(),
        })
    }

    /// The symbols that these bytes store.
    pub(crate) fn symbols_of(&self, bytes: &[u8]) -> impl Iterator<Item = u16> {
        (0..bytes.len() / self.symbol_bytes()).map(move |index| self.layout().read(bytes, index))
    }
}
