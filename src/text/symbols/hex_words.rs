//! From the words of a hex text to symbols.
//!
//! A word is one symbol, or a *run* of several, each with all of its digits: two, or four for
//! symbols of more than 8 bits. A symbol with a question mark for a digit is unknown.

use super::cursor::{Cursor, Position, hex_value, shown, without_0x};
use super::{Result, Syntax, Unknowns};

/// A run of this many digits may have been wrapped in the middle of a symbol.
const SHORTEST_WRAPPED_RUN: usize = 8;

/// If a text of wide symbols begins with this many words of two digits, those are bytes and not
/// symbols.
const WORDS_THAT_SHOW_BYTES: usize = 16;

/// What the words so far have shown about the style of the text.
#[derive(Default)]
pub struct HexWords {
    /// The digits after the last whole symbol of a run, and where that run stands.
    leftover: Option<(String, Position)>,
    /// Whether symbols are written with all their digits, and the first one that is not.
    has_full_width: bool,
    first_short: Option<Position>,
    /// Whether this list has words with a prefix, and its first bare word that decimal would
    /// change.
    has_prefix: bool,
    first_bare: Option<Position>,
    words: usize,
    two_digit_words: usize,
}

/// A word, and its neighbourhood.
#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    pub at: Cursor<'a>,
    /// No other word stands before it in its line, or in its piece of a long line.
    pub is_first: bool,
    /// It has no brackets around it, and no separator beside it.
    pub stands_alone: bool,
}

impl HexWords {
    pub fn read(
        &mut self,
        word: Word<'_>,
        (syntax, unknowns): (Syntax, &mut Unknowns),
        bytes: &mut Vec<u8>,
    ) -> Result<()> {
        let marked = without_0x(word.text).or(word.text.strip_prefix('$'));
        let marked = marked.or_else(|| {
            // An assembler wants a digit first, as in 0FFh.
            let digits = word.text.strip_suffix(['h', 'H'])?;
            digits
                .strip_prefix('0')
                .filter(|rest| rest.len() == 2 * syntax.symbol_bytes())
                .or(Some(digits))
        });
        let digits = marked.unwrap_or(word.text);
        let wrong = digits.find(|digit: char| !is_digit(digit));
        if wrong.is_some() || digits.is_empty() {
            let at = wrong.and_then(|index| Some(word.text.find(digits)? + index)).unwrap_or(0);
            let problem = format!("'{}' is not a hex number", shown(&word.text[at..]));
            return Err(word.at.advanced(at).error(problem));
        }
        if !word.is_first || marked.is_some() {
            self.check_whole()?;
        }
        let width = 2 * syntax.symbol_bytes();
        if digits.len() > width || self.leftover.is_some() {
            if marked.is_some() && !word.stands_alone {
                return Err(word.at.error(format!(
                    "{} is wider than a symbol, and the order of its bytes is unknown; write each \
                     symbol by itself",
                    shown(word.text)
                )));
            }
            self.has_full_width = true;
            self.read_run(digits, word, (syntax, unknowns), bytes)?;
        } else {
            self.note_style(digits, marked.is_some(), word.at, width)?;
            push(digits, syntax, unknowns, bytes).map_err(|problem| word.at.error(problem))?;
        }
        self.check_style()
    }

    /// The next list may have another style of prefixes.
    pub fn end_list(&mut self) {
        (self.has_prefix, self.first_bare) = (false, None);
    }

    /// Fails if the last run has ended inside a symbol.
    pub fn check_whole(&self) -> Result<()> {
        self.leftover.as_ref().map_or(Ok(()), |(_, run)| Err(run.error(ENDS_INSIDE)))
    }

    fn read_run(
        &mut self,
        digits: &str,
        word: Word<'_>,
        (syntax, unknowns): (Syntax, &mut Unknowns),
        bytes: &mut Vec<u8>,
    ) -> Result<()> {
        let (width, carried) = (2 * syntax.symbol_bytes(), self.leftover.take());
        let before = carried.as_ref().map_or("", |(before, _)| before);
        let run = [before, digits].concat();
        let whole = run.len() - run.len() % width;
        if whole < run.len() && run.len() < SHORTEST_WRAPPED_RUN {
            let hint = match digits.len() {
                7 => "; if this is a dump, make it with `xxd` or `hexdump -C`",
                3 => "; if the numbers are decimal, use --input-format decimal",
                _ => "",
            };
            return Err(word.at.error(format!("{ENDS_INSIDE}{hint}")));
        }
        for start in (0..whole).step_by(width) {
            let at = word.at.advanced(start.saturating_sub(before.len()));
            push(&run[start..][..width], syntax, unknowns, bytes)
                .map_err(|problem| at.error(problem))?;
        }
        if whole < run.len() {
            let start = carried.map_or_else(|| word.at.position(), |(_, start)| start);
            self.leftover = Some((run[whole..].into(), start));
        }
        Ok(())
    }

    fn note_style(
        &mut self,
        digits: &str,
        is_marked: bool,
        at: Cursor<'_>,
        width: usize,
    ) -> Result<()> {
        self.has_prefix |= is_marked;
        self.words += 1;
        self.two_digit_words += usize::from(digits.len() == 2 && !is_marked);
        if width > 2
            && self.words == WORDS_THAT_SHOW_BYTES
            && self.two_digit_words == WORDS_THAT_SHOW_BYTES
        {
            return Err(at.error(
                "these look like bytes, but each word must be a whole symbol; write them with 0x or \
                 with four digits, or convert the bytes with `xxd -r -p`",
            ));
        }
        if is_marked || digits.chars().all(|digit| digit == '?') {
            return Ok(());
        }
        self.has_full_width |= digits.len() == width && digits.starts_with('0');
        if digits.len() < width {
            self.first_short.get_or_insert_with(|| at.position());
        }
        if hex_value(digits).is_some_and(|value| value > 9) {
            self.first_bare.get_or_insert_with(|| at.position());
        }
        Ok(())
    }

    fn check_style(&self) -> Result<()> {
        if let Some(short) = self.first_short.filter(|_| self.has_full_width) {
            return Err(
                short.error("this symbol has fewer digits than the others; is one missing?")
            );
        }
        match self.first_bare.filter(|_| self.has_prefix) {
            Some(bare) => Err(bare.error(
                "this number lacks the 0x of the others; if it is decimal, use --input-format \
                 decimal, which reads 0x too",
            )),
            None => Ok(()),
        }
    }
}

pub fn is_digit(character: char) -> bool {
    character.is_ascii_hexdigit() || character == '?'
}

fn push(
    digits: &str,
    syntax: Syntax,
    unknowns: &mut Unknowns,
    bytes: &mut Vec<u8>,
) -> std::result::Result<(), String> {
    match hex_value(digits) {
        Some(value) => syntax.push(value, bytes),
        None => unknowns.push(syntax, bytes),
    }
}

const ENDS_INSIDE: &str = "these hex digits end in the middle of a symbol";
