//! Reading from a sender that may fall silent, or go on until the user has had enough.
//!
//! A [`LiveReader`] reads a pipe, socket or terminal, or the device of a receiver. When the sender
//! falls silent, one read fails with [`WouldBlock`](std::io::ErrorKind::WouldBlock). A signal that
//! asks the program to stop ends the input, after the bytes that had already arrived.

#[cfg(unix)]
mod polled;
#[cfg(not(unix))]
mod threaded;

#[cfg(unix)]
pub use polled::LiveReader;
#[cfg(not(unix))]
pub use threaded::LiveReader;

/// The sender counts as silent after this long. It is also how often a stop is looked for.
pub const SILENCE_MILLISECONDS: u16 = 50;
