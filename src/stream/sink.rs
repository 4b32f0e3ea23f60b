//! Writing symbols in any format, with the parity in a file of its own if need be.

use std::io::{self, IoSlice, Write};

use super::{Endpoint, Format, StreamError, Writer};
use crate::code::{Code, Sections};
use crate::error::Error;
use crate::receive::{Framing, Packer};

/// Takes records in the binary format. A *record* here is what makes a line of text: a frame with
/// its marker, or a frame's data.
pub struct Sink<'a> {
    main: SymbolOutput<'a>,
    parity: Option<(SymbolOutput<'a>, Sections)>,
    record_bytes: usize,
    /// Whether the records are frames, of which only the last may be short.
    holds_frames: bool,
    follows_short_record: bool,
    parts: [Vec<u8>; 2],
}

/// Writes the symbols of one file.
struct SymbolOutput<'a> {
    file: Writer<'a>,
    format: Format,
    symbol_bytes: usize,
    packer: Packer,
    buffer: Vec<u8>,
}

impl<'a> Sink<'a> {
    /// For the data of frames.
    pub fn of_data(output: Endpoint<Writer<'a>>, code: &Code) -> Self {
        Self { holds_frames: false, ..Self::of_records(output, code, code.data_bytes()) }
    }

    /// For frames that take this many bytes each.
    pub fn of_records(output: Endpoint<Writer<'a>>, code: &Code, record_bytes: usize) -> Self {
        Self {
            main: SymbolOutput::new(output.file, output.format, code),
            parity: None,
            record_bytes,
            holds_frames: true,
            follows_short_record: false,
            parts: Default::default(),
        }
    }

    /// For frames as a receiver takes them. Returns the framing of the bytes that it takes, too.
    pub fn of_frames(
        mut output: Endpoint<Writer<'a>>,
        framing: &Framing,
    ) -> Result<(Self, Framing), Error> {
        let [_, stages] = output.framings(framing)?;
        let code = stages.code();
        let parity = output.parity.take().map(|file| SymbolOutput::new(file, output.format, code));
        let sink = Self::of_records(output, code, stages.record_bytes());
        Ok((Self { parity: parity.zip(stages.origin.parity), ..sink }, stages))
    }

    /// The same sink, for bytes that are not cut into frames.
    pub(super) fn of_bits(self) -> Self {
        Self { holds_frames: false, ..self }
    }

    /// Writes bytes that stand before the first frame, and are no symbols.
    pub fn write_skipped(&mut self, bytes: &[u8]) -> Result<(), StreamError> {
        match self.main.format.is_text() {
            true => self.main.write(bytes, bytes.len().max(1)),
            false => self.main.file.write_all(bytes).map_err(StreamError::Write),
        }
    }

    /// The same for this many zeros.
    pub fn write_zeros(&mut self, mut count: u64) -> Result<(), StreamError> {
        const ZEROS: [u8; 4096] = [0; 4096];
        while count > 0 {
            let part = count.min(ZEROS.len() as u64);
            self.write_skipped(&ZEROS[..part as usize])?;
            count -= part;
        }
        Ok(())
    }

    /// Writes some records, of which the last may be short.
    pub fn write(&mut self, records: &[u8]) -> Result<(), StreamError> {
        if records.is_empty() {
            return Ok(());
        } else if self.follows_short_record
            && self.holds_frames
            && !matches!(self.main.format, Format::HexLines | Format::Kiss)
        {
            return Err(StreamError::ShortFrameInside(self.main.format));
        }
        self.follows_short_record = !records.len().is_multiple_of(self.record_bytes);
        let Some((parity_file, sections)) = &mut self.parity else {
            return self.main.write(records, self.record_bytes);
        };
        self.parts.iter_mut().for_each(Vec::clear);
        let [kept, parity] = &mut self.parts;
        sections.split(records, kept, parity)?;
        self.main.write(kept, sections.kept())?;
        parity_file.write(parity, sections.parity).map_err(StreamError::in_parity)
    }

    /// Writes the data of frames from where it lies. The format must be the binary one.
    pub fn write_pieces<'b>(
        &mut self,
        pieces: impl Iterator<Item = &'b [u8]>,
    ) -> Result<(), StreamError> {
        let mut pieces: Vec<IoSlice<'_>> = pieces.map(IoSlice::new).collect();
        let mut rest = &mut pieces[..];
        // This drops empty pieces at the front, for which a write would make no progress.
        IoSlice::advance_slices(&mut rest, 0);
        while !rest.is_empty() {
            match self.main.file.write_vectored(rest) {
                Ok(0) => return Err(StreamError::Write(io::ErrorKind::WriteZero.into())),
                Ok(written) => IoSlice::advance_slices(&mut rest, written),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => (),
                Err(error) => return Err(StreamError::Write(error)),
            }
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<(), StreamError> {
        self.main.file.flush().map_err(StreamError::Write)
    }

    /// Completes the last byte of packed symbols.
    pub fn finish(mut self) -> Result<(), StreamError> {
        let Some((parity_file, sections)) = &mut self.parity else {
            return self.main.finish(self.holds_frames.then_some(self.record_bytes));
        };
        self.main.finish(Some(sections.kept()))?;
        parity_file.finish(None).map_err(StreamError::in_parity)
    }
}

impl<'a> SymbolOutput<'a> {
    fn new(file: Writer<'a>, format: Format, code: &Code) -> Self {
        let packer = Packer::new(code, format.signal());
        Self { file, format, symbol_bytes: code.symbol_bytes(), packer, buffer: Vec::new() }
    }

    fn write(&mut self, symbols: &[u8], line_bytes: usize) -> Result<(), StreamError> {
        self.buffer.clear();
        if self.format.is_text() {
            symbols.chunks(line_bytes).for_each(|line| self.append_line(line));
        } else if self.format == Format::Kiss {
            symbols.chunks(line_bytes).for_each(|frame| append_kiss(frame, &mut self.buffer));
        } else if self.packer.changes_bytes() {
            self.packer.pack(symbols, &mut self.buffer)?;
        } else {
            return self.file.write_all(symbols).map_err(StreamError::Write);
        }
        self.file.write_all(&self.buffer).map_err(StreamError::Write)
    }

    /// Appends a line of text to the buffer.
    fn append_line(&mut self, line: &[u8]) {
        if self.format != Format::Decimal && self.symbol_bytes == 1 {
            self.buffer.extend_from_slice(hex::encode(line).as_bytes());
            return self.buffer.push(b'\n');
        }
        for symbol in line.chunks(self.symbol_bytes) {
            let value = symbol.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte));
            // Writing to a vector cannot fail.
            let _ = match self.format {
                Format::Decimal => write!(self.buffer, "{value} "),
                _ => write!(self.buffer, "{value:04x} "),
            };
        }
        self.buffer.pop();
        self.buffer.push(b'\n');
    }

    fn finish(&mut self, record_bytes: Option<usize>) -> Result<(), StreamError> {
        self.buffer.clear();
        self.packer.finish(record_bytes, &mut self.buffer)?;
        self.file
            .write_all(&self.buffer)
            .and_then(|()| self.file.flush())
            .map_err(StreamError::Write)
    }
}

/// Appends a frame of Chepponis and Karn's KISS protocol, as data for port 0.
fn append_kiss(frame: &[u8], output: &mut Vec<u8>) {
    const END: u8 = 0xc0;
    const ESCAPE: u8 = 0xdb;
    output.extend([END, 0]);
    for &byte in frame {
        match byte {
            END => output.extend([ESCAPE, 0xdc]),
            ESCAPE => output.extend([ESCAPE, 0xdd]),
            _ => output.push(byte),
        }
    }
    output.push(END);
}
