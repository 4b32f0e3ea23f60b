//! Lists of numbers as people save them: any Unicode encoding and line end, any usual separator,
//! brackets, quotes, comments and titles.

mod encoding;
mod erasures;
mod mapfile;
mod records;
mod sequences;
mod symbols;

pub use crate::number::parse_number;
pub use encoding::read;
pub use erasures::{ErasureFile, ErasureMismatch};
pub use sequences::{Sequence, bits_in_hex, sequences};
pub(crate) use symbols::{Notation, SymbolReader, Syntax};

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
