//! Lists of numbers as people save them: any Unicode encoding and line end, any usual separator,
//! brackets, quotes, comments and titles.

mod encoding;
mod number;
mod records;
mod sequences;

pub use number::parse_number;
pub(crate) use records::{Record, Token, records, title_words};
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
    #[error("the input is too large; the limit is {} symbols and wild cards", records::MOST_VALUES)]
    TooManyValues,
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
