//! Files that name the unreliable bytes of an input: plain lists, and GNU ddrescue mapfiles.

use std::io::Read;
use std::ops::Range;

use super::mapfile::{self, Extent};
use super::records::{Records, Token, title_words};
use super::{TextError, read};
use crate::receive::{ErasureCollector, Erasures};

/// No line has more than three values, so a fourth is enough to show that it is wrong.
const MOST_TOKENS: usize = 4;

/// A mapfile may promise this many more bytes than its image has, or as many again if that is more.
/// Anything larger is taken for the map of another image.
const MOST_MISSING_BYTES: u64 = 1 << 30;

/// The contents of an erasure file.
#[derive(Clone, Debug, Default)]
pub struct ErasureFile {
    pub erasures: Erasures,
    /// A list's last erasure ends here.
    listed_end: u64,
    /// What a mapfile says about the length of its image.
    extent: Option<Extent>,
}

/// Why an erasure file cannot belong to an input.
#[derive(Debug, thiserror::Error)]
pub enum ErasureMismatch {
    #[error("byte {offset} is erased, but the input has only {length} bytes, which count from 0")]
    PastEnd { offset: u64, length: u64 },
    #[error(
        "the mapfile describes {mapped} bytes, but the input has only {length}; is it the map of this image?"
    )]
    OtherImage { mapped: u64, length: u64 },
    #[error(
        "the mapfile counts from the start of the disk, but the image seems to begin at byte {0} of \
         it, as after `ddrescue -i {0} -o 0`; shift the map with \
         `ddrescuelog --shift -i {0} -o 0 MAPFILE > NEW`, and use the new one"
    )]
    Shifted(u64),
}

impl ErasureFile {
    /// Reads lines of `OFFSET` or `OFFSET LENGTH`, or a GNU ddrescue mapfile.
    pub fn read(input: impl Read) -> Result<Self, TextError> {
        let (mut file, mut collector) = (Self::default(), ErasureCollector::default());
        // The text is large, and is dropped before the ranges are merged.
        file.parse(&read(input)?, &mut collector)?;
        Ok(Self { erasures: collector.finish(), ..file })
    }

    fn parse(&mut self, text: &str, collector: &mut ErasureCollector) -> Result<(), TextError> {
        let mut records = Records::new(text, MOST_TOKENS)
            .filter(|record| !matches!(record, Ok(tokens) if tokens.is_empty()))
            .peekable();
        if records.next_if(|first| first.as_deref().is_ok_and(mapfile::is_status_line)).is_some() {
            self.extent = Some(mapfile::parse(text, records, |range| collector.add(range))?);
            return Ok(());
        }
        title_words(text).try_for_each(|words| check_header(&words))?;
        for record in records {
            let range = listed_range(&record?)?;
            self.listed_end = self.listed_end.max(if range.is_empty() { 0 } else { range.end });
            collector.add(range);
        }
        Ok(())
    }

    /// How many bytes an input of this length lacks at its end. ddrescue writes nothing for what it
    /// cannot read, so an image is short if its last sectors are bad. Those bytes are erased.
    pub fn missing_bytes(&self, length: u64) -> Result<u64, ErasureMismatch> {
        let Some(extent) = self.extent else {
            let error = || ErasureMismatch::PastEnd { offset: self.listed_end - 1, length };
            return if self.listed_end > length { Err(error()) } else { Ok(0) };
        };
        let missing = extent.tried.1.saturating_sub(length);
        let is_too_short = extent.rescued_end > length;
        if extent.tried.0 > 0 && (is_too_short || extent.is_written_from_zero) {
            Err(ErasureMismatch::Shifted(extent.tried.0))
        } else if is_too_short || missing > MOST_MISSING_BYTES.max(length) {
            Err(ErasureMismatch::OtherImage { mapped: extent.tried.1, length })
        } else {
            Ok(missing)
        }
    }

    /// How many bytes past the end of an input of this length ddrescue was still to try.
    pub fn untried_bytes(&self, length: u64) -> u64 {
        let unfinished = self.extent.filter(|extent| !extent.is_size_limited);
        unfinished.map_or(0, |extent| extent.mapped_end.saturating_sub(length.max(extent.tried.1)))
    }
}

fn listed_range(tokens: &[Token<'_>]) -> Result<Range<u64>, TextError> {
    let is_group_of_thousands = |token: Token<'_>| {
        token.text.len() == 3
            && token.text.starts_with('0')
            && !token.text.contains(['x', 'X', '.'])
    };
    match *tokens {
        [offset] => offset.range(offset.number()?, 1),
        [_, length] if is_group_of_thousands(length) => Err(length
            .error("this looks like a group of thousands; write the number without separators")),
        [offset, length] => offset.range(offset.number()?, length.number()?),
        _ => Err(tokens[2].error("expected a line of OFFSET, or of OFFSET LENGTH")),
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
