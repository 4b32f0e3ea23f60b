//! Why work on a file stopped.

use std::io;

/// Why a file could not be protected, checked or restored. Damage is no error: it is a
/// [`Condition`](super::Condition).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input could not be read. While a file is checked, a bad sector counts as damage instead.
    #[error("cannot read")]
    Read(#[source] io::Error),
    /// The output could not be written.
    #[error("cannot write")]
    Write(#[source] io::Error),
    /// An input has become shorter, or has other contents than a moment before.
    #[error("the file changed while it was read; try again when nothing writes to it")]
    Changed,
    /// No copy of the header was found.
    #[error("this is no parity file, or nothing is left of it")]
    NotParity,
    /// The header has this format version, which a later release must have written.
    #[error("the parity file has the format version {0}; read it with a newer irs")]
    NewerVersion(u16),
    /// The header is intact, but no program that follows the format would have written it.
    #[error("the numbers in the parity file's header contradict each other")]
    Inconsistent,
    /// The amount of parity is out of range.
    #[error("the parity must be from 1 to 400 percent of the file, and not {0}")]
    Percent(f64),
    /// The file has this length, which is too great for the format.
    #[error("the file has {0} bytes, and the limit is 64 TiB")]
    TooLong(u64),
    /// The processor lacks the back end.
    #[error(transparent)]
    Coding(#[from] crate::error::Error),
}

impl Error {
    /// An input that ends before the length that it had has changed.
    pub(super) fn reading(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::UnexpectedEof { Self::Changed } else { Self::Read(error) }
    }
}
