//! Reading the bytes that a file holds, or that its text stands for.

use std::io::{ErrorKind, Read};
use std::ops::Range;

use super::{Format, Reader, StreamError};
use crate::receive::Supply;
use crate::text::{SymbolReader, Syntax};

/// This many bytes of a text are read at a time.
const BLOCK_BYTES: usize = 64 << 10;

pub struct ByteSource<'a> {
    file: Reader<'a>,
    text: Option<Box<Text>>,
}

struct Text {
    reader: SymbolReader,
    block: Vec<u8>,
    /// What some lines stand for, and how much of that has been passed on.
    bytes: Vec<u8>,
    passed_on: usize,
    /// The bytes before the first frame that are still to come. A line may have them in addition.
    lead_bytes: usize,
    frame_bytes: Option<usize>,
}

impl<'a> ByteSource<'a> {
    /// A text may hold values up to `max`. With a frame in each line, those have `frame_bytes`.
    pub fn new(file: Reader<'a>, format: Format, max: u16, frame_bytes: usize, skip: u64) -> Self {
        let frame_bytes = (format == Format::HexLines).then_some(frame_bytes);
        let text = format.notation().map(|notation| Text {
            reader: SymbolReader::new(Syntax { notation, max, line_bytes: frame_bytes }),
            block: vec![0; BLOCK_BYTES],
            bytes: Vec::new(),
            passed_on: 0,
            lead_bytes: usize::try_from(skip).unwrap_or(usize::MAX),
            frame_bytes,
        });
        Self { file, text: text.map(Box::new) }
    }

    /// Lets a text have unknown symbols, and returns whether the file is one.
    pub fn allow_unknown(&mut self) -> bool {
        self.text.as_mut().map(|text| text.reader.allow_unknown()).is_some()
    }

    /// The bytes of the unknown symbols that have been read since the last call.
    pub fn take_unknown(&mut self) -> Vec<Range<u64>> {
        self.text.as_mut().map_or_else(Vec::new, |text| text.reader.take_unknown())
    }

    /// Gives what is at hand, but with a frame in each line no more than one line.
    pub fn supply(&mut self, buffer: &mut [u8]) -> Result<Supply, StreamError> {
        let Some(text) = &mut self.text else { return read_once(self.file, buffer) };
        while text.passed_on == text.bytes.len() && !text.read_lines(buffer.len())? {
            if text.reader.has_ended() {
                return Ok(Supply::End);
            }
            match read_once(self.file, &mut text.block)? {
                Supply::Bytes(count) => text.reader.push(&text.block[..count]),
                Supply::End => text.reader.push(&[]),
                pause => return Ok(pause),
            }
        }
        // The bytes before the first frame go by themselves, so that the frame comes in one piece.
        let is_lead = text.frame_bytes.is_some() && text.lead_bytes > 0;
        let most = if is_lead { buffer.len().min(text.lead_bytes) } else { buffer.len() };
        let count = most.min(text.bytes.len() - text.passed_on);
        buffer[..count].copy_from_slice(&text.bytes[text.passed_on..][..count]);
        text.passed_on += count;
        text.lead_bytes = text.lead_bytes.saturating_sub(count);
        Ok(Supply::Bytes(count))
    }
}

impl Text {
    /// Reads lines until they give about `wanted` bytes, and returns whether they gave any.
    fn read_lines(&mut self, wanted: usize) -> Result<bool, StreamError> {
        self.bytes.clear();
        self.passed_on = 0;
        self.reader.syntax.line_bytes =
            self.frame_bytes.map(|size| size.saturating_add(self.lead_bytes));
        let wanted = if self.frame_bytes.is_some() { 1 } else { wanted };
        while self.bytes.len() < wanted && self.reader.next_line(&mut self.bytes)? {}
        Ok(!self.bytes.is_empty())
    }
}

/// A reader says with [`ErrorKind::WouldBlock`] that its sender has fallen silent.
fn read_once(file: &mut dyn Read, buffer: &mut [u8]) -> Result<Supply, StreamError> {
    loop {
        return match file.read(buffer) {
            Ok(0) => Ok(Supply::End),
            Ok(count) => Ok(Supply::Bytes(count)),
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(Supply::Pause),
            Err(error) => Err(StreamError::Read(error)),
        };
    }
}
