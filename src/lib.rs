//! Decodes interleaved Reed-Solomon codes, well past half the minimum distance.
//!
//! The rows of a frame usually share their error positions. One joint shift-register synthesizer
//! finds those positions from all rows at once, even if the rows have different rates or erasures.
//!
//! - Name a [`Code`], then call [`encode`] and [`decode()`].
//! - For erasures and reports, keep an [`Encoder`] or a [`Decoder`].
//! - For a file or a radio link, whose frames must first be found, use [`receive`]. It takes a
//!   demodulator's soft values too, and a [`Link`] names the framing of a satellite.
//! - [`shards`] finds and repairs the corrupt shards of an erasure-coded set.
//! - `protect`, behind the feature of that name, guards a file against holes and bit rot.
//! - [`pipeline`] has the steps of the decoder one by one, for learning and for checking another.
//! - [`synthesis`] has the synthesizer by itself, over any [`field`].

mod code;
mod decode;
mod error;
pub mod field;
mod jagged;
mod kernel;
mod number;
mod one_call;
pub mod pipeline;
#[cfg(feature = "protect")]
pub mod protect;
pub mod receive;
pub mod shards;
mod soft;
pub mod synthesis;

// The bindings and the command line share this. It is no part of the promised interface.
#[doc(hidden)]
pub mod spec;

// The machinery of the `irs` binary, of which the Python package shares a part. It is public only
// for their sake, and is no part of the library's promised interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod detect;
#[cfg(feature = "studies")]
#[doc(hidden)]
pub mod explain;
#[cfg(feature = "studies")]
mod ordered;
#[cfg(feature = "studies")]
#[doc(hidden)]
pub mod simulate;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod stream;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod text;

/// The crate whose bit slices are the erasure masks.
pub use bitvec;
pub use code::{Basis, BitOrder, Code, CodeBuilder, Encoder, Fill, Interleave, Order, Preset};
pub use decode::{Decoder, Effort, Options, Report, ReportIter, Reports, Rung, Status, Strategy};
pub use error::{Error, Result};
pub use kernel::Backend;
#[doc(hidden)]
pub use one_call::decode_in_steps;
pub use one_call::{decode, encode};
pub use spec::Link;

/// Compiles and runs the README's example.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
