//! Lists of the input's bytes that are known to be unreliable.

use std::ops::Range;

use super::StreamError;
use crate::text::{self, Record, TextError, Token};

/// The status of a block in a GNU ddrescue mapfile. Only "+" is rescued.
const BLOCK_STATUSES: [&str; 5] = ["+", "?", "*", "/", "-"];

/// What ddrescue was doing when it wrote the mapfile: any of those, filling, or generating.
const PHASES: [&str; 7] = ["+", "?", "*", "/", "-", "F", "G"];

/// Erased ranges of bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Erasures {
    /// In rising order, with gaps between them.
    ranges: Vec<Range<u64>>,
    /// The length that the input must have, for all that the file names to exist.
    least_length: u64,
}

impl Erasures {
    /// Reads lines of `OFFSET` or `OFFSET LENGTH`, or a GNU ddrescue mapfile.
    pub fn parse(text: &str) -> Result<Self, TextError> {
        let mut records = text::records(text)
            .filter(|record| !matches!(record, Ok(tokens) if tokens.is_empty()))
            .peekable();
        let is_status_line =
            |record: &Record<'_>| record.get(1).is_some_and(|word| PHASES.contains(&word.text));
        let has_status_line =
            records.next_if(|record| record.as_ref().is_ok_and(is_status_line)).is_some();
        if has_status_line {
            return Self::parse_mapfile(records);
        }
        text::title_words(text).try_for_each(|words| check_header(&words))?;
        let ranges = records.map(|record| match record?[..] {
            [offset] => byte_range(offset, 1),
            [_, length]
                if length.text.len() == 3
                    && length.text.starts_with('0')
                    && !length.text.contains(['x', 'X', '.']) =>
            {
                Err(length.error(
                    "this looks like a group of thousands; write the number without separators",
                ))
            }
            [offset, length] => byte_range(offset, length.number()?),
            ref tokens => Err(tokens[2].error("expected a line of OFFSET, or of OFFSET LENGTH")),
        });
        let ranges = merged(ranges.collect::<Result<_, _>>()?);
        Ok(Self { least_length: ranges.last().map_or(0, |range| range.end), ranges })
    }

    /// All that is not marked as rescued is erased, even where the mapfile has no block.
    fn parse_mapfile<'a>(
        records: impl Iterator<Item = Result<Record<'a>, TextError>>,
    ) -> Result<Self, TextError> {
        let mut erasures = Self::default();
        let (mut rescued_to, mut mapped_to) = (0, 0);
        for record in records {
            let record = record?;
            let [position, size, status] = record[..] else {
                return Err(record[0].error("expected a mapfile's block: POSITION SIZE STATUS"));
            };
            if !BLOCK_STATUSES.contains(&status.text) {
                return Err(status.error("a block's status must be one of + ? * / -"));
            }
            let block = byte_range(position, size.number()?)?;
            if block.start < std::mem::replace(&mut mapped_to, block.end) {
                return Err(position.error("this block begins before the one above it ends"));
            }
            erasures.least_length = block.end;
            if status.text == "+" {
                erasures.ranges.push(rescued_to..block.start);
                rescued_to = block.end;
            }
        }
        erasures.ranges.push(rescued_to..u64::MAX);
        erasures.ranges = merged(erasures.ranges);
        Ok(erasures)
    }

    /// Fails if something past the end of an input of this length is named.
    pub fn check_within(&self, length: u64) -> Result<(), StreamError> {
        if self.least_length > length {
            return Err(StreamError::ErasurePastEnd { offset: self.least_length - 1, length });
        }
        Ok(())
    }

    /// The erased parts of a range of bytes.
    pub(super) fn within(&self, bytes: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let first = self.ranges.partition_point(|range| range.end <= bytes.start);
        let overlapping =
            self.ranges[first..].iter().take_while(move |range| range.start < bytes.end);
        overlapping.map(move |range| range.start.max(bytes.start)..range.end.min(bytes.end))
    }
}

/// A header may show that the columns are not OFFSET and LENGTH.
fn check_header(words: &[Token<'_>]) -> Result<(), TextError> {
    let is_one_of = |word: &Token<'_>, names: &[&str]| {
        names.iter().any(|name| word.text.eq_ignore_ascii_case(name))
    };
    match words {
        [first, second]
            if is_one_of(first, &["length", "len", "size", "count"])
                || is_one_of(second, &["end", "stop", "to", "last"]) =>
        {
            Err(first.error("the columns must be OFFSET and LENGTH, in this order"))
        }
        _ => Ok(()),
    }
}

fn byte_range(offset: Token<'_>, length: u64) -> Result<Range<u64>, TextError> {
    let start = offset.number()?;
    let end = start.checked_add(length).ok_or_else(|| offset.error("this range ends past 2^64"))?;
    Ok(start..end)
}

fn merged(mut ranges: Vec<Range<u64>>) -> Vec<Range<u64>> {
    ranges.retain(|range| !range.is_empty());
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
    ranges
}
