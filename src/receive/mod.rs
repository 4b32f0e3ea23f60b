//! From a stream of received bytes to frames that can be trusted.
//!
//! A [`Decoder`](crate::Decoder) corrects frames that the caller has already cut out. A
//! [`Receiver`] also finds them, with or without a sync marker, and follows them when bytes are
//! added or lost. It refuses an answer that an accident explains as well: a frame that was read a
//! few bytes early, for one, decodes without complaint to data that was never sent.
//!
//! ```
//! use irs_codec::receive::{Framing, Randomizer, Receiver};
//! use irs_codec::{Code, Options};
//!
//! let code = Code::builder().k([223]).depth(2).build()?;
//! let data: String = (0..1000).map(|number| format!("{number} ")).collect();
//! let mut input = b"header".to_vec();
//! input.extend(irs_codec::encode(&code, data.as_bytes())?);
//!
//! let framing = Framing::new(code, &[], Randomizer::None)?;
//! let mut receiver = Receiver::new(framing, Options::default())?;
//! let mut received = Vec::new();
//! for piece in input.chunks(100) {
//!     for frame in receiver.push(piece)?.iter().filter(|frame| frame.is_good()) {
//!         received.extend_from_slice(frame.data());
//!     }
//! }
//! let (last_frames, summary) = receiver.finish()?;
//! for frame in last_frames.iter().filter(|frame| frame.is_good()) {
//!     received.extend_from_slice(frame.data());
//! }
//! assert_eq!(received, data.as_bytes());
//! assert_eq!((summary.failed, summary.skipped_bits), (0, 6 * 8));
//! # Ok::<(), irs_codec::Error>(())
//! ```
//!
//! It takes a demodulator's soft values too, if its [`Framing`] names such a [`Signal`].
//!
//! This layer does no I/O and starts no thread.

// The work has three stages, and `Receiver` runs them in turn. Only the second is costly, and it
// needs no batch but its own, so `stream` runs it on several threads.
//
// 1. `Cutter` cuts the input into batches of frames.
// 2. `BatchDecoder` decodes a batch, and applies the rivals that concern one frame alone.
// 3. `Sequencer` takes the batches in order, and releases each frame once its place is certain.

mod batch;
mod batch_decoder;
mod chunk;
mod cutter;
mod delimited;
mod erasures;
mod formats;
mod frame;
mod framing;
mod judge;
mod marked;
mod mask;
mod place;
mod randomizer;
mod receiver;
mod rivals;
mod sender;
mod sequencer;
mod signal;
mod soft;
mod summary;
mod unmarked;
mod warnings;

pub use erasures::Erasures;
pub(crate) use formats::{Intake, Origin, Packer};
pub use frame::{Frame, Frames};
pub use framing::{CCSDS_MARKER, Framing};
pub use randomizer::Randomizer;
pub use receiver::Receiver;
pub(crate) use receiver::SpareDecoder;
pub use rivals::Doubt;
pub use signal::{Inner, Signal, SignalFormat};
pub use soft::Orientation;
pub use summary::Summary;
pub use warnings::{TextKind, Warning};
#[cfg(feature = "cli")]
pub(crate) use {
    batch::Batch,
    batch_decoder::BatchDecoder,
    chunk::{Chunk, Supply},
    cutter::Cutter,
    erasures::ErasureCollector,
    frame::FrameRun,
    framing::MAX_MARKER_BYTES,
    marked::{Marker, copy_bits},
    sequencer::Sequencer,
    soft::{Sighting, SoftMarker, ValueWindow},
    warnings::Regularity,
};
