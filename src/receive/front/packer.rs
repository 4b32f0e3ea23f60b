//! Writing symbols without gaps, or with a byte for each bit.

use super::bit_queue::BitQueue;
use crate::code::Code;
use crate::error::{Error, Result};
use crate::receive::SignalFormat;

/// Takes symbols in the binary format, piece by piece, and gives them in another.
pub struct Packer {
    code: Code,
    format: SignalFormat,
    queue: BitQueue,
    /// The number of bytes that have been taken.
    taken: u64,
}

impl Packer {
    /// Any format but [`SignalFormat::Packed`] and [`SignalFormat::Bits`] is left as it is.
    pub fn new(code: &Code, format: SignalFormat) -> Self {
        Self { code: code.clone(), format, queue: BitQueue::default(), taken: 0 }
    }

    pub fn changes_bytes(&self) -> bool {
        self.format.needs_unpacking(self.code.field().degree())
    }

    /// Appends these symbols to `output`. Fails if one lies outside the field.
    pub fn pack(&mut self, symbols: &[u8], output: &mut Vec<u8>) -> Result<()> {
        if !self.changes_bytes() {
            output.extend_from_slice(symbols);
            return Ok(());
        }
        self.code.check_symbols(symbols, self.taken)?;
        self.taken += symbols.len() as u64;
        let symbol_bits = self.code.field().degree();
        for symbol in self.code.symbols_of(symbols) {
            if self.format == SignalFormat::Bits {
                output.extend((0..symbol_bits).rev().map(|bit| (symbol >> bit & 1) as u8));
                continue;
            }
            self.queue.push(symbol.into(), symbol_bits);
            self.queue.drain_symbols(8, output);
        }
        Ok(())
    }

    /// Fills up the last byte with zeros. If the symbols are records of a size, this fails where a
    /// reader could not tell those zeros from a symbol.
    pub fn finish(&mut self, record_bytes: Option<usize>, output: &mut Vec<u8>) -> Result<()> {
        let padding = (8 - self.queue.count) % 8;
        let is_in_record = record_bytes.is_some_and(|size| !self.taken.is_multiple_of(size as u64));
        if is_in_record && padding >= self.code.field().degree() {
            return Err(Error::AmbiguousPadding);
        }
        self.queue.push(0, padding);
        self.queue.drain_symbols(8, output);
        Ok(())
    }
}
