//! Lists of numbers as people save them: any Unicode encoding and line end, any usual separator,
//! brackets, quotes, comments and titles.

mod encoding;
mod records;
mod sequences;

pub(crate) use records::{Record, Token, records};
pub use sequences::{Sequence, sequences};

/// The largest text file that is read.
pub const MAX_BYTES: u64 = 64 << 20;

/// Why a text file was refused.
#[derive(Debug, thiserror::Error)]
pub enum TextError {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("the text is larger than the limit of {} MiB", MAX_BYTES >> 20)]
    TooLarge,
    #[error("this is not a text file; save it as UTF-8 or UTF-16")]
    Binary,
    #[error("there is no data, only blank lines, comments or titles")]
    Empty,
    /// Lines and columns count from 1, as editors show them.
    #[error("line {line}, column {column}: {problem}")]
    At { line: usize, column: usize, problem: String },
}

/// Reads all of a text file, with "\n" for its line ends.
pub fn read(input: impl std::io::Read) -> Result<String, TextError> {
    let mut bytes = Vec::new();
    std::io::Read::read_to_end(&mut input.take(MAX_BYTES + 1), &mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(TextError::TooLarge);
    }
    encoding::decode(&bytes)
}

/// A whole number, in decimal or with `0x` in hex.
pub fn parse_number(text: &str) -> Option<u64> {
    let text = text.strip_prefix('+').unwrap_or(text);
    let (digits, radix) = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(hex) => (hex, 16),
        // Spreadsheets write 7 as 7.0 or 7.00. But 7.000 may be seven thousand.
        None => (text.strip_suffix(".00").or(text.strip_suffix(".0")).unwrap_or(text), 10),
    };
    u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))
}
