//! The symbols of codewords, as people paste them: hex or decimal lists, the literals of
//! programming languages, and dumps. The text is read as it arrives, and may be of any length.
//!
//! Whatever has two readings is refused, with its line and column.

mod cursor;
mod dump;
mod hex_words;
mod labels;
mod list;
mod literal;

use std::ops::Range;

use cursor::{Cursor, Position};
use dump::DumpReader;
use list::ListReader;

use super::TextError;
use super::encoding::{END_MARKS, Transcoder, is_binary};

type Result<T> = std::result::Result<T, TextError>;

/// A longer line is read in pieces of about this size.
const PIECE_BYTES: usize = 64 << 10;

/// How a number without a prefix is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Hex,
    Decimal,
}

/// What a text must look like.
#[derive(Clone, Copy, Debug)]
pub struct Syntax {
    pub notation: Notation,
    /// The greatest value. Above 255, each value becomes two bytes, little-endian.
    pub max: u16,
    /// Present if each line is a frame: the most bytes that a line may give.
    pub line_bytes: Option<usize>,
}

impl Syntax {
    fn symbol_bytes(self) -> usize {
        if self.max > 255 { 2 } else { 1 }
    }

    /// Appends a value, or says why it is too large.
    fn push(self, value: u64, bytes: &mut Vec<u8>) -> std::result::Result<(), String> {
        let max = self.max;
        if value > u64::from(max) {
            return Err(match self.notation {
                Notation::Hex => format!("{value:#x} is no symbol; those go from 0 to {max:#x}"),
                Notation::Decimal => format!("{value} is no symbol; those go from 0 to {max}"),
            });
        }
        bytes.extend_from_slice(&value.to_le_bytes()[..self.symbol_bytes()]);
        Ok(())
    }
}

/// The symbols of the present line that are written as question marks. Each stands for a zero.
#[derive(Default)]
struct Unknowns {
    are_allowed: bool,
    /// The index of a byte of each one in the line.
    starts: Vec<usize>,
}

impl Unknowns {
    fn push(&mut self, syntax: Syntax, bytes: &mut Vec<u8>) -> std::result::Result<(), String> {
        self.mark(bytes.len())?;
        syntax.push(0, bytes)
    }

    /// Takes the symbol that has this byte of the line for unknown.
    fn mark(&mut self, byte: usize) -> std::result::Result<(), String> {
        if !self.are_allowed {
            return Err(
                "a question mark is an unknown symbol, which only an input to be decoded may have"
                    .into(),
            );
        }
        self.starts.push(byte);
        Ok(())
    }
}

/// Turns a text into the bytes of the binary format.
pub struct SymbolReader {
    pub syntax: Syntax,
    transcoder: Transcoder,
    /// The text that has arrived, of which the first `consumed` bytes have been read.
    text: String,
    consumed: usize,
    /// Where the rest begins.
    position: Position,
    has_all_text: bool,
    list: ListReader,
    dump: DumpReader,
    /// What the present line has given so far.
    line: Vec<u8>,
    has_symbols: bool,
    /// The number of bytes before the present line, and the unknown ones that nobody has taken.
    given: u64,
    unknown: Vec<Range<u64>>,
}

impl SymbolReader {
    pub fn new(syntax: Syntax) -> Self {
        Self {
            syntax,
            transcoder: Transcoder::default(),
            text: String::new(),
            consumed: 0,
            position: Position { line: 1, column: 1 },
            has_all_text: false,
            list: ListReader::new(syntax),
            dump: DumpReader::default(),
            line: Vec::new(),
            has_symbols: false,
            given: 0,
            unknown: Vec::new(),
        }
    }

    /// Lets the text have question marks for unknown symbols.
    pub fn allow_unknown(&mut self) {
        self.list.unknowns.are_allowed = true;
    }

    /// The bytes of such symbols since the last call, counted from the text's first byte.
    pub fn take_unknown(&mut self) -> Vec<Range<u64>> {
        std::mem::take(&mut self.unknown)
    }

    /// Takes the next bytes of the text. An empty block ends it.
    pub fn push(&mut self, block: &[u8]) {
        self.text.drain(..std::mem::take(&mut self.consumed));
        self.transcoder.push(block, &mut self.text);
        if block.is_empty() {
            self.text.truncate(self.text.trim_end_matches(END_MARKS).len());
            self.text.push('\n');
            self.has_all_text = true;
        }
    }

    /// Whether the whole text has been read.
    pub fn has_ended(&self) -> bool {
        self.has_all_text && self.consumed == self.text.len()
    }

    /// Appends the symbols of the next line that has any, and returns whether there was one. Where
    /// line ends mean nothing, a long line comes in parts.
    pub fn next_line(&mut self, bytes: &mut Vec<u8>) -> Result<bool> {
        while let Some((length, ends_line)) = next_piece(&self.text[self.consumed..]) {
            self.read_piece(length, ends_line)?;
            if self.has_ended() {
                self.finish()?;
            }
            if !self.line.is_empty() && (ends_line || self.syntax.line_bytes.is_none()) {
                let starts =
                    self.list.unknowns.starts.drain(..).map(|start| self.given + start as u64);
                self.unknown.extend(starts.map(|start| start..start + 1));
                self.given += self.line.len() as u64;
                bytes.append(&mut self.line);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn read_piece(&mut self, length: usize, ends_line: bool) -> Result<()> {
        let text = &self.text[self.consumed..][..length];
        let cursor = Cursor::new(text, self.position);
        if text.contains(is_binary) {
            return Err(TextError::Binary);
        }
        let may_be_dump = self.position.column == 1 && ends_line && self.list.is_at_rest();
        if !(may_be_dump
            && self.dump.read(cursor, (self.syntax, &mut self.list.unknowns), &mut self.line)?)
        {
            self.list.read(cursor, self.has_symbols, &mut self.line)?;
        }
        if ends_line {
            self.list.end_line()?;
        }
        if let Some(most) = self.syntax.line_bytes.filter(|&most| self.line.len() > most) {
            let symbols = most / self.syntax.symbol_bytes();
            return Err(Position { column: 1, ..self.position }.error(format!(
                "this line has more than the {symbols} symbols of a frame; if line ends mean \
                 nothing here, use --input-format hex"
            )));
        }
        self.has_symbols |= !self.line.is_empty();
        self.position = match ends_line {
            true => Position { line: self.position.line + 1, column: 1 },
            false => cursor.advanced(length).position(),
        };
        self.consumed += length + usize::from(ends_line);
        Ok(())
    }

    fn finish(&self) -> Result<()> {
        self.dump.finish()?;
        self.list.finish()?;
        if !self.has_symbols && self.list.has_skipped_text { Err(TextError::Empty) } else { Ok(()) }
    }
}

/// The length of the next line or piece of a line, and whether it is the end of its line.
fn next_piece(text: &str) -> Option<(usize, bool)> {
    let start = &text[..text.floor_char_boundary(PIECE_BYTES)];
    if let Some(length) = start.find('\n') {
        return Some((length, true));
    } else if start.len() == text.len() {
        return None;
    }
    // The cut must split no escape and no number, except for a long run of hex digits.
    let tail = start.floor_char_boundary(start.len() - 256);
    let before_escape =
        start[tail..].rfind('\\').map(|at| start[..tail + at].trim_end_matches('\\'));
    let after_separator =
        || start[tail..].rfind([' ', '\t', ',', ';', ':']).map(|at| tail + at + 1);
    let length = before_escape.map(str::len).filter(|&length| length > 0).or_else(after_separator);
    // An even cut also keeps a row of escaped backslashes in step.
    Some((length.unwrap_or(start.floor_char_boundary(start.len() & !1)), false))
}
