//! From characters to records of tokens. A record is a line, or a list in brackets within a line.

use std::iter::{Enumerate, Peekable};
use std::ops::Range;
use std::str::{CharIndices, Lines};

use tracing::warn;

use super::{TextError, parse_number};

/// The most values in a line, and in a file of sequences. It bounds the memory for reading them.
pub const MOST_VALUES: usize = 1 << 22;

/// A word, and where it stands.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub text: &'a str,
    pub line: usize,
    pub column: usize,
}

/// The tokens of a line. There are none only if it is an empty pair of brackets.
pub type Record<'a> = Vec<Token<'a>>;

impl<'a> Token<'a> {
    /// Each character as a token of its own.
    pub fn characters(self) -> impl Iterator<Item = Token<'a>> {
        let characters = self.text.split_inclusive(|_| true);
        (self.column..).zip(characters).map(move |(column, text)| Token { text, column, ..self })
    }

    pub fn error(&self, problem: impl Into<String>) -> TextError {
        TextError::At { line: self.line, column: self.column, problem: problem.into() }
    }

    pub fn number(&self) -> Result<u64, TextError> {
        parse_number(self.text).ok_or_else(|| {
            let shown: String = self.text.chars().take(40).collect();
            self.error(format!(
                "'{shown}' is not a whole number from 0 to 2^64 − 1, in decimal or 0x hex"
            ))
        })
    }

    /// The range of `length` bytes from `start`, which this token names.
    pub fn range(&self, start: u64, length: u64) -> Result<Range<u64>, TextError> {
        let end =
            start.checked_add(length).ok_or_else(|| self.error("this range ends past 2^64"))?;
        Ok(start..end)
    }

    /// Whether this could be meant as data, even if it is not valid: a number, a word for a missing
    /// one, bare hex, wild cards.
    fn resembles_data(&self) -> bool {
        let unsigned = self.text.trim_start_matches(['+', '-', '−']);
        unsigned.starts_with(|c: char| c.is_numeric())
            || ["nan", "inf", "infinity", "n/a", "na", "null", "none"]
                .iter()
                .any(|word| unsigned.eq_ignore_ascii_case(word))
            || (self.text.len() <= 2 && self.text.chars().all(|c| c.is_ascii_hexdigit()))
            || self.text.chars().all(|c| matches!(c, 'x' | 'X' | '?' | '0' | '1'))
    }
}

/// The records of a text, one at a time. Titles above the first record are skipped with a warning.
pub struct Records<'a> {
    lines: Enumerate<Lines<'a>>,
    /// What is left of the present line.
    pieces: Pieces<'a>,
    /// How many brackets are open.
    depth: usize,
    in_data: bool,
    /// A record's further tokens are dropped, for a reader that needs no more to refuse it.
    most_tokens: usize,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, most_tokens: usize) -> Self {
        let lines = text.lines().enumerate();
        Self { lines, pieces: pieces(0, ""), depth: 0, in_data: false, most_tokens }
    }

    fn next_record(&mut self) -> Result<Option<Record<'a>>, TextError> {
        loop {
            if let Some(record) = self.next_in_line()? {
                self.in_data = true;
                return Ok(Some(record));
            }
            let Some((index, line)) = self.lines.next() else { return Ok(None) };
            let (number, line) = (index + 1, without_comment(index + 1, line)?);
            if !self.in_data && is_title(pieces(number, line)) {
                warn!("skipped line {number}, which looks like a title: {:.60}", line.trim());
            } else {
                self.pieces = pieces(number, line);
            }
        }
    }

    fn next_in_line(&mut self) -> Result<Option<Record<'a>>, TextError> {
        let mut record = Record::new();
        // Whether a bracket opened on this line and is still open, and whether a value is due.
        let (mut in_list, mut after_separator, mut gap) = (false, self.pieces.is_at_start, None);
        for piece in &mut self.pieces {
            match piece.text {
                "[" | "(" | "{" => {
                    if let Some(stray) = record.first() {
                        return Err(stray.error("this stands outside the brackets on its line"));
                    }
                    (self.depth, in_list, after_separator, gap) =
                        (self.depth + 1, true, true, None);
                }
                "]" | ")" | "}" => {
                    self.depth = self
                        .depth
                        .checked_sub(1)
                        .ok_or_else(|| piece.error("this bracket closes nothing"))?;
                    if in_list {
                        return Ok(Some(record));
                    }
                }
                "," | ";" | "|" => {
                    // The rows of a Markdown table begin with a bar.
                    let opens_row = piece.text == "|" && record.is_empty();
                    gap = gap.or((after_separator && !opens_row).then_some(piece));
                    after_separator = true;
                }
                _ if self.depth > 0 && !in_list => return Err(piece.error(ONE_LINE)),
                _ if record.len() == MOST_VALUES => {
                    let problem =
                        format!("the line is too large; the limit is {MOST_VALUES} values");
                    return Err(piece.error(problem));
                }
                _ => {
                    if let Some(gap) = gap {
                        return Err(gap.error("a value is missing before this separator"));
                    }
                    record.extend((record.len() < self.most_tokens).then_some(piece));
                    after_separator = false;
                }
            }
        }
        match record.last() {
            Some(last) if self.depth > 0 => Err(last.error(ONE_LINE)),
            last => Ok(last.is_some().then_some(record)),
        }
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>, TextError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_record().transpose()
    }
}

/// A spreadsheet writes its errors with a #, and the line of such a cell must not vanish unnoticed.
pub(super) fn without_comment(number: usize, line: &str) -> Result<&str, TextError> {
    const SPREADSHEET_ERRORS: [&str; 7] =
        ["DIV/0!", "N/A", "NAME?", "NULL!", "NUM!", "REF!", "VALUE!"];
    let (content, comment) = line.split_once('#').unwrap_or((line, ""));
    if let Some(error) = SPREADSHEET_ERRORS.iter().find(|&error| comment.starts_with(error)) {
        let (column, problem) = (
            content.chars().count() + 1,
            format!("#{error} is a spreadsheet's error, not a value"),
        );
        return Err(TextError::At { line: number, column, problem });
    }
    Ok(if content.starts_with("```") { "" } else { content })
}

/// The first few words of each title above the first record.
pub fn title_words(text: &str) -> impl Iterator<Item = Vec<Token<'_>>> {
    let lines = (1..).zip(text.lines()).map(|(number, line)| {
        let pieces = pieces(number, without_comment(number, line).unwrap_or_default());
        pieces.filter(|piece| !piece.text.starts_with(is_punctuation))
    });
    lines
        .filter(|words| words.clone().next().is_some())
        .take_while(|words| is_title(words.clone()))
        .map(|words| words.take(3).collect())
}

const ONE_LINE: &str = "a list in brackets must stand on one line";

/// A title starts with a word, and at least half of it is words.
fn is_title<'a>(pieces: impl Iterator<Item = Token<'a>>) -> bool {
    let mut is_word = pieces
        .filter(|piece| !piece.text.starts_with(is_punctuation))
        .map(|piece| !piece.resembles_data());
    is_word.next() == Some(true) && is_word.map(|word| if word { 1 } else { -1 }).sum::<i64>() >= -1
}

fn is_punctuation(c: char) -> bool {
    "[](){},;|".contains(c)
}

/// Spaces, quotes, and the invisible characters that come along with pasted text.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || "\"'‘’“”\u{feff}\u{200b}\u{200e}\u{200f}".contains(c)
}

/// The words and the punctuation marks of a line.
#[derive(Clone)]
struct Pieces<'a> {
    line: usize,
    text: &'a str,
    chars: Peekable<Enumerate<CharIndices<'a>>>,
    is_at_start: bool,
}

fn pieces(line: usize, text: &str) -> Pieces<'_> {
    Pieces { line, text, chars: text.char_indices().enumerate().peekable(), is_at_start: true }
}

impl<'a> Iterator for Pieces<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        self.is_at_start = false;
        let (index, (start, first)) = self.chars.find(|&(_, (_, c))| !is_blank(c))?;
        let continues = |c| !is_punctuation(first) && !is_punctuation(c) && !is_blank(c);
        while self.chars.next_if(|&(_, (_, c))| continues(c)).is_some() {}
        let end = self.chars.peek().map_or(self.text.len(), |&(_, (end, _))| end);
        Some(Token { text: &self.text[start..end], line: self.line, column: index + 1 })
    }
}
