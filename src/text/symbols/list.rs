//! Lists of numbers, with their brackets, separators, quotes and comments.

use tracing::warn;

use super::cursor::{Cursor, Position, shown};
use super::hex_words::{HexWords, Word, is_digit};
use super::literal::{self, Contents};
use super::{Notation, Result, Syntax, Unknowns, labels};
use crate::text::parse_number;
use crate::text::records::{is_blank, without_comment};

pub struct ListReader {
    syntax: Syntax,
    hex_words: HexWords,
    pub unknowns: Unknowns,
    /// How many brackets are open, and where the first of them stands.
    depth: usize,
    first_bracket: Option<Position>,
    /// Where the comment in `/* */` that is still open begins.
    comment: Option<Position>,
    /// What the last literal held.
    contents: Option<Contents>,
    /// The number of bytes since the last name.
    named_bytes: usize,
    line: LineState,
    /// Whether the text had a title or a comment.
    pub has_skipped_text: bool,
}

/// What is known about the present line.
#[derive(Default)]
struct LineState {
    /// The rest of the line is no data.
    is_done: bool,
    has_name: bool,
    has_value: bool,
    /// The quote that closes the present literal, and what that literal holds.
    literal: Option<(char, Contents, Position)>,
    /// The number of open brackets at the last value.
    depth_of_value: usize,
    /// The separators since the last value, and the first one that had no value before it.
    separators: usize,
    empty_cell: Option<Position>,
    /// Whether two numbers had a colon or a dash between them, and whether two had anything else.
    is_joined: bool,
    is_spaced: bool,
    follows_joint: bool,
}

impl ListReader {
    pub fn new(syntax: Syntax) -> Self {
        Self {
            syntax,
            hex_words: HexWords::default(),
            unknowns: Unknowns::default(),
            depth: 0,
            first_bracket: None,
            comment: None,
            contents: None,
            named_bytes: 0,
            line: LineState::default(),
            has_skipped_text: false,
        }
    }

    /// Whether no list and no comment is open.
    pub fn is_at_rest(&self) -> bool {
        self.depth == 0 && self.comment.is_none()
    }

    /// Appends the symbols in a line, or in the next piece of one.
    pub fn read(
        &mut self,
        mut cursor: Cursor<'_>,
        is_in_data: bool,
        bytes: &mut Vec<u8>,
    ) -> Result<()> {
        let Position { line, column } = cursor.position();
        if column == 1 && cursor.rest().trim_start().starts_with("```") {
            self.line.is_done = true;
        } else if column == 1 && !is_in_data && self.is_at_rest() && labels::is_title(cursor.rest())
        {
            warn!("skipped line {line}, which looks like a title: {:.60}", cursor.rest().trim());
            (self.line.is_done, self.has_skipped_text) = (true, true);
        }
        let start = bytes.len();
        while !self.line.is_done && !cursor.rest().is_empty() {
            let before = bytes.len();
            self.read_next(&mut cursor, before == start, bytes)?;
            self.named_bytes += bytes.len() - before;
        }
        Ok(())
    }

    pub fn end_line(&mut self) -> Result<()> {
        let line = std::mem::take(&mut self.line);
        if let Some((_, Contents::Bytes, start)) = line.literal {
            return Err(start.error("this literal is not closed on its line"));
        }
        if self.depth == 0 {
            self.hex_words.end_list();
        }
        if self.syntax.line_bytes.is_none() {
            return Ok(());
        }
        match self.first_bracket.filter(|_| (1..=self.depth).contains(&line.depth_of_value)) {
            Some(bracket) => Err(bracket.error(
                "this list runs over several lines, but each line must be a frame; use \
                 --input-format hex",
            )),
            None => self.hex_words.check_whole(),
        }
    }

    pub fn finish(&self) -> Result<()> {
        match (self.comment, self.first_bracket) {
            (Some(comment), _) => Err(comment.error("this comment is never closed")),
            (_, Some(bracket)) => {
                Err(bracket.error("this bracket is never closed; is the list cut off?"))
            }
            _ => self.hex_words.check_whole(),
        }
    }

    fn read_next(
        &mut self,
        cursor: &mut Cursor<'_>,
        is_first: bool,
        bytes: &mut Vec<u8>,
    ) -> Result<()> {
        let at = *cursor;
        if self.comment.is_some() {
            let end = cursor.rest().find("*/").map(|index| index + 2);
            *cursor = cursor.advanced(end.unwrap_or(cursor.rest().len()));
            self.comment = self.comment.filter(|_| end.is_none());
        } else if let Some((quote, Contents::Bytes, _)) = self.line.literal {
            if literal::read(cursor, quote, bytes)? {
                self.line.literal = None;
            }
        } else if let Some(name) = self.name_at(at) {
            *cursor = cursor.advanced(name.len());
            self.read_name(name, *cursor)?;
        } else if cursor.skip("/*") {
            (self.comment, self.has_skipped_text) = (Some(at.position()), true);
        } else if cursor.rest().starts_with('#') || cursor.rest().starts_with("//") {
            // A spreadsheet's errors begin like comments.
            without_comment(0, at.rest()).map_err(|_| at.error("this is an error, not a value"))?;
            (self.line.is_done, self.has_skipped_text) = (true, true);
        } else if !self.read_quote(cursor)? && !self.read_punctuation(cursor, bytes)? {
            self.read_word(cursor, is_first, bytes)?;
        }
        Ok(())
    }

    fn name_at<'a>(&self, at: Cursor<'a>) -> Option<&'a str> {
        let is_due = !self.line.has_value && !self.line.has_name && self.line.literal.is_none();
        is_due.then(|| labels::name(at.rest())).flatten()
    }

    /// A name with a single number is no list. It may give the length of one, as after `xxd -i`.
    fn read_name(&mut self, name: &str, mut after: Cursor<'_>) -> Result<()> {
        let named_bytes = std::mem::take(&mut self.named_bytes) as u64;
        self.line.has_name = true;
        after.take_while(char::is_whitespace);
        let value = after.rest().split(['#', '/']).next().unwrap_or_default();
        let value = value.trim_end_matches([';', ',', '}', ' ', '\t']);
        let is_length = name.trim_end_matches([' ', '=']).ends_with("_len");
        match parse_number(value) {
            Some(length) if is_length && length == named_bytes => self.line.is_done = true,
            Some(length) if is_length => {
                return Err(after.error(format!("the list has {named_bytes} bytes, not {length}")));
            }
            Some(_) if value.len() <= 5 => {
                return Err(
                    after.error("this is a single number with a name, and no list; remove it")
                );
            }
            _ => (),
        }
        Ok(())
    }

    /// Reads a quote if one comes next, and returns whether it did.
    fn read_quote(&mut self, cursor: &mut Cursor<'_>) -> Result<bool> {
        let (at, mut after) = (*cursor, *cursor);
        let has_b = self.line.literal.is_none() && (after.skip("b") || after.skip("B"));
        let Some(quote @ ('"' | '\'')) = after.take_character() else { return Ok(false) };
        *cursor = after;
        if self.line.literal.take().is_some() {
            return Ok(true);
        }
        let contents = literal::contents(after, quote, has_b, self.contents)?;
        if contents == Contents::Bytes {
            self.note_value(at)?;
            self.hex_words.check_whole()?;
        }
        if self.contents.replace(contents) == Some(Contents::Numbers) && contents == Contents::Bytes
        {
            return Err(at.error("this literal holds bytes, but the one before it held digits"));
        }
        self.line.literal = Some((quote, contents, at.position()));
        Ok(true)
    }

    /// Reads a character that is no part of a word if one comes next, and returns whether it did.
    fn read_punctuation(&mut self, cursor: &mut Cursor<'_>, bytes: &mut Vec<u8>) -> Result<bool> {
        let (at, mut after) = (*cursor, *cursor);
        let is_between_digits =
            || at.previous().is_none_or(is_digit) && at.rest()[1..].starts_with(is_digit);
        match after.take_character().unwrap_or(' ') {
            '[' | '(' | '{' => {
                self.first_bracket.get_or_insert_with(|| at.position());
                self.depth += 1;
            }
            ']' | ')' | '}' => {
                let closes_nothing = || at.error("this bracket closes nothing");
                self.depth = self.depth.checked_sub(1).ok_or_else(closes_nothing)?;
                self.first_bracket = self.first_bracket.filter(|_| self.depth > 0);
                (self.line.separators, self.line.empty_cell) = (0, None);
            }
            // In Rust, [0; 8] is eight zeros.
            ';' if self.depth > 0 => {
                return Err(at.error("use commas between the numbers in brackets"));
            }
            separator @ (',' | ';' | '|') => {
                let opens_line = !self.line.has_value && self.depth == 0 && separator != '|';
                if self.line.separators > 0 || opens_line {
                    self.line.empty_cell.get_or_insert_with(|| at.position());
                }
                self.line.separators += 1;
            }
            ':' | '-' if self.syntax.notation == Notation::Hex && self.line.has_value => {
                self.line.follows_joint = is_between_digits();
            }
            // A backslash at the end only says that the line goes on.
            '\\' if after.rest().trim().is_empty() => (),
            '\\' => {
                self.note_value(at)?;
                self.hex_words.check_whole()?;
                bytes.push(literal::escape(&mut after).ok_or_else(|| at.error(literal::NO_BYTE))?);
                if after.peek().is_some_and(char::is_alphanumeric) {
                    return Err(after.error("letters between escapes need quotes around the text"));
                }
            }
            other if is_blank(other) || "`&".contains(other) => (),
            _ => return Ok(false),
        }
        *cursor = after;
        Ok(true)
    }

    fn read_word(
        &mut self,
        cursor: &mut Cursor<'_>,
        is_first: bool,
        bytes: &mut Vec<u8>,
    ) -> Result<()> {
        let (at, is_hex) = (*cursor, self.syntax.notation == Notation::Hex);
        let ends_word =
            |c: char| is_blank(c) || "[](){},;|:=#/\\`".contains(c) || (is_hex && c == '-');
        cursor.take_character();
        cursor.take_while(|c| !ends_word(c));
        let text = &at.rest()[..at.rest().len() - cursor.rest().len()];
        if labels::is_wrapper(text) {
            return Ok(());
        } else if ["dtype", "order"].contains(&text) && cursor.skip("=") {
            cursor.take_while(|c| c != ')');
            return Ok(());
        }
        let is_separated =
            self.line.has_value || self.depth > 0 || cursor.rest().contains([',', ' ']);
        self.note_value(at)?;
        let text = labels::without_suffix(text);
        if is_hex {
            let stands_alone = !is_separated || (!cursor.rest().contains(',') && text.len() > 18);
            return self.hex_words.read(
                Word { text, at, is_first, stands_alone },
                (self.syntax, &mut self.unknowns),
                bytes,
            );
        } else if matches!(text, "?" | "??" | "???") {
            return self.unknowns.push(self.syntax, bytes).map_err(|problem| at.error(problem));
        }
        decimal(text, self.syntax)
            .and_then(|value| self.syntax.push(value, bytes))
            .map_err(|problem| at.error(problem))
    }

    /// Checks what stands between the last value and one that begins here.
    fn note_value(&mut self, at: Cursor<'_>) -> Result<()> {
        let line = &mut self.line;
        if let Some(cell) = line.empty_cell {
            return Err(cell.error("a value is missing before this separator"));
        }
        let is_joined = std::mem::take(&mut line.follows_joint);
        line.is_joined |= is_joined;
        line.is_spaced |= line.has_value && !is_joined && at.previous().is_some();
        if line.is_joined && line.is_spaced {
            return Err(at.error(
                "only some numbers of this line are joined by colons or dashes; remove any date, \
                 time or offset",
            ));
        }
        (line.has_value, line.separators, line.depth_of_value) = (true, 0, self.depth);
        Ok(())
    }
}

fn decimal(word: &str, syntax: Syntax) -> std::result::Result<u64, String> {
    // Java's bytes have a sign.
    let signed_byte = || word.parse::<i8>().ok().filter(|_| syntax.max == 255);
    parse_number(word).or_else(|| signed_byte().map(|byte| u64::from(byte as u8))).ok_or_else(
        || {
            let hint = if super::cursor::is_hex(word) {
                "; if it is hex, use --input-format hex"
            } else {
                ""
            };
            format!("'{}' is not a whole number from 0 to {}{hint}", shown(word), syntax.max)
        },
    )
}
