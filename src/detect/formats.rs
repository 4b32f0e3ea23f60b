//! Reading a sample as text, as a byte for each bit, or as packed symbols.

use super::budget::Search;
use super::{ByteSearch, Candidate, Hints, layouts, recipes, twins};
use crate::code::Code;
use crate::error::Result;
use crate::field::BinaryField;

use crate::receive::{Signal, Supply};
use crate::stream::{Endpoint, Format, Source};
use crate::text::{SymbolReader, Syntax};

/// A text must give this many symbols within this many bytes.
const LEAST_SYMBOLS: usize = 8;
const START_BYTES: usize = 128 << 10;

/// No more than this many bytes of symbols are taken from a sample.
const MOST_BYTES: usize = 1 << 20;

/// Whether a sample begins as a text of hex or decimal numbers does.
pub fn is_text_of_numbers(sample: &[u8]) -> bool {
    let start = &sample[..sample.len().min(START_BYTES)];
    let is_read = |format: Format| lines_of(start, format).concat().len() >= LEAST_SYMBOLS;
    // The data of binary codewords may be such a text, but their parity is not.
    crate::text::read(&start[..start.len() & !1]).is_ok()
        && (is_read(Format::Hex) || is_read(Format::Decimal))
}

/// The framings that fit a sample that is a text of numbers.
pub fn in_text(sample: &[u8], hints: Hints, search: &Search) -> Result<Vec<Candidate>> {
    let allowed = |format: &Format| hints.format.is_none_or(|given| given == *format);
    for format in [Format::HexLines, Format::Hex, Format::Decimal].into_iter().filter(allowed) {
        let lines = lines_of(sample, format);
        let longest = lines.iter().map(Vec::len).max().unwrap_or(0);
        let found = if format != Format::HexLines {
            ByteSearch::new(&lines.concat(), search).all()?
        } else if hints.format.is_some()
            || lines.iter().rev().skip(1).any(|line| line.len() < longest)
        {
            among_lines(&lines, longest, search)?
        } else {
            // Lines of one length may as well have been wrapped.
            continue;
        };
        if !found.is_empty() {
            return Ok(found.into_iter().map(|found| Candidate { format, ..found }).collect());
        }
    }
    Ok(Vec::new())
}

/// A short line is a shortened frame, so zeros before it make it a whole one.
fn among_lines(lines: &[Vec<u8>], longest: usize, search: &Search) -> Result<Vec<Candidate>> {
    let padded =
        lines.iter().flat_map(|line| std::iter::repeat_n(&0, longest - line.len()).chain(line));
    let mut found =
        ByteSearch::new(&padded.copied().take(MOST_BYTES).collect::<Vec<u8>>(), search).all()?;
    found.retain(|found| found.framing.record_bytes() == longest && found.framing.skip() == 0);
    Ok(found)
}

/// The symbols of each line, as far as the text can be read.
fn lines_of(sample: &[u8], format: Format) -> Vec<Vec<u8>> {
    let Some(notation) = format.notation() else { return Vec::new() };
    let line_bytes = (format == Format::HexLines).then_some(MOST_BYTES);
    let mut reader = SymbolReader::new(Syntax { notation, max: 255, line_bytes });
    let (mut lines, mut line, mut bytes) = (Vec::new(), Vec::new(), 0);
    // The warnings are for whoever then reads the text in earnest.
    tracing::subscriber::with_default(tracing::subscriber::NoSubscriber::new(), || {
        reader.allow_unknown();
        reader.push(sample);
        reader.push(&[]);
        while bytes < MOST_BYTES && reader.next_line(&mut line).unwrap_or(false) {
            bytes += line.len();
            lines.push(std::mem::take(&mut line));
        }
    });
    lines
}

/// The framings that fit a sample whose symbols have no gaps. Packed bytes are left to the caller.
pub fn without_gaps(
    sample: &[u8],
    format: Format,
    hints: Hints,
    search: &Search,
) -> Result<Vec<Candidate>> {
    let with_format = |found: Vec<Candidate>| -> Result<Vec<Candidate>> {
        let signal =
            |found: &Candidate| Signal { format: format.signal(), ..found.framing.signal() };
        found.into_iter().map(|found| found.clone().with_signal(signal(&found))).collect()
    };
    if format == Format::Bits {
        let hints = Hints { format: Some(Format::Binary), ..hints };
        let mut found = super::in_signal(&unpack(sample, format, 8)?, hints, search)?;
        found.retain(|found| found.framing.code().field().degree() == 8);
        for found in &mut found {
            found.framing = found.framing.clone().with_skip(8 * found.framing.skip())?;
        }
        if !found.is_empty() {
            return with_format(found);
        }
    }
    let may_be_small = hints.allow(Signal::new(format.signal())) && !search.needs_marker;
    for degree in (3..8).filter(|_| may_be_small && search.work_left() > 0) {
        let symbols = unpack(&sample[..sample.len().min(MOST_BYTES)], format, degree)?;
        let named = recipes::find(&symbols, |code| code.field().degree() == degree, search)?;
        if !named.is_empty() {
            return with_format(named);
        }
        let found = layouts::at_start(&symbols, &layouts::fields(degree), search)?;
        // Other bytes than the code's would have to be counted in bits.
        let is_bare =
            |found: &Candidate| !found.framing.has_other_bytes() && found.framing.skip() == 0;
        // Where bytes repeat, their parts are shifts of each other, as the symbols of a row with k = 1 are.
        let is_no_shift = |found: &Candidate| {
            found.framing.code().k()[0] > 1 || found.frames_decoded == found.frames_tried
        };
        if let Some(found) = found.filter(is_bare).filter(is_no_shift) {
            return with_format(twins::of(found)?);
        }
    }
    Ok(Vec::new())
}

/// The symbols of this many bits in a sample, as far as it can be read.
pub fn unpack(mut sample: &[u8], format: Format, degree: u32) -> Result<Vec<u8>> {
    let code =
        Code::builder().polynomial(BinaryField::of_degree(degree)?.polynomial()).k([1]).build()?;
    let mut source = Source::of_data(Endpoint::new(&mut sample, format), &code);
    let (mut symbols, mut length) = (vec![0; MOST_BYTES], 0);
    while length < MOST_BYTES
        && let Ok(Supply::Bytes(count)) = source.supply(&mut symbols[length..])
    {
        length += count;
    }
    symbols.truncate(length);
    Ok(symbols)
}
