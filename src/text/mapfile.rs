//! The mapfiles of GNU ddrescue: a status line, then a line for each block of the disk.

use std::ops::Range;

use super::TextError;
use super::records::{Record, Token};

/// The status of a block. Only "+" is rescued, and only "?" has not been tried.
const BLOCK_STATUSES: [&str; 5] = ["+", "?", "*", "/", "-"];

/// What ddrescue was doing when it wrote the mapfile: any of those, filling, or generating.
const PHASES: [&str; 7] = ["+", "?", "*", "/", "-", "F", "G"];

/// What a mapfile says about the length of its image.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    /// Where the first block that was tried begins, and where the last one ends.
    pub tried: (u64, u64),
    pub rescued_end: u64,
    pub mapped_end: u64,
    /// Whether the recorded command has `-o 0`.
    pub is_written_from_zero: bool,
    /// Whether the untried end may be meant: the command has `-s` or `-m`, or is not recorded.
    pub is_size_limited: bool,
}

pub fn is_status_line(tokens: &[Token<'_>]) -> bool {
    tokens.get(1).is_some_and(|word| PHASES.contains(&word.text))
}

/// Passes all that is not marked as rescued to `erase`, even where the mapfile has no block.
pub fn parse<'a>(
    text: &str,
    blocks: impl Iterator<Item = Result<Record<'a>, TextError>>,
    mut erase: impl FnMut(Range<u64>),
) -> Result<Extent, TextError> {
    let mut extent = from_command_line(text);
    for record in blocks {
        let record = record?;
        let [position, size, status] = record[..] else {
            return Err(record[0].error("expected a mapfile's block: POSITION SIZE STATUS"));
        };
        if !BLOCK_STATUSES.contains(&status.text) {
            return Err(status.error("a block's status must be one of + ? * / -"));
        }
        let block = position.range(number(position)?, number(size)?)?;
        if block.start < std::mem::replace(&mut extent.mapped_end, block.end) {
            return Err(position.error("this block begins before the one above it ends"));
        }
        if status.text != "?" {
            extent.tried =
                (if extent.tried.1 == 0 { block.start } else { extent.tried.0 }, block.end);
        }
        if status.text == "+" {
            erase(extent.rescued_end..block.start);
            extent.rescued_end = block.end;
        }
    }
    erase(extent.rescued_end..u64::MAX);
    Ok(extent)
}

/// ddrescue reads numbers as C does, so a leading zero makes one octal.
fn number(token: Token<'_>) -> Result<u64, TextError> {
    let is_octal = token.text.starts_with('0') && token.text.bytes().all(|b| b.is_ascii_digit());
    if !is_octal {
        return token.number();
    }
    u64::from_str_radix(token.text, 8).map_err(|_| {
        token.error("in a mapfile, a number that begins with 0 is octal, and this one is not valid")
    })
}

/// Reads the comment in which ddrescue records how it was called.
fn from_command_line(text: &str) -> Extent {
    const MOST_WORDS: usize = 256;
    let command = text.lines().take(8).find_map(|line| line.strip_prefix("# Command line:"));
    let words: Vec<&str> =
        command.unwrap_or_default().split_whitespace().take(MOST_WORDS).collect();
    let is_ddrescue = words.first().is_some_and(|program| !program.contains("ddrescuelog"));
    let value_of = |short: &str, long: &str| {
        let (index, rest) = words.iter().enumerate().find_map(|(index, word)| {
            Some((index, word.strip_prefix(long).or(word.strip_prefix(short))?))
        })?;
        if rest.is_empty() {
            words.get(index + 1).copied()
        } else {
            rest.strip_prefix('=').or(Some(rest))
        }
    };
    Extent {
        is_written_from_zero: is_ddrescue && value_of("-o", "--output-position") == Some("0"),
        is_size_limited: !is_ddrescue
            || value_of("-s", "--size").or(value_of("-m", "--domain-mapfile")).is_some(),
        ..Extent::default()
    }
}
