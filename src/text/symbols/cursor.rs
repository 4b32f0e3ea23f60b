//! A place in a text.

use crate::text::TextError;

/// Lines and columns count from 1.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub fn error(self, problem: impl Into<String>) -> TextError {
        TextError::At { line: self.line, column: self.column, problem: problem.into() }
    }
}

/// A line or a piece of one, and how much of it has been read.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    text: &'a str,
    start: Position,
    read: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, start: Position) -> Self {
        Self { text, start, read: 0 }
    }

    pub fn rest(self) -> &'a str {
        &self.text[self.read..]
    }

    pub fn peek(self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn previous(self) -> Option<char> {
        self.text[..self.read].chars().next_back()
    }

    #[must_use]
    pub fn advanced(self, bytes: usize) -> Self {
        Self { read: self.read + bytes, ..self }
    }

    /// Passes over `prefix` if it comes next, and returns whether it did.
    pub fn skip(&mut self, prefix: &str) -> bool {
        let is_next = self.rest().starts_with(prefix);
        self.read += if is_next { prefix.len() } else { 0 };
        is_next
    }

    pub fn take_character(&mut self) -> Option<char> {
        self.peek().inspect(|character| self.read += character.len_utf8())
    }

    pub fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|character| !belongs(character)).unwrap_or(rest.len());
        self.read += length;
        &rest[..length]
    }

    pub fn position(self) -> Position {
        let column = self.start.column + self.text[..self.read].chars().count();
        Position { column, ..self.start }
    }

    pub fn error(self, problem: impl Into<String>) -> TextError {
        self.position().error(problem)
    }
}

pub fn is_hex(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|digit| digit.is_ascii_hexdigit())
}

/// The value of some hex digits.
pub fn hex_value(digits: &str) -> Option<u64> {
    u64::from_str_radix(digits, 16).ok().filter(|_| is_hex(digits))
}

/// The word without its `0x`, if it has that.
pub fn without_0x(word: &str) -> Option<&str> {
    word.strip_prefix("0x").or(word.strip_prefix("0X"))
}

/// As much of a word as a message should show.
pub fn shown(word: &str) -> &str {
    &word[..word.floor_char_boundary(24)]
}
