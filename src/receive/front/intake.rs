//! Passing over the start of an input, and unpacking its symbols.

use super::bit_queue::BitQueue;
use crate::code::Code;
use crate::error::{Error, Result};
use crate::receive::chunk::Supply;
use crate::receive::{Framing, SignalFormat, Summary, Warning};

/// This many bytes of the input are unpacked at a time.
const BLOCK_BYTES: usize = 64 << 10;

/// Wraps the source of the input's bytes, and gives symbols in the binary format.
pub struct Intake {
    skip: u64,
    /// The length of the input so far.
    length: u64,
    /// Absent if the input needs no unpacking.
    unpacker: Option<Box<Unpacker>>,
}

struct Unpacker {
    has_byte_for_bit: bool,
    symbol_bits: u32,
    symbol_bytes: usize,
    /// The size of a whole record, once unpacked. It tells the last byte's padding from symbols.
    record_bytes: u64,
    /// Whether records may begin at any bit, so that the last bits of the input may be needed.
    has_markers: bool,
    queue: BitQueue,
    block: Vec<u8>,
    /// Bytes that have been unpacked, and how many of them have been passed on.
    unpacked: Vec<u8>,
    passed_on: usize,
    /// The number of bytes that came before those.
    before: u64,
    has_ended: bool,
    may_end_in_padding: bool,
}

impl Intake {
    /// For the input of a receiver. `stages` is [`Framing::for_stages`] of `framing`.
    pub fn for_frames(framing: &Framing, stages: &Framing) -> Self {
        let record_bytes = stages.input_record_bytes();
        let mut intake = Self::new(framing.code(), framing.signal().format, record_bytes);
        intake.skip = framing.skip();
        intake
            .unpacker
            .iter_mut()
            .for_each(|inner| inner.has_markers = !framing.marker().is_empty());
        intake
    }

    /// For symbols that come in records of this size in the binary format.
    pub fn new(code: &Code, format: SignalFormat, record_bytes: usize) -> Self {
        let (has_byte_for_bit, symbol_bits) = (format == SignalFormat::Bits, code.field().degree());
        let unpacker = || Unpacker {
            has_byte_for_bit,
            symbol_bits,
            symbol_bytes: code.symbol_bytes(),
            record_bytes: record_bytes as u64,
            has_markers: false,
            queue: BitQueue::default(),
            block: vec![0; BLOCK_BYTES],
            unpacked: Vec::new(),
            passed_on: 0,
            before: 0,
            has_ended: false,
            may_end_in_padding: false,
        };
        let is_needed = format.needs_unpacking(symbol_bits);
        Self { skip: 0, length: 0, unpacker: is_needed.then(|| Box::new(unpacker())) }
    }

    /// Fills `buffer` with the next symbols, for which it reads from `source`.
    pub fn supply<E: From<Error>>(
        &mut self,
        buffer: &mut [u8],
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
    ) -> Result<Supply, E> {
        let Self { skip, length, unpacker } = self;
        let Some(unpacker) = unpacker else { return after_skip(*skip, length, buffer, source) };
        loop {
            if let count @ 1.. = unpacker.pass_on(buffer) {
                return Ok(Supply::Bytes(count));
            } else if unpacker.has_ended {
                return Ok(Supply::End);
            }
            match after_skip(*skip, length, &mut unpacker.block, source)? {
                Supply::Bytes(count) => unpacker.unpack(count, *length - count as u64)?,
                Supply::End => unpacker.end(),
                later_or_pause => return Ok(later_or_pause),
            }
        }
    }

    /// Fills `buffer` with the next of the bytes that are skipped, and ends after the last.
    #[cfg(feature = "cli")]
    pub fn supply_skipped<E>(
        &mut self,
        buffer: &mut [u8],
        source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
    ) -> Result<Supply, E> {
        let due = self.skip.saturating_sub(self.length).min(buffer.len() as u64) as usize;
        let supply = if due > 0 { source(&mut buffer[..due])? } else { Supply::End };
        if let Supply::Bytes(count) = supply {
            self.length += count as u64;
        }
        Ok(supply)
    }

    /// Fails if the input has ended with a part of a symbol that cannot be padding.
    #[cfg(feature = "cli")]
    pub fn check_end(&self) -> Result<()> {
        match &self.unpacker {
            Some(unpacker) if unpacker.stray_bits() > 0 => Err(Error::StrayBits {
                bits: unpacker.queue.count,
                symbol_bits: unpacker.symbol_bits,
            }),
            _ => Ok(()),
        }
    }

    /// Adds to a summary what the stages have not seen.
    pub fn complete(&self, summary: &mut Summary) {
        summary.bytes = self.length;
        let Some(unpacker) = &self.unpacker else { return };
        let stray_bits = u64::from(unpacker.stray_bits());
        summary.skipped_bits += if unpacker.has_byte_for_bit { 8 * stray_bits } else { stray_bits };
        summary.warnings.extend(unpacker.may_end_in_padding.then_some(Warning::PossiblePadding));
        if stray_bits > 0 && !unpacker.has_markers {
            summary.warnings.push(Warning::StrayBits { bits: stray_bits });
        }
    }
}

/// Asks `source` until it gives bytes that lie past the first `skip`. `length` counts them all.
fn after_skip<E: From<Error>>(
    skip: u64,
    length: &mut u64,
    buffer: &mut [u8],
    source: &mut impl FnMut(&mut [u8]) -> Result<Supply, E>,
) -> Result<Supply, E> {
    loop {
        let count = match source(buffer)? {
            Supply::Bytes(count) => count,
            Supply::End if *length < skip => {
                let name = "the number of bytes to skip in this input";
                return Err(Error::OutOfRange { name, value: skip, min: 0, max: *length }.into());
            }
            other => return Ok(other),
        };
        let skipped = skip.saturating_sub(*length).min(count as u64) as usize;
        *length += count as u64;
        if skipped < count {
            if skipped > 0 {
                buffer.copy_within(skipped..count, 0);
            }
            return Ok(Supply::Bytes(count - skipped));
        }
    }
}

impl Unpacker {
    /// Unpacks the first bytes of the block, which begin at `offset` in the input.
    fn unpack(&mut self, count: usize, offset: u64) -> Result<()> {
        self.before += self.passed_on as u64;
        self.unpacked.drain(..std::mem::take(&mut self.passed_on));
        let (bytes, symbol_bits, mut queue) = (&self.block[..count], self.symbol_bits, self.queue);
        let mut push = |value: u8, bits: u32| {
            queue.push(value.into(), bits);
            queue.drain_symbols(symbol_bits, &mut self.unpacked);
        };
        if !self.has_byte_for_bit {
            bytes.iter().for_each(|&byte| push(byte, 8));
        } else if bytes.iter().fold(0, |any, byte| any | byte) > 1 {
            let index = bytes.iter().position(|&byte| byte > 1).unwrap_or(0);
            return Err(Error::NotABit { offset: offset + index as u64, value: bytes[index] });
        } else {
            // This product moves the lowest bit of each byte into the top byte, the first highest.
            const GATHER: u64 = 0x8040_2010_0804_0201;
            let (octets, rest) = bytes.as_chunks();
            for &octet in octets {
                push((u64::from_le_bytes(octet).wrapping_mul(GATHER) >> 56) as u8, 8);
            }
            rest.iter().for_each(|&bit| push(bit, 1));
        }
        self.queue = queue;
        Ok(())
    }

    /// Moves unpacked bytes to `buffer`. It holds back those that would be padding if the input
    /// ended now.
    fn pass_on(&mut self, buffer: &mut [u8]) -> usize {
        let held = if self.has_ended { 0 } else { self.padding_after_record() };
        let ready = &self.unpacked[self.passed_on..self.unpacked.len() - held];
        let count = ready.len().min(buffer.len());
        buffer[..count].copy_from_slice(&ready[..count]);
        self.passed_on += count;
        count
    }

    fn end(&mut self) {
        let padding = self.padding_after_record();
        let is_in_record = !self.total().is_multiple_of(self.record_bytes);
        self.may_end_in_padding =
            padding == 0 && is_in_record && !self.has_markers && self.ends_with_padding(1);
        self.unpacked.truncate(self.unpacked.len() - padding);
        if self.has_markers
            && self.has_byte_for_bit
            && self.symbol_bits == 8
            && self.queue.count > 0
        {
            self.queue.push(0, 8 - self.queue.count);
            self.queue.drain_symbols(8, &mut self.unpacked);
        }
        self.has_ended = true;
    }

    fn total(&self) -> u64 {
        self.before + self.unpacked.len() as u64
    }

    /// The number of bytes after the last whole record, if they may be padding. Otherwise zero.
    fn padding_after_record(&self) -> usize {
        let surplus = (self.total() % self.record_bytes) as usize / self.symbol_bytes;
        if self.ends_with_padding(surplus) { surplus } else { 0 }
    }

    /// Whether this many of the last symbols are zeros that lie in a part of the last packed byte.
    fn ends_with_padding(&self, symbols: usize) -> bool {
        !self.has_byte_for_bit
            && symbols * self.symbol_bits as usize + (self.queue.count as usize) < 8
            && self.queue.bits == 0
            && self
                .unpacked
                .len()
                .checked_sub(symbols)
                .is_some_and(|start| self.unpacked[start..].iter().all(|&symbol| symbol == 0))
    }

    /// The bits after the last symbol, unless they are the padding of a packed byte.
    fn stray_bits(&self) -> u32 {
        if self.ends_with_padding(0) { 0 } else { self.queue.count }
    }
}
