//! Noticing that an input is text. Parity bytes take all values, so codewords never are.

use strum::{Display, IntoStaticStr};

use crate::code::Code;
use crate::decode::{Report, Status};

/// This many bytes at the start of an input decide whether it is text.
pub const TEXT_BYTES: usize = 4096;

/// Any other text is told from codewords only if it should hold this many bytes of parity.
const LEAST_PARITY_BYTES: usize = 8;

/// What a text consists of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum TextKind {
    /// Hex digits, with or without separators and prefixes.
    Hex,
    /// Decimal numbers with separators.
    Decimal,
    /// Anything else that can be printed.
    Other,
}

impl TextKind {
    /// The kind of text that these bytes begin with, in ASCII or UTF-16. `None` if they are not
    /// text.
    pub(crate) fn of(bytes: &[u8]) -> Option<Self> {
        const BYTE_ORDER_MARKS: [&[u8]; 3] = [b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];
        let bytes = &bytes[..bytes.len().min(TEXT_BYTES)];
        let bytes =
            BYTE_ORDER_MARKS.iter().find_map(|mark| bytes.strip_prefix(*mark)).unwrap_or(bytes);
        let is_zero_from =
            |first: usize| bytes.iter().skip(first).step_by(2).all(|&byte| byte == 0);
        let is_utf16 = is_zero_from(0) != is_zero_from(1);
        let text: Vec<u8> = bytes.iter().copied().filter(|&byte| byte != 0 || !is_utf16).collect();

        let is_separator =
            |byte: &u8| byte.is_ascii_whitespace() || b",;:-[](){}'\"".contains(byte);
        let words = || text.split(is_separator).filter(|word| !word.is_empty());
        let is_hex = |byte: &u8| byte.is_ascii_hexdigit() || b"xX\\".contains(byte);
        if words().next().is_none() || !words().flatten().all(u8::is_ascii_graphic) {
            None
        } else if words().all(|word| word.len() <= 5 && word.iter().all(u8::is_ascii_digit)) {
            Some(Self::Decimal)
        } else if words().flatten().all(is_hex) {
            Some(Self::Hex)
        } else {
            Some(Self::Other)
        }
    }
}

/// The kind of text that the start of an input is, unless it might be codewords of printable data.
pub fn recognise(code: &Code, start: &[u8]) -> Option<TextKind> {
    let frames = start.len().div_ceil(code.frame_bytes());
    let parity_bytes = frames * code.parity_bytes();
    let is_informative =
        |kind: &TextKind| *kind != TextKind::Other || parity_bytes >= LEAST_PARITY_BYTES;
    TextKind::of(start).filter(is_informative).filter(|_| code.field().degree() >= 8)
}

/// Whether a frame decodes with so many checks to spare that no text would.
pub fn is_surely_codeword(code: &Code, report: &Report<'_>) -> bool {
    const SPARE_BYTES: usize = 4;
    let used_bytes = 2 * report.symbols_corrected() * code.symbol_bytes();
    report.status() != Status::Failed && used_bytes + SPARE_BYTES <= code.parity_bytes()
}
